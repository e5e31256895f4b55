"""Finding the headings among the columns: by name, or else as two numbers that turn on a circle."""

import re
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from reference.arrays import Floats

from .columns import Roles
from .rows import Column, Rows

SOME = 2048  # rows, which are enough to tell what a column is
ROUNDING = 0.02  # of a direction's length
INDEXED = re.compile(r"(.*?)\[?(\d+)\]?")  # as c_q[1], or q1


class Source(NamedTuple):
    """Of the headings."""

    kind: str  # radians, degrees, vector or quaternion
    columns: tuple[int, ...]  # the angle; or the cosine and the sine, which in a quaternion are of half the angle
    is_guess: bool = False

    def theta(self, columns: list[Column]) -> Floats:
        first, *second = (columns[at].astype(float, copy=False) for at in self.columns)
        if not second:
            return np.radians(first) if self.kind == "degrees" else first
        angle = np.arctan2(second[0], first + 0.0)  # so that (−0, −0) gives 0, which stands for no heading
        return 2 * angle if self.kind == "quaternion" else angle


def named_sources(roles: Roles, rows: Rows) -> list[Source]:
    """The best first. A vector of varying length may be a velocity, and so comes last."""
    known = [
        ("vector", ("mux", "muy")),
        ("vector", ("ux", "uy")),
        ("quaternion", ("quatw", "quatk")),
        ("degrees", ("theta°",)),
        ("radians", ("theta",)),
    ]
    found = [Source(kind, tuple(map(roles.__getitem__, parts))) for kind, parts in known if set(parts) <= roles.keys()]
    if len(found) < 2:
        return found
    columns = [some_of(column) for column in rows.columns]
    return sorted(
        found, key=lambda each: each.columns[0] == roles.get("ux") and not _is_on_a_circle(each, columns, False)
    )


def guessed_source(rows: Rows, roles: Roles, before: Source | None) -> Source | None:
    """If there is one, or if several say the same. `before` was found in earlier rows, and need not turn in these."""
    columns = [some_of(column) for column in rows.columns]
    unknown = {name.lower(): at for at, name in enumerate(rows.names) if at not in roles.values()}
    numeric = {name: at for name, at in unknown.items() if columns[at].dtype.kind in "fiu"}
    found = [each for each in _pairs(numeric, columns) if _is_on_a_circle(each, columns, must_turn=each != before)]
    directions = [np.exp(1j * each.theta(columns)) for each in found]
    agree = all(abs(direction - directions[0]).max() < 0.1 for direction in directions)
    return found[0] if found and agree else None


def leave_the_plane(source: Source, rows: Rows, roles: Roles) -> bool:
    """Whether the particles turn in three dimensions. The part of a dipole in the plane then has all lengths."""
    if source.kind == "quaternion":
        tilts = [rows.columns[roles[part]] for part in ("quati", "quatj") if part in roles]
        return any(abs(tilt).max() > ROUNDING for tilt in tilts)
    if source.columns[0] != roles.get("mux"):
        return False
    lengths = np.hypot(*(some_of(rows.columns[at]) for at in source.columns))
    return np.unique(np.round(lengths / (ROUNDING * lengths.max() + 1e-300))).size > 15


def some_of(column: Column) -> Column:
    return column[:: 1 + column.size // SOME]


def _pairs(named: dict[str, int], columns: list[Column]) -> Iterator[Source]:
    """Those whose names belong together, with what their names say that they are."""

    def is_zero(base: str, index: int) -> bool:
        return any(not columns[named[name]].any() for name in (f"{base}[{index}]", f"{base}{index}") if name in named)

    for (first, at), (second, to) in permutations(named.items(), 2):
        one, other = INDEXED.fullmatch(first), INDEXED.fullmatch(second)
        if one and other and one[1] == other[1]:
            base, i, j = one[1], int(one[2]), int(other[2])
            if j == i + 3:
                yield Source("quaternion", (at, to), is_guess=True)
            elif j == i + 1 and is_zero(base, i - 1) and is_zero(base, i - 2):  # its real part comes last
                yield Source("quaternion", (to, at), is_guess=True)
            elif j == i + 1:
                yield Source("vector", (at, to), is_guess=True)
        elif second in (_ending(first, "x", "y"), first.replace("cos", "sin")):
            yield Source("vector", (at, to), is_guess=True)
        elif second in (_ending(first, "w", "k"), _ending(first, "w", "z")):
            yield Source("quaternion", (at, to), is_guess=True)


def _ending(name: str, old: str, new: str) -> str | None:
    return name.removesuffix(old) + new if name.endswith(old) else None


def _is_on_a_circle(source: Source, columns: list[Column], must_turn: bool) -> bool:
    """Zeros do not count: those are walls' atoms, or a first frame from before the compute ran."""
    z = columns[source.columns[0]] + 1j * columns[source.columns[1]]
    z = z[z != 0]
    if z.size == 0 or not np.ptp(abs(z)) <= ROUNDING * abs(z).max():
        return False
    return not must_turn or np.unique(np.angle(z).round(1)).size > min(8, z.size // 2)
