"""What the regions should hold: from the exact solution where that applies, and otherwise from our sampler."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import gpu
from reference import AccuracyWarning, Estimate, InputError, Problem, Result, solve
from reference.arrays import Floats, even_angles, gauss

from ..files.case_keys import Table
from .regions import GROUPS, MOMENTS, Regions

PARTICLES = 4096
UNUSUAL_SEED = 0x9E3779B97F4A7C15  # so that data from our own sampler are independent of the prediction
NODES = 4  # of Gauss's rule, across each band
QUADRATURE_ERROR = 2e-4


class Prediction(NamedTuple):
    method: str
    shares: Estimate  # [row, moment]


def predict(regions: Regions, sampler: Table, precision: float, stretch: float = 1.0) -> Prediction:
    """With the persistence length times `stretch`. `precision` is relative, in the share of particles at the wall."""
    problem = replace(regions.problem, rotational_diffusion=regions.problem.rotational_diffusion / stretch)
    exact = _exact_if_it_applies(regions, problem, precision)
    if exact is not None:
        return Prediction("the exact solution", _integrated(regions, exact))
    return Prediction("our sampler", _sampled(regions, problem, sampler, precision))


def _sampled(regions: Regions, problem: Problem, sampler: Table, precision: float) -> Estimate:
    radius = regions.model.problem.user_length(regions.model.extent.radius)
    share_at_wall = 0.3  # roughly
    if not problem.shape.is_flat:
        share_at_wall = min(share_at_wall, 4 * radius * problem.persistence_length / (regions.box or radius) ** 2)
    turns = float(np.clip(3 / (share_at_wall * precision**2 * PARTICLES), 100, 2000))  # the time, in 1/Dr

    sums = np.zeros((GROUPS, regions.bins, len(MOMENTS)))
    group = np.arange(PARTICLES) % GROUPS

    def add(frame: gpu.Frame) -> None:
        sums[:] += regions.count(frame.x + 1j * frame.y, frame.theta, group).sums

    gpu.sample(
        problem,
        seed=UNUSUAL_SEED,
        box=regions.box,
        particles=PARTICLES,
        time=turns / problem.rotational_diffusion,
        cells=4,
        on_frame=add,
        frames=int(turns),
        **{key: sampler[key] for key in ("step", "free_step", "scheme", "device") if key in sampler},
    )
    return regions.measure(sums)


def _exact_if_it_applies(regions: Regions, problem: Problem, precision: float) -> Result | None:
    shape = problem.shape
    if problem.translational_diffusion:  # the current is then not the polarisation, which the bands need
        return None
    if regions.box:
        layer_meets_images = regions.edges[-1] < 2.5 * problem.persistence_length
        bands_overlap = shape.boundary(_along_wall(regions)[0]).curvature.min() < 0
        skin_is_too_coarse = problem.wall.kind == "hard" and not shape.is_separable
        if layer_meets_images or bands_overlap or skin_is_too_coarse:
            return None
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        try:
            exact = solve(problem)
        except InputError:
            return None
    if regions.box:
        found = exact.quantities()
        to_edge = regions.box / 2
        of_images = np.hypot(*found["dipole"].value) / to_edge + np.hypot(*found["quadrupole"].value) / to_edge**2
        if of_images > min(1e-3, precision) * found["far_density"].value:
            return None
    return exact


def _along_wall(regions: Regions) -> tuple[Floats, Floats]:
    """Nodes and weights in t."""
    if regions.sectors == 1:
        return np.zeros(1), np.ones(1)
    return gauss(np.linspace(0, 2 * np.pi, regions.sectors + 1), 8)


def _integrated(regions: Regions, exact: Result) -> Estimate:
    on_walls = [_beside_wall(regions, exact, wall) for wall in range(regions.walls)]
    sums = np.zeros((2, regions.bins, len(MOMENTS)))  # values and errors
    sums[:, :-1] = np.concatenate([bins for bins, _ in on_walls], axis=1)
    if regions.box:
        [(_, covered)] = on_walls
        sums[0, -1, 0] = exact.quantities()["far_density"].value * (regions.box**2 - covered)
    value, error = regions.rows @ sums / sums[0, :, 0].sum()
    return Estimate(value, error + QUADRATURE_ERROR * value[:, :1])


def _beside_wall(regions: Regions, exact: Result, wall: int) -> tuple[Floats, float]:
    """The integrals as [value or error, bin, moment]; and the area of the bands, together with an obstacle's own."""
    problem = exact.problem
    t, dt = _along_wall(regions)
    at = problem.shape.boundary(t, wall)
    ds = at.speed * dt
    root, d_root = gauss(np.sqrt(np.append(0, regions.edges)), NODES)  # in √d, since the density may diverge as 1/√d
    d = root[:, None] ** 2
    area = (2 * root * d_root)[:, None] * (1 + at.curvature * d) * ds

    fields = _moments_at(exact, at.point + d * at.normal, at.normal)  # [value or error, moment, d, t]
    in_bands = (fields * area).reshape(2, len(MOMENTS), regions.bands, NODES, t.size).sum(axis=3)
    if problem.wall.kind == "hard":
        bound = exact.wall_density(t, wall)
        pressure = exact.wall_pressure(t, wall)
        in_bands[:, 0, 0] += np.array([bound.value, bound.error]) * ds
        in_bands[:, 1, 0] += np.array([-pressure.value, pressure.error]) * ds / problem.speed
    in_bins = in_bands.reshape(2, len(MOMENTS), regions.bands * regions.sectors, -1).sum(axis=3)
    of_the_body = (at.point.conj() * at.normal).real @ ds / 2
    return in_bins.swapaxes(1, 2), float(area.sum() + of_the_body)


def _moments_at(exact: Result, z: np.ndarray, normal: np.ndarray) -> Floats:
    """∫ f × (1, cos φ, sin φ, cos 2φ) dφ. The last two are left out in the first band."""
    moments = np.zeros((2, len(MOMENTS), *z.shape))
    density = exact.density(z.real, z.imag)
    moments[:, 0] = density.value, density.error

    current = exact.current(z.real, z.imag)
    polarisation = (current.value[0] + 1j * current.value[1]) / (normal * exact.problem.speed)
    moments[0, 1] = polarisation.real
    moments[0, 2, NODES:] = polarisation.imag[NODES:]
    moments[1, 1:3] = np.hypot(*current.error) / exact.problem.speed

    phi = even_angles(32)
    free = z[NODES:, :, None]
    f = exact.distribution(free.real, free.imag, np.angle(normal)[:, None] + phi)
    moments[:, 3, NODES:] = np.array([f.value @ np.cos(2 * phi), f.error.sum(axis=2)]) * (2 * np.pi / phi.size)
    return moments
