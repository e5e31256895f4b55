"""What every method returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from ._errors import InputError, whole
from ._problem import Problem
from ._shapes import Foot

QUANTITIES = ("far_density", "dipole", "quadrupole", "flux", "wall_count", "pressure", "force", "torque")


@dataclass(frozen=True, eq=False)
class Estimate(NDArrayOperatorsMixin):
    """A number or array `value` and its `error`. In arithmetic and in NumPy it stands for its value.

    >>> 2 * Estimate(1.5, 0.1)
    np.float64(3.0)
    """

    value: Any
    error: Any

    def __post_init__(self) -> None:
        for name, array in zip(("value", "error"), np.broadcast_arrays(self.value, self.error)):
            object.__setattr__(self, name, np.array(array, float) if array.ndim else float(array))

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self.value)

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.error[index])

    def __iter__(self) -> Iterator["Estimate"]:
        return (self[i] for i in range(len(self)))

    def __float__(self) -> float:
        return float(self.value)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.value, dtype)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return getattr(ufunc, method)(*(x.value if isinstance(x, Estimate) else x for x in inputs), **options)


class Result:
    """A steady state, in the user's units and the laboratory frame. A quantity that does not apply is None.

    Errors are standard errors from the sampler, and numerical error estimates from the other methods.
    """

    far_density: Estimate | None = None  # ρ∞
    dipole: Estimate | None = None  # [a1, b1]
    quadrupole: Estimate | None = None  # [a2, b2]
    flux: Estimate | None = None  # channel: per length, toward +x; annulus: total, outward
    wall_count: Estimate | None = None  # per length on a flat wall; one entry for each of two walls
    pressure: Estimate | None = None  # on flat walls, likewise
    force: Estimate | None = None
    torque: Estimate | None = None

    def __init__(self, problem: Problem, method: str) -> None:
        self.problem, self.method = problem, method

    def quantities(self) -> dict[str, Estimate]:
        """The quantities that apply, by name."""
        return {name: estimate for name in QUANTITIES if (estimate := getattr(self, name)) is not None}

    def __repr__(self) -> str:
        return f"<{self.method} result: {self.quantities()}>"

    def density(self, x: ArrayLike, y: ArrayLike, part: str = "total") -> Estimate:
        """ρ, without the particles bound to a hard wall; NaN where none can go.

        `part` is "total", "diffusion" or "layer"; the sampler knows only the total.
        """
        return self._on_points("density", x, y, 0.0, part)

    def current(self, x: ArrayLike, y: ArrayLike, part: str = "total") -> Estimate:
        """[Jx, Jy], along the first axis."""
        return self._on_points("current", x, y, 0.0, part)

    def distribution(self, x: ArrayLike, y: ArrayLike, theta: ArrayLike, part: str = "total") -> Estimate:
        """f, whose integral over θ is ρ."""
        return self._on_points("distribution", x, y, theta, part)

    def wall_flux(self, t: ArrayLike, wall: int = 0) -> Estimate:
        """The net flux per unit length from the wall into the fluid."""
        return self._on_wall("flux", t, wall)

    def wall_density(self, t: ArrayLike, wall: int = 0) -> Estimate:
        """The particles per unit length that are bound to a closed wall, or within the range of its force."""
        return self._on_wall("density", t, wall)

    def wall_pressure(self, t: ArrayLike, wall: int = 0) -> Estimate:
        """The normal force per unit length on a closed wall."""
        return self._on_wall("pressure", t, wall)

    def _on_points(self, name: str, x: ArrayLike, y: ArrayLike, theta: ArrayLike, part: str) -> Estimate:
        if part not in ("total", "diffusion", "layer"):
            raise InputError(f"part must be 'total', 'diffusion' or 'layer', not {part!r}")
        x, y, theta = np.broadcast_arrays(*(np.asarray(a, float) for a in (x, y, theta)))
        size = ((2,) if name == "current" else ()) + x.shape
        index = np.flatnonzero(np.isfinite(x) & np.isfinite(y) & np.isfinite(theta))
        z = self._wrap(x.ravel()[index] + 1j * y.ravel()[index])
        foot = self.problem.shape.nearest(z)
        rounding = 1e-14 * abs(z)  # a point meant to be on the wall may miss it by this much
        distance = np.where(abs(foot.distance) <= rounding, 0.0, foot.distance)
        fluid = distance >= -self._penetration
        value, error = np.full((2, 2 if name == "current" else 1, x.size), np.nan)
        if fluid.any():
            index, foot = index[fluid], Foot(distance[fluid], foot.t[fluid], foot.wall[fluid])
            value[:, index], error[:, index] = self._field(name, z[fluid], foot, theta.ravel()[index], part)
        return Estimate(value.reshape(size), error.reshape(size))

    def _on_wall(self, name: str, t: ArrayLike, wall: int) -> Estimate:
        whole("wall", wall, 0, self.problem.shape.walls - 1)
        if name != "flux" and self.wall_count is None:
            raise InputError(f"wall_{name} needs a closed wall, solved exactly or sampled")
        t = np.asarray(t, float)
        if not np.isfinite(t).all():
            raise InputError("t must be finite")
        value, error = self._along(name, t.ravel(), wall)
        return Estimate(value.reshape(t.shape), error.reshape(t.shape))

    # What a method supplies. The points are in the fluid, and all arrays are flat.

    _penetration = 0.0  # how far particles get into the shape

    def _wrap(self, z: np.ndarray) -> np.ndarray:
        return z

    def _field(self, name: str, z: np.ndarray, foot: Foot, theta: np.ndarray, part: str) -> tuple[Any, Any]:
        raise NotImplementedError

    def _along(self, name: str, t: np.ndarray, wall: int) -> tuple[Any, Any]:
        raise NotImplementedError
