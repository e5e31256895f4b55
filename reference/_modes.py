"""The modes in float64: those of the recurrence cut at |m| ≤ N, and array forms of the true ones. ℓ = 1."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.linalg import eigvalsh_tridiagonal

from ._errors import InputError


def _rates(cut: int, sine: bool, first: int, last: int) -> np.ndarray:
    """The first…last (from 0) positive r of one parity. The 1/r belong to a symmetric tridiagonal matrix."""
    m = np.arange(1 if sine else 2, cut, dtype=float)
    # Bisection finds the small eigenvalues of this graded matrix to full relative accuracy.
    inverse = eigvalsh_tridiagonal(
        np.zeros(m.size + 1),
        1 / (2 * m * (m + 1)),
        select="i",
        select_range=(m.size - last, m.size - first),
        tol=1e-300,
    )
    return 1 / inverse[::-1]


class Layer(NamedTuple):
    """The N − 1 decaying modes of the cut system. Mode k has c[m] = phase[m + N, k] exp(size[m + N, k]).

    The tail of c falls factorially and is later multiplied by growing factors, so its size is kept as a logarithm.
    """

    r: np.ndarray
    phase: np.ndarray
    size: np.ndarray


@lru_cache(maxsize=64)
def layer(cut: int) -> Layer:
    """For an odd cut N. The modes are real, and normalised as the paper's Θ_k."""
    r, sine = np.empty(cut - 1), np.arange(cut - 1) % 2 == 0
    if cut > 1:
        r[sine], r[~sine] = (_rates(cut, parity, 0, cut // 2 - 1) for parity in (True, False))
    ratio = np.zeros((cut + 2, r.size))  # c[m]/c[m−1], by backward recurrence
    for m in range(cut, 1, -1):
        denominator = 2 * m * m / r - ratio[m + 1]
        ratio[m] = 1 / np.where(denominator == 0, 1e-100, denominator)
    ratio[:2] = 1
    ratio[2, ~sine] = -1  # a cosine mode has c[2] = −c[0]
    sign, size = np.cumprod(np.sign(ratio[:-1]), axis=0), np.cumsum(np.log(abs(ratio[:-1])), axis=0)
    sign[0, sine] = sign[1, ~sine] = 0
    order = np.arange(cut + 1)[:, None]
    size -= np.log(4 * np.pi * (order**2 * sign**2 * np.exp(2 * size)).sum(axis=0) / r) / 2
    phase = sign * np.where(sine, -1j, 1)
    return Layer(r, np.vstack([phase[:0:-1].conj(), phase]), np.vstack([size[:0:-1], size]))


def _integers(k: ArrayLike) -> np.ndarray:
    if not np.issubdtype(np.asarray(k).dtype, np.integer):
        raise InputError(f"k must be whole numbers, not {k!r}")
    return np.asarray(k)


def _cut_for(k: int, mu: float = 0) -> int:
    """An odd cut beyond which the coefficients of Θ_k are lost in rounding."""
    return int(1.35 * k + 12 * k ** (1 / 3) + 4 * np.sqrt(abs(mu)) + 24) | 1


def eigenvalues(k: ArrayLike) -> np.ndarray:
    """r_k in float64, for an array of integers.

    >>> eigenvalues([-1, 0, 2]).round(6)
    array([-3.789845,  0.      , 10.649316])
    """
    k = _integers(k)
    r = np.zeros(k.shape)
    for sine in (True, False):
        if (chosen := (k != 0) & (k % 2 == sine)).any():
            index = (abs(k[chosen]) - 1) // 2
            r[chosen] = _rates(_cut_for(abs(k).max()), sine, index.min(), index.max())[index - index.min()]
    return np.sign(k) * r


def eigenfunctions(k: ArrayLike, theta: ArrayLike, mu: float = 0.0) -> np.ndarray:
    """Θ_k(θ, μ) in complex128, with shape k.shape + θ.shape. Good to about 1e-12 of each mode's largest value."""
    k, theta = _integers(k), np.asarray(theta, float)
    cut = _cut_for(int(abs(k).max(initial=1)), mu)
    r, phase, size = (part[..., abs(k.ravel()) - 1] for part in layer(cut))
    m, side = np.arange(-cut, cut + 1)[:, None], np.where(k.ravel() < 0, -1.0, 1.0)
    c = side**m * phase * np.exp(size + m * np.arcsinh(side * mu / r))
    c[abs(c) < 1e-100] = 0  # subnormal numbers would slow the product severalfold
    angle = m[cut + 1 :] * theta.ravel()
    up, down = c[cut + 1 :].T, c[cut - 1 :: -1].T
    values = c[cut, :, None] + real_product(up + down, np.cos(angle)) + real_product(1j * (up - down), np.sin(angle))
    values[k.ravel() == 0] = diffusion_modes(theta.ravel(), mu)
    return values.reshape(k.shape + theta.shape)


def real_product(complex_matrix: np.ndarray, real_matrix: np.ndarray) -> np.ndarray:
    """complex_matrix @ real_matrix. NumPy would first make both complex, which doubles the work."""
    real, imaginary = np.ascontiguousarray([complex_matrix.real, complex_matrix.imag]) @ real_matrix
    return real + 1j * imaginary


def diffusion_modes(theta: ArrayLike, mu: ArrayLike, sign: int = +1) -> np.ndarray:
    """Θ0±(θ, μ) in complex128; θ and μ broadcast."""
    if sign not in (1, -1):
        raise InputError(f"sign must be +1 or -1, not {sign!r}")
    u = 2 * np.sqrt(np.abs(mu)) * np.exp(0.5j * sign * np.sign(mu) * np.asarray(theta))
    return special.jv(0, 1j * u if sign > 0 else u)


def diffusion_solution(derivative: Callable[[int], Any], theta: ArrayLike, length: float = 1.0) -> np.ndarray:
    """f_d = Re Σ (−ℓ e^{iθ})^m F⁽ᵐ⁾(z)/(m!)² to all orders in ℓ, for the harmonic function β = Re F(z).

    `derivative(m)` gives F⁽ᵐ⁾ at the points wanted. F = z gives the one-dimensional x − ℓ cos θ:

    >>> float(diffusion_solution(lambda m: [3.0, 1.0, 0.0][min(m, 2)], theta=0.0, length=0.5))
    2.5
    """
    step = -length * np.exp(1j * np.asarray(theta))
    total, factor, negligible = 0j, np.ones_like(step), 0
    for m in range(160):
        term = factor * derivative(m)
        total, factor = total + term, factor * step / (m + 1) ** 2
        negligible = negligible + 1 if np.all(abs(term) <= 1e-17 * abs(total)) else 0
        if negligible == 12:  # a run of them, since F may have vanishing derivatives
            return np.real(total)
    raise InputError("the diffusion series does not converge: the point is too near a singularity of F")
