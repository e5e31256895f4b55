"""The particles themselves, as a user sees them."""

from typing import NamedTuple

import numpy as np

from reference.arrays import Complexes, Floats

from ..kernels.layout import State
from ..setup.first_state import words
from ..setup.model import Model

FIRST_DRAW = 2**31  # far beyond those that place the particles


class Frame(NamedTuple):
    """The particles at one time since the warm-up, in the laboratory frame. x and y are not wrapped into the box."""

    time: float
    x: Floats
    y: Floats
    theta: Floats
    box: tuple[float, float]  # the periods along x and y; 0 where there is none


def frame_of(model: Model, state: State, tick: int) -> Frame:
    problem = model.problem
    x, y, theta = state.position
    z = problem.origin + problem.user_length(x + 1j * y + _blur(model, tick))
    box = problem.user_length(model.region.period)
    time = problem.user_time(tick * model.clock.tick)
    return Frame(time, z.real.copy(), z.imag.copy(), theta.copy(), (box.real, box.imag))


def _blur(model: Model, tick: int) -> Complexes | float:
    """The half kick that the census adds too. It is not from the particles' streams, so frames change no result."""
    if not model.motion.blur:
        return 0.0
    particles = np.arange(model.settings.particles)
    u, v, _, _ = (words(model.settings.seed, particles, FIRST_DRAW + tick % FIRST_DRAW) + 0.5) / 2**32
    return float(model.motion.blur) * np.sqrt(-2 * np.log(u)) * np.exp(2j * np.pi * v)
