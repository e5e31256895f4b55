"""What a wall demands of f, as linear equations. ℓ = 1.

On a wall, f is a vector of coefficients of 1, cos φ, sin φ, …, cos Nφ, sin Nφ. Every geometry hands over its modes in
that form, as an array [node, coefficient, mode], and gets back N equations for each node. The test functions are the
even ones among those: 1, cos 2φ, sin 2φ, …, sin (N − 1)φ.
"""

from copy import copy
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import block_diag
from scipy.special import roots_legendre


def _trig(cut: int, phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 2N + 1 functions at angles φ, and which of them are even harmonics."""
    i = np.arange(2 * cut + 1)
    m = (i + 1) // 2
    angle = np.outer(m, phi)
    return np.where(((i % 2 == 0) & (i > 0))[:, None], np.sin(angle), np.cos(angle)), m % 2 == 0


@lru_cache(maxsize=64)
def _gauss(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on −π/2…π/2."""
    x, w = roots_legendre(count)
    return x * np.pi / 2, w * np.pi / 2


@lru_cache(maxsize=64)
def _half_range(cut: int) -> np.ndarray:
    """∫ test × function × cos φ dφ over cos φ > 0, in closed form."""

    def overlap(d: np.ndarray) -> np.ndarray:  # ∫ cos dφ cos φ dφ
        return np.where(d % 2, np.pi / 2 * (abs(d) == 1), 2 * (1 - d % 4) / np.where(d % 2, 1, 1 - d * d))

    i = np.arange(2 * cut + 1)
    m, parity = (i + 1) // 2, np.where((i % 2 == 0) & (i > 0), -1, 1)
    j, test_parity = m[m % 2 == 0, None], parity[m % 2 == 0, None]
    return (parity == test_parity) * (overlap(j - m) + parity * overlap(j + m)) / 2


class Condition:
    """The inflow condition: the half-range moments of f are those of the data."""

    constant: float | None = None  # the constant term of f, if the wall leaves it open
    local = True  # whether the flux of short waves tends to the data's first component

    def on(self, curvature: np.ndarray, along: np.ndarray) -> "Condition":
        """The condition on a wall with this curvature at its nodes, and this matrix for ∂/∂s."""
        placed = copy(self)
        placed.curvature, placed.along = curvature, along
        return placed

    curvature: np.ndarray
    along: np.ndarray

    def rows(self, f: np.ndarray) -> np.ndarray:
        return _half_range(f.shape[1] // 2) @ f

    def given(self, data: np.ndarray, cut: int) -> np.ndarray:
        """The right-hand side [node, N], from the data [node, component]."""
        return data[:, :cut]

    def outputs(self, f: np.ndarray) -> dict[str, np.ndarray]:
        """Quantities along the wall, as [node, mode]."""
        return {"flux": np.pi * f[:, 1]}


class Sliding(Condition):
    """A hard wall, at ρ∞ = 1. Particles bound at heading ψ from −n have a density σ(s, ψ), zero at ψ = ±π/2, with

        −sin ψ ∂σ/∂s + κ ∂(σ sin ψ)/∂ψ = ∂²σ/∂ψ² + f cos ψ.

    What leaves, at the rates q±, is the inflow at grazing. The test functions cannot tell the two exits apart, so move
    them in by ε, and let ε → 0. That leaves two unknowns, Q = q₊ + q₋ and P = ε(q₊ − q₋), and the inflow's moment with
    a test function is Q × its value + P × its slope at grazing. The cut system lands f = 2 f_e − g, where f_e holds the
    even harmonics. Testing the equation for σ with ψ gives P, and with 1 gives Q = ∫ f_e cos ψ dψ + J_n/2, where
    J_n = ∂/∂s ∫ σ sin ψ dψ. Q diverges with N, as grazing particles return without end; J_n and σ do not.
    """

    constant, local = 1 / (2 * np.pi), False

    def on(self, curvature: np.ndarray, along: np.ndarray) -> "Condition":
        return _Sliding(curvature, along.real)


class _Sliding(Sliding):
    def __init__(self, curvature: np.ndarray, along: np.ndarray) -> None:
        # Galerkin in ψ. We need only smooth moments of σ, so the polynomials need not grow in number with N.
        self.degree = 20 + int(3 * np.sqrt(abs(curvature).max()))
        psi, w = _gauss(self.degree + 20)
        test, slope = self._tests(psi)
        # The unknowns at a node are σ's coefficients, then P.
        last, sin = np.eye(self.degree + 1)[-1], np.sin(psi)
        trial, trial_slope = test * (1 - last)[:, None], slope * (1 - last)[:, None]
        exits = np.outer(self._tests(np.array([-np.pi / 2, np.pi / 2]))[1].mean(axis=1), last)
        operator = np.kron(-along, test * w * sin @ trial.T)
        operator += block_diag(*(slope * w @ (trial_slope - k * sin * trial).T + exits for k in curvature))
        nodes = np.eye(curvature.size)
        functionals = {
            "flux": np.kron(along, trial @ (w * sin)),
            "density": np.kron(nodes, trial @ w),
            "pressure": np.kron(nodes, trial @ (w * np.cos(psi))),
            "skew": np.kron(nodes, last),
        }
        responses = np.linalg.solve(operator.T, np.vstack(list(functionals.values())).T).T
        self.response = dict(zip(functionals, np.split(responses, 4)))
        self._landing: dict[int, np.ndarray] = {}

    def _tests(self, psi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The polynomials P_k − P_k+2, which vanish at both ends, then ψ itself; and their derivatives."""
        p = legendre.legvander(psi * 2 / np.pi, self.degree + 1).T
        slope = -(2 * np.arange(self.degree) + 3)[:, None] * p[1:-1] * 2 / np.pi
        return np.vstack([p[:-2] - p[2:], psi]), np.vstack([slope, np.ones(psi.size)])

    def _source(self, f: np.ndarray) -> np.ndarray:
        """∫ test × 2 f_e cos ψ dψ, as [node × test, mode]."""
        cut = f.shape[1] // 2
        if cut not in self._landing:
            psi, w = _gauss(cut + self.degree + 20)
            trig, even = _trig(cut, psi)
            self._landing[cut] = 2 * self._tests(psi)[0] * w * np.cos(psi) @ trig.T * even
        return (self._landing[cut] @ f).reshape(-1, f.shape[2])

    def rows(self, f: np.ndarray) -> np.ndarray:
        cut, source = f.shape[1] // 2, self._source(f)
        total = (_half_range(cut)[0] * _trig(cut, np.zeros(1))[1]) @ f + self.response["flux"] @ source / 2
        skew = self.response["skew"] @ source
        i = np.arange(cut)[:, None]
        j, sine = (i + 1) // 2 * 2, (i % 2 == 0) & (i > 0)
        return super().rows(f) - (1 - j % 4) * np.where(sine, j * skew[:, None], total[:, None])

    def outputs(self, f: np.ndarray) -> dict[str, np.ndarray]:
        source = self._source(f)
        return {name: self.response[name] @ source for name in ("flux", "density", "pressure")}
