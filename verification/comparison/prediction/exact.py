"""The exact solution's shares: integrals along the normals of each wall, out to where another wall is the nearer."""

import warnings
from typing import NamedTuple

import numpy as np

from reference import AccuracyWarning, Estimate, InputError, Problem, Result, solve
from reference.arrays import Complexes, Floats, even_angles, gauss
from reference.problem.shapes import Boundary

from ..regions import COSINE, COSINE_2, DENSITY, DEPTH, MOMENTS, MOST_WALLS, SINE, SKIN, Regions

SHARPEST = 2e-3  # the relative error that is always good enough, since our sampler would do no better
IMAGES = 1e-3  # the most by which the density at a periodic box's edge may differ from ρ∞
PANELS_IN_A_FORCE = 16
CLOSEST = 5e-4  # in ℓ, to a wall that binds particles: there the solver's density is still good to 0.1%
HEADINGS = 32


class Rule(NamedTuple):
    """Gauss's nodes in each sector, and in each panel of distance."""

    along: int
    across: int


RULES = (Rule(3, 3), Rule(5, 4), Rule(10, 5), Rule(20, 6))


def exact_shares(regions: Regions, wanted: Floats) -> Estimate | None:
    """None if it does not apply, or is not sharp enough."""
    if not _is_worth_solving(regions):
        return None
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        try:
            exact = solve(regions.problem)
        except InputError:
            return None
        if regions.box and _feels_its_images(regions, exact):
            return None
        coarse = _shares(regions, exact, RULES[0])
        for rule in RULES[1:]:
            fine = _shares(regions, exact, rule)
            good_enough = np.maximum(wanted, SHARPEST * fine.value[:, DENSITY])[:, None]
            error = fine.error + abs(fine.value - coarse.value)
            if (error <= good_enough)[:, :DEPTH].all():
                return Estimate(fine.value, error)
            if not (fine.error <= good_enough)[:, :DEPTH].all():
                break
            coarse = fine
    return None


def _is_worth_solving(regions: Regions) -> bool:
    """Where it would take minutes, or fail afterwards, the sampler is asked at once."""
    problem = regions.problem
    shape = problem.shape
    if shape.walls > MOST_WALLS or (_binds(problem) and not shape.is_separable):  # its skin is not resolved
        return False
    extent = regions.model.extent
    gap = regions.model.region.width / 2 - extent.radius  # to the edge of a box, in ℓ
    return not regions.box or gap > (2.5 if shape.is_separable else 10 * extent.radius)


def _feels_its_images(regions: Regions, exact: Result) -> bool:
    box = regions.box or 0j
    along = np.linspace(-0.5, 0.5, 9)
    edges = np.append(box.real / 2 + 1j * box.imag * along, box.real * along + 0.5j * box.imag)
    z = regions.middle + np.append(edges, -edges)
    return bool(abs(exact.density(z.real, z.imag).value / exact.quantities()["far_density"].value - 1).max() > IMAGES)


def _shares(regions: Regions, exact: Result, rule: Rule) -> Estimate:
    beside = np.array([_beside_wall(regions, exact, wall, rule) for wall in range(regions.walls)])
    sums = np.zeros((2, regions.bins, len(MOMENTS)))  # values and errors
    sums[:, :-1] = beside[:, :, :-1].swapaxes(0, 1).reshape(2, -1, len(MOMENTS))
    sums[:, -1, DENSITY] = beside[:, :, -1, :, DENSITY].sum(axis=(0, 2))
    if regions.box:  # the rest is at ρ∞ but for a part in a thousand, and its area is known better than from the rule
        rest = _area_of_the_rest(regions, rule) * exact.quantities()["far_density"].value
        sums[:, -1, DENSITY] += rest, IMAGES * abs(rest)
    value, error = regions.rows @ sums / sums[0, :, DENSITY].sum()
    return Estimate(value, error)


def _area_of_the_rest(regions: Regions, rule: Rule) -> float:
    """What the rule misses of the periodic box."""
    area = regions.model.region.area * regions.problem.persistence_length**2
    for wall in range(regions.walls):
        _, at, ds = _along_wall(regions, wall, rule)
        cut = _cut(regions, at, wall)
        area -= float(ds @ (cut + at.curvature * cut**2 / 2))
    return float(area)


def _along_wall(regions: Regions, wall: int, rule: Rule) -> tuple[Floats, Boundary, Floats]:
    """Nodes t, the wall there, and their lengths."""
    is_flat = regions.sectors == 1
    t, dt = gauss([0, 1], 1) if is_flat else gauss(np.linspace(0, 2 * np.pi, regions.sectors + 1), rule.along)
    at = regions.problem.shape.boundary(t, wall)
    return t, at, at.speed * dt


def _cut(regions: Regions, at: Boundary, wall: int) -> Floats:
    """How far along each normal its own foot is the nearest, by bisection."""
    size = regions.model.problem.user_length(regions.model.extent.radius)
    near = np.zeros(at.point.size)
    far = np.full(at.point.size, abs(regions.box) if regions.box else 2 * size)
    for _ in range(30):
        d = (near + far) / 2
        found = regions.locate(at.point + d * at.normal)
        is_own = (abs(found.normal - at.normal) < 0.02) & (found.wall == wall) & (found.distance > d - 1e-5 * size)
        near, far = np.where(is_own, d, near), np.where(is_own, far, d)
    return near


