"""The limits of a ladder's fields, and of its profiles along the wall."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..problem.estimate import Estimate
from ..problem.result import Points
from .conditions.condition import Condition, Field
from .data.waves import TAPER_START
from .ladder import Ladder, Level

DIFFUSION_HARMONICS = 30  # of a diffusion solution on its own, whose series has no cut
FORGOTTEN = 20  # e-foldings
RETURN_WAVENUMBER = 5.0  # of a wave with a wavenumber k above this, at most this over k returns to the wall


class Unresolved(NamedTuple):
    """What the waves miss of rough data, at some points of a wall."""

    size: Floats
    wavenumber: Floats  # where the waves end


class Fields:
    def __init__(self, condition: Condition, ladder: Ladder, noise: float) -> None:
        self.condition = condition
        self.ladder = ladder
        self.noise = noise
        self.waves = ladder.top.waves

    def field(self, field: Field) -> Estimate:
        """As [point], or for the current [component, point]."""
        measure = MEASURES[field.name]
        rungs = self.ladder.measure(lambda level: measure(level, field.points, field.part), self.noise)
        found = self.condition.limit_of_field(field, rungs)
        if self.waves.is_rough:
            found = Estimate(found.value, found.error + self._error_of_taper(field.points))
        return found if field.name == "current" else found[0]

    def profile(self, name: str, t: Floats, wall: int) -> Estimate:
        u = self.condition.problem.shape.unspread(t)
        if self.waves.is_rough and self.condition.short_waves_escape:
            return self._flux_of_rough_data(u, wall)
        found = self.ladder.measure(lambda level: level.profiles[name](u, wall)[:, 0], self.noise).limit()
        missed = self._unresolved(u, wall).size if self.waves.is_rough else 0
        return Estimate(found.value, found.error + missed)

    def _flux_of_rough_data(self, u: Floats, wall: int) -> Estimate:
        """What the wall emits is known at every point, and what returns to it is smoother."""

        def returning(level: Level) -> Floats:
            return level.waves(u, wall)[:, 0] - level.profiles["wall_flux"](u, wall)[:, 0]

        emitted = self.condition.data.profile(u, wall)[:, 0]
        returned = self.ladder.measure(returning, self.noise).limit()
        missed = self._unresolved(u, wall)
        share = np.minimum(1, RETURN_WAVENUMBER / missed.wavenumber)
        return Estimate(emitted - returned.value, returned.error + share * missed.size)

    def _error_of_taper(self, points: Points) -> Floats:
        """What the waves miss dies out with distance, at least as fast as the longest wave that is tapered."""
        problem = self.condition.problem
        foot = points.foot
        error = np.zeros(foot.distance.size)
        for wall in range(problem.shape.walls):
            some_u = problem.shape.unspread(np.linspace(0, 2 * np.pi, 9))
            slowest = TAPER_START * self._last_wavenumber(some_u, wall).min()
            near = (foot.wall == wall) & (slowest * foot.distance < FORGOTTEN)
            if near.any():
                missed = self._unresolved(problem.shape.unspread(foot.t[near]), wall)
                error[near] = np.pi * missed.size * np.exp(-TAPER_START * missed.wavenumber * foot.distance[near])
        return error

    def _unresolved(self, u: Floats, wall: int) -> Unresolved:
        missed = self.condition.data.profile(u, wall)[:, :3] - self.waves(u, wall)[:, :3]  # in the first moments
        return Unresolved(abs(missed).max(axis=1), self._last_wavenumber(u, wall))

    def _last_wavenumber(self, u: Floats, wall: int) -> Floats:
        return self.waves.cutoff / self.condition.problem.boundary_in_u(u, wall).speed


# Each field of one level, as [component, point].


def density(level: Level, points: Points, part: str) -> Floats:
    """ρ = ∫ f dθ."""
    h = level.phasors(points, 1, part)
    return 2 * np.pi * h[None, :, 0].real


def current(level: Level, points: Points, part: str) -> Floats:
    """J = ∫ û f dθ."""
    h = level.phasors(points, 1, part)
    return np.pi * np.array([h[:, 1].real, -h[:, 1].imag])


def distribution(level: Level, points: Points, part: str) -> Floats:
    """f = Re Σ h_m e^{imθ}. Many headings often share a place."""
    _, first, place = np.unique(points.z, return_index=True, return_inverse=True)
    most = level.cut if level.cut > 1 else DIFFUSION_HARMONICS
    h = level.phasors(points.select(first), most, part)
    f = np.zeros((1, place.size))
    for m in range(most + 1):
        f += (h[place, m] * np.exp(1j * m * points.theta)).real
    return f


MEASURES = {"density": density, "current": current, "distribution": distribution}
