"""A problem: particles, a shape, and what its walls do."""

import inspect
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ._errors import InputError, finite, positive
from ._shapes import Channel, Circle, Shape

Data = float | Callable[..., Any]


def evaluate(name: str, data: Data, shape: Shape, wall: int, t: np.ndarray, phi: np.ndarray | None = None) -> Any:
    """A user's number or function on a wall: data(t, phi), or data(t), plus any of theta, x and y that it names."""
    place = (t,) if phi is None else (t, phi)
    size = np.broadcast(*place).shape
    if not callable(data):
        return np.full(size, float(data))
    try:
        named = set(list(inspect.signature(data).parameters)[len(place) :]) & {"theta", "x", "y"}
    except ValueError:  # a ufunc has no signature
        named = set()
    extra = {}
    if named:
        point, normal = shape.boundary(t, wall)[:2]
        theta = np.angle(normal * np.exp(1j * (0 if phi is None else phi)))
        extra = {
            key: value for key, value in {"theta": theta, "x": point.real, "y": point.imag}.items() if key in named
        }
    try:
        with np.errstate(all="ignore"):
            value = np.broadcast_to(data(*place, **extra), size)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        arguments = "t" if phi is None else "t, phi"
        raise InputError(f"{name} must be a function of ({arguments}) that works on NumPy arrays: {error}") from error
    if np.iscomplexobj(value):
        raise InputError(f"{name} must be real; solve for its real and imaginary parts separately")
    if not (good := abs(value * 1.0) < 1e100).all():
        where = ", ".join(f"{k} = {np.broadcast_to(v, size)[~good][0]:.6g}" for k, v in zip(("t", "phi"), place))
        raise InputError(f"{name} is {value[~good][0]} at {where}; it must be finite all along the wall")
    return value.astype(float)


class Wall:
    """What a wall does to the particles that reach it."""

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()


@dataclass(frozen=True, init=False)
class Inflow(Wall):
    """Absorbs every particle, and emits f = g where cos φ > 0.

    g is a number or a function g(t, phi) of arrays. It also gets `theta` (in −π…π), `x` and `y` if it has further
    parameters of those names. A channel or annulus takes one g for both walls, or one each.
    """

    inflow: tuple[Data, ...]

    def __init__(self, inflow: Any, second: Data | None = None) -> None:
        data = tuple(inflow) if isinstance(inflow, list | tuple) else (inflow,)
        data += () if second is None else (second,)
        object.__setattr__(self, "inflow", tuple(g if callable(g) else finite("inflow", g) for g in data))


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
    """Pushes along the normal with v0 [(range/s)^exponent − 1] at distance s < range. The default range is 0.1 ℓ."""

    range: float | None = None
    exponent: float = 40.0

    def __post_init__(self) -> None:
        if self.range is not None:
            positive("range", self.range)
        positive("exponent", self.exponent)


@dataclass(frozen=True)
class Ratchet(Wall):
    """The paper's potential on a circle, corrected: it binds on the left and releases on the right."""


@dataclass(frozen=True)
class Problem:
    """Ideal active Brownian particles beside the walls of a shape, in any consistent units."""

    shape: Shape
    wall: Wall
    _: KW_ONLY
    speed: float = 1.0
    rotational_diffusion: float = 1.0
    translational_diffusion: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.shape, Shape) or not isinstance(self.wall, Wall):
            raise InputError("a Problem takes a shape and then a wall, as in Problem(Circle(2), Hard())")
        positive("speed", self.speed)
        positive("rotational_diffusion", self.rotational_diffusion)
        positive("translational_diffusion", self.translational_diffusion, or_zero=True)
        if isinstance(self.wall, Inflow):
            self._check_inflow(len(self.wall.inflow))
        if isinstance(self.wall, Ratchet) and not isinstance(self.shape, Circle):
            raise InputError(f"the ratchet wall is defined only on a circle, not on the {self.shape.kind}")

    def _check_inflow(self, count: int) -> None:
        if self.translational_diffusion:
            raise InputError(
                "translational_diffusion must be 0 with an inflow wall: half-range data do not close a "
                "second-order equation. Set it to 0, or use a closed wall"
            )
        if count not in (1, self.shape.walls):
            raise InputError(f"inflow has {count} entries, but the {self.shape.kind} has {self.shape.walls} wall(s)")
        if isinstance(self.shape, Channel):
            y, phi = np.array([[0], [0.37], [-1.9], [23.1]]), np.linspace(-1.5, 1.5, 31)
            if any(np.ptp(self.inflow(y, phi, wall), axis=0).any() for wall in (0, 1)):
                raise InputError("inflow in a channel may depend on the heading only, not on t or y")

    @property
    def persistence_length(self) -> float:
        """ℓ = v0/Dr."""
        return self.speed / self.rotational_diffusion

    @property
    def diffusivity(self) -> float:
        """D = v0²/(2Dr) + Dt."""
        return self.speed * self.persistence_length / 2 + self.translational_diffusion

    def inflow(self, t: np.ndarray, phi: np.ndarray, wall: int = 0) -> np.ndarray:
        """g(t, φ) on an inflow wall."""
        assert isinstance(self.wall, Inflow)
        return evaluate("inflow", self.wall.inflow[wall % len(self.wall.inflow)], self.shape, wall, t, phi)
