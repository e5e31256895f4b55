"""Ladders round a smooth obstacle. Levels are costly here, so the resolution rises only until the tolerance is met."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...problem.shapes import Shape
from ..conditions.condition import Condition, Equations
from ..ladder import Check, Geometry, Ladder, Ladders
from ..quantities import Quantities
from .curve import Curve, TooCostly
from .level import MOST_UNKNOWNS, SourceLevel

NODE_COUNTS = (24, 32, 48, 64, 80, 96, 128, 160, 192, 256, 320, 384, 512, 768)
NODES_FOR_ROUGH_DATA = 128  # their profiles never settle
FEWEST_CUTS = 3  # that give an error


class Resolution(NamedTuple):
    cuts: int  # how many of the schedule's
    grade: int  # the place in NODE_COUNTS


class Attempt(NamedTuple):
    resolution: Resolution
    ladder: Ladder
    error: float
    cut_error: float  # the part of it that is not the nodes'


class Curves(Geometry):
    def suits(self, shape: Shape) -> bool:
        return shape.corners.size == 0

    def refine(self, condition: Condition, tolerance: float) -> Ladders:
        """Settle the nodes at the lowest cut. Then add cuts or nodes, whichever err more, while that helps."""
        workshop = Workshop(condition, tolerance)
        best = workshop.first_attempt()
        with suppress(TooCostly):
            while tolerance < best.error < 1:
                cuts, grade = best.resolution
                if best.cut_error > best.error / 2:
                    finer = workshop.attempt(Resolution(cuts + 1, grade))
                else:
                    finer = workshop.attempt(Resolution(cuts, grade + 1))
                if finer.error >= best.error:  # rounding has taken over, or the resolutions have run out
                    break
                best = finer
        return Ladders(best.ladder, lambda: best.ladder)


class Workshop:
    """Makes the levels of one problem, each only once."""

    def __init__(self, condition: Condition, tolerance: float) -> None:
        self.condition = condition
        self.schedule = condition.schedule(tolerance)
        self.node_tolerance = tolerance * self.schedule.node_share
        self._walls: dict[int, tuple[Curve, Equations]] = {}
        self._levels: dict[tuple[int, int], SourceLevel] = {}

    def level(self, cut: int, grade: int) -> SourceLevel:
        count = NODE_COUNTS[grade]
        if count not in self._walls:
            curve = Curve(self.condition.problem, count)
            self._walls[count] = curve, self.condition.on(curve.nodes)
        if (cut, count) not in self._levels:
            curve, equations = self._walls[count]
            data = self.condition.data
            is_rough = data.resolved is None or data.resolved.k[-1] > 4 * count
            waves = data.series(count // 2)
            self._levels[cut, count] = SourceLevel(curve, self.condition, equations, cut, waves, is_rough)
        return self._levels[cut, count]

    def attempt(self, resolution: Resolution) -> Attempt:
        grade = min(resolution.grade, len(NODE_COUNTS) - 1)
        cuts = self.schedule.cuts[: resolution.cuts]
        self.level(cuts[-1], grade)  # the costliest first, so that a refusal comes at once
        levels = [self.level(cut, grade) for cut in cuts]
        checks = [Check(level, self.level(level.cut, grade - 1)) for level in (levels[0], levels[-1])]
        ladder = Ladder.of(levels, self.schedule.powers, checks)
        unchecked = Ladder.of(levels, self.schedule.powers)
        return Attempt(resolution, ladder, self._error(ladder), self._error(unchecked))

    def first_attempt(self) -> Attempt:
        """With as many of the first cuts as fit in memory."""
        grade = self._settled_grade()
        count = self.schedule.first_count
        while count > FEWEST_CUTS:
            with suppress(TooCostly):
                return self.attempt(Resolution(count, grade))
            count -= 1
        return self.attempt(Resolution(count, grade))

    def _settled_grade(self) -> int:
        """The first at which the lowest cut agrees with the grade before, or else the last that leaves room."""
        cut = self.schedule.cuts[0]
        grade = 1
        while self._may_have(grade + 1) and not self._agree(self.level(cut, grade), self.level(cut, grade - 1)):
            thinnest_later = self.condition.layer(2 * cut + 1).r.max()
            try:
                self.level(cut, grade + 1).curve.sources(thinnest_later, cut)
            except TooCostly:
                break
            grade += 1
        return grade

    def _may_have(self, grade: int) -> bool:
        later_cut = 2 * self.schedule.cuts[0] + 1
        most = min(self.schedule.most_nodes, MOST_UNKNOWNS // later_cut)
        return grade < len(NODE_COUNTS) and NODE_COUNTS[grade] <= most

    def _agree(self, fine: SourceLevel, coarse: SourceLevel) -> bool:
        """In the quantities, and more roughly in the flux along the wall."""
        if fine.waves.is_rough:
            profile_agrees = fine.curve.count >= NODES_FOR_ROUGH_DATA
        else:
            u = np.linspace(0, 2 * np.pi, 200)
            change = abs(fine.profiles["wall_flux"](u, 0) - coarse.profiles["wall_flux"](u, 0)).max()
            scale = np.pi * self.condition.data.scale or 1
            profile_agrees = change / scale < max(100 * self.node_tolerance, 1e-7)
        ladder = Ladder.of([fine], self.schedule.powers, [Check(fine, coarse)])
        return profile_agrees and self._error(ladder) < self.node_tolerance / 2

    def _error(self, ladder: Ladder) -> float:
        return Quantities(self.condition, ladder).worst().error
