"""asv benchmarks of the exact solver."""

import time

import numpy as np

import gpu
import reference
from reference import Annulus, Ellipse, Hard, Inflow, Plane, Problem, solve
from verification.suite import finite_elements

from .workloads import egg, seconds

PROBLEMS = {
    "one wavenumber": (Problem(Plane(2 * np.pi), Inflow(lambda y, phi: np.cos(y))), 1e-10),
    "5 x 20 ellipse": (Problem(Ellipse(5, 20), Inflow(lambda t, phi: np.cos(t) ** 2)), 1e-6),
    "hard ellipse": (Problem(Ellipse(2, 1), Hard()), None),
    "hard egg": (Problem(egg(), Hard()), None),
}


class Solve:
    params = list(PROBLEMS)
    param_names = ["problem"]
    number = 1
    repeat = 1
    rounds = 1
    warmup_time = 0

    def time_solve(self, name: str) -> None:
        solve(*PROBLEMS[name])

    def peakmem_solve(self, name: str) -> None:
        solve(*PROBLEMS[name])


class Fields:
    number = 1
    repeat = 1
    rounds = 1
    warmup_time = 0

    def setup(self) -> None:
        self.exact = solve(PROBLEMS["5 x 20 ellipse"][0])
        self.x = np.linspace(-30, 30, 200)

    def time_density_on_a_grid(self) -> None:
        self.exact.density(self.x, self.x[:, None])

    def time_mode_400_to_50_digits(self) -> None:
        reference.eigenfunction(400, 0.3, 1, digits=50)


class FiniteElements:
    """Time to a density good to 1e-3, further than ℓ/2 from the wall. Only the first mesh that is good is timed."""

    params = ["annulus", "ellipse"]
    param_names = ["shape"]
    unit = "times faster"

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
            grid = (
                finite_elements.annulus(1, 5, rings, rings)
                if name == "annulus"
                else finite_elements.ellipse(5, 20, rings, 2 * rings)
            )
            found = finite_elements.solve(grid, inflow, order=size + size % 2)
            cost = time.perf_counter() - began
            away = problem.shape.nearest(found.z).distance > 0.5
            z = found.z[away]
            density = found.density[away]
            if abs(density / truth.density(z.real, z.imag) - 1).max() < 1e-3:
                break
        else:
            return np.nan
        some = z[:: 1 + z.size // 200]
        return cost / seconds(lambda: solve(problem).density(some.real, some.imag), 2)


class EggForce:
    """Time to 1% in the force. The sampler's is extrapolated from its standard error."""

    params = ["solve", "sample"]
    param_names = ["method"]
    unit = "seconds"

    def track_time_to_one_percent(self, method: str) -> float:
        problem, _ = PROBLEMS["hard egg"]
        if method == "solve":
            return seconds(lambda: solve(problem, 0.01), 1)
        gpu.sample(problem, time=1, particles=64, device="cpu")  # to load the kernel
        began = time.perf_counter()
        sampled = gpu.sample(problem, time=3000, device="cpu").quantities()["force"]
        cost = time.perf_counter() - began
        exact = solve(problem, 0.05).quantities()["force"]
        return cost * (sampled.error[0] / (0.01 * exact.value[0])) ** 2
