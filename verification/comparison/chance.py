"""How large a difference chance allows."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from reference import Estimate
from reference.arrays import Floats

from .regions import MOMENTS, Regions
from .series import Measured

FALSE_ALARMS = 0.002  # nominal, for all tests together; the margin to 1% is for the skew of small counts
LEAST_SHARE = 7  # in its own errors; a region with fewer particles has no normal error at all


class Excess(NamedTuple):
    """[row, moment]."""

    allowed: Floats  # the largest difference; infinite where there is no test
    ratio: Floats  # the difference over that

    @property
    def is_chance(self) -> bool:
        return bool(self.ratio.max() <= 1)


def excess_of(regions: Regions, data: Measured, expected: Estimate) -> Excess:
    share = expected.value[:, :1]
    least_variance = np.hstack([share * (1 - share), 0.1 * share, 0.1 * share, 0.1 * share])  # of independent draws
    error = np.maximum(data.shares.error, np.sqrt(abs(least_variance) / data.positions))
    error = np.hypot(error, expected.error)

    tested = (share > LEAST_SHARE * error[:, :1]) & (np.arange(len(MOMENTS)) < data.moments)
    tested[:, 2:] &= expected.error[:, 2:] * data.shares.error[:, 2:] > 0  # these are not measured at the wall itself

    # The whole bands share half of the false alarms, and the sectors the other half. Each test has two tails.
    is_whole = (np.arange(len(share)) < regions.whole)[:, None]
    rivals = np.where(is_whole, (tested & is_whole).sum(), (tested & ~is_whole).sum())
    threshold = stats.t.isf(FALSE_ALARMS / 4 / np.maximum(rivals, 1), data.freedom)
    allowed = np.where(tested, threshold * error, np.inf)
    return Excess(allowed, abs(data.shares.value - expected.value) / allowed)
