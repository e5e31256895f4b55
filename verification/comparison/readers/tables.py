"""CSV and other tables, with a row for each particle in each frame."""

import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from reference import InputError

from ...files.table import COMMENT, NumberTable
from ...files.text import Block, CutOff
from .columns import EXAMPLE, Naming
from .counted import WORDS
from .framing import Chunk, Framing, framed
from .rows import FrameCutOff, Rows

TO_THE_END = re.compile(f"(?:{COMMENT.pattern}).*", re.MULTILINE)
GUESSED = "the table has no header, so its columns are taken as {}"


def read_table(path: Path, blocks: Iterator[Block], naming: Naming, framing: Framing) -> Iterator[Rows]:
    table = NumberTable(path, blocks, naming.knows)
    is_guessed = not (table.names or naming.in_order)
    names = _names(table, naming)
    try:
        roles = naming.roles(names)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from error
    chunks = _chunks(table, len(names), [column for role, column in roles.items() if role not in WORDS])

    latest = -np.inf
    try:
        for rows in framed(path, names, roles, chunks, framing):
            if is_guessed and (np.diff(rows.clock, prepend=latest) < 0).any():
                raise InputError(f"{path}: it has no header, and its first column is no frame. Name them, {EXAMPLE}")
            latest = rows.clock[-1]
            remarks = [GUESSED.format(", ".join(names)) if is_guessed else "", rows.remark]
            yield rows._replace(remark="; ".join(filter(None, remarks)))
    except CutOff:
        raise FrameCutOff(latest) from None


def _names(table: NumberTable, naming: Naming) -> list[str]:
    count = len(table.first_cells)
    if naming.in_order:
        header = table.names or table.words_above
        return header or (naming.in_order + ["-"] * count)[:count]
    if table.names or table.words_above:  # a header is never guessed past
        return table.names or table.words_above
    begins_with_a_count = re.fullmatch(r"\d+([.,]0*(e\+00)?)?", table.first_cells[0]) is not None
    match count, begins_with_a_count:
        case 2, _:
            return ["x", "y"]
        case 3, False:
            return ["x", "y", "theta"]
        case 4, True:
            return ["frame", "x", "y", "theta"]
    raise InputError(
        f"{table.path}, line {table.first_line}: it is not clear what these {count} columns are; "
        f"add a header, or name them, {EXAMPLE}"
    )


def _chunks(table: NumberTable, count: int, numeric: list[int]) -> Iterator[Chunk]:
    """pandas reads plain blocks. Any other is read line by line, which knows more forms, and can say what is wrong."""
    for block in table.body:
        is_plain = block.line > table.first_line and block.text.endswith("\n")
        chunk = _quickly(table, block, count, numeric) if is_plain else None
        if chunk is None:
            yield from _carefully(table, block, count, numeric)
        elif chunk.lines.size:
            yield chunk


def _quickly(table: NumberTable, block: Block, count: int, numeric: list[int]) -> Chunk | None:
    text = TO_THE_END.sub("", block.text) if "#" in block.text or "%" in block.text else block.text
    try:
        with warnings.catch_warnings(action="error"):  # of rows that are too long
            found = pd.read_csv(
                io.BytesIO(text.encode()),
                sep=table.separator or r"\s+",
                decimal=table.decimal_mark,
                names=range(count),
                index_col=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                keep_default_na=False,
                na_values=[""],
                low_memory=False,
            )
    except (ValueError, Warning):
        return None
    lines = np.arange(len(found))
    if found[numeric[0]].hasnans:
        found = found.dropna(how="all")
        lines = found.index.to_numpy()
    columns = [found[at].to_numpy() for at in range(count)]
    is_sound = all(columns[at].dtype.kind in "fiu" and np.isfinite(columns[at]).all() for at in numeric)
    return Chunk(columns, block.line + lines) if is_sound else None


def _carefully(table: NumberTable, block: Block, count: int, numeric: list[int]) -> Iterator[Chunk]:
    rows = []
    cut = None
    try:
        for row in table.rows(block, numeric):
            rows.append(row)
    except CutOff as error:
        cut = error
    if rows:
        columns = dict(zip(numeric, np.transpose([row.values for row in rows])))
        for at in set(range(count)) - columns.keys():
            columns[at] = _numbers_or_words([row.cells[at] if at < len(row.cells) else "" for row in rows])
        yield Chunk([columns[at] for at in range(count)], np.array([row.line for row in rows]))
    if cut:
        raise cut


def _numbers_or_words(cells: list[str]) -> np.ndarray:
    try:
        return np.array([cell.replace(",", ".") for cell in cells], float)
    except ValueError:
        return np.array(cells, object)
