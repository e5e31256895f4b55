"""What to tell the user of an exception. It imports no library, since that may be what failed."""

import os
import sys
import traceback

TRACEBACK = "ABP_STEADY_TRACEBACK"

# How a lack of memory shows in the system's, the loader's, the threads' and C++'s own errors.
SIGNS_OF_NO_MEMORY = ("cannot allocate memory", "failed to map segment", "can't start new thread", "bad_alloc")
TO_NEED_LESS = {
    "solve": "loosen --tolerance, or use `sample`",
    "sample": "use fewer particles or cells under [sampler], or fewer --threads",
    "compare": "give fewer particles in each frame",
    "verify": "run a few claims at a time, with -k",
}


def causes_of(error: BaseException | None) -> list[BaseException]:
    """The error, and those that led to it."""
    causes: list[BaseException] = []
    while error is not None and error not in causes:
        causes.append(error)
        error = error.__cause__ or error.__context__
    return causes


def explain(error: BaseException, command: str) -> str:
    details = "".join(traceback.format_exception(error)) if os.environ.get(TRACEBACK) == "1" else ""
    return f"{details}error: {_message(error, command)}"


def _message(error: BaseException, command: str) -> str:
    causes = causes_of(error)
    if isinstance(error, SystemExit):  # a library caught the real error, and exited
        error = causes[-1]
    if _is_input_error(error):
        return str(error)
    if lack := next(filter(_is_lack_of_memory, causes), None):
        detail = f" ({str(lack).strip().splitlines()[-1]})" if str(lack).strip() else ""
        otherwise = f"; or {TO_NEED_LESS[command]}" if command in TO_NEED_LESS else ""
        return f"out of memory{detail}. Give it more{otherwise}"
    if isinstance(error, BrokenPipeError):
        return "the output was closed before all of it was written"
    if isinstance(error, OSError):
        return str(error)
    if isinstance(error, ImportError):
        return f"a library cannot be loaded: {error}. If it is missing or damaged, reinstall abp-steady"
    named = traceback.format_exception_only(error)[0].strip()
    if isinstance(error, SystemError):  # what is left of a MemoryError that C code lost
        named += ". A lack of memory can cause that"
    return f"abp-steady failed unexpectedly, with {named}\nPlease report it, with the output of a run with {TRACEBACK}=1 set"


def _is_input_error(error: BaseException) -> bool:
    errors = sys.modules.get("reference.problem.errors")  # if it is not loaded, none was raised
    return errors is not None and isinstance(error, errors.InputError)


def _is_lack_of_memory(error: BaseException) -> bool:
    return isinstance(error, MemoryError) or any(sign in str(error).lower() for sign in SIGNS_OF_NO_MEMORY)
