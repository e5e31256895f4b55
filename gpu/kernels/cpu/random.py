"""Each particle has a xoshiro128++ stream (Blackman and Vigna 2021), so no result depends on how they are shared out."""

from typing import NamedTuple

import numpy as np
from numpy import float32 as f32
from numpy import int32 as i32
from numpy import uint32 as u32

from ..layout import Parameters
from .compiler import inline
from .elementary import Single, cos_sin, logarithm

Word = np.uint32


class Stream(NamedTuple):
    a: Word
    b: Word
    c: Word
    d: Word


class Noise(NamedTuple):
    """The standard normals of one step."""

    turn: Single
    bridge: Single
    kick_x: Single
    kick_y: Single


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
def direction(word: Word) -> tuple[Single, Single]:
    return cos_sin(f32(i32(word)) * f32(2.0**-31))


@inline
def normals(stream: Stream) -> tuple[Single, Single, Stream]:
    """Two independent ones, by Box and Muller's method."""
    first, stream = next_word(stream)
    second, stream = next_word(stream)
    radius = normal_radius(first)
    cos, sin = direction(second)
    return radius * cos, radius * sin, stream


@inline
def draw_noise(p: Parameters, stream: Stream) -> tuple[Noise, Stream]:
    turn, bridge, stream = normals(stream)
    kick_x = kick_y = f32(0)
    if p.thermal > 0:
        kick_x, kick_y, stream = normals(stream)
    return Noise(turn, bridge, kick_x, kick_y), stream
