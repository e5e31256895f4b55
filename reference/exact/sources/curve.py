"""A wall with its nodes, and the sources behind it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len
from scipy.spatial import KDTree

from ...arrays import Complexes, Floats, Integers, even_angles, in_pieces, xy
from ...problem.errors import InputError
from ...problem.units import Scaled
from ..conditions.condition import Nodes
from ..harmonics import Harmonics, from_phasors
from .point_source import PointSource

FORGOTTEN = 24.0  # e-foldings, after which a source or an aliased wave is ignored
DEEPEST = 16 / (2 * np.pi)  # in node spacings; deeper sources would lose the shortest waves in rounding
MOST_WEIGHTS = 1.2e7  # of the interpolation from the nodes to the sources


class TooCostly(InputError):
    """The resolution asked for would not fit in memory."""


def resample(values: Floats, count: int) -> Floats:
    """Periodic values on `count` evenly spaced points, in place of fewer. scipy.signal has this, but is slow to import."""
    given = len(values)
    waves = np.fft.rfft(values, axis=0)
    if given % 2 == 0 and count > given:  # the shortest wave stood for both of its directions
        waves[-1] /= 2
    return np.fft.irfft(waves, count, axis=0) * (count / given)


@lru_cache(maxsize=8)
def rolling_radius(problem: Scaled) -> float:
    """Of the largest disk that can roll round the inside of the wall."""
    wall = problem.boundary_in_u(even_angles(1024))
    chord = wall.point[:, None] - wall.point
    np.fill_diagonal(chord, 1e30)
    through_both_ends = 2 * (chord / wall.normal[:, None]).real / abs(chord) ** 2  # that circle's curvature
    return float(1 / max(through_both_ends.max(), wall.curvature.max()))


class Pairs(NamedTuple):
    """Which sources each point feels, ordered by point."""

    point: Integers
    source: Integers


class Sources(NamedTuple):
    z: Complexes
    tree: KDTree


class Curve:
    def __init__(self, problem: Scaled, count: int) -> None:
        self.problem = problem
        self.count = count
        self.wall = problem.boundary_in_u(even_angles(count))
        shortest_spacing = self.wall.speed.min() * 2 * np.pi / count
        self.depth = min(rolling_radius(problem) / 2, DEEPEST * shortest_spacing)
        self._sources: dict[int, Sources] = {}

    @property
    def nodes(self) -> Nodes:
        waves = np.fft.rfft(np.eye(self.count), axis=0)
        k = np.arange(len(waves))[:, None]
        d_du = np.fft.irfft(1j * k * waves, self.count, axis=0)
        return Nodes(self.wall.curvature, d_du / self.wall.speed[:, None])

    def sources(self, rate: float, cut: int, distance: float = 0.0) -> Sources:
        """Points on the inner curve, so close together that a mode looks smooth from `distance` off the wall."""
        speed = (self.wall.speed * (1 - self.depth * self.wall.curvature)).max()
        count = next_fast_len(int(_last_wavenumber(rate, cut, self.depth + distance) * speed) + self.count)
        if count * self.count > MOST_WEIGHTS:
            radius = rolling_radius(self.problem) * self.problem.original.persistence_length
            raise TooCostly(
                f"the {self.problem.shape.kind} is too thin or sharply curved for its size (down to a radius of "
                f"{radius:.2g}) to solve in memory: smooth it, or use `sample`"
            )
        if count not in self._sources:
            wall = self.problem.boundary_in_u(even_angles(count))
            z = wall.point - self.depth * wall.normal
            self._sources[count] = Sources(z, KDTree(xy(z)))
        return self._sources[count]

    def pairs(self, rate: float, z: Complexes, sources: Sources) -> Pairs:
        if rate == 0:
            return Pairs(*np.divmod(np.arange(z.size * sources.z.size), sources.z.size))
        reach = self.depth + FORGOTTEN / rate
        near = KDTree(xy(z)).sparse_distance_matrix(sources.tree, reach, output_type="ndarray")
        order = np.argsort(near["i"].astype(np.min_scalar_type(z.size)), kind="stable")  # short integers sort by radix
        return Pairs(near["i"][order], near["j"][order])

    def on_wall(self, source: PointSource, cut: int) -> Floats:
        """f as [node, harmonic, mode], where a mode is a density of this source that is 1 at one node."""
        sources = self.sources(source.rate, cut)
        strengths = np.ascontiguousarray(resample(np.eye(self.count), sources.z.size) / sources.z.size)
        f = np.empty((self.count, Harmonics(cut).count, self.count))
        for nodes in in_pieces(np.arange(self.count), sources.z.size, budget=2**18):
            pairs = self.pairs(source.rate, self.wall.point[nodes], sources)
            felt_at = nodes[pairs.point]
            offsets = (self.wall.point[felt_at] - sources.z[pairs.source]) / self.wall.normal[felt_at]
            fields = from_phasors(source.phasors(offsets, cut), cut, offsets.size)
            ends = np.searchsorted(pairs.point, np.arange(nodes.size + 1))
            for node, first, stop in zip(nodes, ends, ends[1:]):
                f[node] = fields[:, first:stop] @ strengths.take(pairs.source[first:stop], axis=0)
        return f


def _last_wavenumber(rate: float, cut: int, distance: float) -> float:
    """The μ beyond which a source's plane waves (33) have died out at that distance. By fixed-point iteration."""
    mu = 1.0
    for _ in range(8):
        growth = min(2 * np.sqrt(mu), cut * np.arcsinh(mu / max(rate, 1e-9)))  # of the wave's coefficients
        excess = (FORGOTTEN + growth) / distance  # λ − r
        mu = np.sqrt(excess * (excess + 2 * rate))
    return mu
