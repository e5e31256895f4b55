"""How far one step may aim into each part of a wall, so that no particle tunnels through it or jumps a gap."""

import math

import numpy as np
from scipy.spatial import KDTree

from reference.arrays import Complexes, Floats, cross, xy

from ..kernels.layout import FORCE, NOISE_REACH, SLAB, Parameters, Records
from .arcs import chord_lengths, sagittas
from .region import Region

INTO_THE_BODY, INTO_THE_FLUID = -1, 1
STEEPEST = 2  # the slope along the wall to which a feature's size is held


def limits(arcs: Records, p: Parameters, region: Region, scale: float) -> Floats:
    """A share of the local thickness, of the body or of the fluid. `scale` is the one that the steps were chosen for."""
    if region.kind == SLAB:
        return np.full(arcs.size, region.width / 2)
    share = 0.25 if p.euler or p.thermal > 0.05 else np.clip(0.32 * p.free_step / scale, 0.01, 0.25)
    shortest_move = p.step + NOISE_REACH * math.sqrt(2 * p.thermal * p.step)

    # Corners have no size, so steps stop shrinking there. A narrow gap costs accuracy but cannot be jumped.
    thickness = abs(cross(arcs["a"], arcs["b"]).sum()) / chord_lengths(arcs).sum()  # twice the area, over the perimeter
    at_corners = min(shortest_move, (0.02 if p.thermal else 0.004) * thickness)
    for_body = np.maximum(share * (feature_size(arcs, INTO_THE_BODY) + p.reach), at_corners)
    for_fluid = np.maximum(share * feature_size(arcs, INTO_THE_FLUID), shortest_move)
    limit = np.minimum(for_body, for_fluid)
    if p.wall == FORCE:  # only the force keeps particles out, and `step` resolves it
        return np.maximum(limit, min(region.depth, p.flight))
    return limit


def feature_size(arcs: Records, side: int) -> Floats:
    """The radius of the largest disk on that side that touches the middle of each arc, and crosses the wall nowhere.

    It is small at sharp bends, thin parts, narrow gaps and corners alike, and is made to vary slowly.
    """
    tangent = arcs["ta"] + arcs["tb"]
    normal = -1j * tangent / np.maximum(abs(tangent), 1e-300)
    middle = (arcs["a"] + arcs["b"]) / 2 + normal * sagittas(arcs)
    radius = _largest_disks(middle, side * normal, wall=np.append(arcs["a"], middle))
    for wall in np.unique(arcs["wall"]):
        own = arcs["wall"] == wall
        radius[own] = _slowly_varying(radius[own], chord_lengths(arcs)[own])
    return np.maximum(radius, 0)


def _largest_disks(touching: Complexes, inward: Complexes, wall: Complexes) -> Floats:
    """Shrink each disk, again and again, to pass through the point of the wall that is deepest in it."""
    tree = KDTree(xy(wall))
    radius = np.full(touching.size, 4 * abs(wall).max())
    for _ in range(12):
        distance, deepest = tree.query(xy(touching + radius * inward))
        chord = (wall[deepest] - touching) / inward
        with np.errstate(divide="ignore", invalid="ignore"):
            radius = np.where(distance < radius * (1 - 1e-6), abs(chord) ** 2 / (2 * chord.real), radius)
    return radius


def _slowly_varying(size: Floats, ds: Floats) -> Floats:
    """The largest function below `size` that is nowhere too steep. Three turns round the wall make it periodic."""
    ramp = STEEPEST * np.cumsum(np.tile(ds, 3))
    thrice = np.tile(size, 3)
    from_behind = np.minimum.accumulate(thrice - ramp) + ramp
    from_ahead = np.minimum.accumulate((thrice + ramp)[::-1])[::-1] - ramp
    return np.minimum(from_behind, from_ahead)[size.size : 2 * size.size]
