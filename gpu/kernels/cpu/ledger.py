"""Additions to bins that are seldom in the cache. They wait in a list, and are then made in one short loop.

There the processor fetches many bins at once, which halves the cost of the tallies among a hundred bodies.
"""

import numpy as np
from numpy.typing import NDArray

from .compiler import inline, unsigned

ENTRIES = 256

Ledger = NDArray[np.int64]  # pairs of an index and a value; then their number


def empty_ledger() -> Ledger:
    return np.zeros(2 * ENTRIES + 1, np.int64)


@inline
def enter(ledger: Ledger, sums: NDArray[np.int64], index: int, value: int) -> None:
    entry = ledger[2 * ENTRIES]
    ledger[unsigned(2 * entry)] = index
    ledger[unsigned(2 * entry + 1)] = value
    ledger[2 * ENTRIES] = entry + 1
    if entry + 1 == ENTRIES:
        settle(ledger, sums)


@inline
def settle(ledger: Ledger, sums: NDArray[np.int64]) -> None:
    for entry in range(ledger[2 * ENTRIES]):
        sums.flat[ledger[unsigned(2 * entry)]] += ledger[unsigned(2 * entry + 1)]
    ledger[2 * ENTRIES] = 0
