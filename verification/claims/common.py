"""Problems and independent tools that several claims use."""

from functools import cache

import numpy as np
import pytest
from scipy import linalg

import reference
from reference import Circle, Ellipse, Hard, Inflow, Outline, Problem
from verification._maps import draw_map, draw_streamlines
from verification._plots import significant_current

paper = pytest.mark.paper
costly = pytest.mark.costly
THETA = np.arange(256) * (2 * np.pi / 256) - np.pi
_T = np.arange(128) * (2 * np.pi / 128)
EGG = Outline(np.c_[2 * np.cos(_T), 1.2 * np.sin(_T) * (1 + 0.2 * np.cos(_T))])


def step_circle(radius):
    return Problem(Circle(radius), Inflow(lambda t, phi: np.cos(t) > 0))


@cache
def step_solution(radius):
    return reference.solve(step_circle(radius))


@cache
def cos2_ellipse(a, b):
    return reference.solve(Problem(Ellipse(a, b), Inflow(lambda t, phi: np.cos(t) ** 2)))


@cache
def hard_solution(shape, full):
    result = reference.solve(Problem(shape, Hard()), None if full else 0.05)
    result._tolerance = None
    return result


def residual(f, x, y, length=1.0):
    """How badly f(x, y, θ) fails ℓ û·∇f = ∂²f/∂θ², relative to the right side: differences in space, an FFT in θ."""
    h, weights = 2e-3, {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}
    dx = sum(w * np.asarray(f(x + k * h, y, THETA)) for k, w in weights.items()) / h
    dy = sum(w * np.asarray(f(x, y + k * h, THETA)) for k, w in weights.items()) / h
    turning = np.fft.ifft(-(np.fft.fftfreq(256, 1 / 256) ** 2) * np.fft.fft(np.asarray(f(x, y, THETA))))
    return abs(length * (np.cos(THETA) * dx + np.sin(THETA) * dy) - turning).max() / abs(turning).max()


def direct_spectrum(mu, most):
    """λ and Θ on THETA for |λ| < `most`, in rising order, from Θ″ + (λ cos θ + iμ sin θ) Θ = 0 as a general complex
    eigenproblem. Unlike `reference`, it assumes no parity, no symmetry and no shift of θ."""
    m = np.arange(-45, 46)
    up, down = np.eye(m.size, k=-1), np.eye(m.size, k=1)  # multiplying by e^{±iθ}
    rates, vectors = linalg.eig(np.diag(m**2) - mu * (up - down) / 2, (up + down) / 2)
    kept = np.flatnonzero(abs(rates) < most)
    kept = kept[np.argsort(rates[kept].real)]
    return rates[kept], vectors[:, kept].T @ np.exp(1j * np.outer(m, THETA))


def integral(values):
    """Over THETA, along the last axis."""
    return np.asarray(values).mean(axis=-1) * 2 * np.pi


def grid(claim, *extent):
    count = 100 if claim.full else 24
    return np.linspace(*extent[:2], count), np.linspace(*extent[-2:], count)


def density_map(ax, result, x, y, title, streamlines=False, limits=None):
    """Returns the limits of its colours."""
    limits = draw_map(ax, result.problem, x, y, result.density, "density ρ", limits=limits)
    if streamlines:
        draw_streamlines(ax, result.problem, x, y, significant_current(result, x, y))
    ax.set_title(title, fontsize=10)
    return limits


def three_maps(axes, exact, approximate, x, y, beyond):
    """Exact and approximate density on one scale, and their difference further than `beyond` from the wall."""

    def percent(x, y):
        return 100 * (approximate.density(x, y) / exact.density(x, y) - 1)

    limits = density_map(axes[0], exact, x, y, "exact")
    density_map(axes[1], approximate, x, y, approximate.method.capitalize(), limits=limits)
    draw_map(axes[2], exact.problem, x, y, percent, "deviation / %", about_zero=True, beyond=beyond)
    axes[2].set_title(f"beyond {beyond} ℓ from the wall", fontsize=10)


def dots(ax, x, estimate, label=None, **style):
    ax.errorbar(x, estimate.value, estimate.error, fmt="o", ms=3, lw=0.9, label=label, **style)


def plain_ticks(ax, values):
    ax.set_xticks(values, [f"{v:g}" for v in values])
    ax.set_xticks([], minor=True)
