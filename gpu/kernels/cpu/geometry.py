"""Where a point is: in the periodic box, and beside the nearest wall."""

from typing import NamedTuple

import numpy as np

from ..layout import SLAB, Parameters, Tables
from .compiler import inline, signed, unfused, unsigned
from .elementary import clamp, cross, dot, length, times

FAR = 1e30


class Foot(NamedTuple):
    """The nearest point on a wall."""

    d: float  # the signed distance to it; beyond the search grid, a lower bound
    n: complex  # the normal
    t: float  # in turns
    arc: int  # −1 beyond the search grid


@inline
def wrap(p: Parameters, z: complex) -> complex:
    x = z.real - p.box_x * np.rint(z.real * p.per_box_x)
    y = z.imag - p.box_y * np.rint(z.imag * p.per_box_y)
    return complex(x, y)


@inline
def to_images(p: Parameters, z: complex) -> float:
    """At most the distance to the reach of any body but the one in this box."""
    z = wrap(p, z)
    return p.image_gap + 0.5 * p.box_x - max(abs(z.real), abs(z.imag)) if p.box_x else FAR


@inline
def locate(tables: Tables, z: complex) -> Foot:
    p = tables.parameters[0]
    if p.region == SLAB:
        return nearer_side(tables, z.real)
    z = wrap(p, z)
    beyond = complex(max(abs(z.real) - p.half_x, 0.0), max(abs(z.imag) - p.half_y, 0.0))
    if not p.enclosed and beyond.real + beyond.imag > 0:
        return Foot(p.margin + length(beyond), 0j, 0.0, signed(-1))
    return nearest_arc(tables, search_cell(p, z), z)


@inline
def nearer_side(tables: Tables, x: float) -> Foot:
    """Of a channel. The search would find the same, at twice the cost."""
    to_right = tables.arcs[1].a.real - x
    if abs(x) <= abs(to_right):
        return Foot(x, 1 + 0j, 0.0, signed(0))
    return Foot(to_right, -1 + 0j, 0.0, signed(1))


@inline
def search_cell(p: Parameters, z: complex) -> int:
    column = clamp((z.real + p.half_x) * p.per_grid_x, 0.0, p.grid - 1.0)
    row = clamp((z.imag + p.half_y) * p.per_grid_y, 0.0, p.grid - 1.0)
    return unsigned(int(row) * p.grid + int(column))


@inline
def nearest_arc(tables: Tables, cell: int, z: complex) -> Foot:
    """Among those in the fan of whose normals the point lies."""
    best = FAR
    normal = 1 + 0j
    norm = 1.0
    behind = 0.0
    span = 1.0
    found = 0
    for k in range(tables.first[cell], tables.first[cell + unsigned(1)]):
        index = tables.candidates[unsigned(k)]
        arc = tables.arcs[unsigned(index)]
        q = z - arc.a
        past_start = along(q, arc.ta)
        past_end = along(z - arc.b, arc.tb)
        if past_start >= 0 and past_end <= 0:
            # This form of the distance to a circle holds for straight lines and corners too.
            normal_at_start = complex(arc.ta.imag, -arc.ta.real)
            radial = normal_at_start + times(arc.curvature, q)
            radius = length(radial)
            d = (2 * cross(q, arc.ta) + arc.curvature * dot(q, q)) / (1 + radius)
            if abs(d) < abs(best):
                best = d
                normal, norm = (radial, radius) if radius > 0 else (normal_at_start, 1.0)
                behind = past_start
                span = past_start - past_end
                found = index
    arc = tables.arcs[unsigned(found)]  # the divisions wait until here, to be done once
    return Foot(best, times(1 / norm, normal), arc.t + arc.dt * behind / (span + 1e-30), signed(found))


@unfused
def along(offset: complex, tangent: complex) -> float:
    """Never fused, so that neighbouring arcs agree on which side of their shared end a point lies."""
    return offset.real * tangent.real + offset.imag * tangent.imag
