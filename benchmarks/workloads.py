"""The workloads, defined once for asv and pytest-benchmark."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from gpu import _kernel
from gpu._devices import start
from gpu._model import Model
from gpu._random import OPTIONS, widest_vectors
from reference import Circle, Ellipse, Hard, Harmonic, Inflow, Outline, Polygon, Problem, Ratchet, Soft


def egg(points: int = 128) -> Outline:
    t = np.arange(points) * (2 * np.pi / points)
    return Outline(np.c_[2 * np.cos(t), 1.2 * np.sin(t) * (1 + 0.2 * np.cos(t))])


DISK = Problem(Circle(2), Harmonic(200), translational_diffusion=1e-3)
W = {"box": 20, "scheme": "euler", "step": 1e-3, "free_step": 1e-3}
CHEVRON = Polygon(np.array([[1.5, 0], [-1, 1.5], [0, 0], [-1, -1.5]]))

# A problem, its settings, and the time that one call covers.
WORKLOADS: dict[str, tuple[Problem, dict[str, Any], float]] = {
    "W": (DISK, W, 25),
    "hard ellipse": (Problem(Ellipse(2, 1), Hard()), {"box": 16}, 100),
    "hard polygon": (Problem(CHEVRON, Hard()), {"box": 16}, 50),
    "inflow": (Problem(Circle(2), Inflow(lambda t, phi: np.cos(t) > 0)), {"box": 16}, 200),
    "harmonic": (DISK, {"box": 20}, 40),
    "soft": (Problem(Ellipse(0.25, 1), Soft(), translational_diffusion=1e-4), {"box": 16}, 20),
    "ratchet": (Problem(Circle(5), Ratchet(), translational_diffusion=1e-3), {"box": 20, "particles": 256}, 10),
    "egg": (Problem(egg(), Hard()), {"box": 16, "cells": 64}, 100),
    "egg, 10 x particles": (Problem(egg(), Hard()), {"box": 16, "particles": 40_960}, 10),
    "egg, 10 x cells": (Problem(egg(), Hard()), {"box": 16, "cells": 202}, 100),
    "egg, 10 x points": (Problem(egg(1280), Hard()), {"box": 16}, 100),
}


class Run:
    """A workload that is compiled and warmed up. Each call covers `work` of particle-time, with tallies."""

    def __init__(self, name: str, threads: int = 1, device: str = "cpu", **changes: Any) -> None:
        problem, settings, span = WORKLOADS[name]
        self.model = model = Model(problem, time=span, **settings | changes)
        self.device = start(device, model.tables, model.first_state(), threads)
        self.device.advance(-model.ticks, 0)
        self.work = model.settings.time * model.settings.particles

    def __call__(self) -> None:
        self.device.advance(0, self.model.ticks)

    def rate(self) -> float:
        return self.work / seconds(self)


def seconds(call: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


STAGES = ("random words", "normals", "free step", "locate")
STAGE_CALLS = 2_560_000


@njit(**OPTIONS)
def _vector_stage(stage: int, parameters: Any, buffers: Any, lanes: Any) -> None:
    widest_vectors()
    place, words, floats, near, _ = buffers
    for _ in range(STAGE_CALLS // _kernel.LANES):
        if stage == 0:
            _kernel.draw_words(words, lanes, _kernel.R4)
        elif stage == 1:
            _kernel.draw_normals(words, floats, lanes, _kernel.R0)
        else:
            _kernel.free_steps(parameters[0], place, floats, near, lanes, True)


def stage(name: str) -> Callable[[], object]:
    """One stage of the kernel, STAGE_CALLS times over. The tallies are measured by difference, in `kernels`."""
    model, buffers = Model(DISK, **W), _kernel.scratch()  # type: ignore[arg-type]
    buffers[1][:] = np.random.default_rng(0).integers(1, 2**32, buffers[1].size)
    buffers[2][_kernel.CLEARANCE : _kernel.THETA] = np.inf
    z = 2 * np.exp(1j * np.arange(STAGE_CALLS))

    def call() -> object:
        if name == "locate":
            return _kernel.distances(model.tables, z)
        return _vector_stage(STAGES.index(name), model.tables.parameters, buffers, np.uint64(_kernel.LANES))

    call()
    return call
