"""Case files: TOML that describes a problem, and optionally how to sample it."""

import dataclasses
import os
import re
import tomllib
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import AllowInfNan, BaseModel, BeforeValidator, ConfigDict, Field, Strict, ValidationError

import reference
from reference import InputError, Problem
from reference.problem.chains import MOST_POINTS

from ._formula import Formula
from ._table import Table
from ._text import TYPOGRAPHY, open_text, suggest

MOST_CHARACTERS = 4_000_000

Number = Annotated[float, Strict(), AllowInfNan(False)]
Whole = Annotated[int, Strict(), BeforeValidator(lambda n: int(n) if isinstance(n, float) and n.is_integer() else n)]
Pair = Annotated[list[Number], Field(min_length=2, max_length=2)]


class Case(NamedTuple):
    """`gpu.sample(case.problem, **case.sampler)` samples it."""

    problem: Problem
    sampler: dict[str, Any]


class _Table(BaseModel):
    """The keys of one table, and their types. The problem itself checks their ranges."""

    model_config = ConfigDict(extra="forbid")


class _Particles(_Table):
    speed: Number = 1.0
    rotational_diffusion: Number = 1.0
    translational_diffusion: Number = 0.0


class _Sampler(_Table):
    box: Number | None = None
    particles: Whole | None = None
    warmup: Number | None = None
    time: Number | None = None
    step: Number | None = None
    free_step: Number | None = None
    scheme: Annotated[str, BeforeValidator(lambda word: str(word).strip().lower())] | None = None
    cells: Whole | None = None


class _Plane(_Table):
    period: Number | None = None


class _Channel(_Table):
    width: Number


class _Annulus(_Table):
    radii: Pair


class _Obstacle(_Table):
    centre: Pair = [0.0, 0.0]
    angle: Number = 0.0


class _Circle(_Obstacle):
    radius: Number


class _Ellipse(_Obstacle):
    semi_axes: Pair


class _Points(_Obstacle):
    points: list[Pair] | None = None
    file: str | None = None


class _Inflow(_Table):
    inflow: Any


class _Harmonic(_Table):
    stiffness: Number


class _Soft(_Table):
    range: Number | None = None
    exponent: Number | None = None


_KINDS: dict[str, dict[str, type[_Table]]] = {  # each is the class of that name in `reference`
    "shape": {
        "plane": _Plane,
        "channel": _Channel,
        "annulus": _Annulus,
        "circle": _Circle,
        "ellipse": _Ellipse,
        "outline": _Points,
        "polygon": _Points,
    },
    "wall": {"inflow": _Inflow, "hard": _Table, "harmonic": _Harmonic, "soft": _Soft, "ratchet": _Table},
}
_PAIRS = {"radii": ("inner", "outer"), "semi_axes": ("a", "b")}


