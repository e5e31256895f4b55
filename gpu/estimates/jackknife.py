"""Groups of particles are independent, so errors come from leaving out one group at a time."""

from collections.abc import Callable

import numpy as np

from reference.arrays import Floats
from reference.problem.estimate import Estimate

RESOLVED = 4  # standard errors


def jackknife(statistic: Callable[..., Floats], *sums: Floats) -> Estimate:
    """statistic(*totals) with its standard error, from sums[group, …]. It must take a leading axis of replicas."""
    with np.errstate(divide="ignore", invalid="ignore"):
        of_all, *others = statistic(*map(_replicas, sums))
        return Estimate(of_all, np.sqrt(len(others) - 1) * np.std(others, axis=0))


def ratio(sums: Floats, norm: Floats) -> Estimate:
    """Of the totals of sums[group, …] and norm[group]."""
    found = jackknife(lambda top, bottom: (top.T / bottom).T, sums, norm)
    return found if is_resolved(norm) else Estimate(found.value, np.inf)


def is_resolved(norm: Floats) -> bool:
    """If it is not, a sum that is high by chance makes a ratio and its error both look small."""
    return bool(norm.mean() > RESOLVED * norm.std(ddof=1) / np.sqrt(norm.size))


def _replicas(sums: Floats) -> Floats:
    """The total, and then the totals without each group."""
    total = sums.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - sums])
