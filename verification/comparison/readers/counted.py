"""Text in which each frame says how many rows it has: LAMMPS's dumps, and XYZ.

Frames are often short, so the rows of many are gathered, and parsed in one call.
"""

import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from reference import InputError
from reference.arrays import Integers

from ...files.table import NUMBER
from ...files.text import BLOCK, Block, CutOff
from .columns import Naming
from .rows import MOST_PARTICLES, PERIODIC, Box, Column, FrameCutOff, Rows

WORDS = ("type", "id")  # the roles that need not be numbers


class Header(NamedTuple):
    atoms: int
    names: list[str]
    step: float  # NaN if there is none
    box: Box | None


class Lines:
    """A cursor in the text. It raises CutOff where that ends too soon. `number` is that of the last line taken."""

    def __init__(self, blocks: Iterator[Block], skips_blanks: bool) -> None:
        self.number = 0
        self._blocks = blocks
        self._skips_blanks = skips_blanks
        self._text = b""
        self._starts = self._ends = self._numbers = np.empty(0, int)
        self._next = 0

    @property
    def at_end(self) -> bool:
        while self._next == self._ends.size:
            block = next(self._blocks, None)
            if block is None:
                return True
            self._load(block)
        return False

    def one(self) -> str:
        return self.take(1)[0].decode()

    def take(self, most: int) -> tuple[bytes, Integers]:
        """At least one line, with their numbers."""
        if self.at_end:
            raise CutOff
        first, self._next = self._next, min(self._next + most, self._ends.size)
        self.number = int(self._numbers[self._next - 1])
        return self._text[self._starts[first] : self._ends[self._next - 1]], self._numbers[first : self._next]

    def _load(self, block: Block) -> None:
        if not block.text.endswith("\n") and block.text.strip():
            raise CutOff
        self._text = block.text.encode()
        ends = np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("\n")) + 1
        starts = np.append(0, ends)[:-1]
        kept = np.flatnonzero(ends - starts > self._skips_blanks)
        self._starts, self._ends, self._numbers = starts[kept], ends[kept], block.line + kept
        self._next = 0


def count_in(word: str) -> int:
    if not word.isdecimal():
        raise ValueError(f"expected the number of atoms, not {word[:40]!r}")
    if int(word) > MOST_PARTICLES:
        raise ValueError(f"{int(word):,} atoms is beyond the limit of {MOST_PARTICLES:,}")
    return int(word)


def read_counted(
    path: Path, lines: Lines, read_header: Callable[[Lines], Header | None], naming: Naming
) -> Iterator[Rows]:
    """`read_header` gives None at the end, and raises ValueError for what is wrong with the last line that it took."""
    batch = Batch(path, naming)
    frame = 0
    try:
        while header := read_header(lines):
            if not batch.suits(header):
                yield from batch.parsed()
                batch.begin(header)
            left = header.atoms
            while left:
                text, numbers = lines.take(left)
                batch.parts.append(Part(text, numbers, frame, header.step))
                batch.size += len(text)
                left -= numbers.size
                if batch.size > BLOCK:
                    yield from batch.parsed()
            frame += 1
    except CutOff:
        yield from batch.parsed()
        raise FrameCutOff(frame) from None
    except InputError:
        raise
    except ValueError as error:
        at = lines.number
        yield from batch.parsed()  # an earlier frame with too few rows is the cause, if there is one
        raise InputError(f"{path}, line {at}: {error}") from error
    yield from batch.parsed()


class Part(NamedTuple):
    """Of a frame."""

    text: bytes
    lines: Integers
    frame: int
    step: float


class Batch:
    """Parts of frames that have the same columns and box."""

    def __init__(self, path: Path, naming: Naming) -> None:
        self.path = path
        self.naming = naming
        self.parts: list[Part] = []
        self.size = 0
        self.header = Header(0, [], np.nan, None)
        self._numeric: list[int] = []
        self._is_scaled = False

    def begin(self, header: Header) -> None:
        roles = self.naming.roles(header.names)
        self.header = header
        self._numeric = [column for role, column in roles.items() if role not in WORDS]
        self._is_scaled = "xs" in roles

    def suits(self, header: Header) -> bool:
        """A box that shrinks round the particles changes in every frame, which matters only if they are scaled to it."""
        ours, theirs = self.header.box, header.box
        same_box = ours == theirs or (not self._is_scaled and _periods(ours) == _periods(theirs))
        return same_box and header.names == self.header.names

    def parsed(self) -> Iterator[Rows]:
        """Which empties it."""
        parts, self.parts, self.size = self.parts, [], 0
        if not parts:
            return
        text = b"".join(part.text for part in parts)
        sizes = [part.lines.size for part in parts]
        columns = self._columns(text)
        if columns is None or columns[0].size != sum(sizes):
            raise self._first_bad_row(text, np.concatenate([part.lines for part in parts]))
        clock = np.repeat([float(part.frame) for part in parts], sizes)
        yield Rows(self.header.names, columns, clock, np.repeat([part.step for part in parts], sizes), self.header.box)

    def _columns(self, text: bytes) -> list[Column] | None:
        wanted = range(len(self.header.names))  # words may follow them
        try:
            table = pd.read_csv(
                io.BytesIO(text), sep=r"\s+", header=None, usecols=wanted, na_filter=False, quoting=3, low_memory=False
            )
        except ValueError:
            return None
        columns = [table[at].to_numpy() for at in wanted]
        is_sound = all(columns[at].dtype.kind in "fiu" and np.isfinite(columns[at]).all() for at in self._numeric)
        return columns if is_sound else None

    def _first_bad_row(self, text: bytes, numbers: Integers) -> InputError:
        def is_bad(cells: list[str]) -> bool:
            return len(cells) < len(self.header.names) or not all(_is_finite(cells[at]) for at in self._numeric)

        rows = [row for row in text.decode().split("\n") if row]
        bad = next((at for at, row in enumerate(rows) if is_bad(row.split())), 0)
        shown = rows[bad].strip()[:60] if rows else ""
        return InputError(
            f"{self.path}, line {numbers[bad]}: expected finite numbers for {' '.join(self.header.names)}, not {shown!r}"
        )


def _periods(box: Box | None) -> list[float]:
    sides = (box.sides.real, box.sides.imag) if box else ()
    return [side for side, edge in zip(sides, box.edges if box else "") if edge == PERIODIC]


def _is_finite(cell: str) -> bool:
    try:
        return bool(NUMBER.fullmatch(cell) and np.isfinite(float(cell)))
    except ValueError:
        return False
