"""A hard wall at Dt = 0, on which particles slide until they point along it. Section VII estimates this problem.

Those bound at the heading ψ from −n have a density σ(s, ψ), which is zero at ψ = ±π/2, and

    −sin ψ ∂σ/∂s + κ ∂(σ sin ψ)/∂ψ = ∂²σ/∂ψ² + f cos ψ.

What leaves, at the rates q±, is an inflow at grazing. The test functions of the inflow condition cannot tell the two
exits apart, so move them in by ε, and let ε → 0. That leaves two unknowns, the release Q = q₊ + q₋ and its skew
P = ε(q₊ − q₋). The inflow's moment with a test function is Q × its value + P × its slope at grazing.

The cut system lands f = 2 f_e − g, where f_e holds the even harmonics. Testing the equation for σ with ψ gives P, and
testing it with 1 gives Q = ∫ f_e cos ψ dψ + J_n/2, where J_n = ∂/∂s ∫ σ sin ψ dψ. Q diverges with N, as grazing
particles return without end; J_n and σ do not.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.linalg import block_diag

from ...arrays import Floats, Numbers, gauss
from ...problem.errors import InputError
from ...problem.estimate import Estimate
from ...problem.units import Scaled
from ..data.wall_data import Uniform
from ..extrapolation import SAFETY, Rungs
from ..harmonics import CONSTANT, Harmonics, half_range_moments
from .condition import Condition, Equations, Field, Nodes, Schedule
from .inflow import CROSSOVER_DEPTH, depth_in_layer, doubt_near_wall

GRAZING = tuple(np.arange(0.5, 12, 0.5))  # the powers of h, in everything
SEPARABLE_CUTS = (7, 11, 15, 23, 31, 47, 63, 95, 127, 191, 255)
CUTS_ON_CURVES = (7, 11, 15, 19, 23, 31, 39, 47, 63)

LANDING = [-np.pi / 2, np.pi / 2]  # the range of ψ
SPARE_NODES = 20  # in Gauss's rule, beyond the degree of the integrand's factors


class SlidingCondition(Condition):
    constant = 1 / (2 * np.pi)  # ρ∞ = 1

    def __init__(self, problem: Scaled) -> None:
        _require_convex(problem)
        self.problem = problem
        self.data = Uniform(lambda t, wall: np.zeros((t.size, max(SEPARABLE_CUTS))), problem.shape.walls)
        self.default_tolerance = 1e-6 if problem.shape.is_flat else 1e-2

    def schedule(self, tolerance: float) -> Schedule:
        if self.problem.shape.is_separable:
            return Schedule(SEPARABLE_CUTS, GRAZING)
        # Extrapolating in √h magnifies the nodes' error, and the equation for σ couples all the nodes.
        first_count = 8 if tolerance < 0.03 else 6
        return Schedule(CUTS_ON_CURVES, GRAZING, first_count=first_count, node_share=1 / 30, most_nodes=160)

    def on(self, nodes: Nodes) -> Equations:
        return SlidingEquations(nodes)

    def limit_of_field(self, field: Field, rungs: Rungs) -> Estimate:
        """The free density diverges on the wall as 0.28/√d, which no finite cut follows all the way."""
        found = rungs.limit()
        if field.part == "diffusion":
            return found
        depth = depth_in_layer(field, rungs)
        error = found.error * doubt_near_wall(depth)
        if field.name == "current":
            return Estimate(found.value, error)
        with np.errstate(divide="ignore"):
            missed = SAFETY * np.exp(-depth / CROSSOVER_DEPTH) / np.sqrt(field.points.foot.distance)
        on_wall = np.inf if field.name == "density" else np.nan
        return Estimate(np.where(depth == 0, on_wall, found.value), error + missed)


def _require_convex(problem: Scaled) -> None:
    t = np.linspace(0, 2 * np.pi, 4097)
    curvature = np.array([problem.boundary(t, wall).curvature for wall in range(problem.shape.walls)])
    if curvature.min() < -1e-3 * abs(curvature).mean():
        kind = problem.shape.kind
        raise InputError(f"a hard wall is solved only where it is convex, and this {kind} is not: use `sample`")


class Responses(NamedTuple):
    """Matrices from the particles that land, as [node × test], to what follows from σ at each node."""

    flux: Floats
    density: Floats
    pressure: Floats
    skew: Floats


class SlidingEquations(Equations):
    def __init__(self, nodes: Nodes) -> None:
        # We need only smooth moments of σ, so the polynomials need not grow in number with N.
        self.degree = 20 + int(3 * np.sqrt(abs(nodes.curvature).max()))
        self.response = _solve_for_bound_particles(nodes, self.degree)

    def rows(self, f: Numbers) -> Numbers:
        harmonics = Harmonics.of(f)
        moments = half_range_moments(harmonics)
        landing = self._landing(f)
        release = (moments[CONSTANT] * harmonics.is_even) @ f + self.response.flux @ landing / 2
        skew = self.response.skew @ landing

        m = harmonics.m[harmonics.is_even, None]
        is_sine = harmonics.is_sine[harmonics.is_even, None]
        at_grazing = (-1) ** (m // 2)  # the value of cos mφ there, and the slope of sin mφ over m
        emitted = at_grazing * np.where(is_sine, m * skew[:, None], release[:, None])
        rows: Numbers = moments @ f - emitted
        return rows

    def profiles(self, f: Numbers) -> dict[str, Numbers]:
        landing = self._landing(f)
        return {
            "wall_flux": self.response.flux @ landing,
            "wall_density": self.response.density @ landing,
            "wall_pressure": self.response.pressure @ landing,
        }

    def _landing(self, f: Numbers) -> Numbers:
        """∫ test × 2 f_e cos ψ dψ, as [node × test, mode]."""
        return (_landing_matrix(Harmonics.of(f), self.degree) @ f).reshape(-1, f.shape[2])


@lru_cache(maxsize=64)
def _landing_matrix(harmonics: Harmonics, degree: int) -> Floats:
    psi, weight = gauss(LANDING, harmonics.cut + degree + SPARE_NODES)
    tests, _ = _tests(psi, degree)
    matrix: Floats = 2 * (tests * weight * np.cos(psi)) @ harmonics(psi).T * harmonics.is_even
    return matrix


def _tests(psi: Floats, degree: int) -> tuple[Floats, Floats]:
    """The polynomials P_k − P_k+2, which vanish at both exits, and last ψ itself; and their derivatives."""
    legendre = legvander(psi * 2 / np.pi, degree + 1).T
    values = legendre[:-2] - legendre[2:]
    slopes = -(2 * np.arange(degree) + 3)[:, None] * legendre[1:-1] * 2 / np.pi
    return np.vstack([values, psi]), np.vstack([slopes, np.ones(psi.size)])


def _solve_for_bound_particles(nodes: Nodes, degree: int) -> Responses:
    """Galerkin's method in ψ. The unknowns at a node are σ's coefficients, and last P."""
    psi, weight = gauss(LANDING, degree + SPARE_NODES)
    tests, test_slopes = _tests(psi, degree)
    last = np.eye(degree + 1)[-1]
    sigma = tests * (1 - last)[:, None]
    sigma_slope = test_slopes * (1 - last)[:, None]
    d_ds = nodes.d_ds.real

    _, slopes_at_exits = _tests(np.array(LANDING), degree)
    leaving = np.outer(slopes_at_exits.mean(axis=1), last)
    diffusing = (test_slopes * weight) @ sigma_slope.T
    turning = (test_slopes * weight * np.sin(psi)) @ sigma.T
    sliding = (tests * weight * np.sin(psi)) @ sigma.T
    at_each_node = [diffusing - kappa * turning + leaving for kappa in nodes.curvature]
    operator = block_diag(*at_each_node) - np.kron(d_ds, sliding)

    each = np.eye(nodes.curvature.size)
    wanted = Responses(
        flux=np.kron(d_ds, sigma @ (weight * np.sin(psi))),
        density=np.kron(each, sigma @ weight),
        pressure=np.kron(each, sigma @ (weight * np.cos(psi))),
        skew=np.kron(each, last),
    )
    responses = np.linalg.solve(operator.T, np.vstack(wanted).T).T
    return Responses(*np.split(responses, len(wanted)))
