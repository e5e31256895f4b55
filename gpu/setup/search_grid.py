"""A grid that lists, for each of its cells, the few arcs that can be the nearest."""

from typing import NamedTuple

import numpy as np

from reference.arrays import Complexes, Flags, Integers

from ..kernels.layout import Records
from .arcs import chord_lengths, sagittas

MOST_PAIRS = 3e6  # of a cell and an arc
MOST_BULGE = 0.07  # of an arc beyond its ends, over its chord


class SearchGrid(NamedTuple):
    cells: int  # along a side
    half: complex  # it covers the rectangle ±half
    first: Integers  # a cell's arcs are candidates[first[cell] : first[cell + 1]]
    candidates: Integers


def search_grid(arcs: Records, margin: float, enclosed: bool) -> SearchGrid:
    """Out to `margin` beyond the wall. Start from one cell with all the arcs, and quarter the cells again and again."""
    bulge = MOST_BULGE * chord_lengths(arcs).max()
    half = complex(abs(arcs["a"].real).max(), abs(arcs["a"].imag).max()) + (margin + bulge) * (1 + 1j)
    finest = 128 if arcs.size < 1000 else 512

    n = 1
    arc = np.arange(arcs.size)
    column = row = np.zeros(arcs.size, int)
    while n < finest and arc.size < MOST_PAIRS:
        n *= 2
        arc = np.repeat(arc, 4)
        column = (2 * column[:, None] + [0, 1, 0, 1]).ravel()
        row = (2 * row[:, None] + [0, 0, 1, 1]).ravel()
        middle = half.real * ((2 * column + 1) / n - 1) + 1j * half.imag * ((2 * row + 1) / n - 1)
        kept = _may_be_nearest(arcs, arc, row * n + column, middle, slack=1.01 * abs(half) / n)
        arc, column, row = arc[kept], column[kept], row[kept]

    pairs = (row * n + column) * arcs.size + arc
    if enclosed:  # the cells on the rim stand for all that lies beyond, so they list every arc
        rim = np.flatnonzero(np.pad(np.zeros((n - 2, n - 2)), 1, constant_values=1))
        pairs = np.append(pairs, rim[:, None] * arcs.size + np.arange(arcs.size))
    cell, listed = np.divmod(np.unique(pairs), arcs.size)
    return SearchGrid(n, half, np.searchsorted(cell, np.arange(n * n + 1)), listed)


def _may_be_nearest(arcs: Records, arc: Integers, cell: Integers, middle: Complexes, slack: float) -> Flags:
    """For pairs of an arc and a cell, all of whose points are within `slack` of its middle."""
    a, b, ta, tb = (arcs[name][arc] for name in ("a", "b", "ta", "tb"))
    bulge = abs(sagittas(arcs))[arc]
    chord = b - a
    share = np.clip(((middle - a) * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-300), 0, 1)
    to_chord = abs(middle - a - share * chord)
    least = np.full(cell.max() + 1, np.inf)
    np.minimum.at(least, cell, to_chord + bulge)

    nearly_nearest = to_chord - bulge <= least[cell] + 2 * slack
    in_fan_of_normals = (((middle - a) / ta).real >= -slack) & (((middle - b) / tb).real <= slack)
    return nearly_nearest & in_fan_of_normals
