"""Obstacles given by points: a spline through them, or straight edges between them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline, PPoly, make_interp_spline

from ..arrays import Complexes, Floats, cross, even_angles, xy
from .chains import counter_clockwise, refuse_crossing
from .obstacles import Obstacle, Trace
from .shapes import Foot

DEGREE = 5  # a cubic's curvature has kinks, which would spoil the solver's convergence
ARC_LENGTH_KNOTS = 16384  # at least; enough for t to be the arc length to rounding
SPREAD_POINTS = 4096
SPREAD_WAVES = 40
SPREAD_BLUR = 8  # in waves; a Gaussian blur keeps t(u) monotonic


class Chain(NamedTuple):
    """The points with the first again at the end, and the distance along the straight edges up to each."""

    z: Complexes
    chord: Floats


@dataclass(frozen=True)
class ThroughPoints(Obstacle):
    points: ArrayLike
    fewest_points: ClassVar[int]

    def __post_init__(self) -> None:
        super().__post_init__()
        z = counter_clockwise(self.points, self.kind, self.fewest_points)
        object.__setattr__(self, "points", tuple(map(tuple, xy(z).tolist())))

    @cached_property
    def _chain(self) -> Chain:
        x, y = np.transpose(self.points)
        z = x + 1j * y
        z = np.append(z, z[0])
        return Chain(z, np.append(0, np.cumsum(abs(np.diff(z)))))


class Splines(NamedTuple):
    z_of_chord: PPoly
    chord_of_t: CubicHermiteSpline
    speed: float  # |dz/dt|, the perimeter over 2π


@dataclass(frozen=True)
class Outline(ThroughPoints):
    """The periodic quintic spline through `points`, in their chord length.

    t is the arc length scaled to 2π, counter-clockwise from the first point.
    """

    fewest_points: ClassVar[int] = DEGREE + 1

    def __post_init__(self) -> None:
        super().__post_init__()
        count = max(2048, 4 * np.shape(self.points)[0])  # the spline may swing across itself between the points
        z, _, _ = self.trace(even_angles(count))
        refuse_crossing(z, self.kind)

    def trace(self, t: Floats) -> Trace:
        z_of_chord, chord_of_t, speed = self._splines
        chord = chord_of_t(t % (2 * np.pi))
        z, dz, ddz = (z_of_chord(chord, order) for order in range(3))
        tangent = dz / abs(dz)
        return z, speed * tangent, 1j * tangent * speed**2 * cross(dz, ddz) / abs(dz) ** 3

    def spread(self, u: Floats) -> tuple[Floats, Floats]:
        wave = np.exp(1j * u)
        series = self._spread_series
        n = np.arange(series.size)
        return u + polyval(wave, series).real, 1 + polyval(wave, 1j * n * series).real

    @cached_property
    def _splines(self) -> Splines:
        z, chord = self._chain
        spline = make_interp_spline(chord, xy(z), k=DEGREE, bc_type="periodic")
        taylor = [spline(chord[:-1], order) @ [1, 1j] / math.factorial(order) for order in range(DEGREE, -1, -1)]
        z_of_chord = PPoly(np.array(taylor), chord, extrapolate="periodic")

        edges = z.size - 1
        pieces = math.ceil(ARC_LENGTH_KNOTS / edges)
        knots = np.interp(np.arange(edges * pieces + 1) / pieces, np.arange(z.size), chord)
        arc = _arc_length(z_of_chord, knots)
        speed = arc[-1] / (2 * np.pi)
        chord_of_t = CubicHermiteSpline(arc / speed, knots, speed / abs(z_of_chord(knots, 1)))
        return Splines(z_of_chord, chord_of_t, speed)

    @cached_property
    def _spread_series(self) -> Complexes:
        """Fourier coefficients of t − u, for du ∝ κ^⅓ ds: what makes an ellipse's own angle so efficient."""
        t = np.linspace(0, 2 * np.pi, SPREAD_POINTS + 1)
        wall = self.boundary((t[1:] + t[:-1]) / 2)
        turning = wall.curvature * wall.speed
        du = (turning**2 + 0.1) ** (1 / 6)  # the constant leaves some nodes on straight parts
        u = np.append(0, np.cumsum(du))
        even = t[:-1]
        shift = np.interp(even, u * (2 * np.pi / u[-1]), t) - even

        n = np.arange(1, SPREAD_WAVES + 1)
        series = np.fft.rfft(shift)[n] / (SPREAD_POINTS / 2)
        return np.append(0, series * np.exp(-((n / SPREAD_BLUR) ** 2)))


def _arc_length(curve: PPoly, knots: Floats) -> Floats:
    """From the first knot to each."""
    x, weight = leggauss(4)
    half = np.diff(knots) / 2
    middle = knots[:-1] + half
    speeds = abs(curve(middle[:, None] + half[:, None] * x, 1))
    return np.append(0, np.cumsum(half * (speeds @ weight)))


@dataclass(frozen=True)
class Polygon(ThroughPoints):
    """Straight edges between `points`, with t as for an `Outline`. For the sampler only."""

    fewest_points: ClassVar[int] = 3

    @property
    def corners(self) -> Floats:
        chord = self._chain.chord
        perimeter = float(chord[-1])
        return chord[:-1] * (2 * np.pi / perimeter)

    def trace(self, t: Floats) -> Trace:
        z, chord = self._chain
        t = t % (2 * np.pi)
        edge = np.searchsorted(self.corners, t, side="right") - 1
        tangent = np.diff(z) / np.diff(chord)
        dz = tangent[edge] * (chord[-1] / (2 * np.pi))
        return z[edge] + (t - self.corners[edge]) * dz, dz, 0 * dz

    def nearest(self, z: Complexes) -> Foot:
        z = (z - self.origin) * np.exp(-1j * self.angle)
        corners, chord = self._chain
        distance = np.full(z.shape, np.inf)
        arc = np.zeros(z.shape)
        inside = np.zeros(z.shape, bool)
        for a, b, arc_to_a in zip(corners, corners[1:], chord):
            share = np.clip(((z - a) / (b - a)).real, 0, 1)
            to_edge = abs(z - a - share * (b - a))
            arc = np.where(to_edge < distance, arc_to_a + share * abs(b - a), arc)
            distance = np.minimum(to_edge, distance)
            # A point is inside if a ray from it, along +x, crosses an odd number of edges.
            level_with_edge = (a.imag > z.imag) != (b.imag > z.imag)
            left_of_edge = (cross(b - a, z - a) > 0) == (b.imag > a.imag)
            inside ^= level_with_edge & left_of_edge
        t = arc * (2 * np.pi / chord[-1])
        return Foot(np.where(inside, -distance, distance), t, np.zeros(z.shape, int))
