"""Writing a file so that nothing is lost. It ends up whole or untouched, and one that is not ours is moved aside."""

import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TypeVar

from gpu.running.atomic import replacing
from reference import InputError
from reference.problem.errors import warn

T = TypeVar("T")

Recognise = Callable[[Path], bool]  # whether we wrote a file, and it is as we left it. It may fail on any other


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


def warn_of_ending(path: Path, format: str, *endings: str) -> None:
    if path.suffix.lower() not in endings:
        warn(f"{path} will hold {format}, whatever its name says; the usual ending is {endings[0]}", UserWarning)


def write_file(path: Path, fill: Callable[[Path], T], is_ours: Recognise) -> T:
    """`fill` writes a scratch file, which takes the place of `path` if all goes well. Returns what `fill` does."""
    target = path.resolve() if path.is_symlink() else path
    backup = None
    try:
        with ExitStack() as undo:
            with replacing(target) as scratch:
                outcome = fill(scratch)
                if _must_be_kept(target, is_ours):
                    backup = _move_aside(target)
                    undo.callback(backup.replace, target)
            undo.pop_all()
    except OSError as error:
        state = f"is now {backup}" if backup and backup.exists() else "is as it was"
        raise InputError(f"{path} could not be written, and {state}: {error.strerror or error}") from error
    if backup:
        warn(f"{path} held something that abp-steady did not write, which is now in {backup}", UserWarning)
    return outcome


def write_bytes(path: Path, content: bytes, is_ours: Recognise) -> None:
    write_file(path, lambda scratch: scratch.write_bytes(content), is_ours)


def _must_be_kept(path: Path, is_ours: Recognise) -> bool:
    if not path.exists() or path.stat().st_size == 0:
        return False
    try:
        return not is_ours(path)
    except Exception:  # a reader can fail on a stranger's file in any way
        return True


def _move_aside(path: Path) -> Path:
    backup = _reserve_a_name(path)
    try:
        return path.replace(backup)
    except OSError:
        backup.unlink()
        raise


def _reserve_a_name(path: Path) -> Path:
    """By creating the file, so that no other run can take the same. It keeps the ending, so that it still opens."""
    number = 1
    while True:
        backup = path.with_stem(f"{path.stem}.backup-{number}")
        try:
            backup.touch(exist_ok=False)
            return backup
        except FileExistsError:
            number += 1
