"""NumPy's .npy and .npz files. They are read a frame at a time, so they need not fit in memory."""

import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from reference import InputError
from reference.arrays import Floats

from ...files.text import Bytes
from .snapshot import HEADINGS, MOST_PARTICLES, Snapshot, first_of, from_array, warn_of_a_cut

NPY_MAGIC = b"\x93NUMPY"
NPZ_MAGIC = b"PK\x03\x04"
POSITION_ARRAYS = ("positions", "position", "pos", "xy", "frames", "data", "arr_0")


def read_npy(path: Path, file: Bytes) -> Iterator[Snapshot]:
    with _naming_damage(path):
        for frame in _frames(path, file, rank=2):
            yield from_array(frame, origin=str(path))


def read_npz(path: Path, file: Bytes) -> Iterator[Snapshot]:
    with _naming_damage(path), zipfile.ZipFile(file) as archive:
        members = {name.lower().removesuffix(".npy"): name for name in archive.namelist()}

        def frames(name: str, rank: int) -> Iterator[Floats]:
            with archive.open(members[name]) as member:
                yield from _frames(path, member, rank)

        places: Iterator[Floats]
        if "x" in members and "y" in members:
            places = map(np.column_stack, zip(frames("x", 1), frames("y", 1), strict=True))
        elif name := first_of(POSITION_ARRAYS, members):
            places = frames(name, 2)
        else:
            raise InputError(f"{path} has the arrays {', '.join(members)}; name them x, y and theta, or positions")

        if name := first_of(HEADINGS, members):
            for place, theta in zip(places, frames(name, 1), strict=True):
                yield from_array(place, theta, str(path))
        else:
            yield from (from_array(place, origin=str(path)) for place in places)


@contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, SyntaxError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged, or its arrays differ in length: {error}") from error


def _frames(path: Path, file: IO[bytes] | Bytes, rank: int) -> Iterator[Floats]:
    """Of one .npy stream, which holds one frame or many. A frame has `rank` axes."""
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, fortran_order, dtype = read_header(file)
    if dtype.kind not in "fiu" or len(shape) not in (rank, rank + 1):
        wanted = "(frames, particles)" if rank == 1 else "(frames, particles, 2 or 3)"
        raise InputError(f"{path}: expected numbers of shape {wanted}, not {dtype} {shape}")

    piece = shape if fortran_order else shape[-rank:]  # in Fortran's order the frames are interleaved
    size = math.prod(piece) * dtype.itemsize
    if size > 100 * MOST_PARTICLES:
        raise InputError(f"{path}: {piece} is beyond the limit of {MOST_PARTICLES:,} particles; save it in C order")
    for _ in range(1 if piece == shape else shape[0]):
        content = file.read(size)
        if len(content) < size:
            warn_of_a_cut(path)
            return
        array = np.frombuffer(content, dtype).reshape(piece, order="F" if fortran_order else "C")
        yield from array if array.ndim > rank else [array]
