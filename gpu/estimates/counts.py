"""The parts of the tallies, and what they must be divided by."""

import numpy as np

from reference.arrays import Floats, Integers
from reference.problem.errors import InputError

from ..kernels import layout
from ..kernels.layout import AT_WALL, CONSTANT, INFLOW, SLAB, UNIT
from ..setup.model import Model


class Counts:
    def __init__(self, model: Model, tallies: Integers) -> None:
        self.model = model
        groups = len(tallies)
        body, walls, epochs, cells = np.split(tallies, [layout.WALL_START, layout.EPOCH_START, layout.CELL_START], 1)
        self.body = body.reshape(groups, -1, layout.BODY_SIZE) / UNIT  # [group, label, sum]
        self.walls = walls.reshape(groups, 2, layout.WALL_BINS, -1)[:, : model.problem.shape.walls]
        self.epochs = epochs.reshape(groups, layout.EPOCHS, -1)
        self.cells = cells.reshape(groups, -1, layout.HEADINGS + model.region.headings)

        self.norm = self._norm()
        if not self.norm.sum() > 0:
            raise InputError("time is too short to have measured anything: raise time or particles")

    @property
    def is_closed(self) -> bool:
        return self.model.parameters.wall != INFLOW

    @property
    def ring_unit(self) -> float:
        """What a unit density adds to the ring's CONSTANT in a tick."""
        ring = self.model.region.ring
        circumference = 1 if self.model.region.kind == SLAB else 2 * np.pi * ring.end
        return self.model.problem.diffusivity * ring.width * circumference

    def _norm(self) -> Floats:
        """For each group, the count that a unit density would have left in a unit area."""
        if self.is_closed:  # ρ∞ = 1
            return self.body[..., CONSTANT].sum(axis=1) / self.ring_unit
        emitted = self.epochs[..., AT_WALL].sum(axis=1)
        return emitted / (self.model.emission.rate * self.model.clock.tick)

    def drift(self) -> float:
        """How far the first part of the run is from the rest, in standard errors."""
        ticks = self.model.clock.stop
        early_epochs = max((ticks // 2 + 1).bit_length() - 1, 1)
        early_ticks = 2**early_epochs - 1
        if early_ticks >= ticks:
            return 0.0
        early = self.epochs[:, :early_epochs].sum(axis=1) / early_ticks
        late = self.epochs[:, early_epochs:].sum(axis=1) / (ticks - early_ticks)
        change = early - late
        error = change.std(axis=0, ddof=1) / np.sqrt(len(change))
        return float(np.max(abs(change.mean(axis=0)) / np.where(error > 0, error, np.inf)))
