"""What an installed copy meets: upgrades, folders that cannot be written, and users who only ask for help."""

import json
import sys

import pytest

from .processes import COMMAND, copy_of_the_packages, finish

CHANNEL = (
    '[shape]\nkind = "channel"\nwidth = 1\n[wall]\nkind = "inflow"\ninflow = [1, 0]\n[sampler]\ntime = 5\ncells = 4'
)

# The smallest cached kernel: the distance from a circle of radius 1, of a point at x = 1.25.
DISTANCE = """
import numpy as np
from gpu.kernels.cpu.device import feet, locate_all
from gpu.setup.model import Model, Options
from reference import Circle, Hard, Problem

[distance] = feet(Model(Problem(Circle(1), Hard()), Options()).tables, np.array([1.25])).d
print(round(distance, 3), "cached" if locate_all.stats.cache_hits else "compiled")
"""


def modules_loaded_by(arguments, folder):
    done = finish([sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], folder)
    assert done.returncode == 0, done.stderr
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize("arguments", ["--help", "--version", "solve --help", "sample --help", "examples"])
def test_asking_for_help_loads_no_numerics(arguments, tmp_path):
    loaded = modules_loaded_by(arguments.split(), tmp_path)
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "numba", "xarray", "matplotlib"}


def test_solve_loads_only_what_it_uses(tmp_path):
    (tmp_path / "case.toml").write_text(CHANNEL)
    plain = modules_loaded_by(["solve", "case.toml", "--at", "0.5,0"], tmp_path)
    with_files = modules_loaded_by(["solve", "case.toml", "--out", "a.nc", "--plot", "a.png"], tmp_path)
    assert not plain & {"numba", "xarray", "matplotlib", "scipy.stats"}
    assert "xarray" in with_files
    assert "numba" not in with_files


@pytest.mark.slow
def test_the_kernels_cache_follows_every_file_and_survives_damage(tmp_path):
    root = copy_of_the_packages(tmp_path / "installed")
    cache = tmp_path / "cache"

    def distance():
        done = finish([sys.executable, "-c", DISTANCE], tmp_path, root, NUMBA_CACHE_DIR=cache)
        return done.stdout.strip() or done.stderr

    assert distance() == "0.25 compiled"
    assert distance() == "0.25 cached"

    inlined = root / "gpu" / "kernels" / "cpu" / "geometry.py"
    inlined.write_text(inlined.read_text("utf-8").replace("return Foot(d,", "return Foot(2 * d,"), "utf-8")
    assert distance() == "0.5 compiled"

    for path in cache.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert distance() == "0.5 compiled"
    assert distance() == "0.5 cached"


@pytest.mark.slow
def test_it_runs_where_no_cache_can_be_written(tmp_path):
    """Permissions do not bind root, so a plain file stands wherever a folder would be made."""
    root = copy_of_the_packages(tmp_path / "installed")
    for module in list(root.rglob("*.py")):
        (module.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "case.toml").write_text(CHANNEL)
    unset = dict.fromkeys(["NUMBA_CACHE_DIR", "CUPY_CACHE_DIR", "MPLCONFIGDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"])

    def run(*arguments):
        return finish([*COMMAND, *arguments], tmp_path, root, HOME=tmp_path / "home", **unset)

    assert run("--version").returncode == 0
    sampled = run("sample", "case.toml", "--json", "--plot", "a.png")
    assert sampled.returncode == 0, sampled.stderr
    assert json.loads(sampled.stdout)["flux"]["value"] == pytest.approx(1.186, abs=0.1)  # prototype
    assert "cannot be imported" not in sampled.stderr  # of CuPy, which wants a cache of its own
