"""asv benchmarks of the exact solver."""

import time
from typing import Any

import numpy as np

import gpu
import reference
from reference import Annulus, Ellipse, Hard, Inflow, Plane, Problem, solve
from verification import _fem

from .workloads import egg, seconds

PROBLEMS = {
    "one wavenumber": (Problem(Plane(2 * np.pi), Inflow(lambda y, phi: np.cos(y))), 1e-10),
    "5 x 20 ellipse": (Problem(Ellipse(5, 20), Inflow(lambda t, phi: np.cos(t) ** 2)), 1e-6),
    "hard ellipse": (Problem(Ellipse(2, 1), Hard()), None),
    "hard egg": (Problem(egg(), Hard()), None),
}


class Solve:
    params, param_names, number, repeat, rounds, warmup_time = list(PROBLEMS), ["problem"], 1, 1, 1, 0

    def time_solve(self, name: str) -> None:
        solve(*PROBLEMS[name])

    def peakmem_solve(self, name: str) -> None:
        solve(*PROBLEMS[name])


class Fields:
    number, repeat, rounds, warmup_time = 1, 1, 1, 0

    def setup(self) -> None:
        self.exact, self.x = solve(PROBLEMS["5 x 20 ellipse"][0]), np.linspace(-30, 30, 200)

    def time_density_on_a_grid(self) -> None:
        self.exact.density(self.x, self.x[:, None])

    def time_mode_400_to_50_digits(self) -> None:
        reference.eigenfunction(400, 0.3, 1, digits=50)


class FiniteElements:
    """Time to a density good to 1e-3, further than ℓ/2 from the wall. Only the first mesh that is good is timed."""

    params, param_names, unit = ["annulus", "ellipse"], ["shape"], "times faster"

    def track_speedup(self, name: str) -> float:
        problem = PROBLEMS["5 x 20 ellipse"][0]
        inflow = [lambda z, phi: (z.real / 5) ** 2 + 0 * phi]
        if name == "annulus":
            problem = Problem(Annulus(1, 5), Inflow([lambda t, phi: 1 + np.cos(t), 2]))
            inflow = [lambda z, phi: 1 + z.real + 0 * phi, lambda z, phi: 2 + 0 * z.real * phi]
        truth = solve(problem)
        for size in (2, 3, 4, 5, 6, 7, 8):
            began = time.perf_counter()
            rings = 4 * size
            grid = _fem.annulus(1, 5, rings, rings) if name == "annulus" else _fem.ellipse(5, 20, rings, 2 * rings)
            found = _fem.solve(grid, inflow, order=size + size % 2)
            cost = time.perf_counter() - began
            away = problem.shape.nearest(found.z).distance > 0.5
            z, density = found.z[away], found.density[away]
            if abs(density / truth.density(z.real, z.imag) - 1).max() < 1e-3:
                z = z[:: 1 + z.size // 200]
                return cost / seconds(lambda: solve(problem).density(z.real, z.imag), 2)  # noqa: B023
        return np.nan


class EggForce:
    """Time to 1% in the force. The sampler's is extrapolated from its standard error."""

    params, param_names, unit = ["solve", "sample"], ["method"], "seconds"

    def track_time_to_one_percent(self, method: str) -> float:
        problem, found = PROBLEMS["hard egg"][0], list[Any]()
        if method == "solve":
            return seconds(lambda: solve(problem, 0.01), 1)
        gpu.sample(problem, time=1, particles=64, device="cpu")
        cost = seconds(lambda: found.append(gpu.sample(problem, time=3000, device="cpu")), 1)
        return cost * (found[0].force.error[0] / (0.01 * solve(problem, 0.05).force[0])) ** 2  # type: ignore[index]
