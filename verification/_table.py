"""Tables of numbers, for outlines and CSV frames: the separator, decimal mark and header are found from the text."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO
from unicodedata import normalize

import numpy as np

from reference import InputError

from ._text import TYPOGRAPHY

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\d*[.,]\d+)([ed][-+]?\d+)?|[-+]?(nan|inf)", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|NV|DIV/0|VALUE|REF|NUM|NAME|NULL|WERT)|%|//|^\s*!")  # a spreadsheet's errors are not
_PREAMBLE = 200  # lines that may come before the first row


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        cells = line.replace('"', " ").split()
    else:
        cells = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
        )
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numbers(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _name(cell: str) -> str:
    """A column's name without its case or unit; degrees are kept, since they change the numbers."""
    cell = cell.lower().replace("θ", "theta")
    name = re.sub(r"[\s_]*([(\[/].*|deg(rees)?|rad(ians)?)$", "", cell).strip()
    return re.sub(r"[\s.-]+", "_", name) + "°" * ("deg" in cell or "°" in cell)


class Table:
    """`names` are the columns' (empty without a header), and `first` is the first row's cells."""

    def __init__(self, path: Path, text: TextIO) -> None:
        self.path, self._marks = path, dict[str, int]()
        lines = (
            (n, line if line.isascii() else normalize("NFKC", line.translate(TYPOGRAPHY)))
            for n, line in self._lines(text)
        )
        head = list(islice(lines, _PREAMBLE))
        bare = [(n, _COMMENT.split(line, 1)[0]) for n, line in head]
        # The separator that finds most rows of numbers. Ties go to the first, so that 1,5;2,5 has decimal commas.
        separators = (";", "\t", "|", None, ",")
        self.separator = max(separators, key=lambda s: sum(self._score(_split(line, s)) for _, line in bare))
        self.names, start = list[str](), None
        for index, ((_, line), (_, whole)) in enumerate(zip(bare, head)):
            if self._score(cells := _split(line, self.separator)) and (
                self.names or _numbers(cells) == len(list(filter(None, cells)))
            ):
                start = index
                break
            for separator in (self.separator, None, ","):  # NumPy writes its header as a comment
                names = [_name(cell) for cell in _split(re.sub(r"\s+[(\[]", "(", whole.lstrip("#%/! ")), separator)]
                if {"x", "y"} <= set(names) and (line.strip() or not self.names):
                    self.names, header = names, index
                    break
        if start is None:
            raise InputError(f"{path} has no rows of numbers in its first {_PREAMBLE} lines: give x and y on each line")
        self.first = _split(bare[start][1], self.separator)
        if self.names and len(self.names) != len(self.first) and not bare[header][1].strip():
            self.names = []  # a comment that happened to mention x and y
        for n, line in bare[header + 1 if self.names else 0 : start]:
            cells = _split(line, self.separator)
            # A damaged first row must not pass for a title, or for a row of units.
            fractions = [cell for cell in cells if "." in cell or "," in cell]
            if _numbers(cells if self.names else (cells[:1] + fractions) * (len(cells) <= len(self.first))):
                raise InputError(f"{path}, line {n}: {line.strip()[:60]!r} is neither a title nor a row of numbers")
        self.line, self._rest = head[start][0], chain(head[start:], lines)

    def _lines(self, text: TextIO) -> Iterator[tuple[int, str]]:
        for n, line in enumerate(iter(lambda: text.readline(100_001), ""), 1):
            if len(line) > 100_000:
                raise InputError(f"{self.path}, line {n}: it is beyond the limit of 100,000 characters; is this text?")
            if line.strip():
                yield n, line

    @staticmethod
    def _score(cells: list[str]) -> int:
        count = _numbers(cells)
        return count >= 2 and 2 * count >= len(list(filter(None, cells)))

    def rows(self, columns: list[int], on_cut: list[int] | None = None) -> Iterator[tuple[int, list[float]]]:
        """Each row's line number and chosen cells. If `on_cut` is a list, a broken last line goes into it."""
        if max(columns) >= len(self.first):
            raise InputError(f"{self.path}, line {self.line}: it has no value for {self.names[max(columns)]}")
        for n, whole in self._rest:
            cells = _split(_COMMENT.split(whole, 1)[0], self.separator)
            if not cells or self.names and [_name(c) for c in cells[:2] if c[:1].isalpha()] == self.names[:2]:
                continue
            try:
                if len(cells) != len(self.first) and not (self.names and max(columns) < len(cells) <= len(self.names)):
                    raise ValueError(f"it has {len(cells)} values, where line {self.line} has {len(self.first)}")
                yield n, [self._number(cells[column], n) for column in columns]
            except ValueError as error:
                if on_cut is not None and not whole.endswith("\n"):
                    on_cut.append(n)
                    return
                raise InputError(f"{self.path}, line {n}: {error}") from None

    def _number(self, cell: str, line: int) -> float:
        if not _NUMBER.fullmatch(cell):
            raise ValueError(f"{cell[:30]!r} is not a number")
        for mark, other in (".,", ",."):
            if mark in cell:
                self._marks.setdefault(mark, line)
                if other in self._marks:
                    raise ValueError(
                        f"{cell!r} has a {mark!r} but line {self._marks[other]} has a {other!r}, so one of them may "
                        "separate thousands: use one decimal mark, and no separators"
                    )
        value = float(cell.replace(",", ".").lower().replace("d", "e"))
        if not np.isfinite(value):
            raise ValueError(f"{cell!r} is not a finite number")
        return value
