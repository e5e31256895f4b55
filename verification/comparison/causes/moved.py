"""Shapes whose walls stand further into the fluid, or with a negative distance further back."""

from dataclasses import replace
from functools import singledispatch

import numpy as np

from reference import Annulus, Channel, Circle, Ellipse, Outline, Polygon, Rectangle
from reference.arrays import Floats, even_angles, xy
from reference.problem.groups import Group
from reference.problem.obstacles import Obstacle
from reference.problem.shapes import Shape

POINTS = 128  # on a parallel curve


@singledispatch
def moved(shape: Shape, by: Floats) -> Shape:
    """`by` has a distance for each wall. Sizes change as a user would change them."""
    raise NotImplementedError


@moved.register
def _channel(shape: Channel, by: Floats) -> Shape:
    return Channel(shape.width - by.sum())


@moved.register
def _annulus(shape: Annulus, by: Floats) -> Shape:
    return Annulus(shape.inner + by[0], shape.outer - by[1])


@moved.register
def _group(shape: Group, by: Floats) -> Shape:
    return Group([moved(member, np.array([each])) if each else member for member, each in zip(shape, by)])  # type: ignore[misc]


@moved.register
def _circle(shape: Circle, by: Floats) -> Shape:
    return replace(shape, radius=shape.radius + shape.side(0) * by[0])


@moved.register
def _ellipse(shape: Ellipse, by: Floats) -> Shape:
    return replace(shape, a=shape.a + shape.side(0) * by[0], b=shape.b + shape.side(0) * by[0])


@moved.register
def _rectangle(shape: Rectangle, by: Floats) -> Shape:
    return replace(shape, w=shape.w + 2 * shape.side(0) * by[0], h=shape.h + 2 * shape.side(0) * by[0])


@moved.register
def _polygon(shape: Polygon, by: Floats) -> Shape:
    after = shape.boundary(shape.corners + 1e-12)
    before = np.roll(after.normal, 1)
    mitre = (after.normal + before) / (1 + (after.normal * before.conj()).real)
    return Polygon(xy(after.point + by[0] * mitre), inside=shape.inside)


@moved.register
def _smooth(shape: Obstacle, by: Floats) -> Shape:
    at = shape.boundary(even_angles(POINTS))
    return Outline(xy(at.point + by[0] * at.normal), inside=shape.inside)
