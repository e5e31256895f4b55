"""What `compare` measures: the share of particles in regions round the walls, and moments of their headings there."""

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import gpu
import reference
from gpu._kernel import distances
from gpu._model import Model
from reference import AccuracyWarning, Annulus, Channel, InputError, Problem
from reference.arrays import gauss

GROUPS = 64
MOMENTS = ("density", "⟨cos φ⟩", "⟨sin φ⟩", "⟨cos 2φ⟩")


class Measured(NamedTuple):
    """Shares of all particles, as [row, moment]. `Regions.names` says what the rows are."""

    value: np.ndarray
    error: np.ndarray


def ratio(sums: np.ndarray, counts: np.ndarray) -> Measured:
    """From independent batches: sums[batch, row, moment], and each batch's number of particles."""
    value = sums.sum(axis=0) / counts.sum()
    spread = ((sums - value * counts[:, None, None]) ** 2).sum(axis=0) * len(counts) / max(len(counts) - 1, 1)
    return Measured(value, np.sqrt(spread) / counts.sum())


class Regions:
    """Bands of distance from each wall, cut into sectors of t; and round an obstacle, the rest of the box.

    Band 0 is the wall itself: the bound particles and a thin skin, or the range of the wall's force.
    """

    def __init__(self, problem: Problem, box: float | None) -> None:
        self.problem, self.box, length = problem, box, problem.persistence_length
        self.model = model = Model(problem, box=box)
        half = float(model.p.image_gap if box else model.width / 2 - model.p.reach)
        scale = min(1.0, half / 2)
        skin = model.p.reach + 0.05 * scale * (problem.wall.kind in ("hard", "inflow"))
        edges = model.p.reach + scale * np.array([0.15, 0.4, 1.0, 2.0, 4.0, 8.0])
        self.edges = length * np.r_[skin, edges[edges < 0.8 * half + model.p.reach], half + model.p.reach]
        self.deepest = length * (model.depth * 1.5 + 0.02 * min(scale, model.axes.radius))
        self.tables = model.tables_out_to(self.edges[-1] / length)
        self.shape = (problem.shape.walls, self.edges.size, 1 if isinstance(problem.shape, Channel) else 8)
        self.bins = int(np.prod(self.shape)) + 1
        # Rows are whole bands, then the rest of the box, then the sectors of bands.
        whole = np.kron(np.eye(self.shape[0] * self.shape[1]), np.ones(self.shape[2]))
        self.rows = np.pad(whole, [(0, 1), (0, 1)])
        self.rows[-1, -1] = 1
        walls = ["the wall"] if self.shape[0] == 1 else [f"the {w} wall" for w in self._wall_names()]
        bands = ["at", *(f"{a:.3g} to {b:.3g} from" for a, b in zip(self.edges, self.edges[1:]))]
        self.names = [f"{band} {wall}" for wall in walls for band in bands] + ["in the rest of the box"]
        self.whole = len(self.names)
        if self.shape[2] > 1:
            self.rows = np.vstack([self.rows, np.eye(self.bins)[:-1]])
            self.names += [
                f"{name}, t = {s * np.pi / 4:.2f} to {(s + 1) * np.pi / 4:.2f}"
                for name in self.names[:-1]
                for s in range(8)
            ]
        self.at_wall = np.arange(self.shape[0]) * self.shape[1]

    def _wall_names(self) -> tuple[str, str]:
        return ("left", "right") if isinstance(self.problem.shape, Channel) else ("inner", "outer")

    def locate(self, z: np.ndarray) -> tuple[np.ndarray, ...]:
        """Distance, the normal's angle, t/2π and wall."""
        origin, length, _ = self.model.axes
        d, nx, ny, t = distances(self.tables, (z - origin) / length)
        outward = nx if isinstance(self.problem.shape, Channel) else z.real * nx + z.imag * ny
        return d * length, np.arctan2(ny, nx), t, (outward < 0) & (self.shape[0] == 2)

    def count(self, z: np.ndarray, theta: np.ndarray | None, group: np.ndarray) -> tuple[np.ndarray, int]:
        """Sums as [group, bin, moment], and how many particles are too deep in a wall to be there at all."""
        d, normal, t, wall = self.locate(z)
        band, sector = np.searchsorted(self.edges, d), np.clip((t * self.shape[2]).astype(int), 0, self.shape[2] - 1)
        far = (band == self.shape[1]) & (self.box is not None)
        bins = np.where(
            far, self.bins - 1, (wall * self.shape[1] + np.minimum(band, self.shape[1] - 1)) * self.shape[2] + sector
        )
        weights: list[Any] = [None]
        if theta is not None:
            phi = (theta - np.where(far, 0, normal)).astype(np.float32)
            cos, free = np.cos(phi), band > 0  # of bound particles, the exact solution has only ⟨cos φ⟩
            weights += [cos, np.sin(phi) * free, (2 * cos * cos - 1) * free]
        sums = np.zeros((GROUPS * self.bins, len(MOMENTS)))
        for k, weight in enumerate(weights):
            sums[:, k] = np.bincount(group * self.bins + bins, weight, len(sums))
        return sums.reshape(GROUPS, self.bins, -1), int(np.count_nonzero(d < -self.deepest))

    def measure(self, sums: np.ndarray) -> Measured:
        """From sums[independent batch, bin, moment]."""
        counts = sums[..., 0].sum(axis=1)
        return ratio(self.rows @ sums[counts > 0], counts[counts > 0])

    def expected(self, sampler: dict[str, Any], precision: float, stretch: float = 1.0) -> tuple[str, Measured]:
        """The method and its prediction, with the persistence length times `stretch`.

        The sampler aims at this relative `precision` in the share of particles at the wall.
        """
        problem = replace(self.problem, rotational_diffusion=self.problem.rotational_diffusion / stretch)
        if (exact := self._exact(problem, precision)) is not None:
            return "the exact solution", exact
        length, group = problem.persistence_length, np.arange(4096) % GROUPS
        area = (self.box or self.model.axes.radius * self.problem.persistence_length) ** 2 / length**2
        crowd = 0.3 if isinstance(problem.shape, Channel) else min(0.3, 4 * self.model.axes.radius / stretch / area)
        time = float(np.clip(3 / (crowd * precision**2 * group.size), 100, 2000))
        sums = np.zeros((GROUPS, self.bins, len(MOMENTS)))

        def add(frame: gpu.Frame) -> None:
            sums[:] += self.count(frame.x + 1j * frame.y, frame.theta, group)[0]

        steps = {key: sampler[key] for key in ("step", "free_step", "scheme", "device") if key in sampler}
        time, frames = time / problem.rotational_diffusion, int(time)
        # An unusual seed, so that data from our own sampler are independent of it.
        gpu.sample(
            problem, seed=0x9E3779B97F4A7C15, box=self.box, time=time, cells=4, on_frame=add, frames=frames, **steps
        )
        return "our sampler", self.measure(sums)

    def _exact(self, problem: Problem, precision: float) -> Measured | None:
        """The exact solution, integrated over the regions, if it applies and is precise enough."""
        shape, length = problem.shape, problem.persistence_length
        t, dt = gauss(np.linspace(0, 2 * np.pi, 9), 8) if self.shape[2] > 1 else (np.zeros(1), np.ones(1))
        hard = problem.wall.kind == "hard"
        if self.box and (self.edges[-1] < 2.5 * length or shape.boundary(t).curvature.min() < 0):
            return None
        if hard and self.box and not isinstance(shape, reference.Circle):  # too coarse within the wall's skin
            return None
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            try:
                exact = reference.solve(problem)
            except InputError:
                return None
        if self.box:
            assert exact.dipole is not None and exact.quadrupole is not None and exact.far_density is not None
            images = (
                np.hypot(*exact.dipole.value) / (self.box / 2) + np.hypot(*exact.quadrupole.value) / (self.box / 2) ** 2
            )
            if images > min(1e-3, precision) * exact.far_density.value:
                return None
        root, weight = gauss(np.sqrt(np.r_[0, self.edges]), 4)  # in √d, since the density may diverge as 1/√d
        d, dd, phi = root[:, None] ** 2, (2 * root * weight)[:, None], np.arange(32) * (np.pi / 16)
        found, area = np.zeros((2, self.bins, len(MOMENTS))), 0.0
        for wall in range(shape.walls):
            point, normal, curvature, speed = shape.boundary(t, wall)
            z, element = point + d * normal, dd * (1 + curvature * d) * speed * dt
            density, current = exact.density(z.real, z.imag), exact.current(z.real, z.imag)
            f = exact.distribution(z.real[4:, :, None], z.imag[4:, :, None], np.angle(normal)[:, None] + phi)
            local = (current.value[0] + 1j * current.value[1]) / (normal * problem.speed)
            free, doubt = (d > self.edges[0]), np.hypot(*current.error) / problem.speed
            second = np.pad([f.value @ np.cos(2 * phi), f.error.sum(axis=2)], [(0, 0), (4, 0), (0, 0)]) * np.pi / 16
            fields = np.array(
                [[density.value, local.real, local.imag * free, second[0]], [density.error, doubt, doubt, second[1]]]
            )
            parts = (fields * element).reshape(2, 4, -1, 4, t.size).sum(axis=3)
            if hard:
                bound, pressure = exact.wall_density(t, wall), exact.wall_pressure(t, wall)
                parts[:, 0, 0] += np.array([bound.value, bound.error]) * speed * dt
                parts[:, 1, 0] += np.array([-pressure.value, pressure.error]) * speed * dt / problem.speed
            size = self.shape[1] * self.shape[2]
            found[:, wall * size : (wall + 1) * size] = parts.reshape(2, 4, size, -1).sum(axis=3).swapaxes(1, 2)
            area += element.sum() + ((point.conj() * normal).real * speed) @ dt / 2
        if self.box and not isinstance(shape, Annulus):
            found[0, -1, 0] = exact.far_density.value * (self.box**2 - area)  # type: ignore[union-attr]
        value, error = self.rows @ found / found[0, :, 0].sum()
        return Measured(value, error + 2e-4 * value[:, :1])  # the quadrature's own error
