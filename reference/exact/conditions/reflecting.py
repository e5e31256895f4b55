"""A hard wall with Dt > 0, which passes nothing at any heading: cos φ f − Dt ∂f/∂n = 0.

The cut system meets this for every harmonic, and converges faster than any power of N.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Numbers
from ...problem.units import Scaled
from ..harmonics import CONSTANT, COSINE, times_cosine
from .closed import ClosedCondition, ClosedEquations
from .condition import Equations, Nodes, OnWall, Profiles, Schedule, System


def _cut_for(thermal: float, tolerance: float) -> int:
    """The N that a circle of radius ℓ needs. f changes over the angle Dt^¼ near grazing. The numbers are a fit."""
    digits = np.clip(-np.log10(tolerance), 2, 14)
    return int(np.ceil(digits * (0.42 + 0.26 / thermal**0.25)))


class ReflectingCondition(ClosedCondition):
    def __init__(self, problem: Scaled, penetration: float = 0.0) -> None:
        super().__init__(problem)
        self.penetration = penetration
        self.rounding = 5e-13 + 3e-15 / problem.thermal  # the density on the wall is as large as 1/Dt

    def schedule(self, tolerance: float) -> Schedule:
        """The second level should meet the tolerance, and the third shows whether it does."""
        thermal = self.problem.thermal
        enough = _cut_for(thermal, tolerance)
        step = max(2, enough // 4)  # it gains more than a digit
        cuts = range(max(1, enough - step), 4 * enough + 20, step)
        return Schedule([System(cut, thermal) for cut in cuts], powers=[])

    def on(self, nodes: Nodes, system: System) -> Equations:
        return ReflectingEquations(system.thermal)


@dataclass
class ReflectingEquations(ClosedEquations):
    thermal: float

    def rows(self, modes: OnWall) -> Numbers:
        return times_cosine(modes.f) + modes.thermal_flux

    def moments(self, modes: OnWall) -> Profiles:
        """Nothing is bound to the wall, and it feels the pressure Dt ρ of an ideal gas."""
        nothing = np.zeros_like(modes.f[CONSTANT])
        return {
            "wall_flux": nothing,
            "wall_density": nothing,
            "wall_pressure": self.thermal * 2 * np.pi * modes.f[CONSTANT],
            "wall_virial": -self.thermal * np.pi * modes.f[COSINE],
        }
