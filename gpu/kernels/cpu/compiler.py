"""How numba compiles the kernel, and where it keeps it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

from ...release import FINGERPRINT

Function = TypeVar("Function", bound=Callable[..., object])

# Casts for indices. To a type checker both give plain integers.
unsigned = cast(Callable[[object], int], np.uint64)
signed = cast(Callable[[object], int], np.int64)


def _compile(function: Function, *, forceinline: bool, fused: bool = True) -> Function:
    """Without any one of these options the loops silently run several times slower. Nothing allocates, hence no NRT."""
    options: dict[str, Any] = {"error_model": "numpy", "nogil": True, "_nrt": False}
    fastmath = {"contract"} if fused else False
    return cast(Function, njit(forceinline=forceinline, fastmath=fastmath, **options)(function))


def inline(function: Function) -> Function:
    """Calls to it cost nothing, and nor do the named tuples that it takes and returns."""
    return _compile(function, forceinline=True)


def unfused(function: Function) -> Function:
    """Inlined, but rounded after every operation, so that it gives the same bits wherever it is called."""
    return _compile(function, forceinline=True, fused=False)


def separate(function: Function) -> Function:
    return _compile(function, forceinline=False)


def cached(function: Function) -> Function:
    """Like `njit(cache=True)`, but the cache follows every file that the function inlines, and may be missing."""
    # numba watches only the function's own file. It names the cache after the function, so put the rest in the name.
    function.__qualname__ += f"_{FINGERPRINT}"
    kernel = separate(function)
    with suppress(RuntimeError):  # none of numba's folders can be written
        vars(kernel)["_cache"] = _OptionalCache(function)
    return kernel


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


def _instruction(signature: object, emit: Callable[..., object]) -> Callable[..., Any]:
    """A function for the kernel, of one argument, that is written in LLVM's own terms."""
    return intrinsic(lambda typing_context, argument: (signature, emit))


def _bitcast(context: Any, builder: Any, signature: Any, arguments: Any) -> object:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


def _count_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> object:
    return builder.cttz(arguments[0], context.get_constant(types.boolean, False))


def _prefer_512_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> object:
    set.add(builder.function.attributes, '"prefer-vector-width"="512"')  # llvmlite's own `add` does not know it
    return context.get_dummy_value()


bits_of = _instruction(types.int32(types.float32), _bitcast)
float_from = _instruction(types.float32(types.int32), _bitcast)
trailing_zeros = _instruction(types.uint64(types.uint64), _count_trailing_zeros)
# Lets the calling function use 512-bit vectors, which LLVM otherwise avoids on Intel processors.
allow_widest_vectors = _instruction(types.none(types.boolean), _prefer_512_bits)
