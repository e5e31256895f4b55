"""The paper's least-squares expansions in Ω_k = Re Θ_k and Υ_k = Im Θ_k (its appendix B). ℓ = 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_legendre

from ._errors import InputError, finite, whole
from ._modes import diffusion_modes, eigenfunctions

_RANGES = {  # in quarter turns, split where |cos θ| has a kink
    "full": [(-2, -1), (-1, 1), (1, 2)],
    "positive": [(-1, 1)],
    "negative": [(-2, -1), (1, 2)],
}


def _basis(span: str, n: int, mu: float, theta: np.ndarray) -> np.ndarray:
    """Θ0⁺, Θ_1…Θ_n, then Θ0⁻, Θ_−1…Θ_−n, as far as the range has them."""
    rows = []
    for side in {"full": (1, -1), "positive": (1,), "negative": (-1,)}[span]:
        rows += [diffusion_modes(theta, mu, side)[None], eigenfunctions(side * np.arange(1, n + 1), theta, mu)]
    return np.concatenate(rows)


@lru_cache(maxsize=8)
def _sampled(span: str, n: int, mu: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gauss nodes, the square roots of their weights in ∫ … |cos θ| dθ, and the basis on them."""
    nodes, weights = [], []
    for a, b in _RANGES[span]:
        x, w = roots_legendre((b - a) * (int(1.2 * n) + 60))
        nodes.append(np.pi / 4 * (a + b + (b - a) * x))
        weights.append(np.pi / 4 * (b - a) * w)
    theta = np.concatenate(nodes)
    return theta, np.sqrt(np.concatenate(weights) * abs(np.cos(theta))), _basis(span, n, mu, theta)


@dataclass(frozen=True)
class Expansion:
    """A fitted series; call it on angles. `residual` is relative, in the norm with weight |cos θ|."""

    coefficients: np.ndarray
    residual: float
    _series: Callable[[np.ndarray], np.ndarray]

    def __call__(self, theta: ArrayLike) -> np.ndarray:
        return self._series(np.asarray(theta, float))


def _residual(misfit: np.ndarray, target: np.ndarray) -> float:
    return float(np.linalg.norm(misfit) / (np.linalg.norm(target) or 1))


def expand(v: Callable[..., Any], mu: float, n: int, span: str = "full", *, without: tuple[int, ...] = ()) -> Expansion:
    """Fit the real function v(θ), −π < θ < π, with the Ω_k of |k| ≤ n.

    `span` is "full", "positive" (cos θ > 0 and k ≥ 0) or "negative". The coefficients run 0⁺, 1…n, 0⁻, −1…−n, as far
    as the span has them. `without` lists positions in that order to leave out.

    >>> round(expand(lambda theta: theta**2 / 2 + theta, mu=1, n=40, span="positive").residual, 4)
    0.0265
    """
    if span not in _RANGES:
        raise InputError(f"span must be one of {', '.join(_RANGES)}, not {span!r}")
    theta, weight, basis = _sampled(span, whole("n", n, 1, 1000), abs(finite("mu", mu)))
    kept = np.setdiff1d(np.arange(len(basis)), without)
    matrix, target = (basis.real[kept] * weight).T, v(theta) * weight
    a = np.zeros(len(basis))
    a[kept] = np.linalg.lstsq(matrix, target)[0]
    residual = _residual(matrix @ a[kept] - target, target)
    return Expansion(a, residual, lambda theta: np.tensordot(a, _basis(span, n, abs(mu), theta).real, 1))


def expand_inflow(q: Callable[..., Any], p: Callable[..., Any], mu: float, n: int) -> Expansion:
    """The paper's boundary-value system for the inflow g = q(θ) cos μy + p(θ) sin μy on the half-plane.

    The result is the complex series Σ a_k Θ_k ≈ q + ip, k = 0…n, and f = Re Σ a_k Θ_k exp(−λ_k x − iμy). The paper's
    real 4N × 4N system says the same: the misfit is orthogonal to each Ω_j. Its unknowns are a_k/2 and their conjugates.
    """
    theta, weight, basis = _sampled("positive", whole("n", n, 1, 1000), finite("mu", mu))
    modes, target = (basis * weight).T, (q(theta) + 1j * p(theta)) * weight
    tests = np.linalg.qr(modes.real)[0].T  # the span of the Ω_j, without squaring the condition number
    a = np.linalg.solve(tests @ modes, tests @ target)
    residual = _residual(modes @ a - target, target)
    return Expansion(a, residual, lambda theta: np.tensordot(a, _basis("positive", n, mu, theta), 1))
