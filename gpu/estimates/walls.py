"""What was counted on the walls: in total, and along them."""

import numpy as np

from reference.arrays import Floats
from reference.problem.estimate import Estimate

from ..kernels.layout import COUNT, CROSSINGS, PRESSURE, UNIT, WALL_BINS
from .counts import Counts
from .jackknife import ratio
from .stencils import stencil, with_blur

BIN_WIDTH = 2 * np.pi / WALL_BINS  # in t


def wall_totals(counts: Counts) -> dict[str, Estimate]:
    shape = counts.model.problem.shape

    def total(name: str) -> Floats:
        return _in_bins(counts, name).sum(axis=2)

    sums = {}
    if counts.is_closed:
        sums["wall_count"] = total("wall_density").squeeze()
        lengths = 1.0 if shape.is_flat else [_bin_lengths(counts, wall).sum() for wall in range(shape.walls)]
        sums["pressure"] = (total("wall_pressure") / lengths).squeeze()
    if shape.walls == 2:
        emitted, from_the_other = total("wall_flux").T
        sums["flux"] = np.zeros(emitted.size) if counts.is_closed else (emitted - from_the_other) / 2
    return {name: ratio(values, counts.norm) for name, values in sums.items()}


def wall_profile(counts: Counts, name: str, t: Floats, wall: int) -> Estimate:
    problem = counts.model.problem
    sums = _in_bins(counts, name)[:, wall]
    if problem.shape.is_flat:
        return ratio(np.outer(sums.sum(axis=1), np.ones(t.size)), counts.norm)

    per_length = sums / _bin_lengths(counts, wall)
    near = stencil(t / BIN_WIDTH, WALL_BINS, periodic=True)

    def apply(weights: Floats) -> Estimate:
        return ratio((per_length[:, near.cells] * weights).sum(axis=2), counts.norm)

    return with_blur(apply(near.linear), apply(near.blur))


def _bin_lengths(counts: Counts, wall: int) -> Floats:
    within_bins = (np.arange(WALL_BINS)[:, None] + (np.arange(16) + 0.5) / 16) * BIN_WIDTH
    return counts.model.problem.boundary(within_bins, wall).speed.mean(axis=1) * BIN_WIDTH


def _in_bins(counts: Counts, name: str) -> Floats:
    """A profile summed over each bin and over the ticks, as [group, wall, bin]."""
    column, unit = {
        "wall_flux": (CROSSINGS, counts.model.clock.tick),
        "wall_density": (COUNT, 1),
        "wall_pressure": (PRESSURE, UNIT * counts.model.steps.stride),
    }[name]
    return counts.walls[..., column] / unit
