"""What `compare` measures: the share of particles in regions round the walls, and moments of their headings there."""

from typing import NamedTuple

import numpy as np

from gpu.kernels.cpu.device import feet
from gpu.setup.model import Model
from gpu.setup.options import Options
from reference import Estimate, InputError, Problem
from reference.arrays import Complexes, Floats, Integers

GROUPS = 64  # of particles, which are independent
MOMENTS = ("density", "⟨cos φ⟩", "⟨sin φ⟩", "⟨cos 2φ⟩")
SECTORS = 8
BAND_EDGES = np.array([0.15, 0.4, 1.0, 2.0, 4.0, 8.0])  # in ℓ, or less where the fluid is narrow
SKIN = 0.05  # likewise


class Located(NamedTuple):
    distance: Floats
    normal_angle: Floats
    turns: Floats  # t/2π
    wall: Integers


class Counted(NamedTuple):
    sums: Floats  # [group, bin, moment]
    inside: int  # particles too deep in a wall to be there at all


class Regions:
    """Bands of distance from each wall, cut into sectors of t. Round an obstacle, the last bin is the rest of the box.

    Band 0 is the wall itself: the bound particles and a thin skin, or the range of the wall's force.
    What is compared are *rows*, which are sums of bins: first the whole bands, and then their sectors.
    """

    def __init__(self, problem: Problem, box: float | None) -> None:
        self.problem = problem
        self.box = box
        self.model = model = Model(problem, Options(box=box))
        reach = model.force.reach
        free = model.region.width / 2 - reach - (model.extent.radius if box else 0)  # from the reach to the last edge
        if box and not model.region.ring.width:
            raise InputError(f"box = {box:g} is too small for bands round the {problem.shape.kind}")
        scale = min(1.0, free / 2)
        skin = 0.0 if model.force.stiffness else SKIN * scale
        inner_edges = scale * BAND_EDGES[scale * BAND_EDGES < 0.8 * free]
        edges = reach + np.array([skin, *inner_edges, free])
        self.edges = model.problem.user_length(edges)
        self.deepest = model.problem.user_length(1.5 * model.region.depth + 0.02 * min(scale, model.extent.radius))
        self._tables = model.tables_out_to(1.01 * edges[-1])

        self.walls = problem.shape.walls
        self.bands = edges.size
        self.sectors = 1 if problem.shape.is_flat else SECTORS
        self.bins = self.walls * self.bands * self.sectors + 1
        self.whole = self.walls * self.bands + 1  # the number of rows that are whole bands
        self.at_wall = np.arange(self.walls) * self.bands  # those rows
        self.rows = self._rows()
        self.names = self._names()

    def _rows(self) -> Floats:
        band_of_bin = np.arange(self.bins) // self.sectors
        whole_bands = np.eye(self.whole)[:, band_of_bin]
        return whole_bands if self.sectors == 1 else np.vstack([whole_bands, np.eye(self.bins)[:-1]])

    def _names(self) -> list[str]:
        sides = ("left", "right") if self.problem.shape.is_flat else ("inner", "outer")
        walls = ["the wall"] if self.walls == 1 else [f"the {side} wall" for side in sides]
        distances = ["at", *(f"{near:.3g} to {far:.3g} from" for near, far in zip(self.edges, self.edges[1:]))]
        bands = [f"{distance} {wall}" for wall in walls for distance in distances]
        t = np.linspace(0, 2 * np.pi, self.sectors + 1)
        sectors = [f"{band}, t = {start:.2f} to {end:.2f}" for band in bands for start, end in zip(t, t[1:])]
        return [*bands, "in the rest of the box", *(sectors if self.sectors > 1 else [])]

    def locate(self, z: Complexes) -> Located:
        scaled = self.model.problem
        foot = feet(self._tables, scaled.length(z - scaled.origin))
        outward = foot.n.real if self.problem.shape.is_flat else (z.conj() * foot.n).real
        wall = np.where(outward < 0, self.walls - 1, 0)
        return Located(scaled.user_length(foot.d), np.angle(foot.n), foot.t, wall)

    def count(self, z: Complexes, theta: Floats | None, group: Integers) -> Counted:
        at = self.locate(z)
        band = np.searchsorted(self.edges, at.distance)
        in_the_rest = (band == self.bands) & (self.box is not None)
        sector = np.clip((at.turns * self.sectors).astype(int), 0, self.sectors - 1)
        in_a_band = (at.wall * self.bands + np.minimum(band, self.bands - 1)) * self.sectors + sector
        index = group * self.bins + np.where(in_the_rest, self.bins - 1, in_a_band)

        sums = np.zeros((GROUPS * self.bins, len(MOMENTS)))
        sums[:, 0] = np.bincount(index, minlength=len(sums))
        if theta is not None:
            phi = (theta - np.where(in_the_rest, 0, at.normal_angle)).astype(np.float32)  # which is quicker
            cos = np.cos(phi)
            free = band > 0  # of bound particles, the exact solution has only ⟨cos φ⟩
            for moment, weight in enumerate([cos, np.sin(phi) * free, (2 * cos * cos - 1) * free], 1):
                sums[:, moment] = np.bincount(index, weight, len(sums))
        inside = np.count_nonzero(at.distance < -self.deepest)
        return Counted(sums.reshape(GROUPS, self.bins, -1), int(inside))

    def measure(self, sums: Floats) -> Estimate:
        """Shares of all the particles, as [row, moment], from sums[independent batch, bin, moment]."""
        counts = sums[..., 0].sum(axis=1)
        in_rows = self.rows @ sums[counts > 0]
        counts = counts[counts > 0]
        share = in_rows.sum(axis=0) / counts.sum()
        residuals = in_rows - share * counts[:, None, None]
        variance = (residuals**2).sum(axis=0) * len(counts) / max(len(counts) - 1, 1)
        return Estimate(share, np.sqrt(variance) / counts.sum())
