"""From integer tallies to a Result. Groups of particles are independent, so errors come from a jackknife over them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from reference import Estimate, InputError, Result

from . import _layout as at
from ._kernel import distances
from ._model import Model, Settings


def jackknife(statistic: Callable[..., Any], *sums: np.ndarray) -> tuple[Any, Any]:
    """statistic(*totals) and its standard error, from sums[group, …]. It must take a leading axis of replicas."""
    replicas = (np.concatenate([total := s.sum(axis=0, keepdims=True), total - s]) for s in sums)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = statistic(*replicas)
        return values[0], np.sqrt(len(values) - 2) * values[1:].std(axis=0)


def _per(sums: np.ndarray, norm: np.ndarray) -> np.ndarray:
    return sums / norm.reshape(-1, *[1] * (sums.ndim - 1))


def _brackets(s: np.ndarray, count: int, periodic: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Four cells about the coordinate s (in cells), the weights that interpolate linearly between the middle two, and
    those that estimate what this misses of the point value. The first and last cells are continued as constants.
    """
    left = np.floor(s - 0.5)
    share, index = (s - 0.5 - left)[:, None], left.astype(int)[:, None] + np.arange(-1, 3)
    linear = (1 - share) * [0, 1, 0, 0] + share * [0, 0, 1, 0]
    bend = (share * (1 - share) / 2 + 1 / 24) * ((1 - share) * [1, -2, 1, 0] + share * [0, 1, -2, 1])
    return index % count if periodic else np.clip(index, 0, count - 1), linear, bend


def _with_blur(value: Any, error: Any, blur: Any, blur_error: Any) -> tuple[Any, Any]:
    """Where the cells are seen to be too coarse, the error allows for it."""
    return value, np.hypot(error, np.maximum(abs(blur) - 2 * blur_error, 0))


