"""Approximations that keep only the diffusion solution."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ellipe

from ._closures import CUTS, LocallyPlanar, Neumann, PlanarLimit, Robin, flat_wall
from ._conditions import Condition
from ._data import Periodic, Uniform, Waves, gauss, inflow_moments, wall_data
from ._errors import InputError, finite, positive
from ._level import Level
from ._modes import diffusion_solution
from ._problem import Inflow, Problem, Soft, evaluate
from ._quadrature import panels
from ._result import Result
from ._separable import Separable
from ._shapes import Annulus, Channel, Circle, Ellipse, Obstacle, Plane, Shape
from ._solution import Ladder, Solution
from ._solve import exact, on_waves, refine, report, require_smooth, settled

METHODS: dict[str, tuple[type[Shape], ...]] = {  # and the shapes that they apply to
    "neumann": (Shape,),
    "robin": (Shape,),
    "mean": (Channel, Annulus),
    "locally-planar": (Circle,),
    "planar-limit": (Circle,),
    "kinetic": (Ellipse,),
}


def approximate(
    problem: Problem, method: str = "neumann", *, flux: Any = None, constant: float | None = None,
    tolerance: float | None = None,
) -> Result:  # fmt: skip
    """A diffusion solution that approximates the steady state away from the wall.

    - "neumann": the paper's closure, in which it carries all the normal flux. `flux` is a number, a function of t (a
      list of two for two walls) or a sampled Result; by default it is the exact one.
    - "robin": from the inflow data alone, to second order in ℓ over the size of the wall and its data.
    - "mean": the paper's boundary conditions "in the mean", for a channel or symmetric annulus.
    - "locally-planar", "planar-limit": the paper's flux estimate on a circle, and its limit for R ≫ ℓ.
    - "kinetic": the paper's flux estimate for a thin ellipse.

    `constant`, for "neumann" and "kinetic", is the far density, or between two walls the mean diffusion density on the
    first. The result's errors are numerical: they do not say how far the approximation is from the truth.

    >>> from reference import Circle, Inflow, Problem
    >>> step = Problem(Circle(5), Inflow(lambda t, phi: np.cos(t) > 0))
    >>> approximate(step, "neumann").dipole.value[0].round(4), approximate(step, "robin").dipole.value[0].round(2)
    (np.float64(16.634), np.float64(17.17))
    """
    method = {"in-the-mean": "mean"}.get(name := str(method).lower().replace("_", "-").replace(" ", "-"), name)
    if method not in METHODS:
        raise InputError(f"method {name!r} is unknown; the approximations are {', '.join(METHODS)}")
    require_smooth(problem)
    if not isinstance(problem.shape, METHODS[method]):
        shapes = " or ".join(shape.__name__.lower() for shape in METHODS[method])
        raise InputError(f"method {method} applies to the {shapes}, not the {problem.shape.kind}")
    if flux is not None and method != "neumann":
        raise InputError(f"flux is for the method neumann; {method} makes its own")
    if constant is not None and method not in ("neumann", "kinetic"):
        raise InputError(f"constant is for the methods neumann and kinetic; {method} makes its own")
    constant = None if constant is None else finite("constant", constant)
    goal = 1e-6 if tolerance is None else positive("tolerance", tolerance)
    if method == "neumann" and flux is None:
        return _with_exact_flux(problem, constant, tolerance)
    if method in ("neumann", "kinetic"):
        return _with_flux(problem, method, flux, constant, tolerance, goal)
    if not isinstance(problem.wall, Inflow):
        raise InputError(f"method {method} works from inflow data, which a {problem.wall.kind} wall does not have")
    data = wall_data(problem.shape, inflow_moments(problem, CUTS[-1]), problem.persistence_length)
    if method == "mean":
        return _in_the_mean(problem, data)
    lowest = data.series(4).amplitudes.reshape(-1, CUTS[-1])
    data.error += abs(lowest @ (flat_wall()[1] - flat_wall(rough=True)[1]).T).max()
    data.error += abs(flat_wall()[0] - flat_wall(rough=True)[0]) * data.scale
    if method == "robin":
        return _close(problem, method, Robin(), data, goal)
    estimate = (LocallyPlanar if method == "locally-planar" else PlanarLimit)(flat_wall()[1][0] @ lowest[0].real)
    data.error += (
        estimate.local
        * estimate.neglected(lowest)
        * min(1, problem.persistence_length / problem.shape.boundary(0).speed)
    )
    return _close(problem, method, estimate, data, goal)


def _close(problem: Problem, method: str, condition: Condition, data: Periodic, goal: float) -> Solution:
    goal = max(goal, 1e4 * data.error / (data.scale or 1))
    if isinstance(problem.shape, Separable.SHAPES):
        solution = on_waves(problem, method, condition, data, [1], [1])
    else:
        level = refine(problem, condition, data, 1, settled(problem, data, goal))
        solution = Solution(problem, method, data, Ladder([level(1)], [(level(1), level(1, -1))]))
    report(solution, goal)
    return solution


def _with_exact_flux(problem: Problem, constant: float | None, tolerance: float | None) -> Solution:
    """Close each cut of the exact solution with its own flux, and extrapolate those."""
    try:
        solution = exact(problem, tolerance)
    except InputError as error:
        raise InputError(f"neumann takes the exact flux unless it is given a flux, but {error}") from error

    def close(level: Level) -> Level:
        density = level.scalars()["constant"] if constant is None else constant
        closed = level.closed(Neumann(float(density) / (2 * np.pi)))
        closed.data = level.data
        return closed

    def ladder(rungs: Ladder) -> Ladder:
        checks = [(close(a), close(b)) for a, b in rungs.checks]
        return Ladder([close(level) for level in rungs.levels], checks, [level.cut for level in rungs.levels])

    return Solution(problem, "neumann", solution._data, ladder(solution._scalars), lambda: ladder(solution._fields))


def _with_flux(
    problem: Problem, method: str, flux: Any, constant: float | None, tolerance: float | None, goal: float
) -> Solution:
    doubt = 0.0
    if constant is None and isinstance(problem.wall, Inflow):
        known = flux.far_density if isinstance(flux, Result) else None
        known = exact(problem, tolerance)._constant if known is None else known
        constant, doubt = known.value, known.error / np.pi
    constant = 1.0 if constant is None else constant
    if isinstance(problem.wall, Soft) and isinstance(shape := problem.shape, Ellipse):  # the paper's effective axes
        reach = problem.wall.range or 0.1 * problem.persistence_length
        problem = replace(problem, shape=replace(shape, a=shape.a + reach, b=shape.b + reach))
    data = _Kinetic(problem.shape, constant) if method == "kinetic" else _flux_data(problem, flux)
    data.error += doubt
    return _close(problem, method, Neumann(constant / (2 * np.pi)), data, goal)


def _flux_data(problem: Problem, flux: Any) -> Periodic:
    """The normal flux over the total diffusivity's speed, 2D/ℓ, which is v0 when Dt = 0."""
    shape, unit = problem.shape, 2 * problem.diffusivity / problem.persistence_length
    period = (shape.period if isinstance(shape, Plane) else None) or 2 * np.pi
    t, w = gauss(np.linspace(0, period, 257), 8)
    ds = [w * shape.boundary(t, wall).speed for wall in range(shape.walls)]
    doubt = 0.0
    if isinstance(flux, Result):
        flux, doubt = _measured(flux, shape, t, ds)
    entries = list(flux) if isinstance(flux, list | tuple) else [flux]
    if len(entries) > shape.walls:
        raise InputError(f"flux has {len(entries)} entries; give a function of t, such as an interpolation, per wall")
    entries = [entry if callable(entry) else finite("flux", entry) for entry in entries]
    if len(entries) < shape.walls:  # what one wall emits, the other takes up evenly
        entries.append(-(evaluate("flux", entries[0], shape, 0, t) @ ds[0]) / ds[1].sum())

    def profile(t: np.ndarray, wall: int) -> np.ndarray:
        return evaluate("flux", entries[wall], shape, wall, t)[:, None] / unit

    data = wall_data(shape, profile, problem.persistence_length)
    net = gross = 0.0
    edges = np.linspace(0, period, 17)
    if isinstance(shape, Plane) and shape.period is None:
        edges = np.sinh(np.linspace(-25, 25, 201)) * problem.persistence_length
    for wall in range(shape.walls):
        fit = panels(
            lambda _, t, k=wall: (profile(t.ravel(), k)[:, 0].reshape(t.shape) * shape.boundary(t, k).speed)[..., None],
            edges,
        )
        net, gross = (
            net + fit.transform(np.zeros(1)).real.item(),
            gross + 2 * fit.half @ abs(fit.series[:, :2]).sum((1, 2)),
        )
    if abs(net) > 1e-4 * gross:
        raise InputError(f"flux has a net outflow of {net * unit:.3g}, which no steady state allows: subtract its mean")
    # A diffusion solution is larger than its flux by the size of the body.
    size = ds[0].sum() / (2 * np.pi * problem.persistence_length) if isinstance(shape, Obstacle | Annulus) else 1
    data.error = (data.error + doubt / unit + abs(net) / ds[0].sum()) * max(1, size)
    return data


