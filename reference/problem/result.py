"""What every method returns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Flags, Floats, Integers
from .errors import InputError, whole
from .estimate import Estimate
from .problem import Problem
from .shapes import Foot

QUANTITIES = ("far_density", "dipole", "quadrupole", "flux", "wall_count", "pressure", "force", "torque")
PARTS = ("total", "diffusion", "layer")

ON_THE_WALL = 1e-14  # a point meant to be there may miss it by this much of its coordinates


class Points(NamedTuple):
    """Where a field is wanted, as flat arrays."""

    z: Complexes
    foot: Foot
    theta: Floats  # for the distribution

    def select(self, chosen: Flags | Integers) -> "Points":
        return Points(self.z[chosen], self.foot.select(chosen), self.theta[chosen])


class Result:
    """A steady state, in the user's units and the laboratory frame. A quantity that does not apply is None.

    Errors are standard errors from the sampler, and numerical error estimates from the other methods.
    """

    far_density: Estimate | None = None  # ρ∞
    dipole: Estimate | None = None  # [a1, b1] of equation (60)
    quadrupole: Estimate | None = None  # [a2, b2]
    flux: Estimate | None = None  # channel: per length, toward +x; annulus: total, outward; group: what each emits
    # These have a leading axis for the two walls of a channel or annulus, and for several shapes:
    wall_count: Estimate | None = None  # per length on a flat wall
    pressure: Estimate | None = None  # the mean normal force per length of outline
    force: Estimate | None = None
    torque: Estimate | None = None  # about the shape's centre

    def __init__(self, problem: Problem, method: str) -> None:
        self.problem = problem
        self.method = method

    def quantities(self) -> dict[str, Estimate]:
        """The quantities that apply, by name."""
        return {name: getattr(self, name) for name in QUANTITIES if getattr(self, name) is not None}

    def __repr__(self) -> str:
        return f"<{self.method} result: {self.quantities()}>"

    def density(self, x: ArrayLike, y: ArrayLike, part: str = "total") -> Estimate:
        """ρ, without the particles bound to a hard wall; NaN where none can go.

        `part` is "total", "diffusion" or "layer"; the sampler knows only the total.
        """
        return self._on_points("density", x, y, 0.0, part)

    def current(self, x: ArrayLike, y: ArrayLike, part: str = "total") -> Estimate:
        """[Jx, Jy], along the first axis: the whole flow of particles, with −Dt ∇ρ and the wall's force."""
        return self._on_points("current", x, y, 0.0, part)

    def distribution(self, x: ArrayLike, y: ArrayLike, theta: ArrayLike, part: str = "total") -> Estimate:
        """f, whose integral over θ is ρ."""
        return self._on_points("distribution", x, y, theta, part)

    def wall_flux(self, t: ArrayLike, wall: int = 0) -> Estimate:
        """The net flux per unit length from the wall into the fluid, J_n of equation (16)."""
        return self._on_wall("wall_flux", t, wall)

    def wall_density(self, t: ArrayLike, wall: int = 0) -> Estimate:
        """The particles per unit length that are bound to a closed wall, or within the range of its force."""
        return self._on_wall("wall_density", t, wall)

    def wall_pressure(self, t: ArrayLike, wall: int = 0) -> Estimate:
        """The normal force per unit length on a closed wall."""
        return self._on_wall("wall_pressure", t, wall)

    def _on_points(self, name: str, x: ArrayLike, y: ArrayLike, theta: ArrayLike, part: str) -> Estimate:
        if part not in PARTS:
            raise InputError(f"part must be 'total', 'diffusion' or 'layer', not {part!r}")
        x, y, theta = np.broadcast_arrays(*(np.asarray(a, float) for a in (x, y, theta)))
        index, points = self._in_the_fluid(x.ravel(), y.ravel(), theta.ravel())

        components = (2,) if name == "current" else ()
        value, error = np.full((2, *components, x.size), np.nan)
        if index.size:
            found = self._field(name, points, part)
            value[..., index] = found.value
            error[..., index] = found.error
        return Estimate(value.reshape(components + x.shape), error.reshape(components + x.shape))

    def _in_the_fluid(self, x: Floats, y: Floats, theta: Floats) -> tuple[Integers, Points]:
        """Which of the points particles can reach, and those points."""
        index = np.flatnonzero(np.isfinite(x) & np.isfinite(y) & np.isfinite(theta))
        z = self._wrap(x[index] + 1j * y[index])
        foot = self.problem.shape.nearest(z)
        distance = np.where(abs(foot.distance) <= ON_THE_WALL * abs(z), 0.0, foot.distance)
        points = Points(z, foot._replace(distance=distance), theta[index])
        reached = distance >= -self._penetration
        return index[reached], points.select(reached)

    def _on_wall(self, name: str, t: ArrayLike, wall: int) -> Estimate:
        whole("wall", wall, 0, self.problem.shape.walls - 1)
        if name != "wall_flux" and self.wall_count is None:
            raise InputError(f"{name} needs a closed wall, solved exactly or sampled")
        t = np.asarray(t, float)
        if not np.isfinite(t).all():
            raise InputError("t must be finite")
        found = self._profile(name, t.ravel(), wall)
        return Estimate(found.value.reshape(t.shape), found.error.reshape(t.shape))

    # What each method supplies.

    _penetration = 0.0  # how far particles get into the shape

    def _wrap(self, z: Complexes) -> Complexes:
        """Into the periodic box, if there is one."""
        return z

    def _field(self, name: str, points: Points, part: str) -> Estimate:
        """As [point], or for the current [component, point]."""
        raise NotImplementedError

    def _profile(self, name: str, t: Floats, wall: int) -> Estimate:
        raise NotImplementedError
