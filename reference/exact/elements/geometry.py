"""Ladders of elements. The mesh and the cut adapt on one level, which a coarser and a finer one then flank."""

from dataclasses import dataclass

import numpy as np

from ..conditions.condition import Condition, Schedule
from ..ladder import Geometry, Ladder, Ladders, Report, silent
from .basis import Basis
from .landscape import Landscape
from .level import ElementLevel
from .mesh import first_mesh, halved

FINEST = 1e-11  # that rounding lets the polynomials resolve
LAST_HARMONICS = 0.1  # the error of a cut is about this share of them
ENERGY_SHARE = 0.003  # of the tolerance, for the polynomials that stand for the energy
WORST_FIRST = 0.01  # an unresolved layer ripples everywhere, so only elements this near to the worst are halved
MOST_UNKNOWNS = 60_000
MOST_ROUNDS = 30


@dataclass
class Elements(Geometry):
    landscape: Landscape

    def refine(self, condition: Condition, tolerance: float, report: Report = silent) -> Ladders:
        tolerance = float(np.clip(tolerance, FINEST, 1e-3))
        system = condition.schedule(tolerance).systems[2]
        bias = 0.0 if self.landscape.potential is None else max(ENERGY_SHARE * tolerance, 3 * FINEST)
        edges = first_mesh(self.landscape, 1 / system.layer.r.max(), bias)
        degree = 6 + round(-np.log10(tolerance))
        level = ElementLevel(self.landscape, Basis(edges, degree), system.cut)
        for _ in range(MOST_ROUNDS):
            basis, cut = _finer(level, tolerance)
            if basis.size * (cut + 1) == level.f.size or basis.size * (cut + 1) > MOST_UNKNOWNS:
                break
            report(f"N = {cut}, {basis.elements} elements", 0.0)
            level = ElementLevel(self.landscape, basis, cut)

        levels = [self._flanking(level, -1), level, self._flanking(level, +1)]
        ladder = Ladder(levels, Schedule([level.system for level in levels], powers=[], bias=bias))
        return Ladders(ladder, lambda: ladder)

    def _flanking(self, level: ElementLevel, direction: int) -> ElementLevel:
        basis = level.basis._replace(degree=level.basis.degree + 2 * direction)
        return ElementLevel(self.landscape, basis, level.system.cut + direction * _step(level.system.cut))


def _finer(level: ElementLevel, tolerance: float) -> tuple[Basis, int]:
    missed = level.missed_by_elements()
    edges = halved(level.basis.edges, missed > max(tolerance, WORST_FIRST * missed.max()))
    cut = level.system.cut
    if level.missed_by_cut() > max(tolerance / LAST_HARMONICS, missed.max()):
        cut += 2 * _step(cut)
    return level.basis._replace(edges=edges), cut


def _step(cut: int) -> int:
    """In the cut, that gains a digit or so."""
    return max(2, cut // 6)
