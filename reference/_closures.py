"""Wall conditions for the diffusion solution alone, which is the cut N = 1. ℓ = 1."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ._conditions import Condition
from ._data import Packet, Waves, gauss
from ._extrapolation import INTERIOR, weights
from ._separable import Separable
from ._shapes import Circle, Plane, Shape

CUTS = (23, 31, 47, 63)


def _responses(shape: Shape, k: np.ndarray, cuts: Sequence[int]) -> np.ndarray:
    """The exact [wave, (diffusion amplitude, flux), inflow moment], extrapolated in the cut."""
    waves = Waves(k, np.zeros((1, k.size, CUTS[-1])))
    total = np.zeros((k.size, 2, CUTS[-1]), complex)
    for cut, weight in zip(cuts, weights(cuts, INTERIOR)):
        total[..., :cut] += weight * Separable(shape, 1.0, cut, Condition(), waves).responses()
    return total


@lru_cache
def flat_wall(rough: bool = False) -> tuple[float, np.ndarray]:
    """The extrapolation length L, and three functionals of the inflow moments: its far value M[g] on a flat wall,
    and the first-order terms in ∂/∂s and in the curvature. They are slopes of exact answers at long waves and large R.
    `rough` gives poorer ones, to show their error.
    """
    cuts, step = CUTS[rough:], (1e-4 if rough else 3e-5) * np.arange(1, 3)
    plane = _responses(Plane(), np.r_[0, step], cuts)[:, 0]
    circle = np.array([_responses(Circle(1 / kappa), np.zeros(1), cuts)[0, 0] for kappa in step])
    far = plane[0].real
    wave, bend = (np.array([2, -0.5]) @ (answers - far) / step[0] for answers in (plane[1:], circle))
    j = (np.arange(far.size) + 1) // 2 * 2
    isotropic = 2 * (1 - j % 4) / (1 - j * j) * ((np.arange(far.size) % 2 == 1) | (j == 0))  # the moments of g = 1
    return float(-wave.real @ isotropic), np.array([far, wave.imag, bend.real])


class Neumann(Condition):
    """The paper's closure: the diffusion solution carries all the normal flux."""

    local = False

    def __init__(self, constant: float) -> None:
        self.constant = constant

    def rows(self, f: np.ndarray) -> np.ndarray:
        return np.pi * f[:, 1:2]


class Robin(Condition):
    """β − L ∂β/∂n = M[g] + ∂T[g]/∂s + κ C[g], which errs in second order and needs no flux."""

    local = False

    def rows(self, f: np.ndarray) -> np.ndarray:
        return f[:, 0:1] + flat_wall()[0] * f[:, 1:2]

    def given(self, data: np.ndarray, cut: int) -> np.ndarray:
        far, shift, bend = flat_wall()[1] @ data.T
        return (far + self.along @ shift + self.curvature * bend)[:, None]


@lru_cache(maxsize=1)
def _returning() -> Packet:
    """The flux at v = 0 that unit moments at −v add to the local emission, on a plane."""
    edges = np.r_[0, 4.0 ** np.arange(-7, 0), 1, 2, 4, 8, 16, 32, 60]
    k = gauss(edges, 10)[0]
    flux = _responses(Plane(), k, CUTS[1:])[:, 1] - np.eye(CUTS[-1])[0]
    return Packet(np.r_[0, k], np.r_[0 * flux[:1], flux / np.pi][None], edges[-1], edges)


@lru_cache(maxsize=4)
def _tangent_kernel(radius: float) -> tuple[np.ndarray, np.ndarray]:
    """Angles β from the point of contact, and the weights with which their moments enter the flux there."""
    side = np.union1d(np.linspace(0, np.pi / 2, 65), np.pi / 128 / 1.5 ** np.arange(3 * np.log(2 + 10 * radius)))
    side = np.union1d(side, np.arange(0, min(1.0, np.pi / 2 * radius), 0.1) / radius)
    beta, w = gauss(np.r_[-side[:0:-1], side], 16)
    return beta, _returning()(-radius * np.sin(beta), 0) * (w * radius * np.cos(beta))[:, None]


class LocallyPlanar(Neumann):
    """The paper's estimate on a circle: project the data, less their mean, onto the tangent and solve that plane."""

    local = True

    def given(self, data: np.ndarray, cut: int) -> np.ndarray:
        radius = 1 / self.curvature[0]
        n = round(self.along[0, 0].imag * radius)
        return np.array([[self._flux(data[0], n, radius) if n else 0]])

    def _flux(self, moments: np.ndarray, n: int, radius: float) -> complex:
        beta, kernel = _tangent_kernel(radius)
        return moments[0] + np.exp(1j * n * beta) @ kernel @ moments

    @staticmethod
    def neglected(moments: np.ndarray) -> float:
        """What returns of the short waves that the kernel tapers off."""
        kernel = _returning()
        return float(np.pi * abs(kernel.amplitudes[0, kernel.k > kernel.cutoff / 2] @ moments.T).max())


class PlanarLimit(LocallyPlanar):
    """Its limit for R ≫ ℓ, where a wave's flux is π|μ| M[g]. For the step, that is 1/(R cos α)."""

    local = False

    def _flux(self, moments: np.ndarray, n: int, radius: float) -> complex:
        # ∫ sin nβ / sin β dβ over 0…π/2 is π/2 for odd n, and the start of Leibniz's series for it for even n.
        odd = np.arange(1, n, 2)
        integral = np.pi / 2 if n % 2 else 2 * np.sum((-1) ** (odd // 2) / odd)
        return 2 * n / radius * integral * (flat_wall()[1][0] @ moments)
