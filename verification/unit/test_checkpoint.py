import errno
import json
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import gpu
from reference import Channel, Circle, Ellipse, Hard, Inflow, InputError, Problem, Soft
from verification._evidence import deviation

PROBLEM, SMALL = Problem(Circle(1), Hard()), {"box": 4, "particles": 128, "cells": 8, "device": "cpu"}


def header(path):
    with np.load(path, allow_pickle=False) as archive:
        return json.loads(archive["header"].tobytes())


@pytest.mark.slow
def test_killed_runs_end_in_the_same_bits(case, run, tmp_path):
    path, saved = (
        case('kind="circle"\nradius=1', 'kind="hard"', "[sampler]\nbox=4\nparticles=512\ntime=1500\ncells=8"),
        tmp_path / "run.npz",
    )
    command = ["sample", str(path), "--json", "--at", "1.5,0", "--device", "cpu"]
    for threads, stop, status in ((1, signal.SIGKILL, -9), (2, signal.SIGTERM, 143), (1, signal.SIGINT, 130)):
        tick = header(saved)["tick"] if saved.exists() else 0
        options = ["--checkpoint", str(saved), "--checkpoint-interval", "0", "--threads", str(threads)]
        process = subprocess.Popen(
            [sys.executable, "-m", "verification", *command, *options],
            stderr=subprocess.PIPE,
            cwd=Path(gpu.__file__).parents[1],
        )
        while process.poll() is None and not (saved.exists() and header(saved)["tick"] > tick + 20):
            time.sleep(0.01)
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate()[1] and process.returncode == status
    assert header(saved)["tick"] < 3000
    assert run(*command, "--checkpoint", saved, "--threads", 3)[:2] == run(*command)[:2]


def test_a_longer_time_extends_a_finished_run(tmp_path):
    gpu.sample(PROBLEM, time=10, checkpoint=tmp_path / "run", **SMALL)
    done = []
    extended = gpu.sample(PROBLEM, time=30, checkpoint=tmp_path / "run", progress=done.append, **SMALL)
    assert repr(extended) == repr(gpu.sample(PROBLEM, time=30, **SMALL)) and done[0] > 0.33


def test_a_full_disk_keeps_the_last_good_checkpoint(tmp_path, monkeypatch):
    path = tmp_path / "run"
    gpu.sample(PROBLEM, time=5, checkpoint=path, **SMALL)
    good = path.read_bytes()

    def fill(file, **_):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "savez", fill)
    with pytest.warns(RuntimeWarning, match="No space"):
        assert gpu.sample(PROBLEM, time=10, checkpoint=path, **SMALL).settings.time == 10
    assert path.read_bytes() == good and list(tmp_path.iterdir()) == [path]


def test_other_cases_and_damage_are_refused_and_untouched(tmp_path):
    path, problem = tmp_path / "run", Problem(Circle(1), Inflow(lambda t, phi: 2 + np.cos(t)))
    gpu.sample(problem, time=5, checkpoint=path, **SMALL)
    good = path.read_bytes()
    flipped = bytearray(good)
    flipped[len(good) // 2] ^= 1
    np.savez(tmp_path / "new.npz", header=np.frombuffer(json.dumps(header(path) | {"version": 99}).encode(), np.uint8))
    for content, other, changes, reason in [
        (good, Problem(Circle(1), Inflow(lambda t, phi: 2 + np.sin(t))), {}, "inflow differs"),
        (good, Problem(Circle(1.1), problem.wall), {}, "radius was 1"),
        (good, problem, {"seed": 1}, "seed was 0"),
        (good, problem, {"time": 2}, "raise time"),
        (good[:-100], problem, {}, "damaged"),
        (bytes(flipped), problem, {}, "damaged"),
        (b"", problem, {}, "damaged"),
        ((tmp_path / "new.npz").read_bytes(), problem, {}, "version 99"),
    ]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=reason):
            gpu.sample(other, checkpoint=path, **SMALL | {"time": 5} | changes)
        assert path.read_bytes() == content


def test_a_change_to_any_number_of_the_case_is_refused(tmp_path):
    problem = Problem(Ellipse(1, 0.5, centre=(1, 1), angle=1), Soft(0.3, 5), translational_diffusion=0.1)
    settings = {"box": 4, "particles": 64, "cells": 8, "seed": 2, "warmup": 16, "step": 2e-4, "free_step": 0.1}
    fixed = {"time": 0.5, "device": "cpu", "checkpoint": tmp_path / "run"}
    gpu.sample(problem, **settings, **fixed)

    def each_changed(part):
        for field in fields(part):
            value = getattr(part, field.name)
            if is_dataclass(value):
                yield from ((name, replace(part, **{field.name: other})) for name, other in each_changed(value))
            else:
                yield field.name, replace(part, **{field.name: np.multiply(value, 1.1).tolist()})

    changes = [(name, other, settings) for name, other in each_changed(problem)]
    changes += [(name, problem, settings | {name: 2 * value}) for name, value in settings.items()]
    assert len(changes) == 16
    for name, other_problem, other_settings in changes:
        with pytest.raises(InputError, match=f"another case: {name} was"):
            gpu.sample(other_problem, **other_settings, **fixed)


def test_a_version_1_checkpoint_resumes(tmp_path):
    """Never remake this file: users have others like it."""
    path = shutil.copy(Path(__file__).with_name("data") / "checkpoint-1.npz", tmp_path)
    done = []
    result = gpu.sample(
        Problem(Channel(1), Inflow([1, 0])), particles=64, cells=4, time=400, checkpoint=path, progress=done.append
    )
    assert done[0] > 0.45 and deviation(result.flux, 1.1855710474) < 4.5
