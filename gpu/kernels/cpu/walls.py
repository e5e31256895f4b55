"""What each kind of wall does to a flight."""

from typing import NamedTuple

import numpy as np
from numpy import float32 as f32

from ..layout import AT_WALL, EMITTED, Tables
from .compiler import inline, signed, unsigned
from .elementary import cross, dot, heading, logarithm, times, wrap_angle
from .emission import emit
from .forces import wall_force
from .geometry import Foot, locate
from .random import Stream, next_word, uniform
from .swimming import Flight, Particle
from .tallies import Push, Tallies, add_to_epoch, count_crossing, count_push, wall_bin

SAME_SIDE = 0.8  # the least cosine between two normals of one smooth piece of wall


class Approach(NamedTuple):
    """How a particle stands to the nearest wall."""

    foot: Foot
    c: float  # its normal velocity, cos φ


class Contact(NamedTuple):
    """The end of a flight, had there been no wall."""

    end: Approach
    hit: bool
    depth: float  # the furthest that it went into the wall
    late: float  # the share of the flight that came after the hit


@inline
def in_force(tables: Tables, tallies: Tallies, start: Particle, foot: Foot, flight: Flight) -> tuple[Particle, complex]:
    """Add the wall's force, by Heun's method or by Euler's. Returns the particle, and its whole move."""
    p = tables.parameters[0]
    h = flight.h
    bound = foot.d < p.reach
    if tallies.counting and bound != start.bound:
        count_crossing(tallies, wall_bin(tables, foot.t, foot.arc), bound)

    force = wall_force(tables, foot)
    may_end_in_reach = foot.d - p.reach < abs(flight.move.real) + abs(flight.move.imag)
    if not p.euler and may_end_in_reach:
        guess = flight.end.z + times(h, force)
        force = times(0.5, force + wall_force(tables, locate(tables, guess)))
    move = flight.move + times(h, force)

    if tallies.counting and force != 0:
        push = Push(times(h, force), h * dot(force, foot.n), start.z + times(0.5, move))
        count_push(tables, tallies, start.label, wall_bin(tables, foot.t, foot.arc), push)
    return Particle(start.z + move, flight.end.theta, bound, start.label), move


@inline
def approach(tables: Tables, particle: Particle) -> Approach:
    foot = locate(tables, particle.z)
    return Approach(foot, dot(heading(particle.theta), foot.n))


@inline
def meet_wall(tables: Tables, start: Approach, flight: Flight, stream: Stream) -> tuple[Contact, Stream]:
    """Whether a flight touched a wall of no thickness, even if it ended off it."""
    p = tables.parameters[0]
    end = approach(tables, flight.end)
    first = max(start.foot.d, 0.0)
    last = end.foot.d
    lowest = last
    if p.thermal > 0:  # the minimum of a Brownian bridge
        word, stream = next_word(stream)
        excursion = -4 * p.thermal * flight.h * min(logarithm(uniform(word)), f32(0))
        lowest = 0.5 * (first + last - np.sqrt((last - first) ** 2 + excursion))
    elif not p.euler and start.c < 0 < end.c:  # it turned away during the flight
        lowest -= 0.5 * flight.h * end.c * end.c / (end.c - start.c)
    hit = bool(lowest < 0 and end.foot.arc >= 0)
    late = -lowest / (first - lowest) if hit else 0.0
    return Contact(end, hit, -lowest, late), stream


@inline
def count_crossing_on(tables: Tables, tallies: Tallies, flight: Flight, contact: Contact, toward_wall: bool) -> None:
    """At the place of the hit, or else at the flight's end."""
    if tallies.counting:
        foot = locate(tables, flight.end.z - times(contact.late, flight.move))
        count_crossing(tallies, wall_bin(tables, foot.t, foot.arc), toward_wall)


@inline
def at_hard_wall(
    tables: Tables, tallies: Tallies, start: Approach, flight: Flight, contact: Contact
) -> tuple[Particle, Approach]:
    """Push the particle out by as far as it went in."""
    p = tables.parameters[0]
    z, theta, was_bound, label = flight.end
    foot, c = contact.end
    bound = bool(contact.hit and p.thermal == 0 and (p.euler != 0 or c < -p.grazing))
    if bound != was_bound:
        count_crossing_on(tables, tallies, flight, contact, bound)
    if not contact.hit:
        return Particle(z, theta, bound, label), contact.end

    move = times(contact.depth, mean_normal(tables, start.foot, contact))
    z += move
    if tallies.counting:
        back = times(0.5 * contact.late, flight.move + move)  # to the middle of the contact
        t = foot.t - cross(foot.n, back) * tables.arcs[unsigned(foot.arc)].rate
        count_push(
            tables, tallies, label, wall_bin(tables, t - np.floor(t), foot.arc), Push(move, contact.depth, z - back)
        )
    return Particle(z, theta, bound, label), Approach(Foot(foot.d + contact.depth, foot.n, foot.t, foot.arc), c)


@inline
def mean_normal(tables: Tables, start: Foot, contact: Contact) -> complex:
    """During the contact. Pushing along it is of second order on a curved wall."""
    end = contact.end.foot
    arc = tables.arcs[unsigned(end.arc)]
    curved = arc.curvature != 0 and not arc.corner and dot(start.n, end.n) > SAME_SIDE
    lean = 0.5 * contact.late * cross(start.n, end.n) if curved and not tables.parameters[0].euler else 0.0
    return complex(end.n.real + lean * end.n.imag, end.n.imag - lean * end.n.real)


@inline
def at_inflow(
    tables: Tables, tallies: Tallies, flight: Flight, contact: Contact, stream: Stream
) -> tuple[Particle, Approach, Stream]:
    """Absorb a particle that has hit the wall, and emit another."""
    count_crossing_on(tables, tallies, flight, contact, True)
    z, phi, stream = emit(tables, stream)
    foot = locate(tables, z)
    if tallies.counting:
        count_crossing(tallies, wall_bin(tables, foot.t, foot.arc), False)
        add_to_epoch(tallies, AT_WALL, 1)
    theta = wrap_angle(f32(np.arctan2(foot.n.imag, foot.n.real) + phi))
    on_wall = Approach(Foot(0.0, foot.n, foot.t, foot.arc), dot(heading(theta), foot.n))
    return Particle(z - times(foot.d, foot.n), theta, bool(0), signed(EMITTED)), on_wall, stream
