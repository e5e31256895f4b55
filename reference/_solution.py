"""A result made from a ladder of cut systems: extrapolated, with its error, in the user's units."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ._data import Periodic
from ._errors import AccuracyWarning
from ._extrapolation import GRAZING, INTERIOR, ON_WALL, extrapolate
from ._level import Level, parameter
from ._problem import Hard, Problem
from ._result import Estimate, Result
from ._shapes import Foot, Obstacle

ROUNDING = 2e-14  # of one level, relative to the natural scale


@dataclass(frozen=True)
class Ladder:
    """Levels of rising cut, and pairs that differ only in their resolution along the wall."""

    levels: Sequence[Level]
    checks: Sequence[tuple[Level, Level]] = ()
    cuts: Sequence[int] = ()  # to extrapolate in, if not the levels' own

    def limit(self, measure: Callable[[Level], Any], powers: Sequence[float], noise: Any) -> tuple[Any, Any]:
        needed = {id(level): level for level in (*self.levels, *(level for pair in self.checks for level in pair))}
        values = {key: np.asarray(measure(level)) for key, level in needed.items()}
        rungs = np.array([values[id(level)] for level in self.levels])
        if len(rungs) == 1:
            value, error = rungs[0], noise + 0 * rungs[0]
        else:
            value, error = extrapolate(self.cuts or [level.cut for level in self.levels], rungs, powers, noise)
        return value, error + 2 * np.max([0 * error] + [abs(values[id(a)] - values[id(b)]) for a, b in self.checks], 0)


class Solution(Result):
    """`scalars` gives the quantities. `fields` is called when first needed, for the ladder that gives the rest."""

    def __init__(
        self, problem: Problem, method: str, data: Periodic, scalars: Ladder, fields: Callable[[], Ladder] | None = None
    ) -> None:
        super().__init__(problem, method)
        self._data, self._scalars, self._make_fields = data, scalars, fields or (lambda: scalars)
        self._exact = scalars.levels[0].cut > 1
        self._hard = self._exact and isinstance(problem.wall, Hard)
        self._powers = GRAZING if isinstance(problem.wall, Hard) else INTERIOR
        self._tolerance: float | None = None  # what fields warn beyond

        shape, length, speed = problem.shape, problem.persistence_length, problem.speed
        wall = shape.boundary(np.linspace(0, 2 * np.pi, 65))
        flat = not wall.curvature.any()
        size = 1.0 if flat else abs(wall.point - complex(*getattr(shape, "centre", (0, 0)))).max() / length
        breadth = 1.0 if flat else length
        units = {  # for each quantity: its unit, and its natural scale in that unit for ρ = 1
            "constant": (1.0, 1.0),
            "far_density": (1.0, 1.0),
            "dipole": (length, size),
            "quadrupole": (length**2, size**2),
            "flux": (speed * breadth, 1.0),
            "wall_count": (length * breadth, size),
            "pressure": (speed * length, 1.0),
            "force": (speed * length**2, size),
            "torque": (speed * length**3, size**2),
        }
        levels = (*scalars.levels, *(level for pair in scalars.checks for level in pair))
        found = {id(level): level.scalars() for level in levels}
        top = found[id(scalars.levels[-1])]
        self._scale = max(np.pi * data.scale, abs(float(top["constant"])), 1e-300)
        self._noise = ROUNDING * (1 if self._exact else 100) * self._scale + np.pi * data.error
        self._field_noise = self._noise + 3 * ROUNDING * self._scale
        self._misses = {}
        for name in top:
            unit, natural = units[name]
            noise = self._noise * natural
            value, error = scalars.limit(lambda level, key=name: found[id(level)][key], self._powers, noise)  # type: ignore[misc]
            setattr(self, "_constant" if name == "constant" else name, Estimate(value * unit, error * unit))
            magnitude = np.max(abs(value))
            vanishes = magnitude <= max(10 * np.max(error), 1e-3 * self._scale * natural)
            self._misses[name] = float(np.max(error) / (self._scale * natural if vanishes else magnitude))

    _constant: Estimate

    @cached_property
    def _fields(self) -> Ladder:
        return self._make_fields()

    def _unresolved(self, t: np.ndarray, wall: int) -> tuple[np.ndarray, np.ndarray]:
        """The part of the data's first moments that the waves miss at t, and the wavenumber where they end."""
        waves = self._fields.levels[-1].data
        u = parameter(self.problem.shape, t)
        speed = self.problem.shape.boundary(t, wall).speed / self.problem.persistence_length
        if isinstance(self.problem.shape, Obstacle):
            speed = speed * self.problem.shape.spread(u)[1]
        return self._data.profile(u, wall)[:, :3] - waves(u, wall)[:, :3], waves.cutoff / speed

    @property
    def _rough(self) -> bool:
        return bool(np.isfinite(self._fields.levels[-1].data.cutoff))

    def _field(self, name: str, z: np.ndarray, foot: Foot, theta: np.ndarray, part: str) -> tuple[Any, Any]:
        def measure(level: Level) -> np.ndarray:
            if name == "density":
                return 2 * np.pi * level.harmonics(z, foot, 1, part)[:, :1].real.T
            if name == "current":
                h = level.harmonics(z, foot, 1, part)[:, 1]
                return np.pi * np.array([h.real, -h.imag])
            h = level.harmonics(z[first], Foot(*(a[first] for a in foot)), level.cut if self._exact else 30, part)
            return np.atleast_2d(sum((hm[which] * np.exp(1j * m * theta)).real for m, hm in enumerate(h.T)))

        _, first, which = np.unique(z, return_index=True, return_inverse=True)
        values: dict[int, np.ndarray] = {}

        def remembered(level: Level) -> np.ndarray:
            return values[id(level)] if id(level) in values else values.setdefault(id(level), measure(level))

        ladder, d = self._fields, foot.distance / self.problem.persistence_length
        value, error = ladder.limit(remembered, self._powers, self._field_noise)
        if self._exact and part != "diffusion":
            value, error = self._near_wall(name, foot, theta, part, remembered, value, error)
        if self._rough:
            for wall in range(self.problem.shape.walls):
                t = np.linspace(0, 2 * np.pi, 9)
                lowest = self._unresolved(t, wall)[1].min()
                if (near := np.flatnonzero((foot.wall == wall) & (0.3 * lowest * d < 20))).size:
                    missing, cutoff = self._unresolved(foot.t[near], wall)
                    error[:, near] += np.pi * abs(missing).max(axis=1) * np.exp(-0.3 * cutoff * d[near])
        unit = self.problem.speed if name == "current" else 1.0
        return self._finish(name, value, error, unit)

    def _near_wall(
        self, name: str, foot: Foot, theta: np.ndarray, part: str, measure: Any, value: np.ndarray, error: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Within about 1/N² of a wall the cuts converge by other powers, or not yet by any."""
        ladder, d = self._fields, foot.distance / self.problem.persistence_length
        cut, on = ladder.levels[-1].cut, foot.distance == 0
        error = error * (1 + 4 * np.exp(-d * cut**2 / 100))
        if self._hard:
            if name != "current":  # ρ ≈ 0.28/√d, which no finite cut follows all the way
                with np.errstate(divide="ignore"):
                    error = error + 2 * np.exp(-0.5 * d * cut**2) / np.sqrt(d)
                value = np.where(on, np.inf if name == "density" else np.nan, value)
            return value, error
        wall_value, wall_error = ladder.limit(measure, ON_WALL, self._field_noise)
        between = abs(wall_value - value) * np.exp(-0.5 * d * cut**2)
        value, error = np.where(on, wall_value, value), np.where(on, 2 * wall_error, error + 4 * between)
        if name == "distribution":  # a Fourier series converges slowly, and in waves, beside f's kink at grazing
            rungs = np.array([measure(level) for level in ladder.levels[-3:]])
            error = error + 2 * abs(rungs - value).max(axis=0) * np.exp(-0.002 * d * cut**2)
            for wall in range(self.problem.shape.walls if part == "total" else 0):
                phi = np.angle(np.exp(1j * theta) / self.problem.shape.boundary(foot.t, wall).normal)
                given = on & (foot.wall == wall) & (abs(phi) < np.pi / 2)
                value[:, given], error[:, given] = self.problem.inflow(foot.t[given], phi[given], wall), 0.0
        return value, error

    def _along(self, name: str, t: np.ndarray, wall: int) -> tuple[Any, Any]:
        u = parameter(self.problem.shape, t)
        # Particles that come straight back are few for short waves, whose flux is just what the wall emits.
        local = self._rough and self._fields.levels[-1].condition.local

        def measure(level: Level) -> np.ndarray:
            return level.along(name)(u, wall)[:, 0] - (level.data(u, wall)[:, 0] if local else 0)

        value, error = self._fields.limit(measure, self._powers, self._field_noise)
        if self._rough:
            missing, cutoff = self._unresolved(t, wall)
            error = error + abs(missing).max(axis=1) * (np.minimum(1, 5 / cutoff) if local else 1)
            value = value + (self._data.profile(u, wall)[:, 0] if local else 0)
        length, speed = self.problem.persistence_length, self.problem.speed
        unit = {"flux": speed, "density": length, "pressure": speed * length}[name]
        return self._finish(f"wall_{name}", value, error, unit)

    def _finish(self, name: str, value: np.ndarray, error: np.ndarray, unit: float) -> tuple[Any, Any]:
        worst = np.max(error, where=np.isfinite(value), initial=0) / self._scale
        if self._tolerance is not None and worst > self._tolerance:
            message = f"{name} misses the tolerance {self._tolerance:g} at some points: see its `error`"
            warnings.warn(message, AccuracyWarning, stacklevel=5)
        return value * unit, error * unit
