"""`compare`, from top to bottom: read, survey, place, and judge."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing

from numpy.typing import ArrayLike

from gpu.running.devices import choose
from reference import InputError, Problem
from reference.problem.errors import whole

from ..files.case import Case, read_case
from .boxes import periodic_box
from .judge import Setting, judge
from .placement import place
from .readers.columns import Given, Naming
from .readers.particles import Interpreter, Types
from .readers.rows import MOST_PARTICLES
from .readers.sources import Data, FileName, sources
from .regions import Regions
from .run.recording import Recording
from .run.spool import Spool
from .run.survey import Run
from .series import Report
from .units import refuse_other_units
from .verdict import Comparison


def compare(
    case: Problem | Case | FileName,
    data: Data,
    headings: Iterable[ArrayLike] | None = None,
    *,
    box: float | Sequence[float] | None = None,
    warmup: int | None = None,
    type: Types = None,
    columns: Given = None,
    particles: int | None = None,
    device: str = "auto",
    progress: Callable[[int], object] | None = None,
    report: Report | None = None,
) -> Comparison:
    """Check a simulation of a problem or case file.

    `data` are file names, or frames: an array [frame, particle, (x, y) or (x, y, θ)], or any iterable of such frames
    or of `gpu.Frame`s. `headings` may be given apart, as [frame, particle]. `box` is the periodic box's side, or its
    two, if neither the data nor the case has it. `warmup` is the number of frames to drop; by default it is found from
    the data. `type` picks one or several types of particle. `columns` names all the columns in order, or maps roles
    to names. `particles` is the number of rows in each frame of a table that does not say.

    Too little data to judge raises InputError, and so do data that are not of the case's kind. `device` is where our
    sampler runs, if it is needed: "auto", "cpu" or "cuda". `progress` is called with the number of frames read, and
    `report` with what is being done and the share of that which is done, or None.
    """
    problem, sampler = _as_case(case)
    report = report or _silent
    choice = choose(device)  # now, and not after a long read
    choice.warn_of_an_idle_gpu()
    skipped = 0 if warmup is None else whole("warmup", warmup, 0, 2**62)
    particles = None if particles is None else whole("particles", particles, 1, MOST_PARTICLES)
    naming = Naming(columns)

    with closing(Spool()) as spool:
        recording = Recording(spool, Interpreter(naming, type))
        told = 0
        for frames, share in recording.read(sources(data, headings, naming, particles)):
            report("reading", share)
            while progress and told < frames - skipped:
                told += 1
                progress(told)
        run = Run(recording, skipped)

        boxes = run.boxes
        period, box_notes = periodic_box(problem, boxes, sampler.get("box") if box is None else box)
        regions = Regions(problem, period)
        placement = place(regions, run.sample.z, boxes[-1] if boxes else None)
        refuse_other_units(regions, placement.of(run.sample.z, regions), run.sizes.max())
        notes = [*box_notes, *run.notes]
        return judge(run, regions, placement, Setting(sampler, warmup is None, choice.kind, report), notes)


def _as_case(case: Problem | Case | FileName) -> Case:
    if isinstance(case, Problem):
        case = Case(case, {})
    elif not isinstance(case, Case):
        case = read_case(case)
    if case.problem.shape.is_flat and case.problem.shape.walls == 1:
        raise InputError("a plane has no finite steady state to simulate: compare with a wide channel")
    return case


def _silent(stage: str, share: float | None) -> None:
    pass
