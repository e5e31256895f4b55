"""One particle, between its spells in the lanes."""

from typing import NamedTuple

from ..layout import Single
from .random import Stream


class Particle(NamedTuple):
    z: complex
    theta: Single
    bound: bool
    label: int


class Swimmer(NamedTuple):
    particle: Particle
    stream: Stream
    clearance: float  # at most the distance to any wall's reach
    tick: int
    left: int  # the quanta of it that are still to go
