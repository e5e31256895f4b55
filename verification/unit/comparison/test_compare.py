"""The verdicts of `compare`."""

import gzip
import os
import re
import shutil
import subprocess
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import gpu
from reference import (
    Channel,
    Ellipse,
    Hard,
    Inflow,
    InputError,
    Problem,
)
from verification import compare
from verification.cli.examples import EXAMPLES
from verification.comparison import prediction
from verification.comparison.regions import Regions

from .simulation import BOX, DISK, dump, simulate


def test_a_correct_run_agrees(tmp_path):
    verdict = compare(DISK, simulate(), box=BOX)
    assert verdict.agree
    assert verdict.reference == "the exact solution"
    assert verdict.dropped == 12
    assert verdict.detectable["wall_count"] < 0.15
    assert str(verdict).startswith("agree")
    verdict.plot(tmp_path / "a.png")
    assert (tmp_path / "a.png").stat().st_size > 10_000


@pytest.mark.parametrize("frames", [1, 3])
def test_a_few_particles_off_the_wall_are_too_little_to_judge(frames):
    with pytest.raises(InputError, match="too little data"):
        compare(DISK, np.tile([[2.0, 2.5, 0.3], [-3.0, 1.0, 2.0]], (frames, 1, 1)), box=BOX)


def test_headings_may_be_missing_or_given_apart():
    positions = simulate()[..., :2]
    assert compare(DISK, positions, box=BOX).agree
    assert compare(DISK, positions, simulate()[..., 2], box=BOX).agree


@pytest.mark.slow
def test_a_doubled_dr_is_named_with_its_factor():
    verdict = compare(DISK, simulate(dr=2.0), box=BOX)
    assert not verdict.agree
    assert float(re.search(r"factor of ([\d.]+),", verdict.cause)[1]) == approx(2, abs=0.25)


@pytest.mark.slow
def test_a_smaller_body_is_named_as_a_leak():
    assert "inside the wall" in compare(DISK, simulate(radius=0.9, frames=20), box=BOX).cause


@pytest.mark.slow
def test_a_run_that_is_still_spreading_is_named():
    assert "not yet steady" in compare(DISK, simulate(start=4 + 4j, frames=40, steps=25), box=BOX).cause


@pytest.mark.slow
def test_reversed_headings_disagree_in_the_mean_heading():
    verdict = compare(DISK, simulate() + [0, 0, np.pi], box=BOX)
    assert not verdict.agree
    assert "cos φ" in verdict.deviations[0]["quantity"]


@pytest.mark.parametrize(
    ("problem", "box", "reference"),
    [
        (Problem(Channel(3), Inflow([1, 0.1])), None, "the exact solution"),
        (Problem(Ellipse(1.5, 0.7, angle=1), Hard()), 5, "our sampler"),
    ],
)
@pytest.mark.slow
def test_our_own_frames_agree(problem, box, reference):
    frames = []
    gpu.sample(problem, box=box, time=60, particles=2048, on_frame=frames.append)
    verdict = compare(problem, frames)
    assert verdict.agree
    assert verdict.reference == reference


@pytest.mark.slow
def test_false_alarms_are_rare_however_frames_are_correlated(monkeypatch):
    """Frames half of 1/Dr apart, every other run with its rows shuffled. One alarm in 60 would be luck, two a fault."""
    problem = Problem(Channel(6), Hard())
    expected = prediction.predict(Regions(problem, box=None), sampler={}, precision=1e-3)
    monkeypatch.setattr("verification.comparison.judge.predict", lambda *_: expected)

    def raises_an_alarm(seed):
        frames = []
        gpu.sample(
            problem, seed=seed, time=40, particles=400, free_step=0.1, cells=4, on_frame=frames.append, frames=400
        )
        arrays = [np.column_stack([frame.x, frame.y, frame.theta]) for frame in frames]
        if seed % 2:
            arrays = list(map(np.random.default_rng(seed).permutation, arrays))
        try:
            return not compare(problem, arrays).agree
        except InputError:  # too little data to judge
            return False

    assert sum(map(raises_an_alarm, range(60))) <= 1


def test_the_command_finds_an_off_centre_box_and_exits_with_its_verdict(run, case):
    path = case('kind = "circle"\nradius = 1', 'kind = "hard"')
    shifted = "".join(dump(simulate(), "muy ys id mux xs", low=3))
    Path("good.gz").write_bytes(gzip.compress(shifted.encode(), compresslevel=1))
    good = run("compare", path, "good.gz", "--json")
    assert good.status == 0
    assert good.out["verdict"] == "agree"
    assert "middle" in good.out["notes"][0]

    Path("bad").write_text("".join(dump(simulate(dr=2.0))))
    assert run("compare", path, "bad").status == 1

    Path("few").write_text("".join(dump(simulate()[:2, :100])))
    few = run("compare", path, "few")
    assert few.status == 2
    assert "too little data" in few.err


def test_memory_does_not_grow_with_the_frames():
    peaks = []
    for repeats in (2, 12):
        tracemalloc.start()
        compare(DISK, (frame for _ in range(repeats) for frame in simulate()[20:]), box=BOX)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.skipif(
    not shutil.which("lmp") or not os.environ.get("ABP_STEADY_FULL"), reason="needs LAMMPS, and ABP_STEADY_FULL=1"
)
@pytest.mark.parametrize("dr", [1, 2])
def test_real_lammps_output_agrees_only_with_the_right_dr(tmp_path, dr):
    variables = f"-var side 10 -var n 2048 -var steps 100000 -var dr {dr}".split()
    subprocess.run(["lmp", "-in", EXAMPLES / "disk.lammps", *variables], cwd=tmp_path, check=True, capture_output=True)
    assert compare(EXAMPLES / "disk.toml", tmp_path / "disk.dump").agree == (dr == 1)