def _measured(result: Result, shape: Shape, t: np.ndarray, ds: list[np.ndarray]) -> tuple[list[Any], float]:
    """Smooth a result's flux to 32 waves, without its net outflow; and the noise in one wave."""
    n = np.arange(33 if not isinstance(shape, Channel) else 1)
    even = (np.arange(256) + 0.5) * (t[0] + t[-1]) / 256
    k = n * 2 * np.pi / (t[0] + t[-1])
    found = [result.wall_flux(even, wall) for wall in range(shape.walls)]
    amplitudes = np.array([np.exp(-1j * np.outer(k, even)) @ f.value * np.where(n, 2, 1) / even.size for f in found])
    waves = Waves(k, amplitudes[..., None])
    amplitudes[:, 0] -= sum(waves(t, wall)[:, 0] @ w for wall, w in enumerate(ds)) / np.sum(ds)
    noise = max(np.sqrt(np.mean(f.error**2) / n.size) for f in found)
    return [lambda t, wall=wall: waves(t, wall)[:, 0] for wall in range(shape.walls)], noise


class _Kinetic(Periodic):
    """Particles land evenly, at the rate χ = 2 c0 v0 × perimeter, and all leave from the two tips."""

    def __init__(self, shape: Shape, far_density: float) -> None:
        assert isinstance(shape, Ellipse)
        minor, major = sorted((shape.a, shape.b))
        self.landing, self.tip = far_density / np.pi, np.pi / 2 * (shape.b >= shape.a)
        self.leaving = self.landing * 4 * major * ellipe(1 - (minor / major) ** 2) / (2 * minor)  # from a tip, in t
        self.profile = lambda t, wall: np.full((t.size, 1), -self.landing)
        self.resolved, self.scale, self.error = None, abs(self.landing), 0.0

    def series(self, most: int) -> Waves:
        n = np.arange(most + 1.0)
        amplitudes = self.leaving / np.pi * np.exp(-1j * n * self.tip) * (n % 2 == 0) * np.where(n, 2, 1)
        return Waves(n, (amplitudes - self.landing * (n == 0))[None, :, None])


