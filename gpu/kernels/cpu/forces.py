"""The force of a wall, from its table."""

from ..layout import Tables
from .compiler import inline, unsigned
from .elementary import TURNS_PER_RADIAN, clamp
from .geometry import Foot


@inline
def wall_force(tables: Tables, foot: Foot) -> complex:
    """Linear between the rows, and beyond the first."""
    p = tables.parameters[0]
    if foot.d >= p.reach:
        return 0j
    place = (foot.d - p.force_start) * p.per_force
    row = unsigned(clamp(place, 0.0, p.forces - 1.0))
    share = place - row
    below = tables.forces[row]
    above = tables.forces[row + unsigned(1)]
    normal = below.a + share * (above.a - below.a)
    sideways = 0.0
    if p.ratchet:
        w, slope = modulation(tables, foot.t)
        normal += (below.b + share * (above.b - below.b)) * w
        sideways = (below.c + share * (above.c - below.c)) * slope
    return complex(normal, sideways) * foot.n


@inline
def modulation(tables: Tables, t: float) -> tuple[float, float]:
    """The ratchet's w and w′."""
    rows = tables.parameters[0].forces
    row = unsigned(clamp(t * rows, 0.0, rows - 1.0))
    w = tables.forces[row].w
    rise = tables.forces[row + unsigned(1)].w - w
    return w + (t * rows - row) * rise, rise * rows * TURNS_PER_RADIAN
