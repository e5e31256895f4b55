"""LAMMPS's text dumps."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from reference import InputError
from reference.arrays import Floats

from .snapshot import MOST_PARTICLES, USEFUL, Box, Snapshot, as_complex, headings_in, warn_of_a_cut

STYLES = ("", "u", "s", "su")  # of coordinates: u is unwrapped, and s is scaled to the box
PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", re.IGNORECASE)


def read_lammps(path: Path, text: TextIO) -> Iterator[Snapshot]:
    dump = Dump(text)
    try:
        yield from dump.frames()
        whole = not dump.within_a_frame
    except EOFError:  # also what a gzip stream raises when it is cut off
        whole = False
    except ValueError as error:
        raise InputError(f"{path}, line {dump.line}: {error}") from error
    if not whole:
        warn_of_a_cut(path)


class Dump:
    """It raises ValueError for what is wrong at `line`, and EOFError where the file is cut off."""

    def __init__(self, text: TextIO) -> None:
        self.text = text
        self.line = 0
        self.within_a_frame = False

    def frames(self) -> Iterator[Snapshot]:
        count = box = None
        for line in self.text:
            self.line += 1
            if not line.strip():
                continue
            self.within_a_frame = True
            if not line.endswith("\n"):
                raise EOFError
            match line.lower().split():
                case ["item:", "number", "of", *_]:
                    count = self._count()
                case ["item:", "box", *_]:
                    box = self._box()
                case ["item:", "atoms", *names]:
                    if count is None or box is None:
                        raise ValueError("ITEM: ATOMS comes before ITEM: NUMBER OF ATOMS and ITEM: BOX BOUNDS")
                    if count:
                        yield self._atoms(names, count, box)
                    self.within_a_frame = False
                case ["item:", *_]:
                    self._take(1)
                case _:
                    shown = line.strip()[:40]
                    raise ValueError(f"expected ITEM:, not {shown!r}; does the frame have more atoms than it says?")

    def _take(self, count: int) -> list[str]:
        lines = list(islice(self.text, count))
        self.line += len(lines)
        if len(lines) < count or not lines[-1].endswith("\n"):
            raise EOFError
        return lines

    def _count(self) -> int:
        count = int(self._take(1)[0])
        if not 0 <= count <= MOST_PARTICLES:
            raise ValueError(f"{count:,} atoms is beyond the limit of {MOST_PARTICLES:,}")
        return count

    def _box(self) -> Box:
        bounds = np.array([row.split() for row in self._take(3)], float)
        if bounds.shape[1] < 2 or bounds[:, 2:].any() or not (bounds[:2, 1] > bounds[:2, 0]).all():
            raise ValueError("the box is tilted or empty; only rectangular boxes can be compared")
        low = complex(*bounds[:2, 0])
        sides = complex(*bounds[:2, 1]) - low
        return Box(low + sides / 2, sides)

    def _atoms(self, names: list[str], count: int, box: Box) -> Snapshot:
        names = [re.sub(r"^(v|d|c|f)_", "", name) for name in names]  # variables, properties, computes and fixes
        style = next((style for style in STYLES if f"x{style}" in names and f"y{style}" in names), None)
        if style is None:
            raise ValueError("the dump has no x and y (or xu, xs, xsu); add them to its columns")
        columns = self._columns(names, self._take(count))
        x = columns[f"x{style}"]
        y = columns[f"y{style}"]
        if "s" in style:
            x = box.centre.real + (x - 0.5) * box.sides.real
            y = box.centre.imag + (y - 0.5) * box.sides.imag
        return Snapshot(as_complex(x, y), headings_in(columns), columns.get("id"), box)

    def _columns(self, names: list[str], rows: list[str]) -> dict[str, Floats]:
        used = [index for index, name in enumerate(names) if name in USEFUL]
        try:
            values = np.loadtxt(rows, usecols=used, ndmin=2, comments=None)
            if len(values) == len(rows) and np.isfinite(values).all():
                return {names[index]: column for index, column in zip(used, values.T)}
        except ValueError:
            pass

        def is_bad(row: str) -> bool:
            cells = row.split()
            return len(cells) < len(names) or not all(PLAIN_NUMBER.fullmatch(cells[index]) for index in used)

        bad = next((index for index, row in enumerate(rows) if is_bad(row)), 0)
        self.line -= len(rows) - 1 - bad
        raise ValueError(f"expected finite numbers for {' '.join(names)}, not {rows[bad].strip()[:60]!r}")
