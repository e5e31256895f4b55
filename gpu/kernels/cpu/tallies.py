"""Adding to a group's row of tallies, and what is counted as it happens at a wall."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..layout import (
    BODY_SIZE,
    CROSSINGS,
    EPOCH_SIZE,
    EPOCH_START,
    PRESSURE,
    PUSH,
    TORQUE,
    UNIT,
    WALL_BINS,
    WALL_SIZE,
    WALL_START,
    Tables,
)
from .compiler import inline, signed, unsigned
from .elementary import cross, times
from .geometry import wrap


class Tallies(NamedTuple):
    row: NDArray[np.int64]
    counting: bool  # false during the warm-up
    epoch: int  # where the present one's sums begin


class Push(NamedTuple):
    """How far a wall has moved a particle in one step."""

    move: complex
    normal: float  # its part along the normal
    z: complex  # the particle's mean place meanwhile


@inline
def epoch_of(tick: int) -> int:
    doublings = 0
    while tick > 0 and (tick + 1) >> (doublings + 1):
        doublings += 1
    return EPOCH_START + doublings * EPOCH_SIZE


@inline
def fixed(value: float) -> int:
    return signed(np.rint(value * UNIT))


@inline
def add(tallies: Tallies, index: int, value: int) -> None:
    tallies.row[unsigned(index)] += value


@inline
def add_to_epoch(tallies: Tallies, index: int, value: int) -> None:
    add(tallies, tallies.epoch + index, value)


@inline
def add_to_body(tallies: Tallies, label: int, index: int, value: float) -> None:
    add(tallies, label * BODY_SIZE + index, fixed(value))


@inline
def add_pair_to_body(tallies: Tallies, label: int, index: int, value: complex) -> None:
    add_to_body(tallies, label, index, value.real)
    add_to_body(tallies, label, index + 1, value.imag)


@inline
def wall_bin(tables: Tables, t: float, arc: int) -> int:
    """Where its sums begin."""
    wall = tables.arcs[unsigned(max(arc, 0))].wall
    slot = min(max(int(t * WALL_BINS), 0), WALL_BINS - 1)
    return WALL_START + (wall * WALL_BINS + slot) * WALL_SIZE


@inline
def count_crossing(tallies: Tallies, where: int, toward_wall: bool) -> None:
    add(tallies, where + CROSSINGS, -1 if toward_wall else 1)


@inline
def count_push(tables: Tables, tallies: Tallies, label: int, where: int, push: Push) -> None:
    """The body feels the opposite."""
    p = tables.parameters[0]
    per_time = 1 / p.free_step
    add_pair_to_body(tallies, label, PUSH, times(-per_time, push.move))
    add_to_body(tallies, label, TORQUE, -cross(wrap(p, push.z), push.move) * per_time / p.ring_end)
    add(tallies, where + PRESSURE, fixed(push.normal * per_time))