def read_case(path: str | os.PathLike[str]) -> Case:
    """Read a case file. An outline's `file` is found from the case's own folder."""
    path = Path(path)
    with open_text(path) as file:
        text = file.read(MOST_CHARACTERS + 1)
    try:
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"it is beyond the limit of {MOST_CHARACTERS:,} characters")
        return build(_parse(text), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _parse(text: str) -> dict[str, Any]:
    """TOML, after mending what a word processor or another locale does to it. Lines keep their numbers."""
    lines, begun = text.translate(TYPOGRAPHY).split("\n"), False
    for n, line in enumerate(lines):
        begun = begun or bool(re.match(r"\s*(\[|[\w.\"-]+\s*=)", line))
        if not begun or re.match(r"\s*(;|//|%)", line):  # a title, or a comment of another style
            lines[n] = ""
        elif not re.search("[\"']", line := line.split("#")[0]):
            if ";" in line.rstrip("; \t") or re.fullmatch(
                r"[^=]*=\s*[-+]?\d+,(?!\d{3}\s*$)\d+([eE][-+]?\d+)?\s*", line
            ):
                line = re.sub(r"(?<=\d),(?=\d)", ".", line).replace(";", ",")
            lines[n] = re.sub(r"(?<=\d)\.(?!\d)", ".0", re.sub(r"(?<![\w.])\.(?=\d)", "0.", line))
    try:
        return tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        shown = f": {lines[int(place[1]) - 1].strip()[:60]!r}" if place else ""
        raise InputError(
            f"not valid TOML, {error}{shown}. Write key = value, with words and formulas in quotes, "
            "and numbers with a decimal point and no thousands separator"
        ) from error


def _folded(table: Any, name: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{name} must be a table, begun by the line [{name}]")
    folded = {re.sub(r"[\s-]", "_", key.strip().lower()): value for key, value in table.items()}
    if len(folded) < len(table):
        raise InputError(f"{name} has a key twice, in different letter cases: keep one")
    return folded


def _keys(model: type[_Table], table: dict[str, Any], name: str) -> dict[str, Any]:
    try:
        return model.model_validate(table).model_dump(exclude_none=True)
    except ValidationError as failure:
        error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
        key = f"{name}.{error['loc'][0]}"
        if error["type"] == "extra_forbidden":
            hint = suggest(str(error["loc"][0]), [*model.model_fields, *["kind"] * (name in _KINDS)])
            raise InputError(f"{key} is an unknown key; {hint}") from None
        if error["type"] == "missing":
            raise InputError(f"{key} is missing: add it under [{name}]") from None
        raise InputError(f"{key} = {repr(error['input'])[:60]}: {error['msg'].lower()}") from None


def build(tables: dict[str, Any], folder: Path) -> Case:
    tables = _folded(tables, "the case")
    known = ["particles", "shape", "wall", "sampler"]
    if unknown := [name for name in tables if name not in known]:
        raise InputError(f"{unknown[0]} is an unknown table, or a key outside its table; {suggest(unknown[0], known)}")
    parts = []
    for name, kinds in _KINDS.items():
        table = _folded(tables.get(name, {}), name)
        if "kind" not in table:
            raise InputError(f"{name}.kind is missing: add it under [{name}], as one of {', '.join(kinds)}")
        if (kind := str(table.pop("kind")).strip().lower()) not in kinds:
            raise InputError(f"{name}.kind = {kind[:40]!r} is unknown; {suggest(kind, kinds)}")
        keys = _keys(kinds[kind], table, name)
        for key, names in _PAIRS.items():
            keys |= dict(zip(names, keys.pop(key, ())))
        if kinds[kind] is _Points and ("points" in keys) == ("file" in keys):
            raise InputError(f"shape: the {kind} takes either points or file")
        if "file" in keys:
            keys["points"] = read_points(folder / keys.pop("file"))
        if "inflow" in keys:
            entries = keys["inflow"] if isinstance(keys["inflow"], list) else [keys["inflow"]]
            keys["inflow"] = [Formula(entry) if isinstance(entry, str) else entry for entry in entries]
        parts.append(getattr(reference, kind.capitalize())(**keys))
    particles, sampler = (
        _keys(m, _folded(tables.get(n, {}), n), n) for m, n in ((_Particles, "particles"), (_Sampler, "sampler"))
    )
    return Case(Problem(parts[0], parts[1], **particles), sampler)


def describe(problem: Problem) -> dict[str, Any]:
    """The tables that `build` takes. A Python function cannot be written down, and becomes None."""
    tables = {"particles": {name: float(getattr(problem, name)) for name in _Particles.model_fields}}
    for name in _KINDS:
        part = getattr(problem, name)
        keys = {"kind": part.kind} | {field.name: getattr(part, field.name) for field in dataclasses.fields(part)}
        for key, names in _PAIRS.items():
            if names[0] in keys:
                keys[key] = [keys.pop(n) for n in names]
        if "inflow" in keys:
            keys["inflow"] = [getattr(g, "text", None) if callable(g) else g for g in keys["inflow"]]
        tables[name] = {key: value for key, value in keys.items() if value is not None}
    return tables


def read_points(path: Path) -> list[list[float]]:
    with open_text(path) as text:
        table = Table(path, text)
        columns = (
            [table.names.index(name) for name in "xy"] if table.names else [i for i, c in enumerate(table.first) if c]
        )
        if len(columns) != 2:
            raise InputError(
                f"{path}, line {table.line}: {len(columns)} values, where x and y were expected. Name the columns in a "
                "header; with decimal commas, separate them by semicolons"
            )
        points = [row for _, row in islice(table.rows(columns), MOST_POINTS + 1)]
    if len(points) > MOST_POINTS:
        raise InputError(f"{path} has more points than the limit of {MOST_POINTS:,}: thin them out")
    return points
