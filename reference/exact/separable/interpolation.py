"""Profiles in the distance from a wall, at many points from a few.

They are sums of exponentials and powers, so over a factor of 4 in d they are polynomials in ln d, to rounding.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...arrays import Floats, Integers

FACTOR = 4
NODES = 20


class Band(NamedTuple):
    points: Integers
    distances: Floats  # at which to work the profile out
    interpolation: Floats  # [point, distance]


def bands(d: Floats, points: Integers) -> list[Band]:
    """Group those of the points by their distance d."""
    if np.unique(d[points]).size <= NODES:
        label = np.zeros(points.size)
    else:
        label = np.floor(np.log(np.maximum(d[points], 1e-300)) / np.log(FACTOR))
    return [_band(d, points[label == each]) for each in np.unique(label)]


def _band(d: Floats, points: Integers) -> Band:
    distinct, which = np.unique(d[points], return_inverse=True)
    if distinct.size <= NODES:
        return Band(points, distinct, np.eye(distinct.size)[which])
    nearest = distinct[0]
    span = np.log(distinct[-1] / nearest)
    nodes = chebpts1(NODES)
    x = 2 * np.log(d[points] / nearest) / span - 1
    interpolation = chebvander(x, NODES - 1) @ np.linalg.inv(chebvander(nodes, NODES - 1))
    return Band(points, nearest * np.exp(span * (nodes + 1) / 2), interpolation)
