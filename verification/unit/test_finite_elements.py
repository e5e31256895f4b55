import numpy as np
import pytest
from pytest import approx

from reference import Annulus, Inflow, Problem, solve
from verification import _fem
from verification.claims.common import cos2_ellipse


@pytest.mark.slow
def test_annulus_without_symmetry():
    inner, outer = (lambda t, phi: 1 + np.cos(t) * (1 + np.sin(phi))), (lambda t, phi: 2 + np.sin(2 * t) * np.sin(phi))
    inflow = [lambda z, phi, g=g: g(np.angle(z), phi) for g in (inner, outer)]
    z, density, flux = _fem.solve(_fem.annulus(1, 3, 24, 36), inflow, 12)
    inside = abs(abs(z) - 2) < 0.7
    exact = solve(Problem(Annulus(1, 3), Inflow([inner, outer])))
    assert density[inside] == approx(exact.density(z.real[inside], z.imag[inside]).value, rel=2e-4)
    assert flux == approx(exact.flux.value, rel=2e-4)


def test_ellipse():
    z, density, _ = _fem.solve(_fem.ellipse(5, 20, 24, 48), [lambda z, phi: (z.real / 5) ** 2 + 0 * phi], 6)
    exact = cos2_ellipse(5, 20)
    away = exact.problem.shape.nearest(z).distance > 1
    assert density[away] == approx(exact.density(z.real[away], z.imag[away]).value, rel=5e-4)
    assert density[abs(z) > 0.9 * abs(z).max()].mean() == approx(exact.far_density.value, rel=5e-5)
