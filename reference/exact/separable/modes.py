"""How planes and circles hand over their modes."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ...arrays import Floats, Integers, Numbers
from ...problem.units import Scaled
from ...spectrum.recurrence import Layer


class Modes(NamedTuple):
    """f_m = phase × exp(size), in the first wall's φ, at some distances d from that wall.

    Each wall has a diffusion solution, and then the layer. The first mode of the uniform wave is the constant.
    """

    phase: Numbers  # [m, mode]
    size: Floats  # [d, m, mode]

    @staticmethod
    def one(phase: Numbers, size: Floats) -> "Modes":
        """From phase[m] and size[d, m]."""
        return Modes(phase[:, None], np.where(phase != 0, size, -np.inf)[..., None])

    @staticmethod
    def join(blocks: list["Modes"]) -> "Modes":
        phases, sizes = zip(*blocks)
        return Modes(np.concatenate(phases, axis=-1), np.concatenate(sizes, axis=-1))


class Wanted(NamedTuple):
    """Which of the modes' numbers are wanted."""

    layer: Layer
    m: Integers
    d: Floats
    highest_k: float


class Family(Protocol):
    def __call__(self, problem: Scaled, wanted: Wanted, /) -> Callable[[float], Modes]:
        """The modes of the wave e^{ikt}, as a function of k."""


def gap_between_walls(problem: Scaled) -> float | None:
    if problem.shape.walls == 1:
        return None
    return float(abs(problem.boundary(0.0, 1).point - problem.boundary(0.0, 0).point))
