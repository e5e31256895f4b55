"""Distances to walls, as the kernel finds them from its arcs."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from mpmath import mp
from pytest import approx

from gpu.kernels.cpu.device import feet
from gpu.setup.model import Model
from gpu.setup.options import Options
from reference import (
    Ellipse,
    Hard,
    Problem,
)
from reference.arrays import even_angles

from ..shapes import FLOWER, LETTER_C


def seen_by_the_kernel(shape, z, margin):
    model = Model(Problem(shape, Hard()), Options(box=400))
    return feet(model.tables_out_to(margin), np.asarray(z) - model.problem.origin)


def distance_to_ellipse(a, b, x, y):
    """The feet of the normals are the roots of a quartic in e^{it}."""
    side = np.sign((x / a) ** 2 + (y / b) ** 2 - 1)
    with mp.workdps(30):
        a, b, x, y = map(mp.mpf, (a, b, x, y))
        focus_squared = a * a - b * b or mp.mpf(10) ** -20
        w = 2 * (a * x + 1j * b * y) / focus_squared
        companion = mp.matrix([[mp.conj(w), 0, -w, 1], *np.eye(3, 4).tolist()])
        angles = map(mp.arg, mp.eig(companion, right=False))
        return side * float(min(mp.hypot(a * mp.cos(t) - x, b * mp.sin(t) - y) for t in angles))


@given(st.floats(0.3, 3), st.floats(0.3, 3), st.floats(-4, 4), st.floats(-4, 4), st.floats(0, 6))
@example(2.0, 1.0, 0.0, 0.0, 0.0)
@example(2.0, 1.0, 1.2, 0.0, 0.0)
@example(2.0, 1.0, 1.5, 0.0, 0.0)
@example(2.0, 1.0, 2.0, 0.0, 0.0)
@example(1.0, 1.0, 0.0, 0.0, 0.0)
def test_the_distance_to_an_ellipse_matches_mpmath(a, b, x, y, angle):
    exact = distance_to_ellipse(a, b, x, y)
    shape = Ellipse(a, b, centre=(1, -2), angle=angle)
    z = np.array([1 - 2j + complex(x, y) * np.exp(1j * angle)])
    assert shape.nearest(z).distance == approx(exact, abs=1e-7)

    foot = seen_by_the_kernel(shape, z, margin=50)
    assert foot.d == approx(exact, abs=4e-6)
    assert abs(foot.n) == approx(1)
    assert shape.nearest(z - foot.d * foot.n).distance == approx(0, abs=4e-6)


@pytest.mark.parametrize("shape", [LETTER_C, FLOWER], ids=lambda shape: shape.kind)
def test_the_distance_to_a_concave_shape_matches_the_references(shape):
    round_it = shape.origin + np.random.default_rng(1).uniform(-2, 2, (4000, 2)) @ [1, 1j]
    on_it = shape.boundary(np.append(shape.corners, even_angles(90))).point
    z = np.append(round_it, on_it)
    assert seen_by_the_kernel(shape, z, margin=3).d == approx(shape.nearest(z).distance, abs=1e-5)