def _in_the_mean(problem: Problem, data: Periodic) -> Solution:
    """f_d = a + b f_1 meets the data under the weights cos φ and cos²φ, summed over both walls."""
    shape, length = problem.shape, problem.persistence_length
    if data.resolved is None or data.resolved.k.size > 1:
        raise InputError("method mean needs inflow that is the same all round each wall; try robin")
    first, matrix, given = shape.boundary(0.0), np.zeros((2, 2)), np.zeros(2)
    for wall, side in enumerate((1, -1)):
        z = float(shape.boundary(0.0, wall).point.real) / length

        def derivative(m: int, z: float = z) -> float:  # of ln(z/R1), or of z
            if first.curvature:
                return np.prod(-np.arange(1, m) / z) / z if m else np.log(z * length * first.curvature)
            return (z, 1.0, 0.0)[min(m, 2)]

        def integrand(_: np.ndarray, phi: np.ndarray, wall: int = wall) -> np.ndarray:
            terms = [
                1 + 0 * phi,
                diffusion_solution(derivative, phi + np.pi * wall),
                problem.inflow(0 * phi, phi, wall),
            ]
            return np.stack(terms, axis=-1) * np.cos(phi)[..., None]

        moments = panels(integrand, np.linspace(-np.pi / 2, np.pi / 2, 5)).transform(np.arange(2.0))[0].real
        moments[0] *= side
        matrix, given = matrix + moments[:, :2], given + moments[:, 2]
    a, b = np.linalg.solve(matrix, given)
    flux = [-np.pi * b * (shape.boundary(0.0, wall).curvature * length or side) for wall, side in enumerate((1, -1))]
    uniform = Uniform(lambda t, wall: np.full((t.size, 1), flux[wall]), 2)
    return _close(problem, "mean", Neumann(a), uniform, 1e-6)
