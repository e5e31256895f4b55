"""`compare`, from top to bottom: read, place, count, and judge."""

from collections.abc import Callable, Iterable
from itertools import chain, islice

import numpy as np
from numpy.typing import ArrayLike

from gpu.running.devices import choose
from reference import InputError, Problem
from reference.problem.errors import positive, whole

from ..files.case import Case, read_case
from .judge import judge
from .placement import SAME, place
from .readers.frames import Data, FileName, snapshots
from .readers.snapshot import Box, Snapshot
from .series import Series
from .verdict import Comparison


def compare(
    case: Problem | Case | FileName,
    data: Data,
    headings: Iterable[ArrayLike] | None = None,
    *,
    box: float | None = None,
    warmup: int | None = None,
    device: str = "auto",
    progress: Callable[[int], object] | None = None,
) -> Comparison:
    """Check a simulation of a problem or case file.

    `data` are file names, or frames: an array [frame, particle, (x, y) or (x, y, θ)], or any iterable of such frames
    or of `gpu.Frame`s. `headings` may be given apart, as [frame, particle]. `box` is the periodic box's side, if neither
    the data nor the case has it. `warmup` is the number of frames to drop; by default it is found from the data.
    Too little data to judge raises InputError. `device` is where our sampler runs, if it is needed: "auto", "cpu" or
    "cuda". `progress` is called with the number of frames read.
    """
    problem, sampler = _as_case(case)
    choice = choose(device)  # now, and not after a long read
    choice.warn_of_an_idle_gpu()
    skipped = None if warmup is None else whole("warmup", warmup, 0, 2**62)

    frames = islice(snapshots(data, headings), skipped, None)
    first = next(frames, None)
    if first is None:
        when = " after the warm-up" if skipped else ""
        raise InputError(f"too little data to judge: there is no whole frame{when}")
    regions, shift, notes = place(problem, first, sampler.get("box") if box is None else positive("box", box))

    series = Series(regions)
    for number, frame in enumerate(chain([first], frames), skipped or 0):
        _check(frame, number, first.box if regions.box else None)
        series.add(frame._replace(z=frame.z + shift))
        if progress:
            progress(series.frames)
    return judge(series, sampler | {"device": choice.kind}, skipped, notes)


def _as_case(case: Problem | Case | FileName) -> Case:
    if isinstance(case, Problem):
        return Case(case, {})
    return case if isinstance(case, Case) else read_case(case)


def _check(frame: Snapshot, number: int, periodic_box: Box | None) -> None:
    if not np.isfinite(frame.z).all() or (frame.theta is not None and not np.isfinite(frame.theta).all()):
        raise InputError(f"frame {number} (counting from 0) has a NaN or an infinity")
    if frame.box and periodic_box and abs(frame.box.sides - periodic_box.sides) > SAME * abs(periodic_box.sides):
        raise InputError(f"the box changes size at frame {number}; are these files of one run?")
