"""CSV and other tables, with a row for each particle in each frame."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import numpy as np

from reference import InputError

from ...files.table import CutOff, NumberTable
from .snapshot import CLOCKS, IDS, MOST_PARTICLES, USEFUL, Snapshot, as_complex, first_of, headings_in, warn_of_a_cut


def read_table(path: Path, text: TextIO) -> Iterator[Snapshot]:
    table = NumberTable(path, text)
    names = table.names or _guess_names(table)
    clock = first_of(CLOCKS, names)
    kept = [name for name in names if name in USEFUL or name == clock]
    time = kept.index(clock) if clock else None

    rows: list[list[float]] = []
    sizes: set[int] = set()  # of the frames so far
    is_cut = False
    try:
        for line, row in table.rows([names.index(name) for name in kept]):
            if time is not None and rows and row[time] != rows[-1][time]:
                if row[time] < rows[-1][time]:
                    raise InputError(f"{path}, line {line}: {clock} goes back; sort the rows by {clock}")
                yield _snapshot(kept, rows)
                sizes.add(len(rows))
                rows = []
            rows.append(row)
            if len(rows) > MOST_PARTICLES:
                raise InputError(f"{path}, line {line}: a frame is beyond the limit of {MOST_PARTICLES:,} particles")
    except CutOff:
        is_cut = True

    is_short = len(sizes) == 1 and len(rows) < max(sizes)
    is_full = len(rows) == max(sizes, default=0)
    if is_cut or is_short:
        warn_of_a_cut(path)
    if rows and (is_full or not (is_cut or is_short)):
        yield _snapshot(kept, rows)


def _guess_names(table: NumberTable) -> list[str]:
    begins_with_a_count = re.fullmatch(r"\d+([.,]0*(e\+00)?)?", table.first_cells[0]) is not None
    match len(table.first_cells), begins_with_a_count:
        case 2, _:
            return ["x", "y"]
        case 3, False:
            return ["x", "y", "theta"]
        case 4, True:
            return ["frame", "x", "y", "theta"]
    raise InputError(
        f"{table.path}, line {table.first_line}: it is not clear what these {len(table.first_cells)} columns are; "
        "add a header such as frame,id,x,y,theta"
    )


def _snapshot(names: list[str], rows: list[list[float]]) -> Snapshot:
    columns = dict(zip(names, np.transpose(rows)))
    ids = first_of(IDS, columns)
    return Snapshot(as_complex(columns["x"], columns["y"]), headings_in(columns), columns[ids] if ids else None)
