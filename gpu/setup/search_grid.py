"""A grid that lists, for each of its cells, the few arcs that can be the nearest or push."""

from typing import NamedTuple

import numpy as np

from reference.arrays import Complexes, Flags, Floats, Integers

from ..kernels.layout import Records
from .arcs import is_continuation, sagittas

MOST_PAIRS = 3e6  # of a cell and an arc


class SearchGrid(NamedTuple):
    cells: int  # along a side
    first: Integers  # a cell's arcs are candidates[first[cell] : first[cell + 1]]
    candidates: Integers


def search_grid(arcs: Records, middle: complex, half: complex, reach: float) -> SearchGrid:
    """On the rectangle middle ± half. Start from one cell with all the arcs, and quarter the cells again and again.

    A cell lists each side that may be the nearest, or within `reach`. One more cell, for all beyond, lists the first
    two walls whole: any that encloses the fluid is among those.
    """
    finest = 128 if arcs.size < 1000 else 512
    n = 1
    arc = np.arange(arcs.size)
    column = row = np.zeros(arcs.size, int)
    while n < finest and arc.size < MOST_PAIRS:
        n *= 2
        arc = np.repeat(arc, 4)
        column = (2 * column[:, None] + [0, 1, 0, 1]).ravel()
        row = (2 * row[:, None] + [0, 0, 1, 1]).ravel()
        z = middle + half.real * ((2 * column + 1) / n - 1) + 1j * half.imag * ((2 * row + 1) / n - 1)
        kept = _may_matter(arcs, arc, row * n + column, z, slack=1.01 * abs(half) / n, reach=reach)
        arc, column, row = arc[kept], column[kept], row[kept]

    beyond = n * n * arcs.size + np.flatnonzero(arcs["wall"] <= 1)
    cell, listed = np.divmod(np.union1d((row * n + column) * arcs.size + arc, beyond), arcs.size)
    return SearchGrid(n, np.searchsorted(cell, np.arange(n * n + 2)), listed)


def _may_matter(arcs: Records, arc: Integers, cell: Integers, middle: Complexes, slack: float, reach: float) -> Flags:
    """For pairs of an arc and a cell, all of whose points are within `slack` of its middle."""
    a, b, ta, tb, side = (arcs[name][arc] for name in ("a", "b", "ta", "tb", "side"))
    bulge = abs(sagittas(arcs))[arc]
    chord = b - a
    share = np.clip(((middle - a) * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-300), 0, 1)
    to_chord = abs(middle - a - share * chord)
    at_least = to_chord - bulge - slack
    at_most = to_chord + bulge + slack

    in_fan_of_normals = (((middle - a) / ta).real >= -slack) & (((middle - b) / tb).real <= slack)
    _, side_in_cell = np.unique(cell * (side.max() + 1) + side, return_inverse=True)
    nearest_of_its_side = at_least <= _least_in(side_in_cell, at_most)
    side_matters = _least_in(side_in_cell, at_least) <= np.maximum(_least_in(cell, at_most), reach)
    # A particle behind two sides of a rectangle feels both, however far behind it is.
    is_line = np.isin(side, arcs["side"][is_continuation(arcs)])
    return in_fan_of_normals & nearest_of_its_side & (side_matters | is_line)


def _least_in(group: Integers, values: Floats) -> Floats:
    """For each value, the least of its group's."""
    least = np.full(group.max() + 1, np.inf)
    np.minimum.at(least, group, values)
    return least[group]
