"""`compare` on a large dump, against the time that pandas needs only to parse the same rows."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import gpu
import verification
from verification.cli.examples import EXAMPLES

from .workloads import seconds

CASE = EXAMPLES / "wca-dish.toml"
PARTICLES = 2048
FRAMES = 1000  # that differ; they are written again and again
HEADER = (
    "ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{count}\nITEM: BOX BOUNDS ff ff pp\n-3.5 3.5\n-3.5 3.5\n-0.1 0.1\n"
    "ITEM: ATOMS id x y mux muy\n"
)
COMPARE = ["-m", "verification", "compare", str(CASE), "--device", "cpu"]
PARSE = ["-c", "import pandas, sys; pandas.read_csv(sys.argv[1], sep=' ')"]


def write_run(megabytes: int) -> None:
    """As a dump, and as a table with the same rows, whose frames are told by their ids."""
    texts: list[str] = []

    def keep(frame: gpu.Frame) -> None:
        table = np.c_[np.arange(1, PARTICLES + 1), frame.x, frame.y, np.cos(frame.theta), np.sin(frame.theta)]
        texts.append("%d %g %g %g %g\n" * PARTICLES % tuple(table.ravel()))

    problem = verification.read_case(CASE).problem
    gpu.sample(problem, particles=PARTICLES, time=FRAMES / 2, device="cpu", on_frame=keep, frames=FRAMES)
    with open(f"{megabytes}.dump", "w") as dump, open(f"{megabytes}.txt", "w") as table:
        table.write("id x y mux muy\n")
        for step in range(megabytes * 10**6 // len(texts[0])):
            dump.write(HEADER.format(step=step, count=PARTICLES) + texts[step % len(texts)])
            table.write(texts[step % len(texts)])


def run_python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


class Compare:
    """Each is timed in a process of its own, from its start. The verdict must be to agree."""

    params = ["dump", "txt"]
    param_names = ["format"]
    timeout = 900

    def setup_cache(self) -> str:
        for megabytes in (100, 1000):
            write_run(megabytes)
        run_python(*COMPARE, "100.dump")  # to compile the kernel
        return str(Path.cwd())

    def track_time_over_pandas(self, folder: str, suffix: str) -> float:
        ours = seconds(lambda: run_python(*COMPARE, f"{folder}/1000.{suffix}"), 2)
        return ours / seconds(lambda: run_python(*PARSE, f"{folder}/1000.txt"), 2)

    def peakmem_100_megabytes(self, folder: str, suffix: str) -> None:
        verification.compare(CASE, f"{folder}/100.{suffix}", device="cpu")

    def peakmem_1000_megabytes(self, folder: str, suffix: str) -> None:
        verification.compare(CASE, f"{folder}/1000.{suffix}", device="cpu")
