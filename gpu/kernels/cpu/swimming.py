"""One step of equations (1) and (2) as if there were no wall, and how long it may be."""

from typing import NamedTuple

import numpy as np
from numpy import float32 as f32

from ..layout import FORCE, NOISE_REACH, Parameters, Tables
from .compiler import inline, unsigned
from .elementary import Single, clamp, cos_sin, wrap_angle
from .geometry import Foot
from .random import Noise


class Particle(NamedTuple):
    z: complex
    theta: Single
    bound: bool
    label: int


class Stroke(NamedTuple):
    dx: Single
    dy: Single
    turn: Single


class Flight(NamedTuple):
    h: float  # its duration
    move: complex
    end: Particle


@inline
def swim(theta: Single, h: Single, noise: Noise, euler: bool) -> Stroke:
    """Euler's step goes along the first heading.

    The default draws the turn and the mean of the Brownian bridge, goes along the mean heading, and is shortened by the
    path's variance 2q about it. That has weak order 2; the factor of q² makes the diffusivity right to 2e-5 for h ≤ ½.
    """
    spread = np.sqrt(f32(2) * h)
    turn = spread * noise.turn
    if euler:
        cos, sin = cos_sin(theta * f32(1 / np.pi))
        return Stroke(h * cos, h * sin, turn)
    mean_theta = theta + f32(0.5) * turn + f32(12**-0.5) * spread * noise.bridge
    cos, sin = cos_sin(mean_theta * f32(1 / np.pi))
    q = h * (noise.turn * noise.turn * f32(1 / 12) + noise.bridge * noise.bridge * f32(1 / 60) + f32(1 / 15))
    distance = h / (f32(1) + q * (f32(1) + f32(0.743) * q))
    return Stroke(distance * cos, distance * sin, turn)


@inline
def fly(p: Parameters, particle: Particle, h: float, noise: Noise) -> Flight:
    """Swim, with thermal noise."""
    stroke = swim(particle.theta, f32(h), noise, p.euler != 0)
    kick = np.sqrt(2 * p.thermal * h)
    move = complex(stroke.dx + kick * noise.kick_x, stroke.dy + kick * noise.kick_y)
    theta = wrap_angle(particle.theta + stroke.turn)
    return Flight(h, move, Particle(particle.z + move, theta, particle.bound, particle.label))


@inline
def time_for(p: Parameters, distance: float) -> float:
    """The longest step in which a particle cannot go so far."""
    if p.thermal == 0:
        return distance
    noise = NOISE_REACH * np.sqrt(0.5 * p.thermal)
    return (distance / (noise + np.sqrt(noise * noise + distance))) ** 2


@inline
def choose_step(tables: Tables, foot: Foot, c: float, to_images: float, time_left: float) -> float:
    """For a particle with the normal velocity c. No step aims deeper into a wall than its `limit`.

    A wall of no thickness is met exactly by any step in which the heading stays clear of grazing. So there the steps
    shrink only toward the corner d = c = 0, where the steady state is singular.
    """
    p = tables.parameters[0]
    gap = max(foot.d - p.reach, 0.0)
    limit = tables.arcs[unsigned(foot.arc)].limit if foot.arc >= 0 else 0.0
    safe = time_for(p, min(gap + limit, to_images))
    if p.euler:
        h = time_left if gap > p.flight else p.step
    elif p.wall == FORCE:
        row = unsigned(clamp((foot.d - p.force_start) * p.per_force, 0.0, p.forces))
        h = max(p.step * tables.forces[row].step_factor, time_for(p, gap))
    else:
        root = np.sqrt(gap)
        off_the_corner = max(p.turning * c * c, p.approach * root * np.sqrt(root))
        h = max(max(p.step, time_for(p, gap)), off_the_corner)
    h = min(h, safe)
    return time_left if h >= time_left * (1 - 1e-5) else h
