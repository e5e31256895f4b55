"""Text files as people save them: any common encoding and line ending, gzipped or not."""

import codecs
import difflib
import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from reference import InputError

Bytes = io.BufferedReader | gzip.GzipFile


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 can only be in words, since numbers are ASCII in any code page: guess Windows-1252."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows", _as_windows)

# A word processor's spaces, minus and quotes become plain ones, and its invisible marks go.
TYPOGRAPHY = str.maketrans("\u00a0\u202f\u2009−“”„‘’", '   -"""\'\'', "\ufeff\u200b\x1a")


def suggest(word: str, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(word, known, 1)
    return f"did you mean {close[0]!r}?" if close else f"the choices are {', '.join(known)}"


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def opened(path: Path) -> Iterator[Bytes]:
    """The file's bytes, unzipped if need be. A failure to read becomes an InputError."""
    try:
        with path.open("rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from error


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    with opened(path) as file, io.TextIOWrapper(file, _encoding(file.peek(256)[:256]), errors="windows") as text:
        yield text
