"""The shares of our sampler's particles, counted just as the data's are."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from gpu.sampler import steady_frames
from gpu.setup.model import Model
from reference import Estimate
from reference.arrays import Complexes, Floats

from ...files.case_keys import Table
from ..regions import DENSITY, MOMENTS, Regions
from ..series import GROUPS

UNUSUAL_SEED = 0x9E3779B97F4A7C15  # so that data from our own sampler are independent of the prediction
PARTICLES = 2048
FRAMES_AT_A_TIME = 32
MOST_FRAMES = 8000
MOST_STEPS = 10**6  # of the shortest kind, for each particle; about ten seconds


def sampled_shares(
    regions: Regions, wanted: Floats, device: str, steps: Table | None = None, as_given: bool = False
) -> Estimate:
    """`steps` are keys of a case's [sampler], in place of the defaults. `as_given` they are never subdivided."""
    options = regions.options()._replace(seed=UNUSUAL_SEED, particles=PARTICLES, **steps or {})
    model = Model(regions.problem, options, only_frames=True, subdivides=not as_given)
    ticks = max(1, round(model.steps.scale / 2 / model.clock.tick))
    most = min(MOST_FRAMES, MOST_STEPS * model.steps.shortest / (ticks * model.clock.tick))
    frames = ((frame.x + 1j * frame.y, frame.theta) for frame in steady_frames(model, device, ticks))
    return shares_of(regions, islice(frames, max(int(most), 2 * FRAMES_AT_A_TIME)), wanted)


def shares_of(regions: Regions, frames: Iterable[tuple[Complexes, Floats]], wanted: Floats) -> Estimate:
    """Of as many frames as bring the errors down to those wanted."""
    sums = np.zeros((len(MOMENTS), GROUPS, regions.bins))
    for done, (z, theta) in enumerate(frames, 1):
        regions.add(sums, np.arange(z.size) % GROUPS, regions.count(z, theta))
        if done % FRAMES_AT_A_TIME == 0:
            reached = regions.measure(sums).error[:, DENSITY] <= wanted
            if reached[: regions.whole].mean() > 0.5:
                break
    return regions.measure(sums)
