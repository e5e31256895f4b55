"""From averages over cells to values at points."""

from typing import NamedTuple

import numpy as np

from reference.arrays import Floats, Integers
from reference.problem.estimate import Estimate


class Stencil(NamedTuple):
    """For each point, some cells and two sets of weights for them."""

    cells: Integers
    linear: Floats  # that interpolate
    blur: Floats  # that estimate what this misses of the value at the point

    def times(self, other: "Stencil", stride: int) -> "Stencil":
        """With one more axis. `stride` is the number of the other's cells."""

        def outer(ours: Floats, theirs: Floats) -> Floats:
            return (ours[:, :, None] * theirs[:, None]).reshape(len(ours), -1)

        cells = self.cells[:, :, None] * stride + other.cells[:, None]
        blur = outer(self.blur, other.linear) + outer(self.linear, other.blur)
        return Stencil(cells.reshape(len(cells), -1), outer(self.linear, other.linear), blur)


def stencil(s: Floats, count: int, periodic: bool) -> Stencil:
    """Four cells about the coordinate s, which is in cells. The first and the last are continued as constants."""
    left = np.floor(s - 0.5)
    share = (s - 0.5 - left)[:, None]
    cells = left.astype(int)[:, None] + np.arange(-1, 3)
    linear = (1 - share) * [0, 1, 0, 0] + share * [0, 0, 1, 0]
    second_difference = (1 - share) * [1, -2, 1, 0] + share * [0, 1, -2, 1]
    blur = (share * (1 - share) / 2 + 1 / 24) * second_difference  # from the interpolation, and from the averaging
    return Stencil(cells % count if periodic else np.clip(cells, 0, count - 1), linear, blur)


def with_blur(found: Estimate, blur: Estimate) -> Estimate:
    """Where the cells are seen to be too coarse, the error allows for it."""
    seen = np.maximum(abs(blur.value) - 2 * blur.error, 0)
    return Estimate(found.value, np.hypot(found.error, seen))
