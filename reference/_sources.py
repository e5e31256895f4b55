"""Any smooth obstacle: each mode is a point source, spread over a curve at constant depth inside the wall. ℓ = 1.

A layer mode's source is f_m = c[m] K_m(rρ) e^{−imα}, and the diffusion solution's is ln z. The unknowns are the N
source densities at M evenly spread nodes, interpolated trigonometrically. Convergence in M is spectral.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import linalg, special
from scipy.fft import next_fast_len
from scipy.spatial import KDTree

from ._conditions import Condition
from ._data import Waves
from ._errors import InputError
from ._level import Level
from ._modes import layer
from ._shapes import Boundary, Foot, Obstacle, xy

MOST_UNKNOWNS = 8200  # 0.55 GB
_DECAY = 24.0  # e-foldings after which a source, or an aliased wave, is ignored


class TooCostly(InputError):
    """The resolution asked for would not fit in memory."""


def resample(values: np.ndarray, count: int) -> np.ndarray:
    """Periodic values on `count` evenly spaced points, in place of fewer. scipy.signal has this, but is slow to import."""
    given = len(values)
    waves = np.fft.rfft(values, axis=0)
    if given % 2 == 0 and count > given:  # the shortest wave stood for both of its directions
        waves[-1] /= 2
    return np.fft.irfft(waves, count, axis=0) * (count / given)


def _nodes(shape: Obstacle, length: float, count: int) -> Boundary:
    """The wall at evenly spaced u, about the body's centre."""
    t, slope = shape.spread(np.arange(count) * (2 * np.pi / count))
    point, normal, curvature, speed = shape.boundary(t)
    return Boundary((point - complex(*shape.centre)) / length, normal, curvature * length, speed * slope / length)


@lru_cache(maxsize=8)
def _reach(shape: Obstacle, length: float) -> float:
    """The radius of the largest disk that can roll round the inside of the wall."""
    point, normal, curvature, _ = _nodes(shape, length, 1024)
    chord = point[:, None] - point + np.eye(point.size) * 1e30
    return 1 / max((2 * (chord / normal[:, None]).real / abs(chord) ** 2).max(), curvature.max())


