"""The data that the numba and CUDA kernels share. Lengths are in ℓ and times in 1/Dr.

The CUDA structs and constants are generated from these definitions, so the two kernels cannot drift apart in them.
"""

from typing import NamedTuple

import numpy as np

# Kinds of wall, and of tally grid.
INFLOW, HARD, FORCE = range(3)
SLAB, POLAR, BOX = range(3)

# A particle's status: whether it is on the wall (or within its force's range), and above that bit its label.
BOUND = 1
SECTORS = 8  # the label is the sector in which it was last seen outside the ring, or SECTORS if emitted since

# One group's tallies are a row of integers. Fractions are counted in units of 1/UNIT.
UNIT = 2**20
CONSTANT, MONOPOLE, OUTGOING, INCOMING, PUSH, BODY_SIZE = 0, 1, 2, 6, 10, 13  # for each label
WALL_BINS = 64
COUNT, CROSSINGS, PRESSURE, WALL_SIZE = range(4)  # for each wall and bin in t
EPOCHS = 64  # by the bit length of the tick, so that a longer run only adds to them
AT_WALL, SLOW_MODE, EPOCH_SIZE = range(3)
CELL_HEADINGS = 2  # a cell holds Jx, Jy, then the histogram of headings
WALL_START = (SECTORS + 1) * BODY_SIZE
EPOCH_START = WALL_START + 2 * WALL_BINS * WALL_SIZE
CELL_START = EPOCH_START + EPOCHS * EPOCH_SIZE

EMISSION_HEADINGS = 256


def _struct(wide: str, narrow: str, whole: str) -> np.dtype:
    """Positions are `wide`; `narrow` numbers are single precision on a GPU."""
    fields = [(name, "f8") for name in (wide + " " + narrow).split()]
    return np.dtype(fields + [(name, "i4") for name in whole.split()], align=True, metadata={"narrow": narrow.split()})


PARAMETERS = _struct(
    "box_x box_y per_box_x per_box_y",  # the periods and their inverses; 0 where there is none
    "step free_step thermal"  # thermal is Dt
    " flight"  # how far one free step can go
    " turning approach"  # how the step grows with the heading off grazing, and with the distance
    " grazing"  # a particle on the wall with a smaller normal velocity than this counts as free
    " reach"  # where the wall's force begins
    " image_gap"  # from the box's edge to any body's reach
    " per_grid_x per_grid_y half_x half_y margin"  # the search grid
    " force_start per_force ring_start ring_end cell_x cell_y per_cell_x per_cell_y slow",
    "wall euler stride grid enclosed forces ratchet emitters emission_bins cells_kind columns rows headings terms",
)

# The wall is a chain of circular arcs from a to b, with unit tangents ta and tb, and the fluid on its right.
# t is in turns and grows by dt, at `rate` per length. A corner is an arc of no length and huge curvature.
# `limit` is how far one step may aim into it.
ARC = _struct("ax ay bx by", "tax tay tbx tby curvature t dt rate limit", "wall corner")


class Tables(NamedTuple):
    """A problem, prepared for the kernels."""

    parameters: np.ndarray  # one PARAMETERS
    arcs: np.ndarray
    first: np.ndarray  # a search cell's arcs are candidates[first[cell] : first[cell + 1]]
    candidates: np.ndarray
    forces: np.ndarray  # [distance or angle, 5]
    thresholds: np.ndarray  # the cumulative emission, in 2^-32, over [wall, bin in t, bin in φ]
    emitters: np.ndarray  # [wall × edge of a bin in t, (x, y)]


class State(NamedTuple):
    """All that changes in a run of some groups of particles."""

    position: np.ndarray  # float64 [(x, y, θ), particle]; x and y are not wrapped
    stream: np.ndarray  # uint32 [4, particle]
    clearance: np.ndarray  # float32: at most the distance to any wall's reach
    status: np.ndarray  # int32
    tallies: np.ndarray  # int64 [group, …]
    bounds: np.ndarray  # int32: group g has the particles bounds[g] : bounds[g + 1]

    def shard(self, first: int, stop: int) -> "State":
        """A copy of the groups first…stop − 1."""
        low, high = self.bounds[first], self.bounds[stop]
        particles = (a[..., low:high].copy() for a in self[:4])
        return State._make([*particles, self.tallies[first:stop].copy(), self.bounds[first : stop + 1] - low])

    @staticmethod
    def join(shards: list["State"]) -> "State":
        particles = (np.concatenate([shard[i] for shard in shards], axis=-1) for i in range(4))
        bounds = np.cumsum(np.concatenate([[0], *(np.diff(shard.bounds) for shard in shards)]), dtype=np.int32)
        return State._make([*particles, np.concatenate([shard.tallies for shard in shards]), bounds])
