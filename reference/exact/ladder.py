"""Levels, which are solutions of one cut system, and ladders of them. A geometry's job is to build ladders."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..problem.result import Points
from .conditions.condition import Condition, Schedule, System
from .data.waves import Waves
from .extrapolation import SAFETY, Rungs

T = TypeVar("T")


class Shares(NamedTuple):
    """Weights on the three kinds of mode, which pick out a part of a field."""

    diffusion: float
    cosine: float
    sine: float

    def of_modes(self, system: System) -> Floats:
        """The diffusion solution is first, and then sine and cosine modes take turns."""
        return np.append(self.diffusion, np.resize([self.sine, self.cosine], system.modes - 1))


PARTS = {"total": Shares(1, 1, 1), "diffusion": Shares(1, 0, 0), "layer": Shares(0, 1, 1)}


class Level(Protocol):
    system: System
    waves: Waves  # the data, as this level sees them
    profiles: dict[str, Waves]  # by the names of a Result's profiles along the wall
    residual: float = 0.0  # the most by which its f misses the equations on the walls

    def quantities(self) -> dict[str, ArrayLike]:
        """A Result's quantities, and `constant`: the diffusion density far away, or else its mean on the first wall."""

    def phasors(self, points: Points, most: int, shares: Shares) -> Complexes:
        """h[point, m] for m = 0…most, where f = Re Σ h_m e^{imθ}."""

    def closed_by(self, closure: Condition) -> "Level":
        """The diffusion solution alone, with this level's normal flux as its data."""


class Check(NamedTuple):
    """Two levels that differ only in their resolution along the wall."""

    fine: Level
    coarse: Level
    gain: float = 1.0  # by which the fine one is taken to err less than their difference


@dataclass(frozen=True)
class Ladder:
    levels: Sequence[Level]  # for the first systems of the schedule
    schedule: Schedule
    checks: Sequence[Check] = ()

    @property
    def top(self) -> Level:
        return self.levels[-1]

    def on_each(self, function: Callable[[Level], T]) -> dict[Level, T]:
        """Called once for each level, the checks' included."""
        checked = [level for check in self.checks for level in (check.fine, check.coarse)]
        return {level: function(level) for level in dict.fromkeys([*self.levels, *checked])}

    def measure(self, measurement: Callable[[Level], ArrayLike], noise: float, size: float) -> Rungs:
        """`noise` is the rounding in a density, and `size` the measurement's own for a unit density."""
        found = self.on_each(lambda level: np.asarray(measurement(level)))
        values = np.array([found[level] for level in self.levels])
        node_change = np.zeros(values.shape[1:])
        for fine, coarse, gain in self.checks:
            node_change = np.maximum(node_change, abs(found[fine] - found[coarse]) / gain)
        h = np.array([system.h for system in self.schedule.systems[: len(self.levels)]])
        bias = self.schedule.bias * abs(values[-1])
        # Modes that are too alike for float64 leave all the levels wrong in the same way. Only the residual shows it.
        unsolved = 2 * np.pi * size * np.max([level.residual for level in self.levels])
        return Rungs(h, values, self.schedule.powers, noise * size, SAFETY * (node_change + unsolved) + bias)

    def map(self, function: Callable[[Level], Level]) -> "Ladder":
        """A ladder of other levels, whose errors follow from these."""
        new = self.on_each(function)
        checks = [Check(new[fine], new[coarse], gain) for fine, coarse, gain in self.checks]
        return replace(self, levels=[new[level] for level in self.levels], checks=checks)


class Ladders(NamedTuple):
    for_quantities: Ladder
    for_fields: Callable[[], Ladder]  # it may cost more, so it waits until a field is asked for


Report = Callable[[str, float], object]  # of what is being done, and the share of it that is done


def silent(stage: str, share: float) -> None:
    pass


class Geometry(Protocol):
    def refine(self, condition: Condition, tolerance: float, report: Report = silent) -> Ladders:
        """Solve at resolutions that are meant to meet the tolerance, or else at the best within reach."""
