"""Files as `compare` takes them, without a verdict."""

from contextlib import closing
from typing import NamedTuple

import numpy as np
from pytest import approx

from verification.comparison.readers.columns import Naming
from verification.comparison.readers.particles import Interpreter
from verification.comparison.readers.sources import sources
from verification.comparison.run.recording import Recording
from verification.comparison.run.spool import Spool
from verification.comparison.run.survey import Run

from .simulation import BOX

FEW = np.random.default_rng(0).uniform(-9, 9, (11, 5, 3))


class Read(NamedTuple):
    frames: list  # of [particle, (x, y, θ)], in the order of the ids
    notes: str
    run: Run
    boxes: list


def read(data, columns=None, type=None, particles=None):
    naming = Naming(columns)
    with closing(Spool()) as spool:
        recording = Recording(spool, Interpreter(naming, type))
        list(recording.read(sources(data, None, naming, particles)))
        run = Run(recording, skipped=0)
        z, theta, particle, frame = map(np.concatenate, zip(*(rows for rows, _ in run.since(0))))
    rows = np.column_stack([z.real, z.imag, theta])[np.lexsort((particle, frame))]
    return Read(
        np.split(rows, np.unique(np.sort(frame), return_index=True)[1][1:]), "\n".join(run.notes), run, run.boxes
    )


def check_read_as(data, expected, headings=True, **options):
    """Up to the periodic box, and whole turns."""
    found = read(data, **options)
    assert [len(frame) for frame in found.frames] == [len(frame) for frame in expected]
    rows, expected = np.concatenate(found.frames), np.concatenate(expected)
    boxes_off = (rows - expected)[:, :2] / BOX
    assert abs(boxes_off - boxes_off.round()).max() < 1e-5
    assert found.run.has_headings == headings
    if headings:
        assert abs(np.exp(1j * rows[:, 2]) - np.exp(1j * expected[:, 2])).max() == approx(0, abs=1e-4)
    return found
