"""Checkpoints: a NumPy .npz archive of the state's arrays and a JSON header, with no pickle. See docs/formats.md."""

import dataclasses
import json
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from reference import Inflow, InputError

from ._atomic import replacing
from ._layout import State
from ._model import Model

FORMAT, VERSION = "abp-steady checkpoint", 1


def _case(model: Model, asked: dict[str, Any]) -> dict[str, Any]:
    """All that fixes a run except its length. A function cannot be stored, so inflow stands as its emission table."""
    problem = model.problem
    case = {name: getattr(problem, name) for name in ("speed", "rotational_diffusion", "translational_diffusion")}
    case |= {"shape": problem.shape.kind, "wall": problem.wall.kind} | asked
    for part in (problem.shape, *([] if isinstance(problem.wall, Inflow) else [problem.wall])):
        case |= {field.name: getattr(part, field.name) for field in dataclasses.fields(part)}  # type: ignore[arg-type]
    if isinstance(problem.wall, Inflow):
        case["inflow"] = [
            model.emission.rate,
            *(1 + model.emission.thresholds[:: 1 + model.emission.bins // 2] / 2**32),
        ]
    return json.loads(json.dumps(case, default=lambda number: number.item()))


class Checkpoint:
    def __init__(self, path: Path, model: Model, asked: dict[str, Any], interval: float) -> None:
        self.path, self.model, self.case, self.interval = path, model, _case(model, asked), interval
        self.signal = 0

    def open(self) -> tuple[int, State]:
        """The saved tick and state; or a fresh start, saved at once to prove that the file can be written."""
        fresh = self.model.first_state()
        if self.path.exists():
            self.tick, state = self._read(fresh)
        else:
            self.tick, state = -self.model.warmup_ticks, fresh
            try:
                self._write(self.tick, state)
            except OSError as error:
                raise InputError(f"checkpoint {self.path} cannot be written: {error.strerror}") from error
        self.due = time.monotonic() + self.interval
        return self.tick, state

    def _refuse(self, reason: str) -> InputError:
        return InputError(f"checkpoint {self.path} {reason}. It is untouched; name another file to start afresh")

    def _read(self, fresh: State) -> tuple[int, State]:
        try:
            with self.path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                header = json.loads(archive["header"].tobytes())
                version = header["version"] if header["format"] == FORMAT else None
                if version == VERSION:
                    case, tick = dict(header["case"]), int(header["tick"])
                    state = State._make(archive[name] for name in State._fields)  # reading checks each CRC
        except Exception as error:  # damage can surface as almost anything, from zipfile, zlib, json or NumPy
            raise self._refuse(f"is damaged, or is not a checkpoint ({type(error).__name__})") from error
        if version != VERSION:
            raise self._refuse(f"has format version {version}, and this abp-steady reads version {VERSION}: upgrade it")
        for key, value in self.case.items():
            old: Any = case.get(key)
            if key == "inflow" and np.shape(old) == np.shape(value) and np.allclose(old, value, rtol=1e-9, atol=0):
                continue
            if old != value:
                was, now = ("the default" if v is None else v for v in (old, value))
                change = "differ" if key in ("inflow", "points") else f"was {was} and is now {now}"
                raise self._refuse(f"is from another case: {key} {change}{'s' * (key == 'inflow')}")
        if any(a.shape != b.shape or a.dtype != b.dtype for a, b in zip(state, fresh)):
            raise self._refuse("is damaged: its arrays do not fit the case")
        if tick > self.model.ticks:
            done = tick * self.model.tick / self.model.problem.rotational_diffusion
            raise self._refuse(f"has already tallied a time of {done:g}, which is more than time: raise time")
        return tick, state

    def _write(self, tick: int, state: State) -> None:
        header = {"format": FORMAT, "version": VERSION, "tick": tick, "case": self.case}
        header["settings"] = dataclasses.asdict(self.model.settings)  # the defaults that the run resolved
        with replacing(self.path) as scratch, scratch.open("wb") as file:
            np.savez(file, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **state._asdict())

    def update(self, tick: int, fetch: Callable[[], State]) -> None:
        """Save if it is time to, at the end, or on a signal, which then stops the run."""
        stopping = self.signal
        if stopping or tick == self.model.ticks or time.monotonic() >= self.due:
            self.save(tick, fetch)
        if stopping:
            raise KeyboardInterrupt if stopping == signal.SIGINT else SystemExit(128 + stopping)

    def save(self, tick: int, fetch: Callable[[], State]) -> bool:
        """Whether the file now holds this tick."""
        if tick == self.tick:
            return True
        try:
            self._write(tick, fetch())
            self.tick = tick
        except OSError as error:  # the run itself is still good
            message = f"checkpoint {self.path} could not be updated ({error.strerror}); the last good one is kept"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        self.due = time.monotonic() + self.interval
        return tick == self.tick

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Hold SIGINT and SIGTERM back until the state is whole. Only the main thread can."""
        caught = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
        before = [signal.signal(number, lambda number, _: setattr(self, "signal", number)) for number in caught]
        try:
            yield
        finally:
            for number, handler in zip(caught, before):
                signal.signal(number, handler)
