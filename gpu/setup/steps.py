"""How long the steps and the run are."""

import math
from typing import NamedTuple

import numpy as np

from reference.problem.errors import InputError, positive, warn
from reference.problem.units import Scaled

from .extent import Extent
from .forces import STABLE, Force
from .options import SCHEMES, Options
from .region import Region

EULER_RATIO = 10  # of the free step to the step at walls, as in appendix A
WARMUP = 8  # decay times of the slowest mode


class Steps(NamedTuple):
    scheme: str
    shortest: float
    free: float
    scale: float  # the shortest time in which a particle turns, or crosses the fluid

    @property
    def stride(self) -> int:
        """Free steps between two counts of the particles."""
        between = (0.1 if self.scheme == "euler" else 0.5) * self.scale
        return int(np.clip(between / self.free + 1e-9, 1, 1000))


def steps_of(extent: Extent, force: Force, region: Region, options: Options) -> Steps:
    problem = extent.problem
    scheme = SCHEMES[0] if options.scheme is None else options.scheme
    if scheme not in SCHEMES:
        raise InputError(f"scheme must be {' or '.join(map(repr, SCHEMES))}, not {scheme!r}")
    euler = scheme == "euler"
    step = _scaled_time(problem, "step", options.step)
    free = _scaled_time(problem, "free_step", options.free_step)
    scale = min(1.0, region.width / 2, region.width**2 / (50 * problem.thermal + 1e-300))

    if step is None:
        step = min(_default_step(extent, force, scale, euler), free or np.inf)
    elif step * force.stiffness > 1:
        free = free or (EULER_RATIO * step if euler else None)
        step = STABLE / force.stiffness
        warn(
            f"step is too long for so stiff a wall, and is subdivided there into steps of {problem.user_time(step):.3g}"
        )
    if free is None:
        free = EULER_RATIO * step if euler else max(step, min(0.25 * scale, 1e4 * step))

    if not step <= free <= 1e6 * step:
        raise InputError("free_step must be at least as long as step, and at most a million times as long")
    if free > 10:
        raise InputError("step and free_step must be under 10/rotational_diffusion: headings turn in about 1/Dr")
    return Steps(scheme, step, free, scale)


def _default_step(extent: Extent, force: Force, scale: float, euler: bool) -> float:
    if force.stiffness == 0:  # these keep the bias in the bound number under 0.1%
        return (4e-4 if euler else 3e-3) * min(scale, extent.radius)
    # Thermal noise samples the force's slope, where swimming only finds its balance.
    share = max(0.1, STABLE / math.sqrt(1 + extent.problem.thermal * force.stiffness))
    step = min(share / force.stiffness, 0.02 * scale)
    return min(step / 2, 5e-4) if euler else step


class Clock(NamedTuple):
    """The particles are counted after each tick. Those of the warm-up have negative numbers."""

    tick: float
    first: int
    stop: int

    def share_done(self, tick: int) -> float:
        return (tick - self.first) / (self.stop - self.first)


def clock_of(problem: Scaled, steps: Steps, relaxation: float, options: Options) -> Clock:
    tick = steps.stride * steps.free
    warmup = _scaled_time(problem, "warmup", options.warmup, or_zero=True)
    time = _scaled_time(problem, "time", options.time)
    if warmup is None:
        warmup = WARMUP * relaxation
    if time is None:
        time = max(1000.0, WARMUP * relaxation)
    if (warmup + time) / tick > 2**53:
        raise InputError("warmup and time need more steps than can be counted: shorten them, or lengthen step")

    def ticks_in(span: float) -> int:
        return math.ceil(span / tick * (1 - 1e-12))  # rounding must not add one

    return Clock(tick, -ticks_in(warmup), ticks_in(time))


def _scaled_time(problem: Scaled, name: str, time: float | None, or_zero: bool = False) -> float | None:
    return None if time is None else problem.time(positive(name, time, or_zero=or_zero))
