"""One frame, whatever it was read from."""

import warnings
from collections.abc import Container, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reference import InputError
from reference.arrays import Complexes, Floats, Integers

MOST_PARTICLES = 20_000_000  # in a frame

# The names that columns go by.
CLOCKS = ("frame", "step", "timestep", "time", "t")
IDS = ("id", "particle", "tag", "particle_id")
HEADINGS = ("theta", "heading", "angle", "orientation", "phi", "headings", "thetas")
IN_DEGREES = tuple(f"{name}°" for name in HEADINGS)
DIRECTIONS = {"mux": "muy", "ux": "uy", "nx": "ny", "ex": "ey"}
POSITIONS = ("x", "y", "xu", "yu", "xs", "ys", "xsu", "ysu")
USEFUL = {*POSITIONS, *IDS, *HEADINGS, *IN_DEGREES, *DIRECTIONS, *DIRECTIONS.values(), "quatw", "quatk"}


class Box(NamedTuple):
    centre: complex
    sides: complex


class Snapshot(NamedTuple):
    z: Complexes
    theta: Floats | None = None
    ids: Floats | Integers | None = None
    box: Box | None = None


def warn_of_a_cut(path: Path) -> None:
    warnings.warn(f"{path}: the last frame is cut off, and is dropped", RuntimeWarning, stacklevel=2)


def first_of(known: Iterable[str], names: Container[str]) -> str | None:
    return next((name for name in known if name in names), None)


def as_complex(x: ArrayLike, y: ArrayLike) -> Complexes:
    return np.asarray(x, complex) + 1j * np.asarray(y, float)


def headings_in(columns: dict[str, Floats]) -> Floats | None:
    for x, y in DIRECTIONS.items():
        if x in columns and y in columns:
            return np.arctan2(columns[y], columns[x])
    if "quatw" in columns and "quatk" in columns:
        return 2 * np.arctan2(columns["quatk"], columns["quatw"])
    if name := first_of(IN_DEGREES, columns):
        return np.radians(columns[name])
    if name := first_of(HEADINGS, columns):
        return columns[name]
    return None


def from_array(array: ArrayLike, theta: ArrayLike | None = None, origin: str = "data") -> Snapshot:
    """From [particle, (x, y) or (x, y, θ)]. `origin` names it in messages."""
    array = np.asarray(array)
    if array.ndim != 2 or array.shape[1] not in (2, 3) or array.dtype.kind not in "fiu":
        raise InputError(f"{origin}: a frame must be numbers of shape (particles, 2 or 3), not {array.shape}")
    if theta is None and array[:, 2:].any():  # all zero is a z coordinate
        theta = array[:, 2]
    if theta is not None and np.shape(theta) != array.shape[:1]:
        raise InputError(f"{origin}: a frame has {len(array)} positions, but headings of shape {np.shape(theta)}")
    return Snapshot(as_complex(array[:, 0], array[:, 1]), None if theta is None else np.asarray(theta, float))
