"""Where a state is advanced: which device, and how far at a time."""

import os
import time
from typing import Protocol

from reference import InputError

from . import _cuda
from ._kernel import Cpu
from ._layout import State, Tables


class Device(Protocol):
    name: str
    seconds: float  # how long a stretch should take

    def advance(self, first: int, stop: int) -> None:
        """Run the ticks first…stop − 1, of which negative ones are the warm-up."""

    def fetch(self) -> State:
        """The present state, on the host."""


def choose(device: str) -> str:
    """ "cpu" or "cuda". Only "auto" may fall back."""
    if device not in ("auto", "cpu", "cuda"):
        raise InputError(f"device must be 'auto', 'cpu' or 'cuda', not {device!r}")
    if device == "cpu":
        return device
    obstacle = _cuda.obstacle()
    if obstacle and device == "cuda":
        raise InputError(
            f"device cuda cannot be used: {obstacle}. It needs an NVIDIA GPU with its driver, and the extra cuda12 or "
            'cuda13, as in pip install ".[cuda13]". Or use the device cpu'
        )
    return "cpu" if obstacle else "cuda"


def start(kind: str, tables: Tables, state: State, threads: int | None) -> Device:
    if kind == "cuda":
        return _cuda.Cuda(tables, state)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return Cpu(tables, state, threads or cores or 1)


class Pace:
    """Finds how many ticks take about `seconds`. Where a run is cut into stretches does not change its result."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.ticks = seconds, 1

    def advance(self, device: Device, tick: int, stop: int) -> int:
        """Run one stretch toward `stop`, and return the tick reached."""
        count, began = min(self.ticks, stop - tick), time.perf_counter()
        try:
            device.advance(tick, tick + count)
        except InterruptedError:  # the device gave the stretch up, and its state is as before
            return tick
        fitting = count * self.seconds / (time.perf_counter() - began + 1e-9)
        self.ticks = max(1, int(min(fitting, max(8 * count, self.ticks))))
        return tick + count
