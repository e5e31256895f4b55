"""TOML, after mending what a word processor or another locale does to it."""

import re
import tomllib

from reference import InputError

from .case_keys import Table
from .text import TYPOGRAPHY

TABLE_OR_KEY = re.compile(r"\s*(\[|[\w.\"-]+\s*=)")
FOREIGN_COMMENT = re.compile(r"\s*(;|//|%)")
ONE_NUMBER_WITH_A_COMMA = re.compile(r"[^=]*=\s*[-+]?\d+,(?!\d{3}\s*$)\d+([eE][-+]?\d+)?\s*")  # 1,000 is ambiguous

FOR_SEVERAL_SHAPES = "Begin each of several shapes with the line [[shape]]"
FOR_THE_COUNT = "The number of particles belongs under [sampler]"
FOR_REPEATS = "It is given twice: keep one, or add the line that begins its own table, such as [wall]"
FOR_VALUES = (
    "Write key = value, with words and formulas in quotes, and numbers with a decimal point and no thousands separator"
)


def parse(text: str) -> Table:
    lines = _mended(text.translate(TYPOGRAPHY).split("\n"))
    try:
        return tomllib.loads("\n".join(lines) + "\n")  # so that an error in the last line has its number
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        shown = f": {lines[int(place[1]) - 1].strip()[:60]!r}" if place else ""
        raise InputError(f"not valid TOML, {error}{shown}. {_advice(str(error), shown)}") from error


def _advice(error: str, line: str) -> str:
    is_repeated = "overwrite" in error or "twice" in error
    if re.search(r"\[\s*shape\s*\]", line, re.IGNORECASE):
        return FOR_SEVERAL_SHAPES
    if "overwrite" in error and re.search(r"\[\s*particles\s*\]", line, re.IGNORECASE):
        return FOR_THE_COUNT
    return FOR_REPEATS if is_repeated else FOR_VALUES


def _mended(lines: list[str]) -> list[str]:
    """Lines keep their numbers. A title before the first key is dropped."""
    first = next((n for n, line in enumerate(lines) if TABLE_OR_KEY.match(line)), len(lines))
    return [""] * first + [_mended_line(line) for line in lines[first:]]


def _mended_line(line: str) -> str:
    if FOREIGN_COMMENT.match(line):
        return ""
    code = line.split("#")[0]
    if '"' in code or "'" in code:
        return line
    lists_with_semicolons = ";" in code.rstrip("; \t")
    if lists_with_semicolons or ONE_NUMBER_WITH_A_COMMA.fullmatch(code):
        code = re.sub(r"(?<=\d),(?=\d)", ".", code).replace(";", ",")
    code = re.sub(r"(?i)=\s*(true|false)\b", lambda truth: truth[0].lower(), code)  # as Python and Excel write it
    code = re.sub(r"(?<![\w.])\.(?=\d)", "0.", code)  # .5
    return re.sub(r"(?<=\d)\.(?!\d)", ".0", code)  # 5.
