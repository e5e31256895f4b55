"""What `compare` measures: the share of particles in regions round the walls, and moments of their headings there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpu.kernels.cpu.device import feet
from gpu.setup.arcs import hollow_corners
from gpu.setup.model import Model
from gpu.setup.options import Options
from reference import Estimate, Problem
from reference.arrays import Complexes, Flags, Floats, Integers

from .bands import Bands, bands_for, furthest_edge

MOMENTS = ("density", "⟨cos φ⟩", "⟨sin φ⟩", "⟨cos 2φ⟩", "mean depth in the wall's force")
DENSITY, COSINE, SINE, COSINE_2, DEPTH = range(len(MOMENTS))
OF_HEADINGS = [COSINE, SINE, COSINE_2]

SECTORS = 8
MOST_WALLS = 4  # that are told apart; of more, the bodies are counted together
GRID = 128  # points along a side, on which the fluid's width is measured


class Located(NamedTuple):
    distance: Floats
    normal: Complexes
    turns: Floats  # t/2π
    wall: Integers


class Counted(NamedTuple):
    bin: Integers  # of each particle
    moments: list[Floats | float]  # what each adds to it
    is_inside: Flags  # too deep in a wall to be there at all


class Regions:
    """Bands of distance from the nearest wall, cut into sectors of t. The last bin is the rest of the fluid.

    The first band is the wall itself: the bound particles and a thin skin, or the range of the wall's force. A soft
    force has several. What is compared are *rows*, which are sums of bins: the whole bands and the rest, the sum of
    the bands within each soft force, and then the sectors.
    """

    def __init__(self, problem: Problem, box: complex | None, bands: Bands | None = None) -> None:
        """`box` has the periods round free bodies. `bands` are those of other regions, to compare with."""
        self.problem = problem
        self.box = box
        self.model = model = Model(problem, self.options(), only_frames=True)
        length = problem.persistence_length
        self.has_force = model.force.stiffness > 0
        self.reach = model.force.reach * length
        self.middle = complex(model.problem.origin + (model.region.width / 2 * length if problem.shape.is_flat else 0))

        self.half = box / 2 if box else model.problem.user_length(model.extent.half)  # of a rectangle round the fluid
        self._tables = model.tables_out_to(furthest_edge(model))
        distances = self._distances_on_a_grid()
        self.layout = bands_for(model, distances.max(), like=bands)
        self.edges, self.bands_at_wall, self.skin, self.deepest = self.layout
        self.wall_edge = self.edges[self.bands_at_wall - 1]
        self.solid = float(np.mean(distances < self.reach))  # the share of a periodic box that the bodies take

        self.of_wall = self._pooled()
        self.walls = int(self.of_wall.max()) + 1
        self.bands = self.edges.size
        self.sectors = 1 if problem.shape.is_flat else SECTORS
        self.bins = self.walls * self.bands * self.sectors + 1
        self.rows, self.whole, self.at_wall = self._rows()
        self.first_sector = self._clear_of_corners()

    def options(self) -> Options:
        return Options(box=None if self.box is None else (self.box.real, self.box.imag), cells=4)

    def _distances_on_a_grid(self) -> Floats:
        half = self.half
        across = np.linspace(-1, 1, GRID + 1)
        return self.locate((self.middle + half.real * across + 1j * half.imag * across[:, None]).ravel()).distance

    def _pooled(self) -> Integers:
        """For each of the shape's walls, the wall that it counts as."""
        shape = self.problem.shape
        walls = np.arange(shape.walls)
        return walls if shape.walls <= MOST_WALLS else np.minimum(walls, int(shape.is_container))

    def _rows(self) -> tuple[Floats, int, Integers]:
        """As [row, bin]; how many are not sectors; and for each wall, the one that has all the particles at it."""
        whole = np.eye(self.walls * self.bands + 1)[:, np.arange(self.bins) // self.sectors]
        at_wall = np.arange(self.walls) * self.bands
        if self.bands_at_wall > 1:
            sums = [whole[first : first + self.bands_at_wall].sum(axis=0) for first in at_wall]
            at_wall = len(whole) + np.arange(self.walls)
            whole = np.vstack([whole, sums])
        return whole if self.sectors == 1 else np.vstack([whole, np.eye(self.bins)[:-1]]), len(whole), at_wall

    @cached_property
    def depth_over_width(self) -> Floats:
        """Of each row that is one of several bands within a force. For any other it is 0."""
        of_band = np.zeros(self.bands)
        if self.bands_at_wall > 1:
            edges = self.edges[: self.bands_at_wall]
            of_band[1 : edges.size] = (self.reach - edges[:-1]) / np.diff(edges)
            of_band[0] = 2 * of_band[1]  # it is the tail
        of_bin = np.append(np.repeat(np.tile(of_band, self.walls), self.sectors), 0)
        of_row = (self.rows * of_bin).max(axis=1)
        of_row[self.at_wall] = 0
        return of_row

    def _clear_of_corners(self) -> float:
        """Where the sectors start, in turns. Particles gather in corners, and must not be split by rounding."""
        starts = np.arange(16) / (16 * SECTORS)
        corners = self.problem.shape.corners[:, None] / (2 * np.pi)
        apart = abs(((corners - starts) * SECTORS + 0.5) % 1 - 0.5)
        return float(starts[apart.min(axis=0, initial=1).argmax()])

    def locate(self, z: Complexes) -> Located:
        """Far from every wall the distance is a lower bound, and the normal is 0."""
        scaled = self.model.problem
        foot = feet(self._tables, scaled.length(z - scaled.origin))
        return Located(scaled.user_length(foot.d), foot.n, foot.t, self._tables.arcs["wall"][foot.arc])

    def count(self, z: Complexes, theta: Floats | None) -> Counted:
        at = self.locate(z)
        band = np.zeros(z.size, np.uint8)
        for edge in self.edges:  # three times as quick as a search
            band += at.distance > edge
        sector = ((at.turns + (1 - self.first_sector)) * self.sectors).astype(int) % self.sectors
        in_a_band = (self.of_wall[at.wall] * self.bands + band) * self.sectors + sector
        is_near = band < self.bands
        is_at_wall = band < self.bands_at_wall

        moments: list[Floats | float] = [1.0, 0.0, 0.0, 0.0, (self.reach - at.distance) * is_at_wall]
        if theta is not None:
            heading = theta.astype(np.float32)  # which is quicker
            turned = (np.cos(heading) + 1j * np.sin(heading)) * at.normal.conj()  # e^{iφ}
            cos = turned.real * (is_near & ~self._is_in_a_corner(at, is_at_wall))
            is_free = is_near & ~is_at_wall  # of bound particles, the exact solution has only ⟨cos φ⟩
            moments[COSINE:DEPTH] = cos, turned.imag * is_free, (2 * cos * cos - 1) * is_free
        return Counted(np.where(is_near, in_a_band, self.bins - 1), moments, at.distance < -self.deepest)

    def _is_in_a_corner(self, at: Located, is_at_wall: Flags) -> Flags:
        """Of hard walls. There it is rounding that decides which of two normals a particle has."""
        found = np.zeros(is_at_wall.size, bool)
        if self.problem.shape.corners.size and not self.has_force:
            lengths = self.model.problem.user_length(self.model.extent.lengths)
            for corner in hollow_corners(self.model.arcs):
                away = abs((at.turns - corner["t"] + 0.5) % 1 - 0.5) * lengths[corner["wall"]]
                found |= (away < self.wall_edge) & (at.wall == corner["wall"])
        return found & is_at_wall

    def add(self, sums: Floats, batch: Integers, counted: Counted) -> None:
        """To sums[moment, batch, bin]."""
        index = batch * self.bins + counted.bin
        for of_moment, values in zip(sums, counted.moments):
            if np.any(values):
                np.add.at(of_moment.reshape(-1), index, values)

    def measure(self, sums: Floats) -> Estimate:
        """Shares of all the particles, as [row, moment], from sums[moment, independent batch, bin]."""
        counts = sums[DENSITY].sum(axis=1)
        in_rows = self.rows @ np.moveaxis(sums, 0, -1)[counts > 0]
        counts = counts[counts > 0]
        share = in_rows.sum(axis=0) / counts.sum()
        residuals = in_rows - share * counts[:, None, None]
        variance = (residuals**2).sum(axis=0) * len(counts) / max(len(counts) - 1, 1)
        return Estimate(share, np.sqrt(variance) / counts.sum())
