"""Where the walls lie."""

from typing import NamedTuple

import numpy as np

from reference.arrays import even_angles, middle_of
from reference.problem.problem import Problem
from reference.problem.units import Scaled


class Extent(NamedTuple):
    problem: Scaled  # about the middle of an obstacle's bounding box, so that it sits well in the periodic one
    radius: float  # within which the walls lie; of a channel, its width
    inner: float = 0.0  # where the fluid begins, between two walls


def extent(problem: Problem) -> Extent:
    shape = problem.shape
    if shape.walls == 2:
        scaled = Scaled(problem)
        inner, outer = (scaled.length(float(shape.boundary(0.0, wall).point.real)) for wall in range(2))
        return Extent(scaled, outer, inner)
    z = shape.boundary(np.append(even_angles(4096), shape.corners)).point
    middle = middle_of(z)
    scaled = Scaled(problem, about=middle)
    return Extent(scaled, scaled.length(float(abs(z - middle).max())))
