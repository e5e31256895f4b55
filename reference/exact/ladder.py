"""Levels, which are solutions of one cut system, and ladders of them. A geometry's job is to build ladders."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..problem.result import Points
from ..problem.shapes import Shape
from .conditions.condition import Condition
from .data.waves import Waves
from .extrapolation import Powers, Rungs, step_of

T = TypeVar("T")


class Level(Protocol):
    cut: int
    waves: Waves  # the data, as this level sees them
    profiles: dict[str, Waves]  # by the names of a Result's profiles along the wall

    def quantities(self) -> dict[str, ArrayLike]:
        """A Result's quantities, and `constant`: the diffusion density far away, or else its mean on the first wall."""

    def phasors(self, points: Points, most: int, part: str) -> Complexes:
        """h[point, m] for m = 0…most, where f = Re Σ h_m e^{imθ}."""

    def closed_by(self, closure: Condition) -> "Level":
        """The diffusion solution alone, with this level's normal flux as its data."""


class Check(NamedTuple):
    """Two levels that differ only in their resolution along the wall."""

    fine: Level
    coarse: Level


@dataclass(frozen=True)
class Ladder:
    levels: Sequence[Level]  # of rising cut
    h: Floats
    powers: Powers
    checks: Sequence[Check]

    @staticmethod
    def of(levels: Sequence[Level], powers: Powers, checks: Sequence[Check] = ()) -> "Ladder":
        return Ladder(levels, step_of([level.cut for level in levels]), powers, checks)

    @property
    def top(self) -> Level:
        return self.levels[-1]

    def on_each(self, function: Callable[[Level], T]) -> dict[Level, T]:
        """Called once for each level, the checks' included."""
        checked = [level for check in self.checks for level in check]
        return {level: function(level) for level in dict.fromkeys([*self.levels, *checked])}

    def measure(self, measurement: Callable[[Level], ArrayLike], noise: float) -> Rungs:
        found = self.on_each(lambda level: np.asarray(measurement(level)))
        values = np.array([found[level] for level in self.levels])
        node_change = np.zeros(values.shape[1:])
        for fine, coarse in self.checks:
            node_change = np.maximum(node_change, abs(found[fine] - found[coarse]))
        return Rungs(self.h, values, self.powers, noise, node_change)

    def map(self, function: Callable[[Level], Level]) -> "Ladder":
        """A ladder of other levels, whose errors follow from these."""
        new = self.on_each(function)
        checks = [Check(new[fine], new[coarse]) for fine, coarse in self.checks]
        return replace(self, levels=[new[level] for level in self.levels], checks=checks)


class Ladders(NamedTuple):
    for_quantities: Ladder
    for_fields: Callable[[], Ladder]  # it may cost more, so it waits until a field is asked for


class Geometry(Protocol):
    def suits(self, shape: Shape) -> bool: ...

    def refine(self, condition: Condition, tolerance: float) -> Ladders:
        """Solve at resolutions that are meant to meet the tolerance, or else at the best within reach."""
