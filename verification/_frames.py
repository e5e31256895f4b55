"""Particle frames from other programs' files, one at a time: LAMMPS text dumps, GSD, NumPy and CSV."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple, TextIO

import numpy as np

from reference import InputError

from ._table import Table
from ._text import open_text, opened

MOST_PARTICLES = 20_000_000  # in a frame
_FRAME = ("frame", "step", "timestep", "time", "t")
_ID = ("id", "particle", "tag", "particle_id")
_HEADING = ("theta", "heading", "angle", "orientation", "phi", "headings", "thetas")
_DIRECTION = (("mux", "muy"), ("ux", "uy"), ("nx", "ny"), ("ex", "ey"))


class Snapshot(NamedTuple):
    z: np.ndarray
    theta: np.ndarray | None = None
    ids: np.ndarray | None = None
    box: tuple[complex, complex] | None = None  # its centre, and its sides


def _cut_off(path: Path) -> None:
    warnings.warn(f"{path}: the last frame is cut off, and is dropped", RuntimeWarning, stacklevel=2)


def _pick(names: Iterable[str], known: Iterable[str]) -> str | None:
    return next((name for name in known if name in names), None)


def _heading(columns: dict[str, np.ndarray]) -> np.ndarray | None:
    for a, b in _DIRECTION:
        if a in columns and b in columns:
            return np.arctan2(columns[b], columns[a])
    if "quatw" in columns and "quatk" in columns:
        return 2 * np.arctan2(columns["quatk"], columns["quatw"])
    if name := _pick(columns, (name + "°" for name in _HEADING)):
        return np.radians(columns[name])
    return columns[name] if (name := _pick(columns, _HEADING)) else None


_WANTED = {
    *"x y xu yu xs ys xsu ysu quatw quatk".split(),
    *_ID,
    *_HEADING,
    *(h + "°" for h in _HEADING),
    *sum(_DIRECTION, ()),
}


def _lammps(path: Path, text: TextIO) -> Iterator[Snapshot]:
    number, count, bounds, begun = 0, None, None, False

    def take(wanted: int) -> list[str]:
        nonlocal number
        lines = list(islice(text, wanted))
        number += len(lines)
        if len(lines) < wanted or lines and not lines[-1].endswith("\n"):
            raise EOFError
        return lines

    try:
        for line in text:
            number += 1
            if not (item := line.lower().split()):
                continue
            begun = True
            if not line.endswith("\n"):
                raise EOFError
            if item[:3] == ["item:", "number", "of"]:
                if not 0 <= (count := int(take(1)[0])) <= MOST_PARTICLES:
                    raise ValueError(f"{count:,} atoms is beyond the limit of {MOST_PARTICLES:,}")
            elif item[:2] == ["item:", "box"]:
                bounds = np.array([row.split() for row in take(3)], float)
                if bounds.shape[1] < 2 or bounds[:, 2:].any() or not (bounds[:2, 1] > bounds[:2, 0]).all():
                    raise ValueError("the box is tilted or empty; only rectangular boxes can be compared")
            elif item[:2] == ["item:", "atoms"]:
                if count is None or bounds is None:
                    raise ValueError("ITEM: ATOMS comes before ITEM: NUMBER OF ATOMS and ITEM: BOX BOUNDS")
                names = [re.sub(r"^(v|d|c|f)_", "", name) for name in item[2:]]
                rows = take(count)
                if count:
                    yield _atoms(path, number - count + 1, names, rows, bounds)
                begun = False
            elif item[0] == "item:":
                take(1)
            else:
                raise ValueError(
                    f"expected ITEM:, not {line.strip()[:40]!r}; does the frame have more atoms than it says?"
                )
    except EOFError:  # also what a gzip stream raises when it is cut off
        begun = True
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}, line {number}: {error}") from error
    if begun:
        _cut_off(path)


def _atoms(path: Path, line: int, names: list[str], rows: list[str], bounds: np.ndarray) -> Snapshot:
    used = [i for i, name in enumerate(names) if name in _WANTED]
    style = next((s for s in ("", "u", "s", "su") if "x" + s in names and "y" + s in names), None)
    if style is None:
        raise InputError(f"{path}, line {line - 1}: the dump has no x and y (or xu, xs, xsu); add them to its columns")
    try:
        values = np.loadtxt(rows, usecols=used, ndmin=2, comments=None)
        good = len(values) == len(rows) and np.isfinite(values).all()
    except ValueError:
        good = False
    if not good:
        for n, row in enumerate(rows, line):
            cells = row.split()
            if len(cells) < len(names) or not all(
                re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d{1,2})?", cells[i], re.I) for i in used
            ):
                line = n
                break
        raise InputError(
            f"{path}, line {line}: expected finite numbers for {' '.join(names)}, not {row.strip()[:60]!r}"
        )
    columns = {names[i]: values[:, k] for k, i in enumerate(used)}
    low, sides = complex(*bounds[:2, 0]), complex(*(bounds[:2, 1] - bounds[:2, 0]))
    x, y = columns["x" + style], columns["y" + style]
    z = low + x * sides.real + 1j * y * sides.imag if "s" in style else x + 1j * y
    return Snapshot(z, _heading(columns), columns.get("id"), (low + sides / 2, sides))


def _gsd(path: Path) -> Iterator[Snapshot]:
    import gsd.hoomd

    try:
        with gsd.hoomd.open(path) as file:
            for frame in file:
                position, q, box = frame.particles.position, frame.particles.orientation, frame.configuration.box
                if box[3]:
                    raise InputError(f"{path}: the box is tilted; only rectangular boxes can be compared")
                theta = 2 * np.arctan2(q[:, 3], q[:, 0], dtype=float) if q[:, 3].any() else None
                yield Snapshot(position[:, :2] @ [1, 1j], theta, None, (0j, complex(box[0], box[1])))
    except RuntimeError as error:
        raise InputError(f"{path} is damaged, or is not a HOOMD-schema GSD file: {error}") from error


def _slices(path: Path, file: IO[bytes], rank: int) -> Iterator[np.ndarray]:
    """The frames, each of `rank` axes, of one .npy stream."""
    npy = np.lib.format
    read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, fortran, dtype = read(file)
    if dtype.kind not in "fiu" or len(shape) not in (rank, rank + 1):
        raise InputError(
            f"{path}: expected numbers of shape (frames, particles{', 2 or 3' * (rank - 1)}), not {dtype} {shape}"
        )
    each = shape if fortran else shape[-rank:]
    if (size := int(np.prod(each)) * dtype.itemsize) > 100 * MOST_PARTICLES:
        raise InputError(f"{path}: {each} is beyond the limit of {MOST_PARTICLES:,} particles; save it in C order")
    for _ in range(shape[0] if len(each) < len(shape) else 1):
        if len(content := file.read(size)) < size:
            _cut_off(path)
            return
        array = np.frombuffer(content, dtype).reshape(each, order="F" if fortran else "C")
        yield from array if array.ndim > rank else [array]


def from_array(array: Any, theta: Any = None, origin: str = "data") -> Snapshot:
    """From [particle, (x, y) or (x, y, θ)]."""
    array = np.asarray(array)
    if array.ndim != 2 or array.shape[1] not in (2, 3) or array.dtype.kind not in "fiu":
        raise InputError(f"{origin}: a frame must be numbers of shape (particles, 2 or 3), not {array.shape}")
    if theta is None and array.shape[1] == 3 and array[:, 2].any():  # all zero is a z coordinate
        theta = array[:, 2]
    if theta is not None and np.shape(theta) != array.shape[:1]:
        raise InputError(f"{origin}: a frame has {len(array)} positions, but headings of shape {np.shape(theta)}")
    return Snapshot(array[:, :2] @ [1, 1j], None if theta is None else np.asarray(theta, float))


def _numpy(path: Path, file: IO[bytes], zipped: bool) -> Iterator[Snapshot]:
    try:
        if not zipped:
            yield from (from_array(frame, origin=str(path)) for frame in _slices(path, file, 2))
            return
        with zipfile.ZipFile(file) as archive, ExitStack() as stack:
            members = {name.lower().removesuffix(".npy"): name for name in archive.namelist()}

            def stream(name: str, rank: int) -> Iterator[np.ndarray]:
                return _slices(path, stack.enter_context(archive.open(members[name])), rank)

            if "x" in members and "y" in members:
                places: Any = (np.c_[x, y] for x, y in zip(stream("x", 1), stream("y", 1), strict=True))
            elif name := _pick(members, ("positions", "position", "pos", "xy", "frames", "data", "arr_0")):
                places = stream(name, 2)
            else:
                raise InputError(f"{path} has the arrays {', '.join(members)}; name them x, y and theta, or positions")
            heading = _pick(members, _HEADING)
            for place, *theta in zip(places, *([stream(heading, 1)] if heading else []), strict=True):
                yield from_array(place, theta[0] if theta else None, str(path))
    except InputError:
        raise
    except (ValueError, SyntaxError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged, or its arrays differ in length: {error}") from error


def _csv(path: Path, text: TextIO) -> Iterator[Snapshot]:
    table = Table(path, text)
    names = table.names
    if not names:
        counted = re.fullmatch(r"\d+([.,]0*(e\+00)?)?", table.first[0]) is not None
        layouts = {(2, False): "x y", (2, True): "x y", (3, False): "x y theta", (4, True): "frame x y theta"}
        if not (names := layouts.get((len(table.first), counted), "").split()):
            raise InputError(
                f"{path}, line {table.line}: it is not clear what these {len(table.first)} columns are; "
                "add a header such as frame,id,x,y,theta"
            )
    clock = _pick(names, _FRAME)
    kept = [name for name in names if name in _WANTED or name == clock]
    rows: list[list[float]] = []
    sizes: list[int] = []  # the least and greatest of a frame so far
    cut: list[int] = []

    def snapshot() -> Snapshot:
        columns = dict(zip(kept, np.array(rows).T))
        return Snapshot(columns["x"] + 1j * columns["y"], _heading(columns), columns.get(_pick(columns, _ID) or ""))

    at = kept.index(clock) if clock else None
    for line, row in table.rows([names.index(name) for name in kept], cut):
        if at is not None and rows and row[at] != rows[-1][at]:
            if row[at] < rows[-1][at]:
                raise InputError(f"{path}, line {line}: {clock} goes back; sort the rows by {clock}")
            yield snapshot()
            sizes, rows = [min([*sizes, len(rows)]), max([*sizes, len(rows)])], []
        rows.append(row)
        if len(rows) > MOST_PARTICLES:
            raise InputError(f"{path}, line {line}: a frame is beyond the limit of {MOST_PARTICLES:,} particles")
    short = bool(sizes) and len(rows) < sizes[0] == sizes[1]
    if cut or short:
        _cut_off(path)
    if rows and not short and (not cut or sizes and len(rows) == sizes[1]):
        yield snapshot()


def read_frames(paths: Iterable[Path]) -> Iterator[Snapshot]:
    """The frames of all files, taken in the order of the numbers in their names. Formats are known by their content."""

    def natural(path: Path) -> list[Any]:
        return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"(\d+)", str(path)))]

    for path in sorted(paths, key=natural):
        with opened(path) as file:
            head = file.peek(8)[:8]
            if not head:
                _cut_off(path)
            elif head.startswith((b"\x93NUMPY", b"PK\x03\x04")):
                yield from _numpy(path, file, head.startswith(b"PK"))
            elif head == (0x65DF65DF65DF65DF).to_bytes(8, "little"):
                yield from _gsd(path)
            else:
                with open_text(path) as text:
                    dump = text.read(64).lstrip().upper().startswith("ITEM")
                    text.seek(0)
                    yield from (_lammps if dump else _csv)(path, text)
