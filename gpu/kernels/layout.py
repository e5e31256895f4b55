"""The data that the two kernels share. CUDA's structs and constants are generated from this file."""

from typing import Annotated, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

INFLOW, HARD, FORCE = range(3)  # kinds of wall
SLAB, POLAR, BOX = range(3)  # kinds of region

NOISE_REACH = 4.0  # the standard deviations of thermal noise that a step allows for
EMISSION_HEADINGS = 256

# A particle's status is 2 × label + bound. It is bound while on the wall, or within the range of its force.
# Its label is the octant in which it was last seen outside the ring, or EMITTED if a wall has emitted it since.
OCTANTS = 8
EMITTED = OCTANTS

# One group's tallies are a row of integers, so that the order of summing cannot matter. It has four parts.
UNIT = 2**20  # fractions are counted in its inverse

# For each label, the sums over the ring and the push on the body. Each but the first two is a complex number or two.
CONSTANT, MONOPOLE, DIPOLE, QUADRUPOLE, GRADIENT, CURVATURE, PUSH, TORQUE, BODY_SIZE = 0, 1, 2, 4, 6, 8, 10, 12, 13

# For each of two walls, and each bin in t.
WALL_START = (OCTANTS + 1) * BODY_SIZE
WALL_BINS = 64
COUNT, CROSSINGS, PRESSURE, WALL_SIZE = range(4)

# For each epoch, which is a bit length of the tick, so that a longer run only adds to them.
EPOCH_START = WALL_START + 2 * WALL_BINS * WALL_SIZE
EPOCHS = 64
AT_WALL, SLOW_MODE, EPOCH_SIZE = range(3)

# For each cell, the current and then the histogram of headings.
CELL_START = EPOCH_START + EPOCHS * EPOCH_SIZE
CURRENT, HEADINGS = 0, 2


class Storage(NamedTuple):
    on_cpu: str
    on_gpu: str
    in_cuda: str


# Only positions need double precision, which is slow on most GPUs.
Coordinate = Annotated[float, Storage("f8", "f8", "double")]
Position = Annotated[complex, Storage("c16", "c16", "Position")]
Real = Annotated[float, Storage("f8", "f4", "float")]
Direction = Annotated[complex, Storage("c16", "c8", "Pair")]
Whole = Annotated[int, Storage("i4", "i4", "int")]


class Parameters(NamedTuple):
    # The periods and their inverses; 0 where there is none.
    box_x: Coordinate
    box_y: Coordinate
    per_box_x: Coordinate
    per_box_y: Coordinate
    image_gap: Real  # from the box's edge to any body's reach
    enclosed: Whole  # by its walls, and not by the box

    # Steps.
    euler: Whole
    stride: Whole  # free steps in a tick, after which the particles are counted
    step: Real
    free_step: Real
    thermal: Real  # Dt
    flight: Real  # how far one free step can go
    turning: Real  # how a step grows with the heading off grazing
    approach: Real  # and with the distance
    grazing: Real  # a particle on the wall with a smaller normal velocity than this counts as free

    # The wall.
    wall: Whole
    reach: Real  # where its force begins
    force_start: Real  # the distance in the first row of the forces
    per_force: Real  # rows per length
    forces: Whole  # the last row
    ratchet: Whole
    emitters: Whole  # cells in the table of emission
    emission_bins: Whole  # along each wall

    # The tallies.
    region: Whole
    ring_start: Real
    ring_end: Real
    ring_terms: Whole
    slow: Real  # the unit of the slow mode
    cell_x: Real  # where the cells begin
    cell_y: Real
    per_cell_x: Real
    per_cell_y: Real
    columns: Whole
    rows: Whole
    headings: Whole

    # The search grid, of `grid` squared cells on the rectangle ±half. It reaches `margin` beyond the wall.
    grid: Whole = 1
    half_x: Real = 0
    half_y: Real = 0
    per_grid_x: Real = 0
    per_grid_y: Real = 0
    margin: Real = 0


class Arc(NamedTuple):
    """A wall is a chain of circular arcs, with the fluid on its right. A corner has no length, and a huge curvature."""

    a: Position  # the start
    b: Position  # the end
    ta: Direction  # the tangents there
    tb: Direction
    curvature: Real
    t: Real  # at the start, in turns
    dt: Real
    rate: Real  # of t, per length
    limit: Real  # how far one step may aim into it
    wall: Whole
    corner: Whole


class ForceRow(NamedTuple):
    """At the distance d and the angle t, the force is A(d) + B(d) w(t) along the normal, and C(d) w′(t) along the wall.

    Only the ratchet has B, C and w. The rows run over d; but for w they run over t, from 0 to 2π.
    """

    a: Real
    b: Real
    c: Real
    w: Real
    step_factor: Real  # by which a step may grow, where the force is gentle


def storages(struct: type) -> dict[str, Storage]:
    return {name: get_args(annotation)[1] for name, annotation in struct.__annotations__.items()}


def dtype(struct: type, *, on_gpu: bool = False) -> np.dtype:
    """For arrays of one of the three types above. numba reads their fields by the same names."""
    fields = [(name, kept.on_gpu if on_gpu else kept.on_cpu) for name, kept in storages(struct).items()]
    return np.dtype(fields, align=True)


Records = np.ndarray  # with such a dtype


class Tables(NamedTuple):
    """A problem, prepared for the kernels."""

    parameters: Records  # only one
    arcs: Records
    first: NDArray[np.int32]  # a search cell's arcs are candidates[first[cell] : first[cell + 1]]
    candidates: NDArray[np.int32]
    forces: Records
    thresholds: NDArray[np.uint32]  # the cumulative emission, in 2^-32, over [wall, bin in t, bin in φ]
    emitters: NDArray[np.complex128]  # the points between those bins in t, for each wall in turn


class State(NamedTuple):
    """All that changes in a run of some groups of particles."""

    position: NDArray[np.float64]  # [(x, y, θ), particle]; x and y are not wrapped
    stream: NDArray[np.uint32]  # [4, particle]
    clearance: NDArray[np.float32]  # at most the distance to any wall's reach
    status: NDArray[np.int32]
    tallies: NDArray[np.int64]  # [group, …]
    bounds: NDArray[np.int32]  # group g has the particles bounds[g] : bounds[g + 1]

    def shard(self, first: int, stop: int) -> "State":
        """A copy of the groups first…stop − 1."""
        own = slice(self.bounds[first], self.bounds[stop])
        return State(
            position=self.position[:, own].copy(),
            stream=self.stream[:, own].copy(),
            clearance=self.clearance[own].copy(),
            status=self.status[own].copy(),
            tallies=self.tallies[first:stop].copy(),
            bounds=self.bounds[first : stop + 1] - self.bounds[first],
        )

    @staticmethod
    def join(shards: list["State"]) -> "State":
        group_sizes = np.concatenate([np.diff(shard.bounds) for shard in shards])
        return State(
            position=np.hstack([shard.position for shard in shards]),
            stream=np.hstack([shard.stream for shard in shards]),
            clearance=np.hstack([shard.clearance for shard in shards]),
            status=np.hstack([shard.status for shard in shards]),
            tallies=np.vstack([shard.tallies for shard in shards]),
            bounds=np.cumsum(np.append(0, group_sizes), dtype=np.int32),
        )
