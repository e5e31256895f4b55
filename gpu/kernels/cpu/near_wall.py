"""The scalar path: one particle that may reach a wall, through one free step's time, in as many steps as it needs.

The first step uses the noise that was drawn for the free step.
"""

from typing import NamedTuple

from ..layout import FORCE, INFLOW, Tables
from .compiler import inline
from .elementary import length
from .geometry import locate, to_images
from .random import Noise, Stream, draw_noise, next_word, uniform
from .swimming import Particle, choose_step, fly
from .tallies import Tallies
from .walls import approach, at_hard_wall, at_inflow, in_force, meet_wall


class Outcome(NamedTuple):
    particle: Particle
    stream: Stream
    clearance: float


@inline
def near_wall(tables: Tables, tallies: Tallies, particle: Particle, stream: Stream, noise: Noise) -> Outcome:
    if tables.parameters[0].wall == FORCE:
        return near_force_wall(tables, tallies, particle, stream, noise)
    return near_sharp_wall(tables, tallies, particle, stream, noise)


@inline
def near_force_wall(tables: Tables, tallies: Tallies, particle: Particle, stream: Stream, noise: Noise) -> Outcome:
    p = tables.parameters[0]
    time_left = p.free_step
    while True:
        foot = locate(tables, particle.z)
        images = to_images(p, particle.z)
        h = choose_step(tables, foot, 0.0, images, time_left)
        particle, move = in_force(tables, tallies, particle, foot, fly(p, particle, h, noise))
        time_left -= h
        if time_left <= 0:
            return Outcome(particle, stream, min(foot.d - p.reach, images) - length(move))
        noise, stream = draw_noise(p, stream)


@inline
def near_sharp_wall(tables: Tables, tallies: Tallies, particle: Particle, stream: Stream, noise: Noise) -> Outcome:
    """A hard or an inflow wall."""
    p = tables.parameters[0]
    time_left = p.free_step
    beside = approach(tables, particle)
    while True:
        h = choose_step(tables, beside.foot, beside.c, to_images(p, particle.z), time_left)
        flight = fly(p, particle, h, noise)
        contact, stream = meet_wall(tables, beside, flight, stream)
        time_left -= h
        if p.wall == INFLOW and contact.hit:
            # Results are normalised by the number emitted, so the new particle need not take over the old one's clock.
            # Drawing its time makes the source exactly steady, however roughly the hit was timed.
            word, stream = next_word(stream)
            time_left = p.free_step * uniform(word)
            particle, beside, stream = at_inflow(tables, tallies, flight, contact, stream)
        else:
            particle, beside = at_hard_wall(tables, tallies, beside, flight, contact)
        if time_left <= 0:
            return Outcome(particle, stream, min(beside.foot.d, to_images(p, particle.z)))
        noise, stream = draw_noise(p, stream)
