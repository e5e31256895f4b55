"""Values at points among bins that another wall cuts off. Those are no grid, so a polynomial is fitted to their means."""

from typing import NamedTuple

import numpy as np
from scipy.special import comb

from reference.arrays import Flags, Floats, Integers

from .layer_areas import POWERS, Areas

SLIVER = 0.05  # a bin with less than this share of fluid says too little on its own
WHOLE = 0.98
SPREAD = 0.8  # of the weights in the fit, in bins
AROUND = np.arange(-2, 4)  # the bins about a point, as `cubic_stencil` has them


class Place(NamedTuple):
    wall: Integers
    sector: Floats
    layer: Floats

    def select(self, chosen: Flags) -> "Place":
        return Place(self.wall[chosen], self.sector[chosen], self.layer[chosen])


class Neighbourhood:
    """The bins about some places, as [place, sector, layer]."""

    def __init__(self, areas: Areas, place: Place) -> None:
        _, sectors, layers = areas.area.shape
        self.areas = areas
        self.place = place
        self.is_uniform = sectors == 1
        along = np.zeros((1, 1), int) if self.is_uniform else AROUND[:, None]
        self.sector = np.floor(place.sector - 0.5).astype(int)[:, None, None] + along
        self.layer = np.floor(place.layer - 0.5).astype(int)[:, None, None] + AROUND
        self.exists = (self.layer >= 0) & (self.layer < layers)
        self.bins = place.wall[:, None, None], self.sector % sectors, np.clip(self.layer, 0, layers - 1)

    @property
    def is_cut(self) -> Flags:
        """Among the four by four that a cubic reads."""
        is_cut = self.exists & (self.areas.share[self.bins] < WHOLE)
        return is_cut[:, slice(None) if self.is_uniform else slice(1, -1), 1:-1].any(axis=(1, 2))

    def weights(self, at: Place, degree: int) -> Floats:
        """Of the bins' means, as [place, bin], for the value of the fit at a point close to each place."""
        moments = self._moments()
        share = self.areas.share[self.bins] * self.exists
        off_sector = 0 if self.is_uniform else moments[..., 1, 0]
        trust = np.where(share > SLIVER, share, 0) * np.exp(
            -(off_sector**2 + moments[..., 0, 1] ** 2) / (2 * SPREAD**2)
        )
        root = np.sqrt(trust).reshape(len(trust), -1)

        a, b = np.nonzero((POWERS[:, None] + POWERS <= degree) & ((POWERS[:, None] == 0) | (not self.is_uniform)))
        terms = moments[..., a, b].reshape(*root.shape, a.size)
        fit = np.linalg.pinv(root[..., None] * terms, rcond=1e-3) * root[:, None]
        terms_at = (at.sector - self.place.sector)[:, None] ** a * (at.layer - self.place.layer)[:, None] ** b
        return np.einsum("pt,ptb->pb", terms_at, fit)

    def _moments(self) -> Floats:
        """About the places, by the binomial theorem."""

        def shift(by: Floats) -> Floats:
            return comb(POWERS[:, None], POWERS) * by[..., None, None] ** np.maximum(POWERS[:, None] - POWERS, 0)

        along = shift(self.sector + 0.5 - self.place.sector[:, None, None])
        across = shift(self.layer + 0.5 - self.place.layer[:, None, None])
        return along @ self.areas.moments[self.bins] @ across.swapaxes(-1, -2)
