"""The modes round a circle and in an annulus (section VI), for the wave e^{inα}.

The paper has only the diffusion solutions. The layer has a closed form too: f_m = c[m] K_{n−m}(r_k r) e^{i(n−m)α}.
"""

import numpy as np
from scipy.special import gammaln

from ...arrays import Floats
from ...problem.shapes import Shape
from ...problem.units import Scaled
from .bessel import log_bessel_i, log_bessel_k
from .geometry import Separable
from .modes import Modes, Wanted, gap_between_walls


class CircleModes:
    """Call it with a wavenumber, for all the modes of that wave."""

    def __init__(self, problem: Scaled, wanted: Wanted) -> None:
        radius = float(problem.boundary(0.0).speed)
        gap = gap_between_walls(problem)
        d = wanted.d[:, None]
        rates = wanted.layer.r
        self.m = wanted.m
        self.order = abs(wanted.m)
        self.phase, self.size = wanted.layer.coefficients(wanted.m)

        self.rise = np.log1p(d / radius)  # ln(r/R)
        self.series = -2 * gammaln(self.order + 1) - self.order * np.log(radius + d)  # ln of r^−m/(m!)², from f_d

        top = round(wanted.highest_k) + int(self.order.max()) + 1
        self.log_bessel_k = log_bessel_k(rates * (radius + d), top) - rates * d
        self.log_bessel_i = None if gap is None else log_bessel_i(rates * (radius + d), top) - rates * (gap - d)

    def __call__(self, k: float) -> Modes:
        n = round(k)
        blocks = [self.multipole(n), self.layer(n)]
        if self.log_bessel_i is not None:
            blocks += [self.power(n) if n else self.logarithm(), self.second_layer(n, self.log_bessel_i)]
        return Modes.join(blocks)

    def multipole(self, n: int) -> Modes:
        """The diffusion solution of z̄⁻ⁿ: equation (53) to all orders, whose density is a term of (54)."""
        size = self._log_product(n, +1) + self.series - n * self.rise
        return Modes.one(np.where(self.m <= 0, 1.0, 0.0), size)

    def power(self, n: int) -> Modes:
        """That of zⁿ."""
        size = self._log_product(n, -1) + self.series + n * self.rise
        return Modes.one(np.where(self.m >= 0, (-1.0) ** self.m, 0.0), size)

    def logarithm(self) -> Modes:
        """That of ln z, the series (51). It alone carries a radial flux (55)."""
        tail = gammaln(self.order + 1) + self.series - np.log(2 * np.maximum(self.order, 1))
        with np.errstate(divide="ignore"):
            size = np.where(self.m == 0, np.log(self.rise), tail)
        return Modes.one(np.where(self.m == 0, 1.0, -1.0), size)

    def layer(self, n: int) -> Modes:
        """c[m] K_{n−m}(r_k r), which decays from the inner wall."""
        return Modes(self.phase, self.size + self.log_bessel_k[abs(n - self.m)].swapaxes(0, 1))

    def second_layer(self, n: int, log_bessel_i: Floats) -> Modes:
        """With (−1)^m I in place of K, it decays from the outer wall."""
        return Modes(self.phase * (-1.0) ** self.m[:, None], self.size + log_bessel_i[abs(n - self.m)].swapaxes(0, 1))

    def _log_product(self, first: int, step: int) -> Floats:
        """ln |first (first + step) (first + 2 step) …| with |m| factors, which come from the m-th derivative."""
        factors = abs(first + step * np.arange(self.order.max()))
        with np.errstate(divide="ignore"):
            return np.append(0, np.cumsum(np.log(factors)))[self.order]


class Circles(Separable):
    family = CircleModes

    def suits(self, shape: Shape) -> bool:
        return shape.is_separable and not shape.is_flat
