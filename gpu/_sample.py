"""The driver: run a model on some device, a short stretch at a time, with progress, frames and checkpoints between."""

import os
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reference import AccuracyWarning, InputError, Problem
from reference.problem.errors import positive, whole

from ._checkpoint import Checkpoint
from ._cluster import Cluster, ClusterError, connect
from ._devices import Device, Pace, check_name, choose, start
from ._model import Model
from ._statistics import Sampled


class Frame(NamedTuple):
    """The particles at one time since the warm-up, in the laboratory frame. x and y are not wrapped into the box."""

    time: float
    x: np.ndarray
    y: np.ndarray
    theta: np.ndarray
    box: tuple[float, float]  # the periods along x and y; 0 where there is none


def sample(
    problem: Problem,
    *,
    seed: int = 0,
    box: float | None = None,
    particles: int | None = None,
    warmup: float | None = None,
    time: float | None = None,
    step: float | None = None,
    free_step: float | None = None,
    scheme: str | None = None,
    cells: int | None = None,
    threads: int | None = None,
    device: str = "auto",
    scheduler: Any = None,
    worker_timeout: float = 60.0,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 60.0,
    progress: Callable[[float], object] | None = None,
    on_frame: Callable[[Frame], object] | None = None,
    frames: int = 100,
) -> Sampled:
    """Simulate particles, and tally their steady state with standard errors.

    `box` … `cells` are the keys of a case file's [sampler] table, and default to what the problem needs; the result's
    `settings` has the values used. A `seed` (0 … 2⁶⁴ − 1) fixes the result bit for bit, on any number of `threads` or
    CPU workers. `device` is "auto", "cpu" or "cuda". `scheduler` is a Dask client or address; the run stops if it has
    no workers for `worker_timeout` seconds. With a `checkpoint` file the run is saved every `checkpoint_interval`
    seconds, on SIGINT or SIGTERM and when the cluster fails, and resumes from it. `progress` is called with the fraction
    done, and `on_frame` with up to `frames` + 1 evenly spaced Frames.

    >>> from reference import Channel, Inflow, Problem
    >>> flux = sample(Problem(Channel(1), Inflow([1, 0])), time=50, device="cpu").flux
    >>> abs(flux.value - 1.18557) < 4 * flux.error < 0.02
    True
    """
    asked: dict[str, Any] = {"seed": seed, "box": box, "particles": particles, "warmup": warmup, "step": step}
    asked |= {"free_step": free_step, "scheme": scheme, "cells": cells}
    model = Model(problem, time=time, **asked)
    threads = None if threads is None else whole("threads", threads, 1, 4096)
    every = -(-model.ticks // whole("frames", frames, 1, 10**9))
    interval = positive("checkpoint_interval", checkpoint_interval, or_zero=True)
    patience = positive("worker_timeout", worker_timeout)
    check_name(device)
    if model.warmup_ticks * model.tick < 4 * model.relaxation:
        slowest = model.relaxation / problem.rotational_diffusion
        _warn(
            f"warmup = {model.settings.warmup:.3g} is too short: the slowest mode here decays in {slowest:.3g}, "
            f"so the errors may not cover the truth. Raise warmup to {8 * slowest:.3g}, or make the box smaller"
        )

    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connect(scheduler))
        choice = choose(device if client is None else "cpu")  # on a cluster, each worker chooses for itself
        choice.warn_of_an_idle_gpu()
        saved = None if checkpoint is None else Checkpoint(Path(checkpoint), model, asked, interval)
        tick, state = saved.open() if saved else (-model.warmup_ticks, model.first_state())
        if on_frame and tick > 0:
            _warn("the frames begin where the checkpoint resumes; remove the checkpoint to have them all")
        runner: Device
        if client is None:
            runner = start(choice.kind, model.tables, state, threads)
        else:
            runner = Cluster(client, device, model.tables, state, patience, lambda: bool(saved and saved.signal))
        if saved:
            stack.enter_context(saved.catching_signals())
        pace = Pace(min(runner.seconds, max(interval, 0.02)))
        while True:
            if on_frame and tick >= 0 and tick % every == 0:
                on_frame(_frame(model, tick, runner))
            if progress:
                progress((tick + model.warmup_ticks) / (model.ticks + model.warmup_ticks))
            if saved:
                saved.update(tick, runner.fetch)
            if tick == model.ticks:
                break
            stop = min(model.ticks, max(0, (tick // every + 1) * every) if on_frame else model.ticks)
            try:
                tick = pace.advance(runner, tick, stop)
            except ClusterError as error:
                if saved is None:
                    fate = "" if tick == -model.warmup_ticks else ". With a checkpoint, a run like this can resume"
                elif saved.save(tick, runner.fetch):
                    fate = f". The run is saved in {saved.path}, and resumes from there"
                else:
                    fate = f". The run could not be saved, so {saved.path} is at best an earlier checkpoint"
                raise InputError(f"{error}{fate}") from error
        result = Sampled(model, runner.fetch().tallies, runner.name)
    if (drift := result._drift()) > 4.5:
        _warn(
            f"the run is still drifting: its first part differs from the rest by {drift:.0f} standard errors. "
            f"Raise warmup to at least {2 * (model.settings.warmup + model.settings.time):.3g}"
        )
    return result


def _warn(message: str) -> None:
    warnings.warn(message, AccuracyWarning, stacklevel=3)


def _frame(model: Model, tick: int, runner: Device) -> Frame:
    (x, y, theta), (origin, length, _) = runner.fetch().position, model.axes
    time, box = tick * model.tick / model.problem.rotational_diffusion, (model.p.box_x * length, model.p.box_y * length)
    return Frame(time, origin.real + length * x, origin.imag + length * y, theta.copy(), box)
