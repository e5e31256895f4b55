"""Fourier integrals of functions that may jump: adaptive Legendre panels, integrated exactly against e^{−ikx}."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import spherical_jn

DEGREE = 16
_X = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE) * (1 - 1e-13)  # with the ends, so that no jump hides there
_FIT = np.linalg.inv(legendre.legvander(_X, DEGREE))


def filon(phase: np.ndarray, degree: int) -> np.ndarray:
    """∫ P_l(x) exp(−i phase x) dx over −1…1, for l = 0…degree along a new last axis."""
    order = np.arange(degree + 1)
    integrals = np.empty((*phase.shape, degree + 1), complex)
    # The closed form is a spherical Bessel function. SciPy is slow at it below its order, where Gauss is exact.
    slow = abs(phase) <= degree
    x, weighted = _gauss_legendre(degree)
    integrals[slow] = np.exp(-1j * np.outer(phase[slow], x)) @ weighted
    fast = phase[~slow, None]
    integrals[~slow] = 2 * np.where(fast < 0, 1j, -1j) ** order * spherical_jn(order, abs(fast))
    return integrals


@cache
def _gauss_legendre(degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes that integrate P_l exp(−i phase x) to rounding if l and |phase| are at most `degree`; and weight × P_l."""
    x, weight = legendre.leggauss(degree + 16)
    return x, weight[:, None] * legendre.legvander(x, degree)


class Panels(NamedTuple):
    """Several vector-valued functions, each a Legendre series on each of its panels."""

    row: np.ndarray  # the function that a panel belongs to
    middle: np.ndarray
    half: np.ndarray
    series: np.ndarray  # [panel, degree, component]
    error: float  # the largest ∫|function − series| of any function

    def transform(self, k: np.ndarray) -> np.ndarray:
        """∫ function(x) e^{−ikx} dx as [function, k, component]."""
        total = np.zeros((self.row.max() + 1, k.size, self.series.shape[2]), complex)
        for half in np.unique(self.half):
            chosen = self.half == half
            middle, which = np.unique(self.middle[chosen], return_inverse=True)
            weights, shift = half * filon(k * half, DEGREE), np.exp(-1j * np.outer(middle, k))[which]
            if len(total) == 1:
                series = self.series[chosen]
                total[0] += (shift[:, :, None] * weights).transpose(1, 0, 2).reshape(k.size, -1) @ np.vstack(series)
            else:
                terms = np.tensordot(self.series[chosen], weights, (1, 1)).swapaxes(1, 2) * shift[:, :, None]
                row, first = np.unique(self.row[chosen], return_index=True)
                total[row] += np.add.reduceat(terms, first)
        return total


def panels(function: Callable[..., np.ndarray], edges: np.ndarray, rows: int = 1, most: int = 2000) -> Panels:
    """Fit function(row[panel, 1], x[panel, node]) -> [panel, node, component], bisecting where it is rough.

    At most `most` panels a function are tried; what they leave unresolved is in `error`.
    """
    row = np.repeat(np.arange(rows), edges.size - 1)
    middle = np.tile((edges[1:] + edges[:-1]) / 2, rows)
    half = np.tile(np.diff(edges) / 2, rows)
    if np.allclose(half, half[0], rtol=1e-12, atol=0):
        half[:] = half[0]
    done, error, mass, budget = [], np.zeros(rows), 0.0, most * rows
    while row.size:
        series = _FIT @ function(row[:, None], middle[:, None] + half[:, None] * _X)
        size = abs(series).max(axis=(1, 2))
        misfit = abs(series[:, -3:]).max(axis=(1, 2))
        mass = max(mass, np.bincount(row, half * size).max())
        budget -= row.size
        good = (half * misfit <= 2e-14 * mass) | (misfit <= 1e-14 * size) | (half < 1e-14 * abs(middle))
        if 2 * np.count_nonzero(~good) > budget:
            good[:] = True
        done.append((row[good], middle[good], half[good], series[good]))
        error += np.bincount(row[good], (2 * half * misfit)[good], rows)
        row, half = np.repeat(row[~good], 2), np.repeat(half[~good] / 2, 2)
        middle = np.repeat(middle[~good], 2) + half * np.tile([-1, 1], half.size // 2)
    row, middle, half, series = (np.concatenate(part) for part in zip(*done))
    order = np.argsort(row, kind="stable")
    return Panels(row[order], middle[order], half[order], series[order], float(error.max()))