class Curve:
    """An obstacle's wall with M nodes, and its condition."""

    def __init__(self, shape: Obstacle, length: float, count: int, condition: Condition) -> None:
        self.shape, self.length, self.count = shape, length, count
        self.wall = _nodes(shape, length, count)
        # Deeper sources would lose the shortest waves in rounding.
        self.depth = min(_reach(shape, length) / 2, 16 * self.wall.speed.min() / count)
        self.k = np.arange(count // 2 + 1)
        derivative = np.fft.irfft(1j * self.k[:, None] * np.fft.rfft(np.eye(count), axis=0), count, axis=0)
        self.condition = condition.on(self.wall.curvature, derivative / self.wall.speed[:, None])
        self._sources: dict[int, tuple[np.ndarray, KDTree]] = {}

    def sources(self, r: float, cut: int, distance: float = 0.0) -> tuple[np.ndarray, KDTree]:
        """Points on the inner curve, close enough together for mode r to look smooth from `distance` off the wall."""
        mu = 1.0
        for _ in range(8):  # the wavenumber at which the source's plane waves have died out
            decay = (_DECAY + min(2 * np.sqrt(mu), cut * np.arcsinh(mu / max(r, 1e-9)))) / (self.depth + distance)
            mu = np.sqrt(decay * (decay + 2 * r))
        speed = (self.wall.speed * (1 - self.depth * self.wall.curvature)).max()
        count = next_fast_len(int(mu * speed) + self.count)
        if count * self.count > 1.2e7:
            raise TooCostly(
                f"the {self.shape.kind} is too thin or sharply curved for its size (down to a radius of "
                f"{_reach(self.shape, self.length) * self.length:.2g}) to solve in memory: smooth it, or use `sample`"
            )
        if count not in self._sources:
            wall = _nodes(self.shape, self.length, count)
            points = wall.point - self.depth * wall.normal
            self._sources[count] = points, KDTree(xy(points))
        return self._sources[count]

    def kernel(self, cut: int, mode: int, z: np.ndarray, most: int) -> Iterator[np.ndarray]:
        """h_0…h_most of a unit source, at offsets z from it. Mode 0 is the diffusion solution."""
        rho = abs(z)
        if mode == 0:
            yield np.log(rho)
            term = -1.0
            for m in range(1, most + 1):
                term = term / (z * m)
                yield term / m
            return
        r, phase, size = (part[..., mode - 1] for part in layer(cut))
        x, turn, power = r * rho, z.conj() / rho, 2.0
        decay = np.exp(r * self.depth - x)
        lower, bessel = special.k0e(x) * decay, special.k1e(x) * decay
        yield (phase[cut] * np.exp(size[cut])).real * lower
        for m in range(1, min(most, cut) + 1):
            power = power * turn
            yield phase[cut + m] * np.exp(size[cut + m]) * bessel * power
            lower, bessel = bessel, lower + 2 * m / x * bessel

    def pairs(self, r: float, z: np.ndarray, tree: KDTree) -> tuple[np.ndarray, np.ndarray]:
        """Which sources each point feels, ordered by point."""
        if r == 0:
            return np.divmod(np.arange(z.size * tree.n), tree.n)
        near = KDTree(xy(z)).sparse_distance_matrix(tree, self.depth + _DECAY / r, output_type="ndarray")
        order = np.argsort(near["i"].astype(np.min_scalar_type(z.size)), kind="stable")  # short integers sort by radix
        return near["i"][order], near["j"][order]

    def modes(self, cut: int, mode: int, r: float) -> np.ndarray:
        """f on the wall, as [node, coefficient of 1, cos φ, sin φ, …, node of the source density]."""
        points, tree = self.sources(r, cut)
        cardinal = resample(np.eye(self.count), points.size) / points.size
        f = np.empty((self.count, 2 * cut + 1, self.count))
        for nodes in np.array_split(np.arange(self.count), min(self.count, 1 + self.count * points.size // 2**18)):
            i, j = self.pairs(r, self.wall.point[nodes], tree)
            offsets = (self.wall.point[nodes[i]] - points[j]) / self.wall.normal[nodes[i]]
            trig = np.empty((2 * cut + 2, i.size))
            for m, h in enumerate(self.kernel(cut, mode, offsets, cut)):
                trig[2 * m], trig[2 * m + 1] = h.real, -h.imag
            trig[1] = trig[0]
            ends = np.searchsorted(i, np.arange(nodes.size + 1))
            f[nodes] = [trig[1:, a:b] @ cardinal[j[a:b]] for a, b in zip(ends, ends[1:])]
        return f


class Sources(Level):
    """`data` are the waves 0…M/2. If they are `rough`, fields come from a tapered copy and scalars from them all."""

    def __init__(self, curve: Curve, cut: int, data: Waves, rough: bool = False) -> None:
        self.curve, self.shape, self.length, self.cut = curve, curve.shape, curve.length, cut
        self.condition = curve.condition
        self.rates = np.r_[0, layer(cut).r]
        count, condition, size = curve.count, curve.condition, cut * curve.count
        data = Waves(curve.k, np.pad(data.amplitudes, [(0, 0), (0, curve.k.size - data.k.size), (0, 0)]))
        self.data = replace(data, cutoff=count / 2 if rough else np.inf)
        u = np.arange(count) * (2 * np.pi / count)
        given = np.array([np.append(condition.given(waves(u, 0), cut), 0) for waves in (data, self.data)])

        if size > MOST_UNKNOWNS:
            raise TooCostly(
                f"the {self.shape.kind} needs too many nodes to solve in memory: smooth it, or use `sample`"
            )
        curve.sources(self.rates[-1], cut)  # the costliest, so that a refusal comes at once
        matrix, outputs = np.zeros((size + 1, size + 1), order="F"), []
        constant = np.eye(2 * cut + 1, 1) * np.ones((count, 1, 1))
        for mode in range(cut + 1):
            f = curve.modes(cut, mode, self.rates[mode]) if mode < cut else constant
            matrix[:size, mode * count : (mode + 1) * count] = condition.rows(f).reshape(size, -1)
            outputs.append(condition.outputs(f))
        if condition.constant is None:
            matrix[size, :count] = 1  # no net flux, or the density would grow as ln r
        else:
            matrix[size, size], given[:, size] = 1, condition.constant
        factors = linalg.lu_factor(matrix, overwrite_a=True, check_finite=False)
        self.sharp, self.solution = linalg.lu_solve(factors, given.T, check_finite=False).T
        self.nodal = {name: np.hstack([o[name] for o in outputs]) @ self.sharp for name in outputs[0]}
        weights = np.where((curve.k == 0) | (curve.k == count / 2), 1, 2) / count
        self.outputs = {name: (np.fft.rfft(values) * weights)[None] for name, values in self.nodal.items()}

    def closed(self, condition: Condition) -> Level:
        curve = Curve(self.curve.shape, self.length, self.curve.count, condition)
        return Sources(curve, 1, replace(self.along("flux"), cutoff=np.inf), np.isfinite(self.data.cutoff))

    def scalars(self) -> dict[str, np.ndarray]:
        points = self.curve.sources(0, self.cut)[0]
        density = resample(self.sharp[: self.curve.count], points.size)
        far = 2 * np.pi * self.sharp[-1]
        found = {"constant": far, "far_density": far}
        for n, name in ((1, "dipole"), (2, "quadrupole")):
            found[name] = xy(-2 * np.pi / n * np.mean((density - density.mean()) * points**n))
        if "density" in self.nodal:
            point, normal, _, speed = self.curve.wall
            ds = speed * (2 * np.pi / speed.size)
            push = -self.nodal["pressure"] * normal * ds
            found["wall_count"] = self.nodal["density"] @ ds
            found |= {"force": xy(push.sum()), "torque": (point.conj() * push).imag.sum()}
        return found

    def harmonics(self, z: np.ndarray, foot: Foot, most: int, part: str) -> np.ndarray:
        curve, h = self.curve, np.zeros((z.size, most + 1), complex)
        z, d = (z - complex(*curve.shape.centre)) / self.length, foot.distance / self.length
        band = np.minimum(np.log(1 + d / curve.depth) // np.log(3), 4)
        h[:, 0] = self.solution[-1] * (part != "layer")
        for mode in range(part == "layer", 1 if part == "diffusion" else self.cut):
            r, density = self.rates[mode], self.solution[mode * curve.count : (mode + 1) * curve.count]
            density = density if mode else density - density.mean()
            felt = r * d < _DECAY
            for b in np.unique(band[felt]):
                points, tree = curve.sources(r, self.cut, curve.depth * (3**b - 1))
                weights = resample(density, points.size) / points.size
                chosen = np.flatnonzero(felt & (band == b))
                for piece in np.array_split(chosen, 1 + chosen.size * min(points.size, 1000) // 2**17):
                    if mode == 0:
                        for m, kernel in enumerate(curve.kernel(self.cut, 0, z[piece, None] - points, most)):
                            h[piece, m] += kernel @ weights
                        continue
                    i, j = curve.pairs(r, z[piece], tree)
                    felt_by, first = np.unique(i, return_index=True)
                    for m, kernel in enumerate(curve.kernel(self.cut, mode, z[piece[i]] - points[j], most)):
                        h[piece[felt_by], m] += np.add.reduceat(kernel * weights[j], first) if i.size else 0
        return h
