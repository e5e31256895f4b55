"""What walls do, as tables: forces against distance, and where and how particles are emitted. In units of ℓ and v0."""

from typing import NamedTuple

import numpy as np

from reference import Channel, Harmonic, InputError, Problem, Ratchet, Soft

from ._geometry import Axes
from ._layout import EMISSION_HEADINGS


class Force(NamedTuple):
    """The force at distance d and wall parameter t is (A(d) + B(d) w(t)) along the normal and C(d) w′(t) along the wall.

    `table` holds A, B and C on distances from `start` to `reach`, and is continued linearly below `start`. Its fourth
    column holds w on 0…2π, and its fifth the factor by which the step may grow where the force is gentle.
    """

    table: np.ndarray
    start: float = -1.0
    reach: float = 0.0
    stiffness: float = 0.0


def force(problem: Problem) -> Force:
    wall, length = problem.wall, problem.persistence_length
    table = np.zeros((4097 if isinstance(wall, Soft | Ratchet) else 2, 5))
    table[:, 4] = 1
    thermal = problem.translational_diffusion / (problem.speed * length)
    if isinstance(wall, Harmonic):
        table[0, 0] = stiffness = wall.stiffness / problem.rotational_diffusion
        return Force(table, stiffness=stiffness)
    if isinstance(wall, Soft):
        reach = 0.1 if wall.range is None else wall.range / length
        d = reach * np.geomspace(1, 1e-4, 20_000)
        with np.errstate(over="ignore"):
            push = (reach / d) ** wall.exponent - 1
            barrier = np.cumsum(np.maximum(push - 1, 0) * -np.gradient(d))
        # The table ends where neither swimming nor thermal noise can take a particle.
        beyond = (push > 1.5) & (barrier >= 14 * thermal)
        if not beyond.any():
            raise InputError(f"exponent {wall.exponent:g} makes the soft wall too weak to keep particles out: raise it")
        d = np.linspace(d[np.argmax(beyond)], reach, len(table))
        table[:, 0] = (reach / d) ** wall.exponent - 1
    elif isinstance(wall, Ratchet):
        radius = problem.shape.boundary(0.0).speed / length
        if radius <= 1.5:
            raise InputError("radius must exceed 1.5 persistence lengths for the ratchet: it traps particles for good")
        d, alpha = np.linspace(-0.26, 0.08, len(table)), np.linspace(0, 2 * np.pi, len(table))
        table[:, 0] = np.where(d < 0, ((1 + d) ** -20 - 1) / 10, 0)
        table[:, 1] = -10 / np.cosh(100 * d) ** 2
        table[:, 2] = (1 - np.tanh(100 * d)) / (10 * (radius + d))
        table[:, 3] = np.tanh(5 * alpha - 2.5 * np.pi) + np.tanh(7.5 * np.pi - 5 * alpha)
    else:
        return Force(table)
    push = np.array([table[:, 0], table[:, 0] + 2 * table[:, 1]])
    slope = abs(np.gradient(push, d, axis=1)).max(axis=0)
    # A step must suit the stiffness of every place that it can reach.
    gap, speed = abs(d[::8, None] - d[::8]), 1 + 2 * abs(push[:, ::8]).max(axis=0)[:, None]
    travel = (gap / (np.sqrt(2 * thermal + gap * speed) + np.sqrt(2 * thermal) + 1e-300)) ** 2
    longest = np.maximum(0.5 / np.maximum(slope[::8], 25), travel).min(axis=1)
    table[:, 4] = np.interp(d, d[::8], np.maximum(longest * slope.max() / 0.5, 1))
    return Force(table, d[0], d[-1], slope.max())


class Emission(NamedTuple):
    thresholds: np.ndarray
    emitters: np.ndarray
    bins: int = 1  # along each wall
    rate: float = 0.0  # ∫∫ g cos φ dφ ds over all walls
    uniform: bool = True  # along each wall


NO_EMISSION = Emission(np.zeros(1, np.uint32), np.zeros((2, 2)))


def emission(problem: Problem, at: Axes) -> Emission:
    """The flux g cos φ, taken as constant on cells in t and φ. Each cell's share is integrated on 4 × 4 points."""
    shape = problem.shape
    flat = isinstance(shape, Channel)
    bins = 1 if flat else 1024
    t = (np.arange(4 * bins) + 0.5) * (2 * np.pi / (4 * bins))
    edges = np.linspace(-np.pi / 2, np.pi / 2, 4 * EMISSION_HEADINGS + 1)
    phi, weight = (edges[1:] + edges[:-1]) / 2, np.diff(np.sin(edges))
    shares, emitters, uniform = [], [], True
    for wall in range(shape.walls):
        g = problem.inflow(t[:, None], phi, wall)
        if g.min() < 0:
            i, j = np.unravel_index(g.argmin(), g.shape)
            raise InputError(
                f"inflow is negative ({g.min():.3g} at t = {t[i]:.3g}, phi = {phi[j]:.3g}), which particles cannot be: "
                "add a constant to it, or use `solve`"
            )
        uniform &= bool(np.ptp(g, axis=0).max() <= 1e-12 * g.max())
        ds = (1 if flat else shape.boundary(t, wall).speed * 2 * np.pi / at.length) * np.ones(t.size) / t.size
        shares.append((g * weight * ds[:, None]).reshape(bins, 4, EMISSION_HEADINGS, 4).sum(axis=(1, 3)))
        ends = np.array([0.0, at.length * at.radius]) if flat else np.linspace(0, 2 * np.pi, bins + 1)
        point = (shape.boundary(ends, wall).point - at.origin) / at.length
        emitters.append(np.c_[point.real, point.imag])
    total = np.cumsum(shares)
    if not total[-1]:
        raise InputError("inflow is zero everywhere, so there are no particles to sample")
    thresholds = np.minimum(np.rint(total / total[-1] * 2.0**32), 2.0**32 - 1).astype(np.uint32)
    return Emission(thresholds, np.concatenate(emitters), bins, float(total[-1]), uniform)
