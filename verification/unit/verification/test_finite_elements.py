"""The finite elements and the exact solver share nothing, and agree."""

import numpy as np
import pytest
from pytest import approx

from reference import Annulus, Channel, Ellipse, Inflow, Problem, solve
from verification.claims.common import cos2_ellipse, hard_solution
from verification.suite import finite_elements


@pytest.mark.slow
def test_they_agree_in_an_annulus_without_symmetry():
    inflow = [lambda t, phi: 1 + np.cos(t) * (1 + np.sin(phi)), lambda t, phi: 2 + np.sin(2 * t) * np.sin(phi)]
    mesh = finite_elements.annulus(1, 3, rings=24, spokes=36)
    z, density, flux = finite_elements.solve(mesh, list(map(finite_elements.in_polar_angle, inflow)), order=12)
    inside = abs(abs(z) - 2) < 0.7
    exact = solve(Problem(Annulus(1, 3), Inflow(inflow)))
    assert density[inside] == approx(exact.density(z.real[inside], z.imag[inside]).value, rel=2e-4)
    assert flux == approx(exact.flux.value, rel=2e-4)


def test_they_agree_round_an_ellipse():
    z, density, _ = finite_elements.solve(
        finite_elements.ellipse(5, 20, 24, 48), [lambda z, phi: (z.real / 5) ** 2 + 0 * phi], 6
    )
    exact = cos2_ellipse(5, 20)
    away = exact.problem.shape.nearest(z).distance > 1
    assert density[away] == approx(exact.density(z.real[away], z.imag[away]).value, rel=5e-4)
    assert density[abs(z) > 0.9 * abs(z).max()].mean() == approx(exact.far_density.value, rel=5e-5)


def test_they_agree_in_a_dish_with_noise():
    z, density = finite_elements.solve_reflecting(finite_elements.dish(3, 2, rings=16, spokes=24), 0.1, order=5)
    exact = hard_solution(Ellipse(3, 2, inside=True), 0.1)
    assert density == approx(exact.density(z.real, z.imag).value, rel=5e-4)


def test_they_agree_in_a_channel_with_little_noise():
    z, density = finite_elements.solve_reflecting(finite_elements.channel(1, cells=300), 0.01, order=14)
    exact = hard_solution(Channel(1), 0.01).density(z.real, 0).value
    assert density / density[0] == approx(exact / exact[0], rel=1e-5)
