"""The CUDA kernel: compiled by NVRTC, run on the host, and run on a GPU if there is one."""

import inspect
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import gpu
from gpu import _cuda, _layout
from gpu._cuda_check import TINY_KERNEL, hindrance
from gpu._kernel import Cpu
from gpu._model import Model
from reference import (
    Annulus,
    Channel,
    Circle,
    Ellipse,
    Hard,
    Harmonic,
    Inflow,
    Problem,
    Ratchet,
    Soft,
    solve,
)
from verification._evidence import deviation

from . import cuda_on_host
from .test_sampler import FLOWER, LETTER_C, ORDERS, order_in_a_force

STEP = Inflow(lambda t, phi: (np.cos(t) > 0) * (1 + np.sin(phi)))
RUNS = {
    "inflow circle": (Problem(Circle(1), STEP), {"box": 4}),
    "inflow annulus, Euler": (Problem(Annulus(1, 2), STEP), {"scheme": "euler", "step": 0.005}),
    "hard outline": (Problem(FLOWER, Hard()), {"box": 4}),
    "hard polygon, Euler": (Problem(LETTER_C, Hard()), {"box": 4, "scheme": "euler", "step": 0.005}),
    "hard channel, thermal": (Problem(Channel(2), Hard(), translational_diffusion=0.1), {}),
    "harmonic circle, Euler": (
        Problem(Circle(1), Harmonic(200), translational_diffusion=1e-3),
        {"box": 4, "scheme": "euler"},
    ),
    "soft ellipse": (Problem(Ellipse(0.25, 1), Soft()), {"box": 4}),
    "ratchet": (Problem(Circle(3), Ratchet(), translational_diffusion=1e-3), {"box": 8}),
}
needs_compiler = pytest.mark.skipif(not shutil.which("g++"), reason="no g++ to build the kernel for the host")
needs_gpu = pytest.mark.skipif(hindrance() is not None, reason="no usable GPU")


@pytest.fixture(params=[pytest.param("host", marks=needs_compiler), pytest.param("gpu", marks=needs_gpu)])
def device(request, monkeypatch):
    if request.param == "host":
        monkeypatch.setitem(sys.modules, "cupy", cuda_on_host)


@pytest.mark.parametrize("architecture", ["sm_80", "sm_90"])
@pytest.mark.slow
def test_nvrtc_compiles_every_variant_without_spills(architecture):
    nvrtc = pytest.importorskip("cupy_backends.cuda.libs.nvrtc")
    for wall, euler, thermal in np.ndindex(3, 2, 2):
        if wall == _layout.INFLOW and thermal:
            continue
        program = nvrtc.createProgram(_cuda.source(wall, euler, thermal), "kernel.cu", [], [])
        try:
            nvrtc.compileProgram(program, ["-std=c++17", "-ftz=true", f"-arch={architecture}", "--ptxas-options=-v"])
        finally:
            log = nvrtc.getProgramLog(program)
            print(log)
        assert " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" in log and "warning" not in log
        assert int(re.search(r"Used (\d+) registers", log)[1]) <= 168  # three blocks to a multiprocessor


def test_nvrtc_compiles_the_test_kernel():
    nvrtc = pytest.importorskip("cupy_backends.cuda.libs.nvrtc")
    program = nvrtc.createProgram(TINY_KERNEL, "tiny.cu", [], [])
    nvrtc.compileProgram(program, ["-std=c++17", "-arch=sm_80"])
    assert b"tiny" in nvrtc.getCUBIN(program)


def test_the_stand_in_has_cupys_interface():
    cupy = pytest.importorskip("cupy")
    assert cupy.RawKernel.__doc__.startswith("RawKernel(str code, str name, tuple options=()")
    assert "(self, grid, block, args" in cupy.RawKernel.__call__.__doc__
    assert [next(iter(inspect.signature(f).parameters)) for f in (cupy.asarray, cupy.asnumpy)] == ["a", "a"]
    assert callable(cupy.cuda.get_current_stream) and callable(cupy.cuda.Stream.synchronize)
    assert cupy.cuda.runtime.driverGetVersion() >= 0
    assert cupy.cuda.runtime.runtimeGetVersion() // 1000 == cupy.cuda.nvrtc.getVersion()[0]
    assert hasattr(cupy.cuda.Device, "compute_capability")
    assert hasattr(cupy.cuda.function, "CNumpyArray")  # what passes a one-element host array by value


