"""How large a difference chance allows."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from reference import Estimate
from reference.arrays import Floats

from .regions import COSINE, DENSITY, DEPTH, Regions
from .series import Measured

FALSE_ALARMS = 0.002  # nominal, for all tests together; the margin to 1% is for the skew of small counts
LEAST_SHARE = 7  # in its own errors; a region with fewer particles has no normal error at all
FEW = 3  # positions; no count is known better, even if one region has all the particles
MOST_LEAK = 1e-4  # the share of positions that may be inside a wall
# The depth in a stiff force is far more sensitive to the step than anything that people measure. So much of it is free.
SLACK_IN_DEPTH = 0.1


class Excess(NamedTuple):
    """[row, moment]."""

    allowed: Floats  # the largest difference; infinite where there is no test
    ratio: Floats  # the difference over that
    leaks: bool

    @property
    def is_chance(self) -> bool:
        return bool(self.ratio.max() <= 1 and not self.leaks)


def excess_of(regions: Regions, data: Measured, expected: Estimate) -> Excess:
    error = error_of_difference(data, expected)
    tested = (expected.value[:, :1] > LEAST_SHARE * error[:, :1]) & data.has
    tested[:, COSINE:] &= expected.value[:, COSINE:] != 0  # not all are measured in every band

    # The whole bands share half of the false alarms, and the sectors the other half. Each test has two tails.
    is_whole = (np.arange(len(error)) < regions.whole)[:, None]
    rivals = np.where(is_whole, (tested & is_whole).sum(), (tested & ~is_whole).sum())
    threshold = -stdtrit(data.freedom, FALSE_ALARMS / 4 / np.maximum(rivals, 1))  # Student's t
    allowed = np.where(tested, threshold * error, np.inf)
    allowed[:, DEPTH] += SLACK_IN_DEPTH * abs(expected.value[:, DEPTH])
    leaks = data.inside >= max(10, MOST_LEAK * data.positions)
    return Excess(allowed, abs(data.shares.value - expected.value) / (allowed + 1e-300), leaks)


def error_of_difference(data: Measured, expected: Estimate) -> Floats:
    """It is at least that of independent draws, since a count that is low by chance also has a low error."""
    share = abs(expected.value[:, DENSITY])
    least_variance = np.repeat(0.1 * share[:, None], expected.value.shape[1], axis=1)
    lag = 1 - abs(expected.value[:, COSINE]) / (share + 1e-300)  # far beyond a dish's size, all point at its wall
    least_variance[:, COSINE] = share * np.minimum(0.1, 2 * lag**2 + 1e-8)
    least_variance[:, DENSITY] = share * abs(1 - share) + FEW**2 / data.positions
    least_variance[:, DEPTH] = expected.value[:, DEPTH] ** 2 / (share + 1e-300) * abs(1 - share)
    return np.hypot(np.maximum(data.shares.error, np.sqrt(least_variance / data.positions)), expected.error)
