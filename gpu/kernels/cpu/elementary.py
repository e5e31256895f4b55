"""Vectors in the plane, as complex numbers; and elementary functions that vectorise, where libm's would not."""

import numpy as np

from ..layout import Single
from .compiler import bits_of, f32, float_from, fma, i32, inline

# A vector whose parts are float32. The functions below keep the precision that they are given.
Pair = complex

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
def narrow(a: complex) -> Pair:
    return complex(f32(a.real), f32(a.imag))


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
    series = fma(t, fma(t, fma(t, 0.2987, 0.39975), 2 / 3), 2.0)
    return fma(f32(exponent), 0.6931471805599453, s * series)


@inline
def cos_sin(half_turns: Single) -> tuple[Single, Single]:
    """cos πx and sin πx for a float32, to 2e-7."""
    whole = np.rint(half_turns)
    x = half_turns - whole
    t = x * x
    sin = fma(t, fma(t, fma(t, fma(t, 0.07765591, -0.59829041), 2.55007739), -5.16771008), 3.14159264)
    cos = fma(t, fma(t, fma(t, fma(t, 0.21969679, -1.33188017), 4.05841191), -4.93479286), 0.99999995)
    sign_bit = i32(i32(whole) << i32(31))  # an odd number of half turns flips both
    return float_from(i32(bits_of(cos) ^ sign_bit)), float_from(i32(bits_of(x * sin) ^ sign_bit))


@inline
def angle_of(a: complex) -> float:
    """To 3e-7, by a fit to arctan on 0…1. It has no branches, and takes a fifth of libm's time."""
    x = abs(a.real)
    y = abs(a.imag)
    slope = min(x, y) / max(x, y, 1e-300)
    t = slope * slope
    tail = -0.13233339 + t * (0.07962361 + t * (-0.03360417 + t * 0.00681178))
    angle = slope * (0.99999611 + t * (-0.33317368 + t * (0.19807815 + t * tail)))
    angle = 0.5 * np.pi - angle if y > x else angle
    return np.copysign(np.pi - angle if a.real < 0 else angle, a.imag)


@inline
def heading(theta: Single) -> Pair:
    """û."""
    cos, sin = cos_sin(theta * f32(1 / np.pi))
    return complex(cos, sin)


@inline
def wrap_angle(theta: Single) -> Single:
    """Headings are float32: their rounding is unbiased, and far below the turn in a step even of 1e-10."""
    return fma(-2 * np.pi, np.rint(theta * f32(0.5 / np.pi)), theta)
