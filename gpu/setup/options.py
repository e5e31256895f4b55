"""What the user may set, and what a run then used."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

Box = float | tuple[float, float]  # the side of a square, or the sides along x and y

SCHEMES = ("adaptive", "euler")


class Options(NamedTuple):
    """As given, in the user's units. None asks for a default that suits the problem."""

    seed: int = 0
    box: float | Sequence[float] | None = None
    particles: int | None = None
    warmup: float | None = None
    time: float | None = None
    step: float | None = None
    free_step: float | None = None
    scheme: str | None = None
    cells: int | None = None


@dataclass(frozen=True)
class Settings:
    """What a run used, in the user's units."""

    seed: int
    box: Box | None
    particles: int
    warmup: float
    time: float
    step: float
    free_step: float
    scheme: str
    cells: int
