"""Ladders beside smooth walls. Levels are costly here, so the resolution rises only until the tolerance is met."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..conditions.condition import Condition, Schedule
from ..ladder import Check, Geometry, Ladder, Ladders, Report, silent
from ..quantities import Quantities
from .cost import TooCostly
from .nodes import FEWEST_LEVELS, Grades, Workshop

LEVELS_SHARE = 0.7  # of the tolerance; the rest is left to the nodes
WORTHWHILE = 1.1  # the least factor on the error that more nodes must promise, and bring
PATIENCE = 2  # levels that may fail to help, before rounding is blamed
GAIN_OF_TWO_GRADES = 16  # the most by which they are believed to shrink an error


class Attempt(NamedTuple):
    ladder: Ladder
    error: float  # as the tolerance is meant
    scaled_error: float  # always on the natural scales, and so fit to compare two attempts

    @staticmethod
    def of(condition: Condition, ladder: Ladder) -> "Attempt":
        quantities = Quantities(condition, ladder)
        return Attempt(ladder, quantities.worst().error, quantities.scaled_error())


class Curves(Geometry):
    def refine(self, condition: Condition, tolerance: float, report: Report = silent) -> Ladders:
        """Settle the nodes on the first level, and climb the ladder. If the nodes then err too much, add more."""
        schedule = condition.schedule(tolerance)
        workshop = Workshop(condition, report)
        grades = workshop.settled_grades(schedule, schedule.node_share * tolerance)
        unchecked = _climb(workshop, schedule, grades, tolerance)
        best = _checked(workshop, unchecked.ladder, grades)
        with suppress(TooCostly):
            while best.error > max(tolerance, WORTHWHILE * unchecked.error):
                grades = workshop.finer_grades(best.ladder.top.system, grades)
                unchecked = _climb(workshop, schedule, grades, tolerance)
                finer = _checked(workshop, unchecked.ladder, grades)
                if not WORTHWHILE * finer.scaled_error < best.scaled_error:  # rounding, or the grades have run out
                    break
                best = finer
        return Ladders(best.ladder, lambda: best.ladder)


def _climb(workshop: Workshop, schedule: Schedule, grades: Grades, tolerance: float) -> Attempt:
    """Add levels until they meet their share of the tolerance, or no longer help, or would not fit."""

    def first(count: int) -> Attempt:
        levels = [workshop.level(system, grades) for system in schedule.systems[:count]]
        return Attempt.of(workshop.condition, Ladder(levels, schedule))

    workshop.require_room(schedule.systems[:FEWEST_LEVELS][-1], grades)
    best = first(FEWEST_LEVELS)
    with suppress(TooCostly):
        for count in range(FEWEST_LEVELS + 1, len(schedule.systems) + 1):
            is_wanted = best.error > LEVELS_SHARE * tolerance and count - len(best.ladder.levels) <= PATIENCE
            if count > schedule.least and not is_wanted:
                break
            higher = first(count)
            if count <= schedule.least or higher.scaled_error < best.scaled_error:
                best = higher
    return best


def _checked(workshop: Workshop, ladder: Ladder, grades: Grades) -> Attempt:
    """Against fewer nodes. At any one point two grades may agree by accident, so the cheapest level tries a third."""

    def check(index: int, fewer: int, gain: float) -> Check:
        level = ladder.levels[index]
        return Check(level, workshop.level(level.system, tuple(max(grade - fewer, 0) for grade in grades)), gain)

    checks = [check(-1, fewer=1, gain=1), check(0, fewer=2, gain=GAIN_OF_TWO_GRADES)]
    return Attempt.of(workshop.condition, replace(ladder, checks=checks))
