"""Where the case's walls lie among the data."""

from typing import NamedTuple

import numpy as np

from reference import InputError, Problem
from reference.problem.groups import Group

from .readers.snapshot import Box, Snapshot
from .regions import Regions

SAME = 1e-4  # relative, for the sides of boxes


class Placement(NamedTuple):
    regions: Regions
    shift: complex  # from the data's coordinates to the case's
    notes: list[str]


def place(problem: Problem, first: Snapshot, box: float | list[float] | None) -> Placement:
    """`box` is the side of the periodic box, according to the case."""
    shape = problem.shape
    if shape.is_flat and shape.walls == 1:
        raise InputError("a plane has no finite steady state to simulate: compare with a wide channel")
    if shape.is_container or isinstance(shape, Group):
        raise InputError("`compare` cannot take containers or several shapes; `solve` and `sample` can")
    if isinstance(box, list):
        raise InputError("box must be one number: only a square box can be compared")
    notes = []
    side = None if shape.walls == 2 else _side(first.box, box)
    if side and box and abs(box / side - 1) > SAME:
        notes.append(f"the data's box, {side:g}, is used in place of the case's, {box:g}")
    regions = Regions(problem, side)

    def inside_walls(shift: complex) -> int:
        return int(np.count_nonzero(regions.locate(first.z + shift).distance < -regions.deepest))

    middle_of_case = complex(shape.boundary(0.0, 1).point / 2) if shape.is_flat else 0j
    to_middle = middle_of_case - (first.box.centre if first.box else 0)
    if inside_walls(to_middle) < inside_walls(0j) / 3:
        notes.append("the case's coordinates are taken from the middle of the data's box, which leaves its walls empty")
        return Placement(regions, to_middle, notes)
    return Placement(regions, 0j, notes)


def _side(of_data: Box | None, of_case: float | None) -> float:
    if of_data:
        sides = of_data.sides
        if abs(sides.real / sides.imag - 1) > SAME:
            raise InputError(f"the data's box is {sides.real:g} × {sides.imag:g}; only a square box can be compared")
        return sides.real
    if of_case is None:
        raise InputError("box is not in these data: give the side of the periodic box as sampler.box in the case")
    return of_case
