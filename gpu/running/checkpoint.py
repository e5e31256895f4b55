"""Checkpoints: a NumPy .npz archive of the state's arrays and a JSON header, with no pickle. See docs/formats.md."""

import dataclasses
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reference.problem.errors import InputError, warn
from reference.problem.walls import Inflow

from ..kernels.layout import State
from ..setup.first_state import first_state
from ..setup.model import Model
from .atomic import replacing

FORMAT = "abp-steady checkpoint"
VERSION = 1


class Progress(NamedTuple):
    tick: int  # the next
    state: State


class Checkpoint:
    def __init__(self, path: Path, model: Model, interval: float) -> None:
        self.path = path
        self.model = model
        self.case = _case(model)
        self.interval = interval
        self.saved_tick: int | None = None
        self.due = time.monotonic() + interval

    def open(self) -> Progress:
        """What was saved; or a fresh start, saved at once to prove that the file can be written."""
        progress = Progress(self.model.clock.first, first_state(self.model))
        if self.path.exists():
            progress = self._read(like=progress.state)
        else:
            try:
                self._write(progress)
            except OSError as error:
                raise InputError(f"checkpoint {self.path} cannot be written: {error.strerror}") from error
        self.saved_tick = progress.tick
        return progress

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self.due

    def save(self, tick: int, fetch: Callable[[], State]) -> bool:
        """Returns whether the file now holds this tick."""
        if tick == self.saved_tick:
            return True
        try:
            self._write(Progress(tick, fetch()))
            self.saved_tick = tick
        except OSError as error:  # the run itself is still good
            warn(
                f"checkpoint {self.path} could not be updated ({error.strerror}); the last good one is kept",
                RuntimeWarning,
            )
        self.due = time.monotonic() + self.interval
        return tick == self.saved_tick

    def _write(self, progress: Progress) -> None:
        header = {
            "format": FORMAT,
            "version": VERSION,
            "tick": progress.tick,
            "case": self.case,
            "settings": dataclasses.asdict(self.model.settings),  # the defaults that the run resolved
        }
        with replacing(self.path) as scratch, scratch.open("wb") as file:
            np.savez(file, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **progress.state._asdict())

    def _read(self, like: State) -> Progress:
        try:
            with self.path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                header = json.loads(archive["header"].tobytes())
                version = header["version"] if header["format"] == FORMAT else None
                if version == VERSION:
                    case = dict(header["case"])
                    tick = int(header["tick"])
                    state = State._make(archive[name] for name in State._fields)  # reading checks each CRC
        except Exception as error:  # damage can surface as almost anything, from zipfile, zlib, json or NumPy
            raise self._refusal(f"is damaged, or is not a checkpoint ({type(error).__name__})") from error

        if version != VERSION:
            raise self._refusal(
                f"has format version {version}, and this abp-steady reads version {VERSION}: upgrade it"
            )
        for key, now in self.case.items():
            if change := _change(key, case.get(key), now):
                raise self._refusal(f"is from another case: {change}")
        if _layout_of(state) != _layout_of(like):
            raise self._refusal("is damaged: its arrays do not fit the case")
        if tick > self.model.clock.stop:
            done = self.model.problem.user_time(tick * self.model.clock.tick)
            raise self._refusal(f"has already tallied a time of {done:g}, which is more than time: raise time")
        return Progress(tick, state)

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"checkpoint {self.path} {reason}. It is untouched; name another file to start afresh")


def _case(model: Model) -> dict[str, object]:
    """All that fixes a run except its length, as JSON gives it back."""
    problem = model.problem.original
    case = {name: getattr(problem, name) for name in ("speed", "rotational_diffusion", "translational_diffusion")}
    case |= {"shape": problem.shape.kind, "wall": problem.wall.kind}
    case |= {name: value for name, value in model.options._asdict().items() if name != "time"}
    case |= problem.shape.parameters()
    if isinstance(problem.wall, Inflow):  # a function cannot be stored, so a sample of its table stands for it
        emission = model.emission
        case["inflow"] = [emission.rate, *(1 + emission.thresholds[:: 1 + emission.bins // 2] / 2**32)]
    else:
        case |= problem.wall.parameters()
    return json.loads(json.dumps(case, default=lambda number: number.item()))


def _layout_of(state: State) -> list[object]:
    return [(array.shape, array.dtype) for array in map(np.asarray, state)]


def _change(key: str, old: object, new: object) -> str | None:
    if old == new:
        return None
    if key == "inflow":
        before, after = np.asarray(old), np.asarray(new)
        return (
            None if before.shape == after.shape and np.allclose(before, after, rtol=1e-9, atol=0) else "inflow differs"
        )
    if key == "points":
        return "points differ"
    was, now = ("the default" if value is None else value for value in (old, new))
    return f"{key} was {was} and is now {now}"
