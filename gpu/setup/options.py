"""What the user may set, and what a run then used."""

from dataclasses import dataclass
from typing import NamedTuple

SCHEMES = ("adaptive", "euler")


class Options(NamedTuple):
    """As given, in the user's units. None asks for a default that suits the problem."""

    seed: int = 0
    box: float | None = None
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
    box: float | None
    particles: int
    warmup: float
    time: float
    step: float
    free_step: float
    scheme: str
    cells: int
