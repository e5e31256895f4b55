"""The points of an outline, from a table of x and y."""

from itertools import islice
from pathlib import Path

from reference import InputError
from reference.problem.chains import MOST_POINTS

from .table import NumberTable
from .text import opened, text_blocks


def read_points(path: Path) -> list[list[float]]:
    with opened(path) as file:
        table = NumberTable(path, text_blocks(path, file))
        rows = (row for block in table.body for row in table.rows(block, _columns(table)))
        points = [row.values for row in islice(rows, MOST_POINTS + 1)]
    if len(points) > MOST_POINTS:
        raise InputError(f"{path} has more points than the limit of {MOST_POINTS:,}: thin them out")
    return points


def _columns(table: NumberTable) -> list[int]:
    if table.names:
        return [table.names.index("x"), table.names.index("y")]
    filled = [column for column, cell in enumerate(table.first_cells) if cell]
    if len(filled) != 2:
        raise InputError(
            f"{table.path}, line {table.first_line}: {len(filled)} values, where x and y were expected. Name the "
            "columns in a header; with decimal commas, separate them by semicolons"
        )
    return filled
