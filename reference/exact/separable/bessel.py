"""Logarithms of the modified Bessel functions of all orders at once. The functions themselves would overflow."""

import numpy as np
from scipy import special

from ...arrays import Floats

RUN_UP = 60  # orders, in which the downward recurrence forgets a poor start


def log_bessel_k(x: Floats, top: int) -> Floats:
    """ln(K_ν(x) e^x) for ν = 0…top along a new first axis, by upward recurrence in K_ν+1/K_ν."""
    lowest = special.k0e(x)
    ratios = [special.k1e(x) / lowest]
    for nu in range(1, top):
        ratios.append(1 / ratios[-1] + 2 * nu / x)
    return np.cumsum(np.log([lowest, *ratios]), axis=0)


def log_bessel_i(x: Floats, top: int) -> Floats:
    """ln(I_ν(x) e^−x) likewise, by downward recurrence in I_ν+1/I_ν."""
    start = top + RUN_UP
    ratios = [_ratio_of_i(x, start)]
    for nu in range(start, 0, -1):
        ratios.append(1 / (ratios[-1] + 2 * nu / x))
    ascending = ratios[::-1]
    return np.cumsum(np.log([special.i0e(x), *ascending[:top]]), axis=0)


def _ratio_of_i(x: Floats, nu: int) -> Floats:
    """I_ν+1/I_ν from SciPy, or where that fails a guess."""
    with np.errstate(all="ignore"):
        upper = special.ive(nu + 1, x)
        guess = x / (nu + 0.5 + np.hypot(nu + 0.5, x))
        return np.where((upper > 1e-280) & (x < 1e8), upper / special.ive(nu, x), guess)
