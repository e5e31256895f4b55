"""Ladders on planes and circles. Levels are cheap here, so all the cuts are solved at once."""

from collections.abc import Sequence

import numpy as np

from ..conditions.condition import Condition
from ..data.waves import Waves
from ..ladder import Check, Geometry, Ladder, Ladders
from .level import WaveLevel
from .modes import Family

HIGHEST_WAVENUMBER = 60.0  # that rough data keep, since the layer's modes grow too alike beyond it


class Separable(Geometry):
    family: Family

    def refine(self, condition: Condition, tolerance: float) -> Ladders:
        problem = condition.problem
        data = condition.data
        schedule = condition.schedule(tolerance)
        has_layer = max(schedule.cuts) > 1
        cutoff = HIGHEST_WAVENUMBER * float(problem.boundary(0.0).speed) if has_layer else np.inf

        def ladder(cuts: Sequence[int], waves: Waves, coarser: Waves) -> Ladder:
            with np.errstate(over="ignore", invalid="ignore"):  # a body far too small is refused later, by its errors
                levels = [WaveLevel(self.family, condition, cut, waves) for cut in cuts]
                middle = levels[len(levels) // 2]
                checks = (
                    [] if coarser is waves else [Check(middle, WaveLevel(self.family, condition, middle.cut, coarser))]
                )
            return Ladder.of(levels, schedule.powers, checks)

        def for_fields() -> Ladder:
            cuts = schedule.field_cuts or schedule.cuts
            return ladder(cuts, data.waves(cutoff), data.waves(cutoff, coarse=True))

        if data.resolved and data.resolved.k.size <= 3 and data.waves(cutoff) is data.resolved:
            for_both = ladder(schedule.cuts, data.resolved, data.resolved)
            return Ladders(for_both, lambda: for_both)
        has_multipoles = not problem.shape.is_flat and problem.shape.walls == 1
        longest = data.series(2 if has_multipoles else 0)  # all that the quantities feel
        return Ladders(ladder(schedule.cuts, longest, longest), for_fields)
