"""`compare` on a large dump, against the time that pandas needs only to parse the same rows."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import gpu
from verification import read_case
from verification.cli.examples import EXAMPLES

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
    """As a dump, and as a table with the same rows."""
    texts: list[str] = []

    def keep(frame: gpu.Frame) -> None:
        table = np.c_[np.arange(1, PARTICLES + 1), frame.x, frame.y, np.cos(frame.theta), np.sin(frame.theta)]
        texts.append("%d %g %g %g %g\n" * PARTICLES % tuple(table.ravel()))

    problem = read_case(CASE).problem
    gpu.sample(problem, particles=PARTICLES, time=FRAMES / 2, device="cpu", on_frame=keep, frames=FRAMES)
    with open(f"{megabytes}.dump", "w") as dump, open(f"{megabytes}.txt", "w") as table:
        table.write("id x y mux muy\n")
        for step in range(megabytes * 10**6 // len(texts[0])):
            dump.write(HEADER.format(step=step, count=PARTICLES) + texts[step % len(texts)])
            table.write(texts[step % len(texts)])


def cost(arguments: list[str], path: str) -> tuple[float, int]:
    """The seconds and the peak bytes of a process of its own, from its start."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments, path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(arguments)} failed on {path}")
    return time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


class Compare:
    timeout = 900

    def setup_cache(self) -> str:
        for megabytes in (100, 1000):
            write_run(megabytes)
        cost(COMPARE, "100.dump")  # to compile the kernel
        return str(Path.cwd())

    def track_time_over_pandas(self, folder: str, suffix: str) -> float:
        ours, theirs = (
            min(cost(arguments, f"{folder}/1000.{kind}")[0] for _ in range(2))
            for arguments, kind in ((COMPARE, suffix), (PARSE, "txt"))
        )
        return ours / theirs

    track_time_over_pandas.params = ["dump", "txt"]  # type: ignore[attr-defined]

    def track_memory_of_ten_times_the_data(self, folder: str) -> float:
        return cost(COMPARE, f"{folder}/1000.dump")[1] / cost(COMPARE, f"{folder}/100.dump")[1]
