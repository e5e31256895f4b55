"""The limits of a ladder's quantities, and how accurate they are."""

from typing import NamedTuple

import numpy as np

from ..problem.errors import InputError, warn
from ..problem.estimate import Estimate
from ..problem.units import Scaled
from .conditions.condition import Condition
from .ladder import Ladder

# A quantity's natural scale is the density's, times this power of the body's size.
POWERS_OF_SIZE = {"dipole": 1, "quadrupole": 2, "wall_count": 1, "force": 1, "torque": 2}


class Miss(NamedTuple):
    error: float  # relative
    name: str


class Quantities:
    """`limits` has each by name, extrapolated and with its error."""

    def __init__(self, condition: Condition, ladder: Ladder) -> None:
        self._problem = condition.problem
        found = ladder.on_each(lambda level: level.quantities())
        constant = abs(np.asarray(found[ladder.top]["constant"]).item())
        self.scale = max(np.pi * condition.data.scale, constant, 1e-300)  # of the density
        self.noise = condition.rounding * self.scale + np.pi * condition.data.error  # in one level's density

        def limit(name: str) -> Estimate:
            return ladder.measure(lambda level: found[level][name], self.noise * self._size_of(name)).limit()

        self._size = _size(condition.problem)
        self.limits = {name: limit(name) for name in found[ladder.top]}

    def worst(self) -> Miss:
        misses = [Miss(self._relative_error(name), name) for name in self.limits]
        return max(misses, key=lambda miss: miss.error)

    def hold_to(self, tolerance: float) -> None:
        """Warn if the tolerance is missed, and refuse an answer that has no digit right."""
        error, name = self.worst()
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

    def _size_of(self, name: str) -> float:
        return float(self._size ** POWERS_OF_SIZE.get(name, 0))

    def _relative_error(self, name: str) -> float:
        """For a quantity that vanishes, relative to its natural scale."""
        error = np.max(self.limits[name].error)
        magnitude = np.max(np.abs(self.limits[name].value))
        natural = self.scale * self._size_of(name)
        vanishes = magnitude <= max(10 * error, 1e-3 * natural)
        relative = float(error / (natural if vanishes else magnitude))
        return np.inf if np.isnan(relative) else relative


def _size(problem: Scaled) -> float:
    if problem.shape.is_flat:
        return 1.0
    return float(abs(problem.boundary(np.linspace(0, 2 * np.pi, 65)).point).max())