@pytest.mark.parametrize("name", RUNS)
def test_cuda_follows_numba(device, name):
    """Single precision sends a few particles down another branch, and those part for good."""
    model = Model(RUNS[name][0], particles=4200, seed=5, **RUNS[name][1])
    cpu, cuda = Cpu(model.tables, model.first_state(), 2), _cuda.Cuda(model.tables, model.first_state())
    for runner in (cpu, cuda):
        runner.advance(-1, 1)
        runner.advance(1, 2)
    ours, theirs = cpu.fetch(), cuda.fetch()
    together = (abs(ours.position[:2] - theirs.position[:2]).max(axis=0) < 1e-3) & (ours.stream == theirs.stream).all(
        axis=0
    )
    assert together.mean() > 0.9 and (ours.status == theirs.status)[together].mean() > 0.999
    for part in np.split(np.arange(model.row_size), [_layout.WALL_START, _layout.EPOCH_START, _layout.CELL_START]):
        a, b = ours.tallies[:, part].sum(axis=0), theirs.tallies[:, part].sum(axis=0)
        assert abs(a - b).sum() <= (0.01 + 3 * (1 - together.mean())) * abs(a).sum()


@pytest.mark.parametrize("scheme", ORDERS)
def test_cuda_has_the_order_of_numba_in_a_force(device, scheme):
    assert order_in_a_force(scheme, _cuda.Cuda) == pytest.approx(ORDERS[scheme], abs=0.2)


@pytest.mark.slow
def test_cuda_passes_the_statistical_claims(device):
    def sample(problem, **settings):
        result = gpu.sample(problem, device="cuda", seed=6, particles=1024, cells=16, **settings)
        assert result.device == "cuda"
        return result

    def check(measured, expected, ceiling):
        assert deviation(measured, expected) < 4.5 and np.max(measured.error) < ceiling

    inflow, hard = (
        sample(Problem(Circle(1), STEP), box=6, time=600),
        sample(Problem(Ellipse(2, 1), Hard()), box=7, time=300),
    )
    check(inflow.dipole, solve(inflow.problem).dipole, 0.04)
    check(inflow.far_density, np.pi, 0.04)
    check(hard.wall_count, 4.258, 0.05)  # prototype
    for wall, thermal, time in ((Hard(), 0.3, 300), (Harmonic(20), 0.1, 60), (Soft(exponent=8), 0, 40)):
        channel = sample(Problem(Channel(3), wall, translational_diffusion=thermal), time=time)
        check(channel.pressure, 0.5 + thermal, 0.016)
    ratchet = gpu.sample(RUNS["ratchet"][0], device="cuda", seed=7, box=11, particles=128, warmup=70, time=150)
    assert ratchet.dipole.value[0] > 4.5 * ratchet.dipole.error[0]
    assert abs(ratchet.force[0] + 2 * np.pi * 0.501 * ratchet.dipole[0]) < 4.5 * np.hypot(
        ratchet.force.error[0], np.pi * ratchet.dipole.error[0]
    )


@needs_compiler
@pytest.mark.slow
def test_cuda_source_under_address_sanitizer():
    code = """
import sys
from verification.unit import cuda_on_host, test_cuda as t
cuda_on_host.FLAGS[:] = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
sys.modules["cupy"] = cuda_on_host
for name in ("inflow annulus, Euler", "hard outline", "ratchet"):
    model = t.Model(t.RUNS[name][0], particles=100, **t.RUNS[name][1])
    t._cuda.Cuda(model.tables, model.first_state()).advance(-2, 6)
print("clean")
"""
    libraries = [
        subprocess.check_output(["g++", f"-print-file-name={n}"], text=True).strip()
        for n in ("libasan.so", "libstdc++.so")
    ]
    if not os.path.isabs(libraries[0]):
        pytest.skip("this g++ has no AddressSanitizer")
    environment = os.environ | {"LD_PRELOAD": " ".join(libraries), "ASAN_OPTIONS": "detect_leaks=0"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert done.stdout == "clean\n", done.stderr
