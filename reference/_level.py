"""What every geometry's solution of one cut system offers."""

from dataclasses import replace

import numpy as np

from ._conditions import Condition
from ._data import Waves
from ._shapes import Foot, Obstacle, Shape


def parameter(shape: Shape, t: np.ndarray) -> np.ndarray:
    """The variable in which a shape's waves run: t itself, or for an obstacle the inverse of its `spread`."""
    if not isinstance(shape, Obstacle):
        return t
    grid = np.linspace(-np.pi, 3 * np.pi, 1025)
    t = t % (2 * np.pi)
    u = np.interp(t, shape.spread(grid)[0], grid)
    for _ in range(3):
        value, slope = shape.spread(u)
        u = u - (value - t) / slope
    return u


class Level:
    """A solution cut at |m| ≤ N, in units of ℓ and v0. It is exact in space, and errs only in the wall condition."""

    shape: Shape
    length: float  # ℓ in the shape's units
    cut: int
    condition: Condition
    data: Waves  # the right-hand side, as this level sees it
    outputs: dict[str, np.ndarray]  # amplitudes [wall, k] of quantities along the wall

    def scalars(self) -> dict[str, np.ndarray]:
        """The result's quantities, and `constant`: the diffusion density far away, or its mean on the first wall."""
        raise NotImplementedError

    def harmonics(self, z: np.ndarray, foot: Foot, most: int, part: str) -> np.ndarray:
        """h[point, m] for m = 0…most, where f = Re Σ h_m e^{imθ}."""
        raise NotImplementedError

    def closed(self, condition: Condition) -> "Level":
        """The diffusion solution alone, with this level's normal flux as its data."""
        raise NotImplementedError

    def along(self, name: str) -> Waves:
        return replace(self.data, amplitudes=self.outputs[name][..., None])
