"""The sampler's result."""

import numpy as np

from reference.arrays import Complexes, Floats
from reference.problem.errors import InputError
from reference.problem.estimate import Estimate
from reference.problem.result import Points, Result

from ..setup.options import Settings
from .body import body_alone
from .counts import Counts
from .fields import Fields
from .walls import wall_profile, wall_totals


class Sampled(Result):
    """`settings` says what the run used, and `device` where it ran.

    Fields and profiles along the wall are those of the periodic box, interpolated between cells. The multipoles, far
    density, force and torque are those of the body alone.
    """

    settings: Settings

    def __init__(self, counts: Counts, device: str) -> None:
        model = counts.model
        super().__init__(model.problem.original, "sampled")
        self.settings = model.settings
        self.device = device
        self._scaled = model.problem
        self._counts = counts
        self._fields = Fields(counts)
        self._penetration = self._scaled.user_length(model.region.depth)

        found = wall_totals(counts)
        if counts.is_closed:
            found["far_density"] = Estimate(1.0, 0.0)
        if not model.region.enclosed:
            found |= body_alone(counts)
        for name, estimate in found.items():
            setattr(self, name, self._scaled.scale_back(name, estimate))

    def _wrap(self, z: Complexes) -> Complexes:
        box = self.settings.box
        if box is None:
            return z
        offset = z - self._scaled.origin
        return z - box * (np.rint(offset.real / box) + 1j * np.rint(offset.imag / box))

    def _field(self, name: str, points: Points, part: str) -> Estimate:
        if part != "total":
            raise InputError("the sampler cannot split its fields into parts; `solve` can")
        return self._scaled.scale_back(name, self._fields.field(name, self._scaled.points(points)))

    def _profile(self, name: str, t: Floats, wall: int) -> Estimate:
        return self._scaled.scale_back(name, wall_profile(self._counts, name, t, wall))