class Sampled(Result):
    """The sampler's result. `settings` says what the run used, and `device` where it ran.

    Fields and profiles along the wall are those of the periodic box, interpolated between cells. The multipoles, far
    density, force and torque are those of the body alone.
    """

    settings: Settings

    def __init__(self, model: Model, tallies: np.ndarray, device: str) -> None:
        super().__init__(model.problem, "sampled")
        self.settings, self.device, self._model = model.settings, device, model
        p, groups, walls = model.p, len(tallies), model.problem.shape.walls
        length, speed = model.axes.length, model.problem.speed
        self._penetration = model.depth * length
        self._body = tallies[:, : at.WALL_START].reshape(groups, at.SECTORS + 1, -1) / at.UNIT
        self._wall = tallies[:, at.WALL_START : at.EPOCH_START].reshape(groups, 2, at.WALL_BINS, -1)[:, :walls]
        self._epochs = tallies[:, at.EPOCH_START : at.CELL_START].reshape(groups, at.EPOCHS, -1)
        self._cells = tallies[:, at.CELL_START :].reshape(groups, p.rows * p.columns, -1)

        # `_norm` is the count that a unit density would have left in a unit area.
        flat, closed = p.cells_kind == at.SLAB, p.wall != at.INFLOW
        self._ring_unit = model.diffusivity * (p.ring_end - p.ring_start) * (1 if flat else 2 * np.pi * p.ring_end)
        if closed:
            self._norm = self._body[..., at.CONSTANT].sum(axis=1) / self._ring_unit
            self.far_density = Estimate(1.0, 0.0)
        else:
            self._norm = self._epochs[..., at.AT_WALL].sum(axis=1) / (model.emission.rate * model.tick)
        if not self._norm.sum() > 0:
            raise InputError("time is too short to have measured anything: raise time or particles")

        breadth, totals = 1.0 if flat else length, self._wall.sum(axis=2)
        if closed:
            self.wall_count = self._estimate(totals[..., at.COUNT].squeeze(), length * breadth)
        if closed and flat:
            self.pressure = self._estimate(totals[..., at.PRESSURE] / (at.UNIT * p.stride), speed * length)
        if walls == 2:
            through = (totals[:, 0, at.CROSSINGS] - totals[:, 1, at.CROSSINGS]) / (2 * model.tick)
            self.flux = self._estimate(through * (not closed), speed * breadth)
        else:
            value, error = jackknife(self._alone, self._body, self._norm)
            self.dipole, self.quadrupole = Estimate(value[1:3], error[1:3]), Estimate(value[3:5], error[3:5])
            if closed:
                self.force, self.torque = Estimate(value[5:7], error[5:7]), Estimate(value[7], error[7])
            else:
                self.far_density = Estimate(value[0], error[0])

    def _estimate(self, sums: np.ndarray, unit: float) -> Estimate:
        return Estimate(*jackknife(_per, sums * unit, self._norm))

    def _alone(self, body: np.ndarray, norm: np.ndarray) -> np.ndarray:
        """[ρ∞, a1, b1, a2, b2, Fx, Fy, torque] without the periodic images.

        Labels change only outside the ring, so inside it the particles of each label are a steady state of their own,
        fed from one side. Reweighting them until the incoming gradient and curvature vanish removes the images' field,
        together with the body's response to it.
        """
        model, p = self._model, self._model.p
        closed, length = p.wall != at.INFLOW, model.axes.length
        octant = np.arange(at.SECTORS)
        tilt = np.pi / 8 * (1 + 2 * (octant & 1))
        direction = np.cos(tilt) * (1 - (octant & 2)) + 1j * np.sin(tilt) * (1 - (octant & 4) // 2)
        patterns = np.array([direction.real, direction.imag, (direction**2).real, (direction**2).imag, 1 + 0 * tilt])
        unwanted = [*range(at.INCOMING, at.PUSH), at.MONOPOLE][: 5 - closed]
        total, changes = body.sum(axis=1), patterns[: len(unwanted)] @ body[:, : at.SECTORS]
        total = total - (total[:, None, unwanted] @ np.linalg.pinv(changes[..., unwanted]) @ changes)[:, 0]

        density = total[:, at.CONSTANT] / self._ring_unit
        norm = density if closed else norm
        total = total / norm[:, None]
        unit = 2 * np.pi * model.diffusivity * (p.ring_end - p.ring_start)
        dipole, quadrupole = (
            (total[:, k] + 1j * total[:, k + 1]) * (p.ring_end * length) ** n / (n * unit)
            for n, k in ((1, at.OUTGOING), (2, at.OUTGOING + 2))
        )
        push = total[:, at.PUSH :] * model.problem.speed * length**2 / p.stride
        force = push[:, 0] + 1j * push[:, 1]
        shift = model.axes.origin - complex(*model.problem.shape.centre)  # type: ignore[attr-defined]
        quadrupole, torque = (
            quadrupole + shift * dipole,
            push[:, 2] * p.ring_end * length + (shift.conjugate() * force).imag,
        )
        pairs = [part for z in (dipole, quadrupole, force) for part in (z.real, z.imag)]
        return np.column_stack([density / norm, *pairs, torque])

    def _drift(self) -> float:
        """How far the first part of the run is from the rest, in standard errors."""
        ticks = self._model.ticks
        split = max((ticks // 2 + 1).bit_length() - 1, 1)
        early = 2**split - 1
        if early >= ticks:
            return 0.0
        change = self._epochs[:, :split].sum(axis=1) / early - self._epochs[:, split:].sum(axis=1) / (ticks - early)
        spread = change.std(axis=0, ddof=1) / np.sqrt(len(change))
        return float(np.max(abs(change.mean(axis=0)) / np.where(spread > 0, spread, np.inf)))

    def _wrap(self, z: np.ndarray) -> np.ndarray:
        if (box := self.settings.box) is None:
            return z
        offset = z - self._model.axes.origin
        return z - box * (np.rint(offset.real / box) + 1j * np.rint(offset.imag / box))

    @cached_property
    def _areas(self) -> np.ndarray:
        """Of each cell's share of the fluid."""
        p = self._model.p
        edges = p.cell_x + np.arange(p.columns + 1) / p.per_cell_x
        if p.cells_kind == at.SLAB:
            return np.diff(edges)
        if p.cells_kind == at.POLAR:
            return np.tile(np.diff(edges**2) / (2 * p.per_cell_y), p.rows)
        size, middle = 1 / p.per_cell_x, (edges[1:] + edges[:-1]) / 2
        centres, areas = (middle + 1j * middle[:, None]).ravel(), np.full(p.rows * p.columns, size**2)
        if p.wall != at.FORCE:
            cut = distances(self._model.tables, centres)[0] < size
            offsets = ((np.arange(32) + 0.5) / 32 - 0.5) * size
            d = distances(self._model.tables, centres[cut, None] + (offsets + 1j * offsets[:, None]).ravel())[0]
            areas[cut] *= np.clip(0.5 + d * 32 / size, 0, 1).reshape(cut.sum(), -1).mean(axis=1)
        return areas

    def _field(self, name: str, points: Any, part: str) -> Estimate:
        z, foot, theta = points
        if part != "total":
            raise InputError("the sampler cannot split its fields into parts; `solve` can")
        z = (z - self._model.axes.origin) / self._model.axes.length
        counts = self._cells[..., at.CELL_HEADINGS :]
        sums = counts.reshape(len(counts), -1) if name == "distribution" else counts.sum(axis=2)

        def at_points(z: np.ndarray, theta: np.ndarray) -> np.ndarray:
            pieces = np.array_split(np.arange(z.size), 1 + z.size // 8192)
            return np.concatenate([self._interpolate(name, sums, z[i], theta[i]) for i in pieces], axis=-1)

        value, error = at_points(z, theta)
        # Fields are singular at a sharp wall, so beside it they are known only to about their change across a cell.
        model, cell = self._model, 1 / self._model.p.per_cell_x
        near = np.flatnonzero((foot.distance / model.axes.length - model.p.reach < 1.5 * cell) & (model.depth < cell))
        if near.size:
            normals = [model.problem.shape.boundary(foot.t[near], w).normal for w in range(model.problem.shape.walls)]
            further, noise = at_points(z[near] + cell * np.choose(foot.wall[near], normals), theta[near])
            change = np.maximum(abs(further - value[:, near]) - np.hypot(noise, error[:, near]), 0)
            error[:, near] = np.hypot(error[:, near], 0.7 * change)
        return Estimate(value, error)

    def _interpolate(self, name: str, sums: np.ndarray, z: np.ndarray, theta: np.ndarray) -> tuple[Any, Any]:
        p, polar = self._model.p, self._model.p.cells_kind == at.POLAR
        x, y, turn = (abs(z), np.angle(z), z / abs(z)) if polar else (z.real, z.imag, np.ones(z.size))
        axes = [
            _brackets((y - p.cell_y) * p.per_cell_y, p.rows, True),
            _brackets((x - p.cell_x) * p.per_cell_x, p.columns, p.cells_kind == at.BOX),
        ]
        cell = axes[0][0][:, :, None] * p.columns + axes[1][0][:, None]
        linear = axes[0][1][:, :, None] * axes[1][1][:, None]
        bend = axes[0][2][:, :, None] * axes[1][1][:, None] + axes[0][1][:, :, None] * axes[1][2][:, None]
        # Cells cut by the wall count by their area. Those with next to none stand in with the interpolated value.
        area = self._areas[cell]
        linear = linear / np.maximum((linear * area).sum(axis=(1, 2), keepdims=True), 1e-300)
        usable = area > 0.05 * area.max(axis=(1, 2), keepdims=True)
        bend = np.where(usable, bend / np.where(usable, area, 1), 0) + linear * (bend * ~usable).sum(
            (1, 2), keepdims=True
        )
        if name == "distribution":
            slot, across, curve = _brackets((theta - np.angle(turn)) * p.headings / (2 * np.pi), p.headings, True)
            cell = cell[..., None] * p.headings + slot[:, None, None]
            across, curve = (w[:, None, None] * p.headings / (2 * np.pi) for w in (across, curve))
            linear, bend = linear[..., None] * across, bend[..., None] * across + linear[..., None] * curve

        def apply(weights: np.ndarray, sums: np.ndarray) -> np.ndarray:
            rows = np.repeat(np.arange(z.size), cell[0].size)
            matrix = sparse.csr_array((weights.ravel(), (rows, cell.ravel())), shape=(z.size, sums.shape[1]))
            return (matrix @ sums.T).T

        def measure(weights: np.ndarray) -> tuple[Any, Any]:
            if name != "current":
                return jackknife(_per, apply(weights, sums)[:, None], self._norm)
            current = apply(weights, self._currents) * turn * self.problem.speed
            return jackknife(_per, np.stack([current.real, current.imag], axis=1), self._norm)

        return _with_blur(*measure(linear), *measure(bend))

    @cached_property
    def _currents(self) -> np.ndarray:
        """Each cell's swimming and pushing, less Dt ∇ρ, as [group, cell]."""
        p = self._model.p
        currents = (self._cells[..., 0] + 1j * self._cells[..., 1]) / at.UNIT
        if p.thermal:
            fluid = self._areas > 0.05 * self._areas.max() if p.cells_kind == at.BOX else self._areas > 0
            density = self._cells[..., at.CELL_HEADINGS :].sum(axis=2) / np.where(fluid, self._areas, np.nan)
            density = density.reshape(-1, p.rows, p.columns)
            for axis, unit in ((2, p.per_cell_x), (1, 1j * p.per_cell_y * (p.cells_kind == at.BOX))):
                ahead = np.roll(density, -1, axis) - density
                if p.cells_kind != at.BOX and axis == 2:
                    ahead[..., -1] = np.nan
                both = np.array([ahead, np.roll(ahead, 1, axis)])  # one-sided beside a wall
                slope = np.nansum(both, axis=0) / np.maximum(np.isfinite(both).sum(axis=0), 1)
                currents -= p.thermal * unit * slope.reshape(len(slope), -1) * self._areas
        return currents

    def _profile(self, name: str, t: np.ndarray, wall: int) -> Estimate:
        return Estimate(*self._along(name.removeprefix("wall_"), t, wall))

    def _along(self, name: str, t: np.ndarray, wall: int) -> tuple[Any, Any]:
        model, p = self._model, self._model.p
        length, speed = model.axes.length, model.problem.speed
        column, unit = {
            "flux": (at.CROSSINGS, speed / model.tick),
            "density": (at.COUNT, length),
            "pressure": (at.PRESSURE, speed * length / (at.UNIT * p.stride)),
        }[name]
        sums = self._wall[:, wall, :, column] * unit
        if p.cells_kind == at.SLAB:
            return jackknife(_per, np.outer(sums.sum(axis=1), np.ones(t.size)), self._norm)
        fine = (np.arange(16 * at.WALL_BINS) + 0.5) * (2 * np.pi / (16 * at.WALL_BINS))
        ds = model.problem.shape.boundary(fine, wall).speed.reshape(-1, 16).mean(axis=1) * 2 * np.pi / at.WALL_BINS
        index, linear, bend = _brackets(t * at.WALL_BINS / (2 * np.pi), at.WALL_BINS, True)
        near = (sums * length / ds)[:, index]
        return _with_blur(*(x for w in (linear, bend) for x in jackknife(_per, (near * w).sum(axis=2), self._norm)))
