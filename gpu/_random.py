"""Random streams, and the elementary functions that go with them, written so that loops over them vectorise.

Each particle has a xoshiro128++ stream (Blackman and Vigna 2021), started from Philox4x32-10 (Salmon et al. 2011) with
the seed as key and the particle's number as counter. So no result depends on how particles are shared out.
"""

from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy import float32 as f32
from numpy import int32 as i32
from numpy import uint32 as u32

# Without any one of these options the loops silently run several times slower. No kernel allocates, hence no NRT.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True, "_nrt": False}
inline = njit(forceinline=True, **OPTIONS)


def philox(counter: np.ndarray, key: tuple[int, int]) -> np.ndarray:
    """Philox4x32-10 of counter[4, …]."""
    mask = 0xFFFFFFFF
    (a, b, c, d), (k0, k1) = counter.astype(np.uint64), key
    for _ in range(10):
        low, high = a * np.uint64(0xD2511F53), c * np.uint64(0xCD9E8D57)
        a, b, c, d = (high >> 32) ^ b ^ k0, high & mask, (low >> 32) ^ d ^ k1, low & mask
        k0, k1 = (k0 + 0x9E3779B9) & mask, (k1 + 0xBB67AE85) & mask
    return np.array([a, b, c, d], u32)


def words(seed: int, particles: np.ndarray, draw: int) -> np.ndarray:
    """Four words for each particle. Draw 0 starts its stream; later ones place it."""
    counter = np.array([particles, 0 * particles, draw + 0 * particles, 0 * particles])
    return philox(counter, (seed & 0xFFFFFFFF, seed >> 32))


def _reinterpret(source: Any, target: Any) -> Any:
    @intrinsic
    def cast(_: Any, value: Any) -> Any:
        return target(source), lambda context, builder, _, args: builder.bitcast(
            args[0], context.get_value_type(target)
        )

    return cast


_bits, _float = _reinterpret(types.float32, types.int32), _reinterpret(types.int32, types.float32)


def _widest_vectors(_: Any) -> Any:
    """Let the calling function use 512-bit vectors, which LLVM otherwise avoids on Intel processors."""

    def mark(context: Any, builder: Any, *_: Any) -> Any:
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.none(), mark


widest_vectors: Any = intrinsic(_widest_vectors)


@inline
def _rotate(x: Any, k: Any) -> Any:
    return u32(u32(x << u32(k)) | u32(x >> u32(32 - k)))


@inline
def xoshiro(a: Any, b: Any, c: Any, d: Any) -> Any:
    """The next word, and the next state."""
    word = u32(_rotate(u32(a + d), 7) + a)
    c, d = u32(c ^ a), u32(d ^ b)
    return word, u32(a ^ d), u32(b ^ c), u32(c ^ u32(b << u32(9))), _rotate(d, 11)


@inline
def uniform(word: Any) -> Any:
    """In (0, 1], so that its logarithm is finite for any word."""
    return (f32(i32(word >> u32(1))) + f32(0.5)) * f32(2.0**-31)


@inline
def log(x: Any) -> Any:
    """ln x for a normal float32, to 2e-7: the series of 2 artanh s on a mantissa in √½…√2."""
    exponent = i32(i32(_bits(x) - i32(0x3F3504F3)) >> i32(23))
    mantissa = _float(i32(_bits(x) - i32(exponent << i32(23))))
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    t = s * s
    return f32(exponent) * f32(0.6931471805599453) + s * (
        f32(2) + t * (f32(2 / 3) + t * (f32(0.39975) + t * f32(0.2987)))
    )


@inline
def cos_sin(half_turns: Any) -> Any:
    """cos πx and sin πx for a float32, to 2e-7."""
    whole = np.rint(half_turns)
    x = half_turns - whole
    t = x * x
    sin = f32(3.14159264) + t * (
        f32(-5.16771008) + t * (f32(2.55007739) + t * (f32(-0.59829041) + t * f32(0.07765591)))
    )
    cos = f32(0.99999995) + t * (
        f32(-4.93479286) + t * (f32(4.05841191) + t * (f32(-1.33188017) + t * f32(0.21969679)))
    )
    flip = i32(i32(whole) << i32(31))
    return _float(i32(_bits(cos) ^ flip)), _float(i32(_bits(x * sin) ^ flip))


@inline
def normal_radius(word: Any) -> Any:
    return np.sqrt(max(f32(-2) * log(uniform(word)), f32(0)))


@inline
def direction(word: Any) -> Any:
    return cos_sin(f32(i32(word)) * f32(2.0**-31))


@inline
def normals(first: Any, second: Any) -> Any:
    """Two independent standard normals from two words (Box and Muller). They never exceed 6.7."""
    radius, (cos, sin) = normal_radius(first), direction(second)
    return radius * cos, radius * sin
