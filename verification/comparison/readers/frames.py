"""Frames from whatever `compare` is given. A file's format is known by its content."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import gpu

from ...files.text import open_text, opened
from . import arrays, hoomd
from .lammps import read_lammps
from .snapshot import Box, Snapshot, as_complex, from_array, warn_of_a_cut
from .tables import read_table

FileName = str | os.PathLike[str]
Data = FileName | Iterable[Any]  # file names, arrays or `gpu.Frame`s


def snapshots(data: Data, headings: Iterable[ArrayLike] | None) -> Iterator[Snapshot]:
    if isinstance(data, str | os.PathLike):
        return read_frames([Path(data)])
    if isinstance(data, list | tuple) and data and isinstance(data[0], str | os.PathLike):
        return read_frames(map(Path, data))
    if isinstance(data, np.ndarray) and data.ndim < 3:  # a single frame
        return iter([from_array(data, None if headings is None else np.asarray(headings))])
    return _from_memory(data, None if headings is None else iter(headings))


def read_frames(paths: Iterable[Path]) -> Iterator[Snapshot]:
    """Of all the files, in the order of the numbers in their names."""
    for path in sorted(paths, key=_natural_order):
        yield from _read_file(path)


def _from_memory(frames: Iterable[Any], headings: Iterator[ArrayLike] | None) -> Iterator[Snapshot]:
    for frame in frames:
        if isinstance(frame, gpu.Frame):
            box = Box(0j, complex(*frame.box)) if all(frame.box) else None
            yield Snapshot(as_complex(frame.x, frame.y), frame.theta, np.arange(frame.x.size), box)
        else:
            yield from_array(frame, None if headings is None else next(headings, ()))


def _natural_order(path: Path) -> list[str | int]:
    words_and_numbers = re.split(r"(\d+)", str(path))
    return [int(part) if index % 2 else part for index, part in enumerate(words_and_numbers)]


def _read_file(path: Path) -> Iterator[Snapshot]:
    with opened(path) as file:
        head = file.peek(8)[:8]
        if not head:
            warn_of_a_cut(path)
        elif head.startswith(arrays.NPY_MAGIC):
            yield from arrays.read_npy(path, file)
        elif head.startswith(arrays.NPZ_MAGIC):
            yield from arrays.read_npz(path, file)
        elif head == hoomd.MAGIC:
            yield from hoomd.read_gsd(path)
        else:
            yield from _read_text(path)


def _read_text(path: Path) -> Iterator[Snapshot]:
    with open_text(path) as text:
        is_dump = text.read(64).lstrip().upper().startswith("ITEM")
        text.seek(0)
        yield from read_lammps(path, text) if is_dump else read_table(path, text)
