"""Where the walls are. Points and directions are complex numbers, z = x + iy."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ._errors import InputError, finite, positive


class Boundary(NamedTuple):
    """A wall at some values of its parameter t."""

    point: np.ndarray
    normal: np.ndarray  # into the fluid
    curvature: np.ndarray  # positive where the wall bulges into the fluid
    speed: np.ndarray  # |dz/dt|


class Foot(NamedTuple):
    """The nearest wall point to some points."""

    distance: np.ndarray  # negative outside the fluid
    t: np.ndarray
    wall: np.ndarray


def xy(z: np.ndarray) -> np.ndarray:
    return np.stack([z.real, z.imag], axis=-1)


class Shape:
    """Solvers and kernels ask a shape for `boundary` and `nearest`, in the laboratory frame."""

    walls: ClassVar[int] = 1

    def boundary(self, t: ArrayLike, wall: int = 0) -> Boundary:
        raise NotImplementedError

    def nearest(self, z: np.ndarray) -> Foot:
        raise NotImplementedError

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()


def _line(t: ArrayLike, x: float, side: int) -> Boundary:
    y = np.asarray(t, float)
    return Boundary(x + 1j * y, np.full(y.shape, side + 0j), np.zeros(y.shape), np.ones(y.shape))


def _between(first: np.ndarray, second: np.ndarray, t: np.ndarray) -> Foot:
    return Foot(np.minimum(first, second), t, (second < first).astype(int))


@dataclass(frozen=True)
class Plane(Shape):
    """Fluid in x > 0, with t = y. Without a `period` the inflow must tend to a constant along the wall."""

    period: float | None = None

    def __post_init__(self) -> None:
        if self.period is not None:
            positive("period", self.period)

    def boundary(self, t: ArrayLike, wall: int = 0) -> Boundary:
        return _line(t, 0.0, 1)

    def nearest(self, z: np.ndarray) -> Foot:
        return Foot(z.real, z.imag, np.zeros(z.shape, int))


@dataclass(frozen=True)
class Channel(Shape):
    """Fluid in 0 < x < width. Wall 0 is the left one."""

    width: float
    walls: ClassVar[int] = 2

    def __post_init__(self) -> None:
        positive("width", self.width)

    def boundary(self, t: ArrayLike, wall: int = 0) -> Boundary:
        return _line(t, wall * self.width, 1 - 2 * wall)

    def nearest(self, z: np.ndarray) -> Foot:
        return _between(z.real, self.width - z.real, z.imag)


@dataclass(frozen=True)
class Annulus(Shape):
    """Fluid between two circles about the origin, with t the polar angle. Wall 0 is the inner one."""

    inner: float
    outer: float
    walls: ClassVar[int] = 2

    def __post_init__(self) -> None:
        if positive("radii (inner)", self.inner) >= positive("radii (outer)", self.outer):
            raise InputError(f"radii must be [inner, outer] with inner < outer, not [{self.inner}, {self.outer}]")

    def boundary(self, t: ArrayLike, wall: int = 0) -> Boundary:
        radius, side = (self.outer, -1) if wall else (self.inner, 1)
        e = np.exp(1j * np.asarray(t, float))
        return Boundary(radius * e, side * e, np.full(e.shape, side / radius), np.full(e.shape, float(radius)))

    def nearest(self, z: np.ndarray) -> Foot:
        return _between(abs(z) - self.inner, self.outer - abs(z), np.angle(z) % (2 * np.pi))


@dataclass(frozen=True)
class Obstacle(Shape):
    """A body with fluid all round it, moved to `centre` and turned counter-clockwise by `angle`.

    A new smooth obstacle needs only `_trace`.
    """

    _: KW_ONLY
    centre: tuple[float, float] = (0.0, 0.0)
    angle: float = 0.0

    def __post_init__(self) -> None:
        if np.shape(self.centre) != (2,):
            raise InputError(f"centre must be two numbers [x, y], not {self.centre!r}")
        object.__setattr__(self, "centre", tuple(finite("centre", c) for c in self.centre))
        finite("angle", self.angle)

    def _trace(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """z(t), z′(t) and z″(t) in the body's frame, counter-clockwise with period 2π."""
        raise NotImplementedError

    @property
    def corners(self) -> np.ndarray:
        """The values of t at which the normal jumps."""
        return np.empty(0)

    def spread(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """t(u) and dt/du, such that evenly spaced u resolve the wall with few nodes."""
        return u, np.ones(u.shape)

    def boundary(self, t: ArrayLike, wall: int = 0) -> Boundary:
        z, dz, ddz = self._trace(np.asarray(t, float))
        turn, speed = np.exp(1j * self.angle), abs(dz)
        curvature = (dz.conj() * ddz).imag / speed**3
        return Boundary(complex(*self.centre) + turn * z, -1j * turn * dz / speed, curvature, speed)

    @cached_property
    def _tree(self) -> KDTree:
        t = np.arange(4096) * (2 * np.pi / 4096)
        # Plain median splits are slow for queries far from a curve.
        return KDTree(xy(self.boundary(t).point), leafsize=64, balanced_tree=False, compact_nodes=False)

    def nearest(self, z: np.ndarray) -> Foot:
        spacing = 2 * np.pi / self._tree.n
        t = spacing * self._tree.query(xy(z))[1]
        for _ in range(5):  # Newton, kept within reach of the sampled minimum
            wall = self.boundary(t)
            local = (z - wall.point) / wall.normal
            stiffness = np.maximum(1 + wall.curvature * local.real, 1e-9)
            t = t + np.clip(local.imag / (stiffness * wall.speed), -spacing, spacing)
        wall = self.boundary(t)
        local = (z - wall.point) / wall.normal
        return Foot(np.copysign(abs(local), local.real), t % (2 * np.pi), np.zeros(z.shape, int))


@dataclass(frozen=True)
class Circle(Obstacle):
    """A disk, with t the polar angle."""

    radius: float

    def __post_init__(self) -> None:
        super().__post_init__()
        positive("radius", self.radius)

    def _trace(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        z = self.radius * np.exp(1j * t)
        return z, 1j * z, -z

    def nearest(self, z: np.ndarray) -> Foot:
        z = z - complex(*self.centre)
        return Foot(abs(z) - self.radius, (np.angle(z) - self.angle) % (2 * np.pi), np.zeros(z.shape, int))


@dataclass(frozen=True)
class Ellipse(Obstacle):
    """The curve (a cos t, b sin t)."""

    a: float
    b: float

    def __post_init__(self) -> None:
        super().__post_init__()
        positive("semi_axes (a)", self.a)
        positive("semi_axes (b)", self.b)

    def _trace(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        cos, sin = np.cos(t), np.sin(t)
        z = self.a * cos + 1j * self.b * sin
        return z, -self.a * sin + 1j * self.b * cos, -z
