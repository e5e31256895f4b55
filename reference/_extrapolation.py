"""Richardson extrapolation in h = 1/(N + 1), with an error estimate."""

from collections.abc import Sequence

import numpy as np

# The powers of h in the error of the cut system.
INTERIOR = tuple(range(3, 20))  # amplitudes, fluxes and values away from an inflow wall
ON_WALL = (1.5, 2.5, *np.arange(3, 12, 0.5))
GRAZING = tuple(np.arange(0.5, 12, 0.5))  # everything beside a hard wall


def weights(cuts: Sequence[int], powers: Sequence[float]) -> np.ndarray:
    """The combination of the cuts that cancels the first len(cuts) − 1 powers."""
    h = (cuts[0] + 1) / (np.array(cuts) + 1.0)
    return np.linalg.solve(h ** np.array([0, *powers[: h.size - 1]])[:, None], np.eye(h.size)[0])


def extrapolate(
    cuts: Sequence[int], values: np.ndarray, powers: Sequence[float], noise: float | np.ndarray = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The limit of values[cut, …] and its error, given the rounding `noise` of each value.

    An extrapolant from the finest cuts is held against those that lack its coarsest and its finest cut, and against
    the same order one cut lower. Each entry takes the order whose rivals agree best, so one that does not follow the
    powers (very near a wall, or for rough data) falls back to a low order with a larger error.
    """

    def limit(first: int, stop: int) -> np.ndarray:
        return np.tensordot(weights(cuts[first:stop], powers), values[first:stop], 1)

    count = len(cuts)
    best, least = values[-1], np.full(values.shape[1:], np.inf)
    for first in range(count - 3, -1, -1):
        value = limit(first, count)
        rivals = [limit(first + 1, count), limit(first, count - 1)]
        rivals += [limit(first - 1, count - 1)] if first else []
        # Rivals can agree by accident, so the error may shrink only so fast from one cut to the next.
        before = abs(limit(first, count - 1) - limit(first, count - 2)) / (4 if powers[0] < 3 else 16)
        error = 2 * np.maximum(np.max(abs(np.array(rivals) - value), axis=0), before)
        error = error + noise * abs(weights(cuts[first:], powers)).sum()
        best, least = np.where(error < least, value, best), np.minimum(error, least)
    return best, least
