"""The CUDA kernel: compiled by NVRTC, run on the host, and run on a GPU if there is one."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import gpu
from gpu.kernels import layout
from gpu.kernels.cpu.device import Cpu
from gpu.kernels.cuda.check import TINY_KERNEL, hindrance
from gpu.kernels.cuda.device import Cuda, _compile
from gpu.kernels.cuda.source import FILES, Variant, source
from gpu.setup.first_state import first_state
from gpu.setup.model import Model
from gpu.setup.options import SCHEMES, Options
from reference import (
    WCA,
    Annulus,
    Channel,
    Circle,
    Ellipse,
    Hard,
    Harmonic,
    Inflow,
    Problem,
    Ratchet,
    Rectangle,
    Soft,
    solve,
)
from verification.suite.evidence import agrees, scaled

from ..processes import finish
from ..shapes import FLOWER, LETTER_C
from . import cuda_on_host
from .test_motion import order_in_a_force

STEP = Inflow(lambda t, phi: (np.cos(t) > 0) * (1 + np.sin(phi)))
PAIR = [Circle(0.5, centre=(-0.52, 0)), Ellipse(0.5, 0.7, centre=(0.52, 0))]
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
    "WCA in a rectangle": (Problem(Rectangle(2, 1, inside=True), WCA(0.1, 0.2), translational_diffusion=0.01), {}),
    "hard bodies in a dish": (Problem([Circle(2, inside=True), *PAIR], Hard(), translational_diffusion=0.01), {}),
    "harmonic bodies, oblong box": (Problem(PAIR, Harmonic(50), translational_diffusion=0.01), {"box": (4, 2)}),
}
needs_compiler = pytest.mark.skipif(not shutil.which("g++"), reason="no g++ to build the kernel for the host")
needs_gpu = pytest.mark.skipif(hindrance() is not None, reason="no usable GPU")


KERNELS = Path(layout.__file__).parent
VARIANTS = [Variant(*choice) for choice in np.ndindex(3, 2, 2) if choice[::2] != (layout.INFLOW, True)]


def model_of(name, **options):
    problem, own_options = RUNS[name]
    return Model(problem, Options(**own_options, **options))


@pytest.fixture(params=[pytest.param("host", marks=needs_compiler), pytest.param("gpu", marks=needs_gpu)])
def device(request, monkeypatch):
    if request.param == "host":
        monkeypatch.setitem(sys.modules, "cupy", cuda_on_host)


@pytest.mark.parametrize("name", [name for name in FILES if name not in ("anchors", "steps", "advance")])
def test_each_step_of_the_numba_kernel_has_a_namesake_in_cuda(name):
    in_numba = re.findall(r"^(?:def|class) (\w+)", (KERNELS / "cpu" / f"{name}.py").read_text("utf-8"), re.MULTILINE)
    in_cuda = re.findall(
        r"^(?:INLINE \w+|struct) (\w+)", (KERNELS / "cuda" / f"{name}.cu").read_text("utf-8"), re.MULTILINE
    )
    assert in_numba
    assert set(in_numba) <= set(in_cuda)


@pytest.mark.parametrize("architecture", ["sm_80", "sm_90"])
@pytest.mark.slow
def test_nvrtc_compiles_every_variant_without_spills(architecture):
    nvrtc = pytest.importorskip("cupy_backends.cuda.libs.nvrtc")
    for variant in VARIANTS:
        program = nvrtc.createProgram(source(variant), "kernel.cu", [], [])
        try:
            nvrtc.compileProgram(program, ["-std=c++17", "-ftz=true", f"-arch={architecture}", "--ptxas-options=-v"])
        finally:
            log = nvrtc.getProgramLog(program)
            print(log)
        assert " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" in log
        assert "warning" not in log
        assert int(re.search(r"Used (\d+) registers", log)[1]) <= 128  # four blocks to a multiprocessor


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
    assert callable(cupy.cuda.get_current_stream)
    assert callable(cupy.cuda.Stream.synchronize)
    assert cupy.cuda.runtime.driverGetVersion() >= 0
    assert cupy.cuda.runtime.runtimeGetVersion() // 1000 == cupy.cuda.nvrtc.getVersion()[0]
    assert hasattr(cupy.cuda.Device, "compute_capability")
    assert hasattr(cupy.cuda.function, "CNumpyArray")  # what passes a one-element host array by value


@pytest.mark.parametrize("name", RUNS)
def test_cuda_follows_numba(device, name):
    """Single precision sends a few particles down another branch, and those part for good."""
    model = model_of(name, particles=4200, seed=5)

    def after_three_ticks(runner):
        runner.advance(-1, 1)
        runner.advance(1, 2)
        return runner.fetch()

    numba = after_three_ticks(Cpu(model.tables, first_state(model), threads=2))
    cuda = after_three_ticks(Cuda(model.tables, first_state(model)))
    same_place = abs(numba.position[:2] - cuda.position[:2]).max(axis=0) < 1e-3
    together = same_place & (numba.stream == cuda.stream).all(axis=0)
    assert together.mean() > 0.9
    assert (numba.status == cuda.status)[together].mean() > 0.999

    totals = np.array([numba.tallies.sum(axis=0), cuda.tallies.sum(axis=0)])
    parts = [layout.EPOCH_START, layout.WALL_START, model.cell_start, model.layer_start]
    for of_numba, of_cuda in np.split(totals, parts, axis=1):
        assert abs(of_numba - of_cuda).sum() <= (0.01 + 3 * (1 - together.mean())) * abs(of_numba).sum()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_cuda_has_the_order_of_numba_in_a_force(device, scheme):
    assert order_in_a_force(scheme, Cuda) == approx(1, abs=0.2)


@needs_compiler
@pytest.mark.parametrize(
    ("problem", "ticks"),
    [
        (Problem(Channel(2), Harmonic(200), translational_diffusion=1e-3), 8),
        (Problem(Circle(2, inside=True), Soft(), translational_diffusion=1e-3), 2),
    ],
    ids=["harmonic channel", "soft dish"],
)
def test_a_warps_lanes_stay_busy_on_a_force_wall_and_their_turns_change_no_bit(monkeypatch, problem, ticks):
    model = Model(problem, Options(particles=1024))
    warm = Cpu(model.tables, first_state(model), threads=2)
    warm.advance(-20, 0)

    def run():
        _compile.cache_clear()
        runner = Cuda(model.tables, warm.fetch())
        runner.advance(0, ticks)
        _compile.cache_clear()
        return runner

    monkeypatch.setitem(sys.modules, "cupy", cuda_on_host)
    one_by_one = run()
    monkeypatch.setattr(cuda_on_host, "FLAGS", [*cuda_on_host.FLAGS, "-DWARP=32"])
    in_warps = run()
    assert in_warps.kernel.share_of_ayes > 0.75
    assert all(map(np.array_equal, one_by_one.fetch(), in_warps.fetch()))


@pytest.mark.slow
def test_cuda_passes_the_statistical_claims(device):
    sample = partial(gpu.sample, device="cuda", seed=6, particles=1024, cells=16)

    def check(measured, expected, ceiling):
        assert agrees(measured, expected)
        assert np.max(measured.error) < ceiling

    inflow = sample(Problem(Circle(1), STEP), box=6, time=600)
    assert inflow.device == "cuda"
    check(inflow.dipole, solve(inflow.problem).dipole, ceiling=0.04)
    check(inflow.far_density, np.pi, ceiling=0.04)

    hard = sample(Problem(Ellipse(2, 1), Hard()), box=7, time=300)
    check(hard.wall_count, 4.258, ceiling=0.05)  # prototype
    for wall, thermal, duration in ((Hard(), 0.3, 300), (Harmonic(20), 0.1, 60), (Soft(exponent=8), 0, 40)):
        channel = sample(Problem(Channel(3), wall, translational_diffusion=thermal), time=duration)
        check(channel.pressure, 0.5 + thermal, ceiling=0.016)

    problem, _ = RUNS["ratchet"]
    ratchet = gpu.sample(problem, device="cuda", seed=7, box=11, particles=128, warmup=70, time=150)
    assert ratchet.dipole.value[0] > 4.5 * ratchet.dipole.error[0]
    assert agrees(ratchet.force[0], scaled(ratchet.dipole[0], -2 * np.pi * problem.diffusivity))


UNDER_THE_SANITIZER = """
import sys
from verification.unit.gpu import cuda_on_host
from verification.unit.gpu.test_cuda import Cuda, first_state, model_of

cuda_on_host.FLAGS[:] = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
sys.modules["cupy"] = cuda_on_host
for name in ("inflow annulus, Euler", "hard outline", "ratchet", "harmonic bodies, oblong box"):
    model = model_of(name, particles=100)
    Cuda(model.tables, first_state(model)).advance(-2, 6)
print("clean")
"""


@needs_compiler
@pytest.mark.slow
def test_the_cuda_source_is_clean_under_the_address_sanitizer(tmp_path):
    def library(name):
        return subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()

    if not os.path.isabs(library("libasan.so")):
        pytest.skip("this g++ has no AddressSanitizer")
    preload = f"{library('libasan.so')} {library('libstdc++.so')}"
    done = finish(
        [sys.executable, "-c", UNDER_THE_SANITIZER], tmp_path, LD_PRELOAD=preload, ASAN_OPTIONS="detect_leaks=0"
    )
    assert done.stdout == "clean\n", done.stderr
