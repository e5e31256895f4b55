"""The vector path: one free step for all the particles of a block that cannot reach a wall in it.

The loops are short on purpose. The processor overlaps their passes better, and one fused loop runs at half the speed.
"""

import numpy as np
from numpy import float32 as f32

from ..layout import Parameters
from .block import (
    CLEARANCE,
    DX,
    DY,
    FOR_KICK,
    FOR_TURN,
    KICK_X,
    NEXT,
    THETA,
    TURN,
    Block,
    X,
    Y,
    noise_in,
    set_stream,
    stream_in,
)
from .compiler import allow_widest_vectors, inline, separate
from .elementary import wrap_angle
from .random import direction, next_word, normal_radius
from .swimming import swim

ROUNDED_DOWN = f32(1 - 2**-22)  # outweighs rounding, however small a step is beside the clearance


@separate
def free_flight(p: Parameters, block: Block, lanes: int) -> None:
    """It marks the other particles as `near`, and leaves them their noise."""
    allow_widest_vectors(True)
    draw_words(block, lanes, FOR_TURN)
    draw_normals(block, lanes, FOR_TURN, TURN)
    if p.thermal > 0:
        draw_words(block, lanes, FOR_KICK)
        draw_normals(block, lanes, FOR_KICK, KICK_X)
    if p.euler:  # a constant argument gives each scheme a loop of its own
        free_steps(p, block, lanes, True)
    else:
        free_steps(p, block, lanes, False)


@inline
def draw_words(block: Block, lanes: int, row: int) -> None:
    """Into that row and the next."""
    for i in range(lanes):
        first, stream = next_word(stream_in(block, i))
        second, stream = next_word(stream)
        set_stream(block, i, stream)
        block.words[row + i] = first
        block.words[row + NEXT + i] = second


@inline
def draw_normals(block: Block, lanes: int, words: int, row: int) -> None:
    """As `normals` does, from two rows of words into two rows of floats."""
    floats = block.floats
    for i in range(lanes):
        floats[row + i] = normal_radius(block.words[words + i])
    for i in range(lanes):
        radius = floats[row + i]
        cos, sin = direction(block.words[words + NEXT + i])
        floats[row + i] = radius * cos
        floats[row + NEXT + i] = radius * sin


@inline
def free_steps(p: Parameters, block: Block, lanes: int, euler: bool) -> None:
    floats = block.floats
    h = f32(p.free_step)
    flight = f32(p.flight)
    kick = f32(np.sqrt(2 * p.thermal * p.free_step))
    for i in range(lanes):
        noise = noise_in(block, i)
        stroke = swim(floats[THETA + i], h, noise, euler)
        is_free = f32(1) if floats[CLEARANCE + i] > flight else f32(0)
        floats[DX + i] = is_free * (stroke.dx + kick * noise.kick_x)
        floats[DY + i] = is_free * (stroke.dy + kick * noise.kick_y)
        floats[THETA + i] = wrap_angle(floats[THETA + i] + is_free * stroke.turn)
    for i in range(lanes):
        block.near[i] = np.uint8(floats[CLEARANCE + i] <= flight)
    for i in range(lanes):
        distance = np.sqrt(floats[DX + i] * floats[DX + i] + floats[DY + i] * floats[DY + i])
        floats[CLEARANCE + i] = (floats[CLEARANCE + i] - distance) * ROUNDED_DOWN
    for i in range(lanes):  # apart, since float64 would halve the width of the loops above
        block.places[X + i] += floats[DX + i]
        block.places[Y + i] += floats[DY + i]
