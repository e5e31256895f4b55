"""What a wall does to the particles that reach it."""

from collections.abc import Sequence
from dataclasses import dataclass

from .errors import finite, positive
from .functions import Data
from .part import Part

SOFT_RANGE = 0.1  # the paper's, in ℓ


class Wall(Part):
    pass


@dataclass(frozen=True, init=False)
class Inflow(Wall):
    """Absorbs every particle, and emits f = g where cos φ > 0, as in equations (6), (18) and (49).

    g is a number or a function g(t, phi) of arrays. It also gets `theta` (in −π…π), `x` and `y` if it has further
    parameters of those names. A channel or annulus takes one g for both walls, or one each.
    """

    inflow: tuple[Data, ...]

    def __init__(self, inflow: Data | Sequence[Data], second: Data | None = None) -> None:
        data = list(inflow) if isinstance(inflow, list | tuple) else [inflow]
        if second is not None:
            data.append(second)
        checked = tuple(g if callable(g) else finite("inflow", g) for g in data)
        object.__setattr__(self, "inflow", checked)


@dataclass(frozen=True)
class Hard(Wall):
    """Stops the normal motion: a particle slides until it points away. With Dt > 0 it reflects."""


@dataclass(frozen=True)
class Harmonic(Wall):
    """Pushes with stiffness × depth inside the shape."""

    stiffness: float

    def __post_init__(self) -> None:
        positive("stiffness", self.stiffness)


@dataclass(frozen=True)
class Soft(Wall):
    """Pushes along the normal with v0 [(range/s)^exponent − 1] at distance s < range, after equation (A2).

    The default range is 0.1 ℓ.
    """

    range: float | None = None
    exponent: float = 40.0

    def __post_init__(self) -> None:
        if self.range is not None:
            positive("range", self.range)
        positive("exponent", self.exponent)


@dataclass(frozen=True)
class Ratchet(Wall):
    """The potential (A1) on a circle, corrected: it binds on the left and releases on the right."""
