"""Keeping compiled kernels on disk, where that is possible."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache

from ._random import OPTIONS
from ._release import FINGERPRINT


class _OptionalCache(FunctionCache):
    """A cache that is damaged, or on a full disk, costs a compilation and not the run."""

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise almost anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(Exception):  # saving reads the index again, so it can fail in the same ways
            super().save_overload(sig, data)


def cached(function: Callable[..., Any]) -> Any:
    """Like `njit(cache=True)`, but the cache follows every file that the function inlines, and may be missing."""
    # numba watches only the function's own file. It names the cache after the function, so put the rest in the name.
    function.__qualname__ += f"_{FINGERPRINT}"
    kernel = njit(**OPTIONS)(function)
    with suppress(RuntimeError):  # none of numba's folders can be written
        kernel._cache = _OptionalCache(function)
    return kernel
