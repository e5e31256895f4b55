"""The angular eigenproblem Θ″ + (λ cos θ + iμ sin θ) Θ = 0, to any number of digits.

At μ = 0 the Fourier coefficients obey (r/2)(c[m−1] + c[m+1]) = m² c[m]. Odd k are sine series, with c[0] = 0;
even k are cosine series, with c[1] = 0. Other μ follow by shifting θ by i asinh(μ/r).
"""

import math
from functools import lru_cache
from typing import Any

from mpmath import mp

from ._errors import InputError, whole
from ._modes import eigenvalues

MOST_K, MOST_DIGITS = 100_000, 100_000


def _real(name: str, value: Any) -> Any:
    try:
        number = mp.mpf(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError):
        number = mp.nan
    if not mp.isfinite(number):
        raise InputError(f"{name} must be one finite real number, not {value!r}")
    return number


def _coefficients(r: Any, top: int) -> list[Any]:
    """c[0…top] by backward recurrence, the direction in which the factorial tail is stable."""
    c, factor = [mp.zero, mp.one], 2 / r
    for m in range(top, 0, -1):
        c.append(m * m * factor * c[-1] - c[-2])
    return c[:0:-1]


def _terms(r: float, mu: float, digits: int) -> int:
    """Where c[m] exp(m asinh(μ/r)) has fallen by `digits` from its peak."""
    m, fall = 1, 0.0
    while fall < digits * math.log(10):
        m += 1
        fall += max(0.0, math.acosh(max(1.0, m * m / r)) - math.asinh(abs(mu) / r))
    return m + 2


@lru_cache(maxsize=1024)
def _root(k: int, digits: int) -> Any:
    """r_k for k > 0: the secant method on the recurrence, from the float64 value."""
    start, lowest = float(eigenvalues(k)), 1 - k % 2
    top = _terms(start, 0, digits // 2 + 5)  # the root's error is the square of the tail

    def mismatch(r: Any) -> Any:
        c = _coefficients(r, top)
        return c[lowest] / c[lowest + 1]

    with mp.workdps(digits + 10):
        a, b = mp.mpf(start), start * (1 + mp.mpf(2) ** -45)
        fa = mismatch(a)
        while abs(b - a) > b * mp.mpf(10) ** -(digits + 2):
            fb = mismatch(b)
            a, b, fa = b, b - fb * (b - a) / (fb - fa), fb
        return b


def eigenvalue(k: int, digits: int = 30) -> Any:
    """r_k as an mpf, with r_0 = 0 and r_−k = −r_k. The decay rate at wavenumber μ is λ_k = ±√(r_k² + μ²).

    >>> mp.nstr(eigenvalue(1), 20)
    '3.7898451868684546907'
    """
    k, digits = whole("k", k, -MOST_K, MOST_K), whole("digits", digits, 1, MOST_DIGITS)
    with mp.workdps(digits + 3):
        return (1 if k > 0 else -1) * _root(abs(k), max(digits, 20) + 3) if k else mp.zero


def eigenfunction(k: int, theta: Any, mu: Any = 0, digits: int = 30) -> Any:
    """Θ_k(θ, μ), with ∫ Θ_k(θ, 0)² cos θ dθ = sgn k. It is real at μ = 0, and Θ_0 means Θ0⁺.

    >>> mp.nstr(eigenfunction(2, 0), 10)
    '-0.9108153568'
    """
    k, digits = whole("k", k, -MOST_K, MOST_K), whole("digits", digits, 1, MOST_DIGITS)
    if k == 0:
        return diffusion_mode(theta, mu, +1, digits)
    rough_r, rough_mu = float(eigenvalues(abs(k))), float(_real("mu", mu))
    # Where the mode points backward it is exponentially small, and the series cancels by this many digits.
    working = digits + 15 + int(0.55 * math.sqrt(rough_r) + 2 * math.sqrt(abs(rough_mu)))
    with mp.workdps(working):
        r = _root(abs(k), working)
        c = _coefficients(r, _terms(rough_r, rough_mu, working))
        norm = mp.sign(c[k % 2]) * mp.sqrt(4 * mp.pi * mp.fsum(m * m * cm**2 for m, cm in enumerate(c)) / r)
        side = 1 if k > 0 else -1
        e = side * mp.expj(_real("theta", theta)) * mp.exp(mp.asinh(side * _real("mu", mu) / r))
        up = down = mp.zero
        inverse = 1 / e
        for cm in c[:0:-1]:
            up, down = (up + cm) * e, (down + cm) * inverse
        value = ((up - down) / 1j if k % 2 else c[0] + up + down) / norm
    with mp.workdps(digits + 3):
        return +value if rough_mu else +value.real


def diffusion_mode(theta: Any, mu: Any, sign: int = +1, digits: int = 30) -> Any:
    """Θ0±(θ, μ), the angular part of the diffusion solution exp(∓|μ|x − iμy).

    Θ0⁺ = J0(2i |μ|^½ e^{i sgn(μ) θ/2}) and Θ0⁻ = J0(2 |μ|^½ e^{−i sgn(μ) θ/2}); the paper prints the i in both.

    >>> mp.nstr(diffusion_mode(0, 1).real, 10)
    '2.279585302'
    """
    if sign not in (1, -1):
        raise InputError(f"sign must be +1 or -1, not {sign!r}")
    with mp.workdps(whole("digits", digits, 1, MOST_DIGITS) + 10):
        theta, mu = _real("theta", theta), _real("mu", mu)
        u = 2 * mp.sqrt(abs(mu)) * mp.expj(sign * mp.sign(mu) * theta / 2)
        return mp.besselj(0, 1j * u if sign > 0 else u)
