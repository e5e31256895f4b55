"""Ladders on planes and circles. Levels are cheap here, so all the cuts are solved at once."""

from dataclasses import replace

import numpy as np

from ..conditions.condition import Condition, Schedule
from ..data.waves import Waves
from ..ladder import Check, Geometry, Ladder, Ladders
from .level import WaveLevel
from .modes import Family

HIGHEST_WAVENUMBER = 60.0  # that rough data keep, since the layer's modes grow too alike beyond it
FEW_WAVES = 3  # no more than the quantities need in any case


class Separable(Geometry):
    family: Family

    def refine(self, condition: Condition, tolerance: float) -> Ladders:
        """The quantities feel only the longest waves. Fields need them all, and so wait until they are asked for."""
        schedule = condition.schedule(tolerance)
        whole = condition.data.resolved
        if whole and whole.k.size <= FEW_WAVES and condition.data.span.half_width == 0:
            for_both = self._ladder(condition, schedule, whole)
            return Ladders(for_both, lambda: for_both)

        shape = condition.problem.shape
        has_multipoles = not shape.is_flat and shape.walls == 1
        longest = condition.data.series(2 if has_multipoles else 0)
        return Ladders(self._ladder(condition, schedule, longest), lambda: self._for_fields(condition, schedule))

    def _for_fields(self, condition: Condition, schedule: Schedule) -> Ladder:
        """Unless the waves are the whole of the data, one level is checked against a poorer set of them."""
        has_layer = max(schedule.cuts) > 1
        cutoff = HIGHEST_WAVENUMBER * float(condition.problem.boundary(0.0).speed) if has_layer else np.inf
        waves = condition.data.waves(cutoff)
        ladder = self._ladder(condition, schedule._replace(cuts=schedule.field_cuts or schedule.cuts), waves)
        if waves is condition.data.resolved:
            return ladder
        middle = ladder.levels[len(ladder.levels) // 2]
        poorer = self._level(condition, middle.cut, condition.data.waves(cutoff, coarse=True))
        return replace(ladder, checks=[Check(middle, poorer)])

    def _ladder(self, condition: Condition, schedule: Schedule, waves: Waves) -> Ladder:
        return Ladder.of([self._level(condition, cut, waves) for cut in schedule.cuts], schedule.powers)

    def _level(self, condition: Condition, cut: int, waves: Waves) -> WaveLevel:
        with np.errstate(over="ignore", invalid="ignore"):  # a body far too small is refused later, by its errors
            return WaveLevel(self.family, condition, cut, waves)
