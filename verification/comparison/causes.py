"""Searching for the slip that would explain a disagreement."""

from contextlib import suppress

import numpy as np

from reference import Estimate, InputError

from ..files.case_keys import Table
from .chance import excess_of
from .prediction import predict
from .regions import Regions
from .series import Measured

SECANT_STEPS = 3
LARGEST_LOG = 2.5  # of a factor that is still worth naming
SMALLEST_LOG = 0.02


def fullest_wall(regions: Regions, data: Measured) -> int:
    """Its row."""
    return int(regions.at_wall[np.argmax(data.shares.value[regions.at_wall, 0])])


def precision_at_wall(regions: Regions, data: Measured) -> float:
    share = data.shares[fullest_wall(regions, data), 0]
    return min(share.error / share.value, 1.0) if share.error and share.value else 1.0


def wrong_persistence_length(regions: Regions, sampler: Table, data: Measured, expected: Estimate) -> str | None:
    with suppress(InputError):  # the problem cannot be sampled at that length
        if stretch := _fitting_stretch(regions, sampler, data, expected):
            return (
                f"the data fit a persistence length v0/Dr of {stretch:.2g} times the case's: Dr is off by a factor of "
                f"{1 / stretch:.2g}, or v0 by {stretch:.2g} (a steady state depends only on their ratio)"
            )
    return None


def _fitting_stretch(regions: Regions, sampler: Table, data: Measured, expected: Estimate) -> float | None:
    """The factor on ℓ that makes the data agree, if there is one: by the secant method in ln ℓ, on all whole bands."""
    wall = fullest_wall(regions, data)
    precision = max(precision_at_wall(regions, data) / 2, 0.005)
    bands = np.s_[: regions.whole, : data.moments]
    weight = 1 / np.maximum(data.shares.error[bands], 0.1 * data.shares.error[wall, 0] + 1e-300)

    # The share at the wall grows a little more slowly than ℓ.
    crowding = max(data.shares.value[wall, 0], 1e-9) / expected.value[wall, 0]
    guess = float(np.clip(1.3 * np.log(crowding), -2, 2))
    before = 0.0
    trial = guess if abs(guess) > 0.2 else 0.5
    for _ in range(SECANT_STEPS):
        found = predict(regions, sampler, precision, np.exp(trial)).shares
        slope = ((found.value - expected.value)[bands] * weight).ravel() / (trial - before)
        misfit = ((data.shares.value - found.value)[bands] * weight).ravel()
        best = trial + slope @ misfit / (slope @ slope)
        if excess_of(regions, data, found).is_chance:
            return float(np.exp(best)) if abs(best) > SMALLEST_LOG else None
        if not abs(best) < LARGEST_LOG or abs(best - trial) < 0.01:
            break
        before, trial, expected = trial, best, found
    return None
