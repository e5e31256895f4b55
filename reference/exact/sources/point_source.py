"""The field of one source, as the phasors h_m of f = Re Σ h_m e^{imθ}, at offsets z from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from ...arrays import Complexes, Numbers
from ...spectrum.recurrence import Layer


class PointSource(Protocol):
    @property
    def rate(self) -> float:
        """At which its field decays with distance."""

    def phasors(self, z: Complexes, most: int) -> Iterator[Numbers]:
        """h_0, h_1, … up to h_most, or to the last that is not zero."""


class DiffusionSource(PointSource):
    """The diffusion solution of ln z, equation (51)."""

    rate = 0.0

    def phasors(self, z: Complexes, most: int) -> Iterator[Numbers]:
        yield np.log(abs(z))
        term = np.array(-1.0 + 0j)
        for m in range(1, most + 1):
            term = term / (z * m)
            yield term / m


@dataclass(frozen=True)
class LayerSource(PointSource):
    """f_m = c[m] K_m(r |z|) e^{−imα}, the mode round a circle of no size. It is scaled to be of order 1 at `depth`."""

    layer: Layer
    index: int
    depth: float

    @property
    def rate(self) -> float:
        return float(self.layer.r[self.index])

    def phasors(self, z: Complexes, most: int) -> Iterator[Numbers]:
        cut = self.layer.cut
        c = self.layer.phase[cut:, self.index] * np.exp(self.layer.size[cut:, self.index])
        distance = abs(z)
        x = self.rate * distance
        decay = np.exp(self.rate * self.depth - x)
        lower = special.k0e(x) * decay
        bessel = special.k1e(x) * decay
        yield c[0].real * lower

        turn = z.conj() / distance
        wave = 2 * turn  # h_m holds both f_m and f_−m
        for m in range(1, min(most, cut) + 1):
            yield c[m] * bessel * wave
            wave = wave * turn
            lower, bessel = bessel, lower + 2 * m / x * bessel


def point_sources(layer: Layer, depth: float) -> list[PointSource]:
    return [DiffusionSource(), *(LayerSource(layer, index, depth) for index in range(layer.r.size))]
