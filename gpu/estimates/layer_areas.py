"""The areas of the bins that follow the walls. A point belongs to the wall that is nearest, which cuts some bins off."""

from typing import NamedTuple

import numpy as np

from reference.arrays import Floats, in_pieces

from ..kernels.cpu.device import feet
from ..setup.arcs import chord_lengths, points_on
from ..setup.model import Model

POINTS = 2**21  # in all, at which to look whose they are
POWERS = np.arange(4)


class Areas(NamedTuple):
    """As [wall, sector, layer]."""

    area: Floats
    share: Floats  # of what the bin would have if no other wall were near
    moments: Floats  # [… a, b]: the mean over it of (sector − its middle's)ᵃ × (layer − its middle's)ᵇ


def layer_areas(model: Model) -> Areas:
    """Sweep the normals of each arc: an area element is (ds + d × turn) dd."""
    layers = model.layers
    in_a_bin = POINTS / (model.arcs.size * layers.number)  # of one arc
    along = int(np.clip(np.sqrt(in_a_bin), 3, 32))
    across = int(np.clip(in_a_bin / along, 3, 256))
    edges = layers.distance(np.arange(layers.number * across + 1) / across)
    d = (edges[1:] + edges[:-1]) / 2
    share = (np.arange(along) + 0.5) / along
    off_middle_layer = ((np.arange(across) + 0.5) / across - 0.5)[:, None] ** POWERS

    whole = np.zeros((model.problem.shape.walls, layers.sectors, layers.number))
    own = np.zeros((*whole.shape, POWERS.size, POWERS.size))
    for piece in in_pieces(np.arange(model.arcs.size), along * d.size, budget=2**18):
        arcs = model.arcs[piece]
        z, normal = points_on(arcs, share)
        turn = np.angle(arcs["tb"] / arcs["ta"])
        length = chord_lengths(arcs) / np.sinc(turn / (2 * np.pi))
        element = abs(length[:, None, None] + d * turn[:, None, None]) * np.diff(edges) / along  # [arc, 1, d]
        if model.problem.shape.is_flat:  # for a unit length
            element /= length[:, None, None]
        foot = feet(model.tables, z[..., None] + d * normal[..., None])
        is_own = (abs(foot.d - d) < 1e-6 * np.diff(edges)) & (foot.arc >= 0)
        is_swept = (length[:, None, None] + d * turn[:, None, None] > 0) | is_own

        t = (arcs["t"][:, None] + arcs["dt"][:, None] * share) % 1
        bins = arcs["wall"][:, None], (t * layers.sectors).astype(int) % layers.sectors
        off_middle_sector = (t * layers.sectors % 1 - 0.5)[..., None] ** POWERS
        by_layers = (*t.shape, layers.number, across)
        across_own = (element * is_own).reshape(by_layers) @ off_middle_layer
        np.add.at(own, bins, np.einsum("ija,ijlb->ijlab", off_middle_sector, across_own))
        np.add.at(whole, bins, (element * is_swept).reshape(by_layers).sum(axis=-1))
    area = own[..., 0, 0]
    return Areas(
        area, area / np.where(whole > 0, whole, np.inf), own / np.where(area > 0, area, np.inf)[..., None, None]
    )
