"""Where the particles move and are counted: a slab, a ring-shaped gap, or a periodic box round an obstacle."""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from reference.problem.errors import InputError, positive, whole

from ..kernels.layout import BOX, POLAR, SLAB
from .emission import Emission
from .extent import Extent
from .forces import Force
from .options import Options

MOST_CELLS = 256  # along a side
ROOM = 2.2  # a body and its force need a box this many times their radius; two walls likewise
SMALLEST_RING = 0.08  # the projections grow as exp(ℓ/r), and inside this radius they would overflow the tallies
TWO_EXTRAPOLATION_LENGTHS = 1.7


class Ring(NamedTuple):
    """The range of r, or in a slab of x, over which the far field is measured."""

    start: float
    end: float

    @property
    def width(self) -> float:
        return self.end - self.start

    @property
    def terms(self) -> int:
        """Of the series in ℓ/r, until they have fallen to e^−12."""
        r = max(self.start, SMALLEST_RING)
        return next(m for m in count(2) if m * r > 1 and m * math.log(r) + math.lgamma(m + 1) > 12)


class Axis(NamedTuple):
    """Of the cells: x and y, or r and α."""

    start: float
    per_length: float
    cells: int

    @staticmethod
    def across(start: float, end: float, cells: int) -> "Axis":
        return Axis(start, cells / (end - start), cells)


class Region(NamedTuple):
    kind: int
    width: float  # between the two walls, or of the box
    depth: float  # how far particles get into the shape
    period: complex  # along x + i along y; 0 where there is none
    ring: Ring
    columns: Axis
    rows: Axis
    headings: int  # in each cell's histogram
    diffusion_time: float  # in which the slowest mode decays
    image_gap: float = 0.0

    @property
    def enclosed(self) -> bool:
        return self.kind != BOX


def region_of(extent: Extent, force: Force, emission: Emission, options: Options) -> Region:
    shape = extent.problem.shape
    cells = None if options.cells is None else whole("cells", options.cells, 4, MOST_CELLS)
    if shape.walls == 1:
        return _box(extent, force, options.box, cells or 64)
    if options.box is not None:
        raise InputError(f"box is for obstacles; the {shape.kind} is closed already, so leave it out")
    if extent.radius - extent.inner <= ROOM * force.reach:
        raise InputError(f"range is too long for this {shape.kind}: its walls' forces leave no free fluid")
    return _slab(extent, force, cells or 200) if shape.is_flat else _annulus(extent, force, emission, cells)


def _slab(extent: Extent, force: Force, cells: int) -> Region:
    width = extent.radius
    return Region(
        kind=SLAB,
        width=width,
        depth=force.depth,
        period=1j * width,
        ring=Ring(force.reach, width - force.reach),
        columns=Axis.across(-force.depth, width + force.depth, cells),
        rows=Axis(0.0, 0.0, 1),
        headings=64,
        diffusion_time=_time_across(extent, force),
    )


def _annulus(extent: Extent, force: Force, emission: Emission, cells: int | None) -> Region:
    ring = _clear_of_the_centre(extent.inner + force.reach, extent.radius - force.reach, needed=emission.rate == 0)
    cells = cells or (200 if emission.uniform else 64)
    return Region(
        kind=POLAR,
        width=extent.radius - extent.inner,
        depth=force.depth,
        period=0j,
        ring=ring,
        columns=Axis.across(max(extent.inner - force.depth, 0), extent.radius + force.depth, cells),
        rows=Axis.across(0.0, 2 * np.pi, 1 if emission.uniform else cells),
        headings=64 if emission.uniform else 16,
        # Uneven data must also spread round the annulus, unless the walls absorb them first.
        diffusion_time=_time_across(extent, force) * (1 if emission.uniform else 1.5),
    )


def _box(extent: Extent, force: Force, box: float | None, cells: int) -> Region:
    problem = extent.problem
    radius = extent.radius + force.reach
    side = max(16.0, 8 * radius) if box is None else problem.length(positive("box", box))
    if side < ROOM * radius:
        raise InputError(
            f"box = {box:g} is too small for the {problem.shape.kind}, which would meet its own images: "
            f"it must be at least {(ROOM + 0.01) * radius * problem.original.persistence_length:.3g}"
        )
    axis = Axis.across(-side / 2, side / 2, cells)
    return Region(
        kind=BOX,
        width=side,
        depth=force.depth,
        period=complex(side, side),
        ring=_clear_of_the_centre(radius, side / 2, needed=True),
        columns=axis,
        rows=axis,
        headings=16,
        diffusion_time=(side / (2 * np.pi)) ** 2 / problem.diffusivity,
        image_gap=side / 2 - extent.radius - force.reach,
    )


def _time_across(extent: Extent, force: Force) -> float:
    distance = extent.radius - extent.inner + 2 * force.depth + TWO_EXTRAPOLATION_LENGTHS
    return distance**2 / (np.pi**2 * extent.problem.diffusivity)


def _clear_of_the_centre(start: float, end: float, needed: bool) -> Ring:
    start = max(start, min(1.0, end / 2))
    if start >= SMALLEST_RING:
        return Ring(start, end)
    if needed:
        raise InputError("box or radii must span a third of the persistence length for ρ∞ to be measured")
    return Ring(end, end)
