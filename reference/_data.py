"""Wall data as waves along the wall: a Fourier series, or on the open plane a Fourier integral."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit

from ._errors import InputError
from ._problem import Problem
from ._quadrature import filon, panels
from ._shapes import Channel, Obstacle, Plane, Shape

Profile = Callable[[np.ndarray, int], np.ndarray]  # (t, wall) -> [point, component]
MOST_WAVES = 256


def inflow_moments(problem: Problem, cut: int) -> Profile:
    """∫ g cos φ × (1, cos 2φ, sin 2φ, …) dφ over cos φ > 0: the right-hand side of the inflow condition."""

    def moments(t: np.ndarray, wall: int) -> np.ndarray:
        def integrand(row: np.ndarray, phi: np.ndarray) -> np.ndarray:
            return (problem.inflow(t[row], phi, wall) * np.cos(phi))[..., None]

        fit = panels(integrand, np.linspace(-np.pi / 2, np.pi / 2, 5), t.size, most=600)
        if fit.error > 1e-8 * max(abs(fit.series).max(), 1e-300):
            raise InputError("inflow is too rough in phi to integrate: it may have a few jumps, but must be bounded")
        even = fit.transform(np.arange(0, cut, 2.0))[..., 0].conj()
        return np.delete(np.stack([even.real, even.imag], axis=-1).reshape(t.size, -1), 1, axis=1)

    def batched(t: np.ndarray, wall: int) -> np.ndarray:
        return np.concatenate([moments(part, wall) for part in np.array_split(t, -(-t.size // 512))])

    return batched


def gauss(edges: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss nodes and weights on each panel between the edges."""
    x, w = legendre.leggauss(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + x)).ravel(), (half * w).ravel()


def taper(eta: np.ndarray) -> np.ndarray:
    """Falls smoothly from 1 (η ≤ 0.3) to 0 (η ≥ 1). A tapered series converges fast away from the data's jumps."""
    x = np.clip((eta - 0.3) / 0.7, 1e-9, 1 - 1e-9)
    return expit(2 / x - 2 / (1 - x))


@dataclass(frozen=True)
class Waves:
    """A function along each wall: Re Σ phases(t)[:, k] × amplitudes[wall, k, component]."""

    k: np.ndarray  # wavenumbers, conjugate to t
    amplitudes: np.ndarray
    cutoff: float = np.inf  # where the taper ends, for data that the waves do not resolve

    def phases(self, t: np.ndarray) -> np.ndarray:
        return np.exp(1j * np.outer(t, self.k)) * taper(self.k / self.cutoff)

    def __call__(self, t: np.ndarray, wall: int) -> np.ndarray:
        return (self.phases(t) @ self.amplitudes[wall]).real


