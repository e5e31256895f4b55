"""xarray imports CuPy whatever the data, so a broken one could stop results from being written or read."""

import sys

from ..processes import COMMAND, finish

CHANNEL = '[shape]\nkind = "channel"\nwidth = 1\n[wall]\nkind = "inflow"\ninflow = [1, 0]'


def test_results_are_written_and_read(tmp_path):
    (tmp_path / "cupy.py").write_text("raise RuntimeError('libcudart is missing')")
    (tmp_path / "case.toml").write_text(CHANNEL)
    load = [sys.executable, "-c", "import verification; verification.load('a.nc').density(0.5, 0)"]
    for command in ([*COMMAND, "solve", "case.toml", "--out", "a.nc"], load):
        done = finish(command, tmp_path)
        assert done.returncode == 0, done.stderr