def _panels(regions: Regions, furthest: float) -> Floats:
    """Their edges in d, with those of the bands. They shrink toward the wall as its layer does."""
    model = regions.model
    length = regions.problem.persistence_length
    within = []
    if regions.has_force:
        within = list(np.linspace(model.force.start * length, regions.reach, PANELS_IN_A_FORCE + 1))
    thinnest = min(regions.skin, (model.problem.thermal or 1e-3) * length) / 2
    graded = regions.reach + thinnest * 4.0 ** np.arange(np.log(regions.skin / thinnest) / np.log(4) + 0.01)
    beyond = regions.edges[-1] * 2.0 ** np.arange(1, np.log2(max(furthest / regions.edges[-1], 1)) + 1)
    return np.unique([*within, regions.reach, *graded, *regions.edges, *beyond, max(furthest, regions.edges[-1])])


def _beside_wall(regions: Regions, exact: Result, wall: int, rule: Rule) -> Floats:
    """[value or error, band, sector, moment]. The last band is the rest."""
    problem = exact.problem
    t, at, ds = _along_wall(regions, wall, rule)
    cut = _cut(regions, at, wall)
    edges = _panels(regions, cut.max())
    ends = np.minimum(edges[:, None], cut)

    # In the square root of the distance beyond the wall's reach, since the density may diverge as 1/√d.
    share, weight = gauss([0, 1], rule.across)
    root = np.sign(ends - regions.reach) * np.sqrt(abs(ends - regions.reach))
    span = np.diff(root, axis=0)[:, None]
    nodes = root[:-1, None] + share[:, None] * span  # [panel, node, t]
    d = regions.reach + nodes * abs(nodes)
    area = 2 * abs(nodes) * weight[:, None] * span * (1 + at.curvature * d) * ds

    band = np.searchsorted(regions.edges, (edges[1:] + edges[:-1]) / 2)
    closest = CLOSEST * problem.persistence_length if _binds(problem) else -np.inf
    fields = _moments_at(regions, exact, at, np.maximum(d, closest), band, wanted=area != 0)
    if _binds(problem):
        _continue_to_the_wall(fields, d, closest, regions.skin / SKIN)
    in_bands = np.zeros((2, regions.bands + 1, t.size, len(MOMENTS)))
    np.add.at(in_bands.swapaxes(0, 1), band, (fields * area[..., None]).sum(axis=2).swapaxes(0, 1))
    if _binds(problem):
        bound = exact.wall_density(t, wall)
        pressure = exact.wall_pressure(t, wall)
        in_bands[:, 0, :, DENSITY] += np.array([bound.value, bound.error]) * ds
        in_bands[:, 0, :, COSINE] += np.array([-pressure.value, pressure.error]) * ds / problem.speed
    return in_bands.reshape(2, regions.bands + 1, regions.sectors, -1, len(MOMENTS)).sum(axis=3)


def _binds(problem: Problem) -> bool:
    return problem.wall.kind == "hard" and not problem.translational_diffusion


def _continue_to_the_wall(fields: Floats, d: Floats, closest: float, scale: float) -> None:
    """The density goes on as 1/√d, but for a correction of the relative size √(d/scale)."""
    is_closer = (d > 0) & (d < closest)
    value, error = fields[..., DENSITY]
    growth = np.sqrt(closest / d[is_closer])
    value[is_closer] *= growth
    error[is_closer] = error[is_closer] * growth + value[is_closer] * np.sqrt(closest / scale)


def _moments_at(
    regions: Regions, exact: Result, at: Boundary, d: Floats, band: np.ndarray, wanted: np.ndarray
) -> Floats:
    """As `Regions.count` has them: [value or error, panel, node, t, moment]."""
    problem = exact.problem
    is_uniform = problem.shape.is_separable and (problem.wall.kind != "inflow" or regions.model.emission.uniform)
    if is_uniform:  # then every normal is as good as the first
        at = at.select(np.zeros(at.point.size, int))
    z, first, place = np.unique((at.point + d * at.normal)[wanted], return_index=True, return_inverse=True)
    normal = np.broadcast_to(at.normal, d.shape)[wanted][first]
    is_near = np.broadcast_to(band[:, None, None] < regions.bands, d.shape)[wanted][first]

    found = np.zeros((2, z.size, len(MOMENTS)))
    density = exact.density(z.real, z.imag)
    found[..., DENSITY] = density.value, density.error
    found[:, is_near, COSINE:DEPTH] = _of_headings(exact, z[is_near], normal[is_near])
    moments = np.zeros((2, *d.shape, len(MOMENTS)))
    moments[:, wanted] = np.nan_to_num(found[:, place], posinf=np.inf)  # NaN is where no particle can go
    moments[:, band == 0, :, :, SINE : COSINE_2 + 1] = 0
    moments[..., DEPTH] = moments[..., DENSITY] * (regions.reach - d) * (band == 0)[:, None, None]
    moments[1] = abs(moments[1])
    return moments


def _of_headings(exact: Result, z: Complexes, normal: Complexes) -> Floats:
    """∫ f × (cos φ, sin φ, cos 2φ) dφ, as [value or error, point, moment]."""
    phi = even_angles(HEADINGS)
    f = exact.distribution(z.real[:, None], z.imag[:, None], np.angle(normal)[:, None] + phi)
    weights = np.array([np.cos(phi), np.sin(phi), np.cos(2 * phi)]).T * (2 * np.pi / HEADINGS)
    moments = np.array([f.value @ weights, f.error @ abs(weights)])
    if not exact.problem.translational_diffusion:  # then the current is the polarisation, and is known far better
        current = exact.current(z.real, z.imag)
        polarisation = (current.value[0] + 1j * current.value[1]) / (normal * exact.problem.speed)
        moments[0, :, :2] = np.column_stack([polarisation.real, polarisation.imag])
        moments[1, :, :2] = np.hypot(*current.error)[:, None] / exact.problem.speed
    return moments