@dataclass(frozen=True)
class Packet(Waves):
    """A uniform wave, then Gauss nodes on panels in k, weighted so that any t is integrated without aliasing."""

    edges: np.ndarray = field(default_factory=lambda: np.zeros(1))
    centre: float = 0.0

    def phases(self, t: np.ndarray) -> np.ndarray:
        x, w = legendre.leggauss((self.k.size - 1) // (self.edges.size - 1))
        to_series = (np.arange(x.size) + 0.5)[:, None] * legendre.legvander(x, x.size - 1).T * w
        y, which = np.unique(t - self.centre, return_inverse=True)
        half, middle = np.diff(self.edges) / 2, (self.edges[1:] + self.edges[:-1]) / 2
        weights = (
            filon(-np.outer(y, half), x.size - 1) @ to_series * (half * np.exp(1j * np.outer(y, middle)))[..., None]
        )
        return np.c_[np.ones(y.size), weights.reshape(y.size, -1) * taper(self.k[1:] / self.cutoff)][which]


def _flat(profile: Callable[[np.ndarray], np.ndarray]) -> Callable[..., np.ndarray]:
    return lambda _, t: profile(t.ravel()).reshape(*t.shape, -1)


class Periodic:
    """Data round a closed wall, or periodic along a plane."""

    def __init__(self, profile: Profile, walls: int, period: float) -> None:
        self.profile, self.walls, self.period = profile, walls, period
        edges = np.linspace(0, period, 17)
        self.fits = [panels(_flat(lambda t, w=w: profile(t, w)), edges) for w in range(walls)]  # type: ignore[misc]
        self.scale = max(abs(fit.series[:, 0]).max() for fit in self.fits)
        self.error = max(fit.error for fit in self.fits) / period

    def series(self, most: int) -> Waves:
        """The waves n = 0…most."""
        k = np.arange(most + 1) * (2 * np.pi / self.period)
        amplitudes = np.concatenate([fit.transform(k) for fit in self.fits]) / self.period
        return Waves(k, amplitudes * np.where(k > 0, 2, 1)[:, None])

    @cached_property
    def resolved(self) -> Waves | None:
        """The waves that matter, if they add up to the data."""
        waves = self.series(MOST_WAVES)
        kept = (abs(waves.amplitudes).max(axis=(0, 2)) > 2e-14 * self.scale) | (waves.k == 0)
        waves = Waves(waves.k[kept], waves.amplitudes[:, kept])
        t = self.period * (np.arange(1, 32) * 0.6180339887 % 1)
        misfit = max(abs(waves(t, w) - self.profile(t, w)).max() for w in range(self.walls))
        return waves if misfit <= 1e-11 * self.scale else None

    def waves(self, cutoff: float, coarse: bool = False) -> Waves:
        """The data, tapered off at `cutoff` if they are rough. `coarse` gives a poorer version to compare with."""
        if self.resolved is not None and (self.resolved.k[-1] <= cutoff or self.resolved.k.size < 8):
            return self.resolved
        most = int(np.clip(cutoff * self.period / (2 * np.pi), 4, MOST_WAVES) * (0.7 if coarse else 1))
        waves = self.series(most)
        kept = (abs(waves.amplitudes).max(axis=(0, 2)) > 1e-12 * self.scale) | (waves.k == 0)
        return Waves(waves.k[kept], waves.amplitudes[:, kept], waves.k[-1])


class Uniform(Periodic):
    """Data that are the same all along the wall."""

    def __init__(self, profile: Profile, walls: int) -> None:
        self.profile = profile
        self.resolved = Waves(np.zeros(1), np.array([profile(np.zeros(1), wall) for wall in range(walls)]))
        self.scale, self.error = abs(self.resolved.amplitudes).max(), 0.0

    def series(self, most: int) -> Waves:
        assert self.resolved is not None
        return self.resolved


class Localised(Uniform):
    """Data on the open plane that tend to a constant far along it."""

    def __init__(self, profile: Profile, length: float) -> None:
        self.profile = profile
        side = np.r_[0, length * 2.0 ** np.arange(-4, 44, 0.25)]
        edges = np.r_[-side[:0:-1], side]
        probe = profile(edges, 0)
        self.scale, far = abs(probe).max(), probe[0]
        if abs(probe[np.r_[:16, -16:0]] - far).max() > 1e-10 * self.scale:
            raise InputError(
                "inflow does not tend to one constant at both ends of the plane: give the plane a period, "
                "or localised data"
            )
        self.resolved = Waves(np.zeros(1), far[None, None])
        self.fit = panels(_flat(lambda t: profile(t, 0) - far), edges[np.abs(edges) < 1e11 * length], most=4000)
        size = abs(self.fit.series).sum(axis=1).max(axis=1)
        self.scale, self.height = max(self.scale, abs(self.fit.series[:, 0]).max()), size.max()
        self.fit = self.fit._replace(**{key: getattr(self.fit, key)[size >= 1e-17 * self.height]
                                        for key in ("row", "middle", "half", "series")})  # fmt: skip
        body = abs(self.fit.series[:, 0]).max(axis=1) >= 1e-3 * abs(self.fit.series[:, 0]).max()
        left, right = (self.fit.middle - self.fit.half)[body].min(), (self.fit.middle + self.fit.half)[body].max()
        self.centre, self.width = (left + right) / 2, (right - left) / 2
        self.error = 1e-13 * self.scale

    def waves(self, cutoff: float, coarse: bool = False) -> Waves:
        assert self.resolved is not None
        if self.height <= 1e-13 * self.scale:
            return self.resolved
        cutoff = min(cutoff, 150 / self.width)
        trial = np.linspace(0, cutoff, 101)
        size = abs(self.fit.transform(trial)).max(axis=(0, 2))
        top = trial[min(100, np.flatnonzero(size > 1e-13 * size.max())[-1] + 1)]
        tapered = top == cutoff
        top *= 0.7 if coarse and tapered else 1
        # Panels shrink toward k = 0, which is all that points far from the wall feel.
        even = np.linspace(0, top, max(6, int(top * self.width / 5)) + 1)
        edges = np.r_[0, even[1] * 4.0 ** np.arange(-8, 0), even[1:]]
        k = gauss(edges, 11 if coarse else 14)[0]
        amplitudes = self.fit.transform(k) * np.exp(1j * k * self.centre)[:, None] / np.pi
        amplitudes = np.concatenate([self.resolved.amplitudes, amplitudes], axis=1)
        return Packet(np.r_[0, k], amplitudes, top if tapered else np.inf, edges, self.centre)


def wall_data(shape: Shape, profile: Profile, length: float) -> Periodic:
    """Analyse a profile along the shape's walls. Round an obstacle the waves run in its evenly spread parameter u."""
    if isinstance(shape, Channel):
        return Uniform(profile, shape.walls)
    if isinstance(shape, Plane):
        return Periodic(profile, 1, shape.period) if shape.period else Localised(profile, length)
    if isinstance(shape, Obstacle):
        return Periodic(lambda u, wall: profile(shape.spread(u)[0] % (2 * np.pi), wall), 1, 2 * np.pi)
    return Periodic(profile, shape.walls, 2 * np.pi)
