"""Obstacles given by points: a spline through them, or straight edges between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PPoly, make_interp_spline
from scipy.spatial import KDTree

from ._errors import InputError
from ._shapes import Foot, Obstacle, xy

MOST_POINTS = 20_000


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a.conj() * b).imag


def _refuse_crossing(z: np.ndarray, kind: str) -> None:
    """Raise, with the place, if the closed chain through z crosses or touches itself."""
    edge = np.roll(z, -1) - z
    middle = xy(z + edge / 2)
    # Two edges can meet only if the longer one's length spans their midpoints.
    tree = KDTree(middle)
    for start in range(0, z.size, 512):
        near = tree.query_ball_point(middle[start : start + 512], abs(edge[start : start + 512]) * (1 + 1e-9))
        i, j = np.repeat(start + np.arange(len(near)), [len(n) for n in near]), np.concatenate(list(near))
        apart = np.minimum((i - j) % z.size, (j - i) % z.size) > 1
        i, j = i[apart], j[apart]
        sine = _cross(edge[i], edge[j])
        sine[abs(sine) < 1e-12 * abs(edge[i] * edge[j])] = np.nan
        s, t = _cross(z[j] - z[i], edge[j]) / sine, _cross(z[j] - z[i], edge[i]) / sine
        meet = (abs(s - 0.5) < 0.5 + 1e-12) & (abs(t - 0.5) < 0.5 + 1e-12)
        if meet.any():
            place = (z[i] + s * edge[i])[meet][0]
            raise InputError(
                f"points: the {kind} crosses itself near ({place.real:.4g}, {place.imag:.4g}); "
                "list the points in their order round the body, and add more where it turns sharply"
            )


def _counter_clockwise(points: Any, kind: str, least: int) -> np.ndarray:
    """The distinct points, counter-clockwise from the first."""
    try:
        array = np.array(points, float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError("points must be a list of [x, y] pairs of numbers")
    if len(array) > MOST_POINTS:
        raise InputError(f"points: {len(array):,} is beyond the limit of {MOST_POINTS:,}; thin them out")
    if not (usable := (abs(array) < 1e30).all(axis=1)).all():
        raise InputError(f"points must be finite, but point {np.argmin(usable) + 1} is {array[~usable][0].tolist()}")
    z = array[:, 0] + 1j * array[:, 1]
    if z.size:
        same = 1e-12 * abs(z - z[0]).max()
        z = z[np.r_[True, abs(np.diff(z)) > same]]
        z = z[:-1] if abs(z[-1] - z[0]) <= same else z
    if z.size < least:
        raise InputError(f"points: the {kind} needs at least {least} distinct points, not {z.size}")
    _refuse_crossing(z, kind)
    area = _cross(z - z[0], np.roll(z, -1) - z[0]).sum() / 2
    if abs(area) < 1e-12 * abs(z - z[0]).max() ** 2:
        raise InputError(f"points: the {kind} encloses no area; they must not lie on one line")
    return z if area > 0 else np.roll(z[::-1], 1)


@dataclass(frozen=True)
class _Points(Obstacle):
    points: Any

    def _adopt(self, least: int) -> None:
        z = _counter_clockwise(self.points, self.kind, least)
        object.__setattr__(self, "points", tuple(map(tuple, xy(z).tolist())))

    @cached_property
    def _chain(self) -> tuple[np.ndarray, np.ndarray]:
        """The closed chain of points, and the distance along it."""
        z = np.array(self.points + self.points[:1]) @ [1, 1j]
        return z, np.r_[0, np.cumsum(abs(np.diff(z)))]


@dataclass(frozen=True)
class Outline(_Points):
    """The periodic quintic spline through `points`, in their chord length.

    t is the arc length scaled to 2π, counter-clockwise from the first point.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self._adopt(least=6)
        count = max(2048, 4 * len(self.points))
        _refuse_crossing(self._trace(np.arange(count) * (2 * np.pi / count))[0], self.kind)

    @cached_property
    def _splines(self) -> tuple[PPoly, CubicHermiteSpline, float]:
        """z(chord), chord(t), and the perimeter over 2π."""
        z, chord = self._chain
        spline = make_interp_spline(chord, xy(z), k=5, bc_type="periodic")
        curve = PPoly(np.array([spline(chord[:-1], n) @ [1, 1j] / np.prod(range(1, n + 1)) for n in range(5, -1, -1)]),
                      chord, extrapolate="periodic")  # fmt: skip
        pieces = -(-16384 // (z.size - 1))
        knots = np.interp(np.arange((z.size - 1) * pieces + 1) / pieces, np.arange(z.size), chord)
        x, w = np.polynomial.legendre.leggauss(4)
        half = np.diff(knots) / 2
        arc = np.r_[0, np.cumsum(half * (abs(curve((knots[:-1] + half)[:, None] + half[:, None] * x, 1)) @ w))]
        radius = arc[-1] / (2 * np.pi)
        return curve, CubicHermiteSpline(arc / radius, knots, radius / abs(curve(knots, 1))), radius

    def _trace(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        curve, chord, radius = self._splines
        p = chord(t % (2 * np.pi))
        dz = curve(p, 1)
        tangent = dz / abs(dz)
        return curve(p), radius * tangent, 1j * tangent * radius**2 * _cross(dz, curve(p, 2)) / abs(dz) ** 3

    @cached_property
    def _spread(self) -> np.ndarray:
        """Fourier coefficients of t − u, for du ∝ κ^⅓ ds: what makes an ellipse's own angle so efficient."""
        t = np.linspace(0, 2 * np.pi, 4097)
        wall = self.boundary((t[1:] + t[:-1]) / 2)
        u = np.r_[0, np.cumsum(((wall.curvature * wall.speed) ** 2 + 0.1) ** (1 / 6))]
        shift = np.interp(t[:-1], u * (2 * np.pi / u[-1]), t) - t[:-1]
        n = np.arange(1, 41)
        return np.fft.rfft(shift)[n] / 2048 * np.exp(-((n / 8) ** 2))  # a Gaussian blur keeps t(u) monotonic

    def spread(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        e, series = np.exp(1j * u), np.r_[0, self._spread]
        polyval = np.polynomial.polynomial.polyval
        return u + polyval(e, series).real, 1 + polyval(e, 1j * np.arange(series.size) * series).real


@dataclass(frozen=True)
class Polygon(_Points):
    """Straight edges between `points`, with t as for an `Outline`. For the sampler only."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._adopt(least=3)

    @property
    def corners(self) -> np.ndarray:
        along = self._chain[1]
        return along[:-1] * (2 * np.pi / along[-1])

    def _trace(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        z, along = self._chain
        t, corners = t % (2 * np.pi), self.corners
        i = np.searchsorted(corners, t, side="right") - 1
        dz = (np.diff(z) / np.diff(along))[i] * (along[-1] / (2 * np.pi))
        return z[i] + (t - corners[i]) * dz, dz, 0 * dz

    def nearest(self, z: np.ndarray) -> Foot:
        z = (z - complex(*self.centre)) * np.exp(-1j * self.angle)
        chain, along = self._chain
        distance, arc, inside = np.full(z.shape, np.inf), np.zeros(z.shape), np.zeros(z.shape, bool)
        for a, b, start in zip(chain, chain[1:], along):
            share = np.clip(((z - a) / (b - a)).real, 0, 1)
            gap = abs(z - a - share * (b - a))
            arc = np.where(gap < distance, start + share * abs(b - a), arc)
            distance = np.minimum(gap, distance)
            inside ^= ((a.imag > z.imag) != (b.imag > z.imag)) & ((_cross(b - a, z - a) > 0) == (b.imag > a.imag))
        return Foot(np.where(inside, -distance, distance), arc * (2 * np.pi / along[-1]), np.zeros(z.shape, int))
