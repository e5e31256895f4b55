"""The CUDA kernel on the host, with 32 lanes that vote together as a warp's do."""

import ctypes
import sys

import numpy as np
import pytest

from gpu.kernels.cpu.device import Cpu
from gpu.kernels.cuda import device as driver
from gpu.setup.first_state import first_state
from gpu.setup.model import Model
from gpu.setup.options import Options
from reference import Channel, Harmonic, Problem

from . import cuda_on_host
from .cuda_cases import after_three_ticks, case, selection

WARP = 32
# Between two votes a warp takes one step, if any of its lanes does.
COUNTERS = """
extern "C" { int64_t lane_steps, warp_steps; }
static void count_a_step() {
    static int64_t last_ballot = -1;
    lane_steps += 1;
    warp_steps += std::exchange(last_ballot, warp.ballots) != warp.ballots;
}
"""


@pytest.fixture(scope="module")
def counting_kernel():
    code = cuda_on_host.source_of_all_variants()
    step = "lane.need = take_step("
    assert code.count(step) == 1
    return cuda_on_host.AllVariants(COUNTERS + code.replace(step, f"count_a_step(), {step}"), ["-O1"])


@pytest.fixture
def kernel(counting_kernel, monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", cuda_on_host)
    monkeypatch.setattr(driver, "_compile", counting_kernel.choose)
    counting_kernel.run_in_warps(True)
    return counting_kernel


@pytest.mark.parametrize("name", ["inflow circle", "hard notch", "three walls within reach"])
def test_the_lanes_turns_change_no_bit(kernel, name):
    """The first warp takes all the particles here, so its lanes also go on to further ones."""
    model, start = case(name)
    start = selection(start, np.arange(100))
    in_warps = after_three_ticks(driver.Cuda, model, start)
    kernel.run_in_warps(False)
    assert all(map(np.array_equal, in_warps, after_three_ticks(driver.Cuda, model, start)))


def share_of_lanes_that_step(kernel, problem, warps, ticks):
    """In the steady state. Each launch has one warp's particles, so that each lane has one, as when all warps start at once."""
    model = Model(problem, Options(particles=WARP * warps))
    warm = Cpu(model.tables, first_state(model), threads=1)
    warm.advance(model.clock.first, 0)
    lane_steps, warp_steps = (ctypes.c_int64.in_dll(kernel.library, name) for name in ("lane_steps", "warp_steps"))
    lane_steps.value = warp_steps.value = 0
    for own in np.arange(WARP * warps).reshape(warps, WARP):
        driver.Cuda(model.tables, selection(warm.fetch(), own)).advance(0, ticks)
    return lane_steps.value / (WARP * warp_steps.value)


def test_in_a_short_launch_under_half_the_lanes_take_each_step(kernel):
    """The figure in docs/sampler.md. A warp lasts as long as its busiest particle, so longer launches do better."""
    channel = Problem(Channel(2), Harmonic(200), translational_diffusion=1e-3)
    assert share_of_lanes_that_step(kernel, channel, warps=4, ticks=8) == pytest.approx(0.44, abs=0.05)
