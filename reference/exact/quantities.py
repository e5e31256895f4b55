"""The limits of a ladder's quantities, and how accurate they are."""

from typing import NamedTuple

import numpy as np

from ..problem.errors import InputError, warn
from ..problem.estimate import Estimate
from ..problem.shapes import Annulus
from ..problem.units import Scaled
from .conditions.condition import Condition
from .ladder import Ladder

OF_THE_FAR_FIELD = {"dipole": 1, "quadrupole": 2}  # their natural scale is the density's times this power of the extent
OF_A_WALL = {"wall_count": 1, "force": 1, "torque": 2}  # and theirs times this power of a wall's size
STRESSES = {"pressure", "force", "torque"}  # and times 2D


class Miss(NamedTuple):
    error: float  # relative
    name: str


class Quantities:
    """`limits` has each by name, extrapolated and with its error."""

    def __init__(self, condition: Condition, ladder: Ladder) -> None:
        self._problem = condition.problem
        found = ladder.on_each(lambda level: level.quantities())
        # Closed walls have a density of 1, far away or on average, and their constant term is of no account.
        self._is_closed = "wall_count" in found[ladder.top]
        constant = 1.0 if self._is_closed else abs(np.asarray(found[ladder.top]["constant"]).item())
        self.scale = max(np.pi * condition.data.scale, constant, 1e-300)  # of the density
        self.noise = condition.rounding * self.scale + np.pi * condition.data.error  # in one level's density

        def limit(name: str) -> Estimate:
            return ladder.measure(lambda level: found[level][name], self.noise * self._size_of(name)).limit()

        self._extent, self._size = _sizes(condition.problem)
        self.limits = {name: limit(name) for name in found[ladder.top]}

    def worst(self) -> Miss:
        return max((Miss(self._relative_error(name), name) for name in self._judged()), key=lambda miss: miss.error)

    def scaled_error(self) -> float:
        """The largest, each on its natural scale."""
        return float(np.max([np.max(self.limits[name].error) / self._natural(name) for name in self._judged()]))

    def hold_to(self, tolerance: float) -> None:
        """Warn if the tolerance is missed, and refuse an answer that has no digit right."""
        error, name = self.worst()
        if isinstance(self._problem.shape, Annulus) and self._is_closed and self.limits["pressure"].value.sum() < 0:
            raise InputError(
                "this annulus is too small to have a far density to scale by. For a mean density of 1, give it as two "
                "circles, the outer one first and with inside = true"
            )
        if error >= 1:
            raise InputError(
                f"the solver cannot resolve this {self._problem.shape.kind}: it is too sharply curved for its size, or "
                "too small beside the persistence length. Smooth it, or use `sample`"
            )
        if error > tolerance:
            name = "density" if name == "constant" else name
            warn(
                f"tolerance {tolerance:g} was not met: {name} is good to {error:.1e} (relative); the errors allow for that"
            )

    def _judged(self) -> list[str]:
        return [name for name in self.limits if name != "constant" or not self._is_closed]

    def _natural(self, name: str) -> float:
        return self.scale * self._size_of(name)

    def _size_of(self, name: str) -> float:
        lengths = self._extent ** OF_THE_FAR_FIELD.get(name, 0) * self._size ** OF_A_WALL.get(name, 0)
        return lengths * (2 * self._problem.diffusivity if name in STRESSES else 1)

    def _relative_error(self, name: str) -> float:
        """For a quantity that vanishes, relative to its natural scale."""
        error = np.max(self.limits[name].error)
        magnitude = np.max(np.abs(self.limits[name].value))
        natural = self._natural(name)
        vanishes = magnitude <= max(10 * error, 1e-3 * natural)
        relative = float(error / (natural if vanishes else magnitude))
        return np.inf if np.isnan(relative) else relative


def _sizes(problem: Scaled) -> tuple[float, float]:
    """How far the walls reach from the origin, and the furthest that one reaches from its own centre."""
    shape = problem.shape
    if shape.is_flat:
        return 1.0, 1.0
    t = np.linspace(0, 2 * np.pi, 65)
    points = np.array([problem.boundary(t, wall).point for wall in range(shape.walls)])
    centres = np.array([problem.centre(wall) for wall in range(shape.walls)])
    return float(abs(points).max()), float(abs(points - centres[:, None]).max())
