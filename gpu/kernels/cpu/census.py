"""What is counted of every particle at the end of each tick."""

import numpy as np

from ..layout import (
    AT_WALL,
    BOX,
    CELL_START,
    COUNT,
    CURRENT,
    FORCE,
    HEADINGS,
    INFLOW,
    POLAR,
    SLAB,
    SLOW_MODE,
    Parameters,
    Tables,
)
from .compiler import inline, signed
from .elementary import TURNS_PER_RADIAN, dot, heading, length
from .forces import wall_force
from .geometry import locate, wrap
from .ring import project
from .swimming import Particle
from .tallies import Tallies, add, add_to_epoch, fixed, wall_bin


@inline
def octant(z: complex) -> int:
    return signed(4 * (z.imag < 0) + 2 * (z.real < 0) + (abs(z.imag) > abs(z.real)))


@inline
def relabel(p: Parameters, particle: Particle) -> Particle:
    z = wrap(p, particle.z)
    outside_ring = p.region == BOX and dot(z, z) > p.ring_end * p.ring_end
    return Particle(particle.z, particle.theta, particle.bound, octant(z) if outside_ring else particle.label)


@inline
def count_particle(tables: Tables, tallies: Tallies, particle: Particle, clearance: float) -> None:
    p = tables.parameters[0]
    z = wrap(p, particle.z)
    e = heading(particle.theta)
    velocity = e
    if particle.bound or (p.wall == FORCE and clearance <= 0):
        foot = locate(tables, z)
        if p.wall != FORCE or foot.d < p.reach:
            add(tallies, wall_bin(tables, foot.t, foot.arc) + COUNT, 1)
            add_to_epoch(tallies, AT_WALL, 1)
            if p.wall != FORCE:  # on a hard wall it is no part of the fields
                return
            velocity += wall_force(tables, foot)

    if p.wall != INFLOW or not p.enclosed:  # between two inflow walls there is no far field to measure
        project(p, tallies, particle.label, z, e)
    radius_squared = z.real * z.real if p.region == SLAB else dot(z, z)
    add_to_epoch(tallies, SLOW_MODE, fixed(radius_squared * p.slow))

    if p.region == POLAR:  # the cells are in r and α, and directions are taken from the radius
        r = length(z)
        alpha = np.arctan2(z.imag, z.real)
        polar = complex(r, alpha + 2 * np.pi if alpha < 0 else alpha)
        count_in_cell(p, tallies, polar, particle.theta - alpha, velocity * (z.conjugate() * (1 / max(r, 1e-30))))
    else:
        count_in_cell(p, tallies, z, np.float64(particle.theta), velocity)


@inline
def count_in_cell(p: Parameters, tallies: Tallies, z: complex, theta: float, velocity: complex) -> None:
    column = (z.real - p.cell_x) * p.per_cell_x
    if not 0 <= column < p.columns:
        return
    row = min(max(int((z.imag - p.cell_y) * p.per_cell_y), 0), p.rows - 1)
    turns = theta * TURNS_PER_RADIAN
    slot = min(int((turns - np.floor(turns)) * p.headings), p.headings - 1)
    cell = CELL_START + (row * p.columns + int(column)) * (HEADINGS + p.headings)
    add(tallies, cell + CURRENT, fixed(velocity.real))
    add(tallies, cell + CURRENT + 1, fixed(velocity.imag))
    add(tallies, cell + HEADINGS + slot, 1)
