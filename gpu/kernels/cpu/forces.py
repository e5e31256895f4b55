"""The force of a wall, from its table.

The default scheme takes the force once in a step, half of the step's thermal kick away from the particle, and the census
sees the particle another such half kick away (Leimkuhler and Matthews 2013). In a quadratic potential that is exact for
any stable step. For the same bias, steps are four times as long as Heun's, which takes the force twice.
"""

from ..layout import Motion, Single, Tables
from .compiler import f32, fma, i32, inline, unsigned
from .elementary import TURNS_PER_RADIAN, Pair, clamp, dot
from .patch import Sight


@inline
def felt_at(m: Motion, sight: Sight, kick: Pair) -> Single:
    """The distance at which a step with that kick takes the force."""
    return fma(m.blur, dot(sight.n, kick), sight.d)


@inline
def row_for(m: Motion, d: Single) -> tuple[int, Single]:
    """The row below d, and d's share of the way to the next. Before the first row the force goes on linearly."""
    place = (min(d, m.reach) - m.force_start) * m.per_force
    row = i32(min(max(place, f32(0)), f32(m.forces) - f32(1)))
    return row, place - f32(row)


@inline
def between(below: Single, above: Single, share: Single) -> Single:
    return fma(share, above - below, below)


@inline
def wall_force(tables: Tables, d: Single, t: float) -> Pair:
    """Along the normal + i along the wall."""
    m = tables.motion
    if d >= m.reach:
        return complex(f32(0), f32(0))
    row, share = row_for(m, d)
    below = tables.forces[unsigned(row)]
    above = tables.forces[unsigned(row + 1)]
    normal = between(below.a, above.a, share)
    if not m.ratchet:
        return complex(normal, f32(0))
    w, slope = modulation(tables, t)
    return complex(fma(between(below.b, above.b, share), w, normal), between(below.c, above.c, share) * slope)


@inline
def modulation(tables: Tables, t: float) -> tuple[Single, Single]:
    """The ratchet's w and w′."""
    rows = tables.motion.forces
    row = int(clamp(t * rows, 0.0, rows - 1.0))
    below = tables.forces[unsigned(row)].w
    above = tables.forces[unsigned(row + 1)].w
    return between(below, above, f32(t * rows - row)), f32((above - below) * rows * TURNS_PER_RADIAN)
