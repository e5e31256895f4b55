"""The diffusion solutions, which carry the density far from a wall (section IV)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Complexes, Floats
from ..problem.errors import InputError

MOST_TERMS = 160  # (m!)² overflows soon after
NEGLIGIBLE = 1e-17  # of the sum
NEGLIGIBLE_RUN = 12  # F may have vanishing derivatives, so one negligible term does not end the series


def diffusion_solution(derivative: Callable[[int], ArrayLike], theta: ArrayLike, length: float = 1.0) -> Floats:
    """f_d = Re Σ (−ℓ e^{iθ})^m F⁽ᵐ⁾(z)/(m!)² for the harmonic function β = Re F(z): equation (13) to all orders in ℓ.

    `derivative(m)` gives F⁽ᵐ⁾ at the points wanted. F = z gives the one-dimensional x − ℓ cos θ of equation (10):

    >>> float(diffusion_solution(lambda m: [3.0, 1.0, 0.0][min(m, 2)], theta=0.0, length=0.5))
    2.5
    """
    step = -length * np.exp(1j * np.asarray(theta))
    factor = np.ones_like(step)
    total: Complexes = np.zeros((), complex)
    run = 0
    for m in range(MOST_TERMS):
        term = factor * derivative(m)
        total = total + term
        factor = factor * step / (m + 1) ** 2
        run = run + 1 if np.all(abs(term) <= NEGLIGIBLE * abs(total)) else 0
        if run == NEGLIGIBLE_RUN:
            return np.array(total.real)
    raise InputError("the diffusion series does not converge: the point is too near a singularity of F")


def diffusion_modes(theta: ArrayLike, mu: ArrayLike, sign: int = +1) -> Complexes:
    """Θ0±(θ, μ) of equation (29), corrected as in `diffusion_mode`, in complex128. θ and μ broadcast."""
    check_sign(sign)
    u = 2 * np.sqrt(np.abs(mu)) * np.exp(0.5j * sign * np.sign(mu) * np.asarray(theta))
    bessel: Complexes = special.jv(0, 1j * u if sign > 0 else u)
    return bessel


def check_sign(sign: int) -> None:
    if sign not in (1, -1):
        raise InputError(f"sign must be +1 or -1, not {sign!r}")
