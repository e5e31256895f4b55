"""How a command ends. Python, Typer, Rich and OpenBLAS all exit with 1 when they fail, but here 1 is a verdict."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress

from .failures import causes_of, explain

FINE, REFUTED, FAILED, INTERRUPTED = 0, 1, 2, 130


class Refuted(Exception):
    """The data disagree, or a claim failed. It is the only way to status 1."""


def status_of(run: Callable[[], None], command: str) -> int:
    try:
        status = _finish(run)
        if sys.stdout:
            sys.stdout.flush()  # while a full disk or a closed pipe can still be told of
        return status
    except BaseException as error:
        with suppress(BaseException):  # there may be no memory, or no stream, left to say it with
            if any(isinstance(cause, KeyboardInterrupt) for cause in causes_of(error)):
                return INTERRUPTED
            print(explain(error, command), file=sys.stderr)
        return FAILED
    finally:
        _drop_what_cannot_be_written()


def _finish(run: Callable[[], None]) -> int:
    try:
        run()
    except Refuted:
        return REFUTED
    except SystemExit as stop:
        if not isinstance(stop.code, int) or stop.code == REFUTED:
            raise
        return stop.code
    return FINE


def _drop_what_cannot_be_written() -> None:
    """Or else Python tries again as it ends, and changes the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def settle_exit_status(status: int) -> None:
    """Make C's `exit` end the process with this status, whatever it is given. The last call counts.

    OpenBLAS prints a line and calls `exit(1)` when it cannot allocate, which Python never sees. So `_exit(status)`
    becomes the first exit handler. A handler in Python could wait for ever for the interpreter's lock.
    """
    if sys.platform != "linux":  # elsewhere an allocation hardly ever fails
        return
    with suppress(ImportError, OSError, AttributeError, MemoryError):
        import ctypes

        libc = ctypes.CDLL(None)
        libc.__cxa_atexit(libc._exit, ctypes.c_void_p(status), None)
