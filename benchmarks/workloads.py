"""The workloads, defined once for asv and pytest-benchmark."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu.kernels.cpu import free_flight
from gpu.kernels.cpu.block import CLEARANCE, FOR_TURN, LANES, THETA, TURN, Block, empty_block
from gpu.kernels.cpu.compiler import allow_widest_vectors, separate, unsigned
from gpu.kernels.cpu.device import feet
from gpu.kernels.layout import Tables
from gpu.running.devices import start
from gpu.setup.first_state import first_state
from gpu.setup.model import Model
from gpu.setup.options import Options
from reference import Circle, Ellipse, Hard, Harmonic, Inflow, Outline, Polygon, Problem, Ratchet, Soft


def egg(points: int = 128) -> Outline:
    t = np.arange(points) * (2 * np.pi / points)
    return Outline(np.c_[2 * np.cos(t), 1.2 * np.sin(t) * (1 + 0.2 * np.cos(t))])


DISK = Problem(Circle(2), Harmonic(200), translational_diffusion=1e-3)
CHEVRON = Polygon(np.array([[1.5, 0], [-1, 1.5], [0, 0], [-1, -1.5]]))
STEP = Inflow(lambda t, phi: np.cos(t) > 0)
SOFT = Problem(Ellipse(0.25, 1), Soft(), translational_diffusion=1e-4)
RATCHET = Problem(Circle(5), Ratchet(), translational_diffusion=1e-3)


class Workload(NamedTuple):
    problem: Problem
    options: Options  # its time is what one call covers


WORKLOADS = {
    "W": Workload(DISK, Options(box=20, time=25, scheme="euler", step=1e-3, free_step=1e-3)),
    "hard ellipse": Workload(Problem(Ellipse(2, 1), Hard()), Options(box=16, time=100)),
    "hard polygon": Workload(Problem(CHEVRON, Hard()), Options(box=16, time=50)),
    "inflow": Workload(Problem(Circle(2), STEP), Options(box=16, time=200)),
    "harmonic": Workload(DISK, Options(box=20, time=40)),
    "soft": Workload(SOFT, Options(box=16, time=20)),
    "ratchet": Workload(RATCHET, Options(box=20, time=10, particles=256)),
    "egg": Workload(Problem(egg(), Hard()), Options(box=16, time=100, cells=64)),
    "egg, 10 x particles": Workload(Problem(egg(), Hard()), Options(box=16, time=10, particles=40_960)),
    "egg, 10 x cells": Workload(Problem(egg(), Hard()), Options(box=16, time=100, cells=202)),
    "egg, 10 x points": Workload(Problem(egg(1280), Hard()), Options(box=16, time=100)),
}


class Run:
    """A workload that is compiled and warmed up. Each call covers `work` of particle-time, with tallies."""

    def __init__(self, name: str, threads: int = 1, device: str = "cpu", particles: int | None = None) -> None:
        problem, options = WORKLOADS[name]
        model = Model(problem, options._replace(particles=particles or options.particles))
        self.ticks = model.clock.stop
        self.work = model.settings.time * model.settings.particles
        self.device = start(device, model.tables, first_state(model), threads)
        self.without_tallies()

    def __call__(self) -> None:
        self.device.advance(0, self.ticks)

    def without_tallies(self) -> None:
        self.device.advance(-self.ticks, 0)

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


@separate
def _vector_stage(stage: int, tables: Tables, block: Block, lanes: int) -> None:
    allow_widest_vectors(True)
    for _ in range(STAGE_CALLS // LANES):
        if stage == 0:
            free_flight.draw_words(block, lanes, FOR_TURN)
        elif stage == 1:
            free_flight.draw_normals(block, lanes, FOR_TURN, TURN)
        else:
            free_flight.free_steps(tables.parameters[0], block, lanes, True)


def stage(name: str) -> Callable[[], object]:
    """One stage of the kernel, STAGE_CALLS times over. The tallies are measured by difference, in `kernels`."""
    tables = Model(*WORKLOADS["W"]).tables
    block = empty_block()
    block.words[:] = np.random.default_rng(0).integers(1, 2**32, block.words.size)
    block.floats[CLEARANCE:THETA] = np.inf
    on_the_wall = 2 * np.exp(1j * np.arange(STAGE_CALLS))

    def call() -> None:
        if name == "locate":
            feet(tables, on_the_wall)
        else:
            _vector_stage(STAGES.index(name), tables, block, unsigned(LANES))

    call()
    return call
