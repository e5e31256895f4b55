"""Writing a file so that nothing is lost: it is checked beforehand, and ends up whole or untouched."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gpu.running.atomic import replacing
from reference import InputError


def check_writable(path: Path) -> None:
    """Fail now, before any computation, if `path` cannot be written later."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} cannot be written: it is not a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path} cannot be written: it is read-only")
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Check that its folder exists") from error


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A scratch path, which takes the place of `path` if the block succeeds."""
    try:
        with replacing(path) as scratch:
            yield scratch
    except OSError as error:
        raise InputError(f"{path} could not be written, and is as it was: {error.strerror or error}") from error
