"""Calling the numba kernel from Python."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from reference.arrays import Complexes, Floats

from ..layout import State, Tables
from .advance import advance_particles
from .block import LANES, empty_block
from .compiler import cached
from .geometry import locate


class Cpu:
    """Advances a state on threads, a group at a time."""

    name = "cpu"
    seconds = 0.5

    def __init__(self, tables: Tables, state: State, threads: int) -> None:
        self.tables = tables
        self.state = state
        self.threads = threads

    def advance(self, start: int, stop: int) -> None:
        def advance_group(group: int) -> None:
            block = empty_block()
            low, high = self.state.bounds[group : group + 2].tolist()
            for first in range(low, high, LANES):
                advance_particles(self.tables, self.state, block, group, first, min(LANES, high - first), start, stop)

        with ThreadPoolExecutor(self.threads) as pool:
            list(pool.map(advance_group, range(len(self.state.tallies))))

    def fetch(self) -> State:
        return self.state


class Feet(NamedTuple):
    """A `Foot` for each of some points."""

    d: Floats
    n: Complexes
    t: Floats


def feet(tables: Tables, z: Complexes) -> Feet:
    """As the kernel sees them."""
    found = Feet(np.empty(z.size), np.empty(z.size, complex), np.empty(z.size))
    locate_all(tables, np.ascontiguousarray(z, complex).ravel(), found)
    return Feet._make(array.reshape(z.shape) for array in found)


@cached
def locate_all(tables: Tables, z: Complexes, found: Feet) -> None:
    for i in range(z.size):
        found.d[i], found.n[i], found.t[i], _ = locate(tables, z[i])
