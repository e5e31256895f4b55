"""Each particle has a xoshiro128++ stream (Blackman and Vigna 2021), so no result depends on how they are shared out."""

from typing import NamedTuple

import numpy as np
from numpy import uint32 as u32

from ..layout import NOISE_REACH, Single
from .compiler import f32, i32, inline
from .elementary import Pair, cos_sin, logarithm, times

Word = np.uint32
HIGH, LOW = 0, 16  # the halves of one


class Stream(NamedTuple):
    a: Word
    b: Word
    c: Word
    d: Word


class Noise(NamedTuple):
    """The standard normals of one step."""

    turn: Single
    bridge: Single
    kick: Pair


@inline
def rotate(word: Word, bits: int) -> Word:
    return u32(u32(word << u32(bits)) | u32(word >> u32(32 - bits)))


@inline
def next_word(stream: Stream) -> tuple[Word, Stream]:
    a, b, c, d = stream
    word = u32(rotate(u32(a + d), 7) + a)
    c = u32(c ^ a)
    d = u32(d ^ b)
    return word, Stream(u32(a ^ d), u32(b ^ c), u32(c ^ u32(b << u32(9))), rotate(d, 11))


@inline
def uniform(word: Word) -> Single:
    """In (0, 1], so that its logarithm is finite for any word."""
    return (f32(i32(word >> u32(1))) + f32(0.5)) * f32(2.0**-31)


@inline
def normal_radius(word: Word) -> Single:
    """It never exceeds 6.7."""
    return np.sqrt(max(f32(-2) * logarithm(uniform(word)), f32(0)))


@inline
def kick_radius(word: Word) -> Single:
    return min(normal_radius(word), f32(NOISE_REACH))


@inline
def direction(word: Word, half: int) -> Pair:
    """One of 2¹⁶, which gives a normal all its moments up to that order. Sharing a word saves 5% of a free step."""
    cos, sin = cos_sin(f32(i32(i32(word << u32(half)) >> i32(16))) * f32(2.0**-15))
    return complex(cos, sin)


@inline
def draw_kick(stream: Stream) -> tuple[Pair, Stream]:
    """Two independent normals, by Box and Muller's method."""
    for_radius, stream = next_word(stream)
    for_direction, stream = next_word(stream)
    return times(kick_radius(for_radius), direction(for_direction, HIGH)), stream
