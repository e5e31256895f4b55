"""The periodic images of the bodies."""

from itertools import product
from typing import NamedTuple

import numpy as np

from reference.arrays import Complexes, middle_of
from reference.problem.errors import InputError

from ..kernels.layout import Records
from .extent import Extent, outlines


class Image(NamedTuple):
    wall: int
    shift: complex


def images_within(margin: float, extent: Extent, period: complex) -> list[Image]:
    """Those that come so near to the bodies' bounding box."""
    reach = extent.half + margin * (1 + 1j)
    across = int((extent.half.real + reach.real) / period.real)
    up = int((extent.half.imag + reach.imag) / period.imag)
    tiles = product(range(-across, across + 1), range(-up, up + 1))
    shifts = [complex(i * period.real, j * period.imag) for i, j in tiles if i or j]
    walls = enumerate(outlines(extent.problem))
    return [Image(wall, shift) for (wall, z), shift in product(walls, shifts) if _meets(z + shift, reach)]


def _meets(z: Complexes, half: complex) -> bool:
    """Whether the points' bounding box meets the rectangle ±half."""
    return bool(max(z.real.min(), -z.real.max()) <= half.real and max(z.imag.min(), -z.imag.max()) <= half.imag)


def with_images(arcs: Records, images: list[Image]) -> Records:
    """Each image is a side of its own, after the walls' own."""
    copies = [arcs]
    for side, (wall, shift) in enumerate(images, start=arcs["side"].max() + 1):
        copy = arcs[arcs["wall"] == wall]
        copy["a"] += shift
        copy["b"] += shift
        copy["shift"] = shift
        copy["side"] = side
        copies.append(copy)
    return np.concatenate(copies, dtype=arcs.dtype)


def refuse_meeting_images(extent: Extent, period: complex) -> None:
    problem = extent.problem
    walls = outlines(problem)
    middles = np.array([middle_of(z) for z in walls])
    for wall, shift in images_within(0.0, extent, period):
        may_meet = abs(middles - middles[wall] - shift) < 1.01 * (extent.radii + extent.radii[wall])
        for other in np.flatnonzero(may_meet).tolist():
            if problem.distance(walls[wall] + shift, other).min() <= 1e-9 * extent.radius:
                raise InputError(f"box is too small: shape {other} overlaps or touches an image of shape {wall}")
