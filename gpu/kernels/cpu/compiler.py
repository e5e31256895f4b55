"""How numba compiles the kernel, and where it keeps it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core.caching import FunctionCache
from numba.extending import intrinsic, register_jitable

from ...release import FINGERPRINT

Function = TypeVar("Function", bound=Callable[..., object])

# Casts. To a type checker they give plain numbers.
f32 = cast(Callable[[object], float], np.float32)
i32 = cast(Callable[[object], int], np.int32)
unsigned = cast(Callable[[object], int], np.uint64)
signed = cast(Callable[[object], int], np.int64)


# Without any one of these options the loops silently run several times slower. Nothing allocates, hence no NRT.
# There is no `fastmath`. A particle must get the same bits in any lane, so in a loop's vector body and in its tail.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True, "_nrt": False, "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """Calls to it cost nothing, and nor do the named tuples that it takes and returns.

    It is compiled only as a part of its callers. A way in from Python for each would double the time to compile.
    """
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


def separate(function: Function) -> Function:
    """Python can call it too."""
    return cast(Function, njit(**OPTIONS)(function))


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


def _count_leading_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> object:
    return builder.ctlz(arguments[0], context.get_constant(types.boolean, False))


def _multiply_and_add(context: Any, builder: Any, signature: Any, arguments: Any) -> object:
    single = arguments[0].type
    function = builder.module.declare_intrinsic("llvm.fmuladd", [single], ir.FunctionType(single, [single] * 3))
    return builder.call(function, arguments)


def _prefer_512_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> object:
    set.add(builder.function.attributes, '"prefer-vector-width"="512"')  # llvmlite's own `add` does not know it
    return context.get_dummy_value()


bits_of = _instruction(types.int32(types.float32), _bitcast)
float_from = _instruction(types.float32(types.int32), _bitcast)
trailing_zeros = _instruction(types.uint64(types.uint64), _count_trailing_zeros)
leading_zeros = _instruction(types.uint64(types.uint64), _count_leading_zeros)
# a × b + c in float32, as one instruction wherever the processor has it.
_OF_THREE_SINGLES = types.float32(types.float32, types.float32, types.float32)
fma: Callable[..., Any] = intrinsic(lambda typing_context, a, b, c: (_OF_THREE_SINGLES, _multiply_and_add))
# Lets the calling function use 512-bit vectors, which LLVM otherwise avoids on Intel processors.
allow_widest_vectors = _instruction(types.none(types.boolean), _prefer_512_bits)
