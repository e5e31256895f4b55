"""New particles at an inflow wall, in proportion to g cos φ."""

import numpy as np

from ..layout import EMISSION_HEADINGS, Tables
from .compiler import inline, unsigned
from .elementary import times
from .random import Stream, Word, next_word, uniform


@inline
def emit(tables: Tables, stream: Stream) -> tuple[complex, float, Stream]:
    """A point near the wall, and a heading φ from its normal."""
    for_cell, stream = next_word(stream)
    for_place, stream = next_word(stream)
    for_heading, stream = next_word(stream)
    place, slot = divmod(emission_cell(tables, for_cell), EMISSION_HEADINGS)

    wall = place // tables.parameters[0].emission_bins
    start = tables.emitters[unsigned(place + wall)]  # each wall has one point more than it has bins
    end = tables.emitters[unsigned(place + wall + 1)]
    z = start + times(float(uniform(for_place)), end - start)

    # Within a cell g is constant, so sin φ is even.
    lowest = -np.cos(slot * (np.pi / EMISSION_HEADINGS))
    highest = -np.cos((slot + 1) * (np.pi / EMISSION_HEADINGS))
    phi = np.arcsin(min(lowest + uniform(for_heading) * (highest - lowest), 1.0))
    return z, phi, stream


@inline
def emission_cell(tables: Tables, word: Word) -> int:
    """The first whose threshold is above the word, by bisection."""
    word = min(word, np.uint32(0xFFFFFFFE))  # or the largest would pass the last cell that emits
    low = 0
    high = tables.parameters[0].emitters - 1
    while low < high:
        middle = (low + high) >> 1
        if tables.thresholds[unsigned(middle)] > word:
            high = middle
        else:
            low = middle + 1
    return low
