"""From averages over cells to values at points."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reference.arrays import Floats, Integers, Numbers
from reference.problem.estimate import Estimate


class Stencil(NamedTuple):
    """For each point, some cells and two sets of weights for them."""

    cells: Integers
    weights: Floats  # that interpolate
    blur: Floats  # that estimate what this misses of the value at the point

    def times(self, other: "Stencil", stride: int) -> "Stencil":
        """With one more axis. `stride` is the number of the other's cells."""

        def outer(ours: Floats, theirs: Floats) -> Floats:
            return (ours[:, :, None] * theirs[:, None]).reshape(len(ours), -1)

        cells = self.cells[:, :, None] * stride + other.cells[:, None]
        blur = outer(self.blur, other.weights) + outer(self.weights, other.blur)
        return Stencil(cells.reshape(len(cells), -1), outer(self.weights, other.weights), blur)

    def applied(self, weights: Floats, sums: Numbers | Integers) -> Numbers:
        """With either set of weights, to sums[group, cell], as [group, point]."""
        points, each = weights.shape
        rows = np.arange(points + 1) * each
        matrix = sparse.csr_array((weights.ravel(), self.cells.ravel(), rows), shape=(points, sums.shape[1]))
        return (matrix @ sums.T).T


def stencil(s: Floats, count: int, periodic: bool) -> Stencil:
    """Four cells about the coordinate s, which is in cells. The first and the last are continued as constants."""
    left = np.floor(s - 0.5)
    share = (s - 0.5 - left)[:, None]
    cells = left.astype(int)[:, None] + np.arange(-1, 3)
    linear = (1 - share) * [0, 1, 0, 0] + share * [0, 0, 1, 0]
    second_difference = (1 - share) * [1, -2, 1, 0] + share * [0, 1, -2, 1]
    blur = (share * (1 - share) / 2 + 1 / 24) * second_difference  # from the interpolation, and from the averaging
    return Stencil(cells % count if periodic else np.clip(cells, 0, count - 1), linear, blur)


def cubic_stencil(s: Floats, count: int) -> Stencil:
    """Six cells about the periodic coordinate s. It is exact for the averages of a cubic."""
    if count == 1:
        return Stencil(np.zeros((s.size, 1), int), np.ones((s.size, 1)), np.zeros((s.size, 1)))
    left = np.floor(s - 0.5)
    u = (s - 0.5 - left)[:, None]
    nodes = np.arange(-1, 3)
    lagrange = np.hstack([np.prod([(u - m) / (n - m) for m in nodes if m != n], axis=0) for n in nodes])
    identity = np.eye(6)
    at_middles = identity[1:-1] - np.diff(identity, 2, axis=0) / 24
    fourth_difference = np.hstack([1 - u, u]) @ np.diff(identity, 4, axis=0)
    blur = ((u + 1) * u * (u - 1) * (u - 2) / 24 + 3 / 640) * fourth_difference
    return Stencil((left.astype(int)[:, None] + np.arange(-2, 4)) % count, lagrange @ at_middles, blur)


def with_blur(found: Estimate, blur: Estimate) -> Estimate:
    """Where the cells are seen to be too coarse, the error allows for it."""
    seen = np.maximum(abs(blur.value) - 2 * blur.error, 0)
    return Estimate(found.value, np.hypot(found.error, seen))
