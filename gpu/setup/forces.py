"""The walls' forces, as tables against the distance."""

import math
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from reference.arrays import Floats
from reference.problem.errors import InputError
from reference.problem.units import Scaled
from reference.problem.walls import SOFT_RANGE, Harmonic, Ratchet, Soft, Wall

from ..kernels.layout import ForceRow, Records, dtype

ROWS = 4097
STABLE = 0.5  # step × stiffness
THERMAL_BARRIER = 14  # in Dt; one particle in a million gets so far


class Force(NamedTuple):
    table: Records  # on distances from `start` to `reach`; below `start` it goes on linearly
    start: float = -1.0
    reach: float = 0.0
    stiffness: float = 0.0  # the largest; 0 for a wall with no force
    depth: float = 0.0  # how far particles get into the shape


@singledispatch
def force_of(wall: Wall, problem: Scaled) -> Force:
    return Force(_empty_table(2))


@force_of.register
def _harmonic(wall: Harmonic, problem: Scaled) -> Force:
    stiffness = problem.rate(wall.stiffness)
    table = _empty_table(2)
    table["a"][0] = stiffness
    depth = 1 / stiffness + 5 * math.sqrt(problem.thermal / stiffness)
    return Force(table, stiffness=stiffness, depth=depth)


@force_of.register
def _soft(wall: Soft, problem: Scaled) -> Force:
    """Equation (A2). The table ends where neither swimming nor thermal noise can take a particle."""
    reach = SOFT_RANGE if wall.range is None else problem.length(wall.range)

    def push(d: Floats) -> Floats:
        return (reach / d) ** wall.exponent - 1

    trial = reach * np.geomspace(1, 1e-4, 20_000)
    with np.errstate(over="ignore"):
        barrier = np.cumsum(np.maximum(push(trial) - 1, 0) * -np.gradient(trial))
        out_of_reach = (push(trial) > 1.5) & (barrier >= THERMAL_BARRIER * problem.thermal)
    if not out_of_reach.any():
        raise InputError(f"exponent {wall.exponent:g} makes the soft wall too weak to keep particles out: raise it")
    d = np.linspace(trial[np.argmax(out_of_reach)], reach, ROWS)
    table = _empty_table(ROWS)
    table["a"] = push(d)
    return _with_step_factors(table, d, problem.thermal)


@force_of.register
def _ratchet(wall: Ratchet, problem: Scaled) -> Force:
    """−∇V for equation (A1), as docs/corrections.md has it."""
    radius = float(problem.boundary(0.0).speed)
    if radius <= 1.5:
        raise InputError("radius must exceed 1.5 persistence lengths for the ratchet: it traps particles for good")
    d = np.linspace(-0.26, 0.08, ROWS)
    alpha = np.linspace(0, 2 * np.pi, ROWS)
    table = _empty_table(ROWS)
    table["a"] = np.where(d < 0, ((1 + d) ** -20 - 1) / 10, 0)
    table["b"] = -10 / np.cosh(100 * d) ** 2
    table["c"] = (1 - np.tanh(100 * d)) / (10 * (radius + d))
    table["w"] = np.tanh(5 * alpha - 2.5 * np.pi) + np.tanh(7.5 * np.pi - 5 * alpha)
    return _with_step_factors(table, d, problem.thermal)


def _empty_table(rows: int) -> Records:
    table = np.zeros(rows, dtype(ForceRow))
    table["step_factor"] = 1
    return table


def _with_step_factors(table: Records, d: Floats, thermal: float) -> Force:
    """A step must suit the stiffness of every place that it can reach."""
    pushes = np.array([table["a"], table["a"] + 2 * table["b"]])  # at the two extremes of w
    stiffness = abs(np.gradient(pushes, d, axis=1)).max(axis=0)

    some = slice(None, None, 8)
    gap = abs(d[some, None] - d[some])  # [from, to]
    speed = 1 + 2 * abs(pushes[:, some]).max(axis=0)[:, None]
    time_to_get_there = (gap / (np.sqrt(2 * thermal + gap * speed) + np.sqrt(2 * thermal) + 1e-300)) ** 2
    stable_there = STABLE / np.maximum(stiffness[some], 25)
    longest = np.maximum(stable_there, time_to_get_there).min(axis=1)

    table["step_factor"] = np.interp(d, d[some], np.maximum(longest * stiffness.max() / STABLE, 1))
    return Force(table, start=d[0], reach=d[-1], stiffness=stiffness.max(), depth=max(0.0, -d[0]))
