"""The paper's boundary conditions "in the mean", equations (56) and (57), for a channel or a symmetric annulus.

f_d = a + b f_1 meets the data under the weights cos φ and cos²φ, summed over both walls. f_1 is the diffusion solution
of x in a channel, and of ln(r/R1) in an annulus.
"""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..exact.conditions.inflow import inflow_data
from ..exact.data.panels import fit_one
from ..exact.data.wall_data import Uniform
from ..exact.solution import Solution
from ..problem.errors import InputError
from ..problem.units import Scaled
from ..spectrum.diffusion import diffusion_solution
from .closure import Closure, Request
from .flat_wall import MOMENTS

SIDES = (1, -1)  # the normal of each wall at t = 0, along x


def in_the_mean(request: Request) -> Solution:
    request.require_inflow()
    problem = request.problem
    waves = inflow_data(problem, MOMENTS).resolved
    if waves is None or waves.k.size > 1:
        raise InputError("method mean needs inflow that is the same all round each wall; try robin")

    sums = _weighted_integrals(problem, 0) + _weighted_integrals(problem, 1)
    a, b = np.linalg.solve(sums[:, :2], sums[:, 2])

    def flux(t: Floats, wall: int) -> Floats:
        """Fick's law (14)."""
        slope = _derivatives(problem, wall)(1)
        return np.full((t.size, 1), -np.pi * b * slope * SIDES[wall])

    return Closure(problem, Uniform(flux, walls=2), a).solve(request._replace(tolerance=None))


def _derivatives(problem: Scaled, wall: int) -> Callable[[int], float]:
    """Of f_1's harmonic function, where that wall crosses the x axis."""
    x = float(problem.boundary(0.0, wall).point.real)
    if problem.shape.is_flat:
        return lambda m: (x, 1.0, 0.0)[min(m, 2)]
    inner = float(problem.boundary(0.0).point.real)
    return lambda m: math.prod(-j / x for j in range(1, m)) / x if m else math.log(x / inner)


def _weighted_integrals(problem: Scaled, wall: int) -> Floats:
    """Of 1, f_1 and g over the headings that leave a wall, as [weight, function]."""

    def integrands(phi: Floats) -> Floats:
        f_1 = diffusion_solution(_derivatives(problem, wall), theta=phi + np.pi * wall)
        g = problem.inflow(np.zeros(phi.shape), phi, wall)
        return np.column_stack([np.ones(phi.shape), f_1, g]) * np.cos(phi)[:, None]

    fit = fit_one(integrands, np.linspace(-np.pi / 2, np.pi / 2, 5))
    under_cos, under_cos_squared = fit.transform(np.array([0.0, 1.0]))[0].real
    return np.array([SIDES[wall] * under_cos, under_cos_squared])
