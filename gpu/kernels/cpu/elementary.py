"""Vectors in the plane, as complex numbers; and elementary functions that vectorise, where libm's would not."""

import numpy as np
from numpy import float32 as f32
from numpy import int32 as i32

from .compiler import bits_of, float_from, inline

Single = np.float32

TURNS_PER_RADIAN = 0.5 / np.pi


@inline
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inline
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@inline
def length(a: complex) -> float:
    return np.sqrt(dot(a, a))


@inline
def times(factor: float, a: complex) -> complex:
    """A plain product would make the factor complex, and multiply by its zero too."""
    return complex(factor * a.real, factor * a.imag)


@inline
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inline
def logarithm(x: Single) -> Single:
    """ln x for a normal float32, to 2e-7: a fit to the series of 2 artanh s, on a mantissa in √½…√2."""
    root_of_half = i32(0x3F3504F3)
    exponent = i32(i32(bits_of(x) - root_of_half) >> i32(23))
    mantissa = float_from(i32(bits_of(x) - i32(exponent << i32(23))))
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    t = s * s
    series = f32(2) + t * (f32(2 / 3) + t * (f32(0.39975) + t * f32(0.2987)))
    return f32(exponent) * f32(0.6931471805599453) + s * series


@inline
def cos_sin(half_turns: Single) -> tuple[Single, Single]:
    """cos πx and sin πx for a float32, to 2e-7."""
    whole = np.rint(half_turns)
    x = half_turns - whole
    t = x * x
    sin = f32(-0.59829041) + t * f32(0.07765591)
    sin = f32(3.14159264) + t * (f32(-5.16771008) + t * (f32(2.55007739) + t * sin))
    cos = f32(-1.33188017) + t * f32(0.21969679)
    cos = f32(0.99999995) + t * (f32(-4.93479286) + t * (f32(4.05841191) + t * cos))
    sign_bit = i32(i32(whole) << i32(31))  # an odd number of half turns flips both
    return float_from(i32(bits_of(cos) ^ sign_bit)), float_from(i32(bits_of(x * sin) ^ sign_bit))


@inline
def heading(theta: Single) -> complex:
    """û."""
    cos, sin = cos_sin(theta * f32(1 / np.pi))
    return complex(cos, sin)


@inline
def wrap_angle(theta: Single) -> Single:
    """Headings are float32: their rounding is unbiased, and far below the turn in a step even of 1e-10."""
    return theta - f32(2 * np.pi) * np.rint(theta * f32(0.5 / np.pi))
