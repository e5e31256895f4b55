"""Eigenvalues and modes, in mpmath and in float64."""

import numpy as np
import pytest
from mpmath import mp
from pytest import approx

import reference
from reference.arrays import even_angles

# From zeros interpolated in T. Yoshimura's tables of Mathieu functions (CC BY 4.0), with r = q/2.
TABULATED = {
    1: "3.789845186868454690720381974576695562",
    2: "10.64931560607100381427488831865676343",
    3: "20.96372096427726251034399202847968420",
    4: "34.71418914549866082101693235156350695",
}


@pytest.mark.parametrize("k", TABULATED)
def test_eigenvalues_match_the_tables(k):
    found = reference.eigenvalue(k, digits=40)
    opposite = reference.eigenvalue(-k, digits=40)
    assert mp.dps == 15  # the working precision is restored
    with mp.workdps(50):
        assert abs(found - mp.mpf(TABULATED[k])) < 1e-34
        assert found + opposite == 0


@pytest.mark.parametrize(
    ("k", "mu", "theta"), [(1, 0, 0.4), (-4, 2.5, 1.0), (31, -100, 2.0), (400, 1, 0.3), (400, 0, 3.0)]
)
def test_fifty_digit_modes_solve_the_equation(k, mu, theta):
    """Also where the mode is as small as 1e-270."""
    with mp.workdps(120):
        h = mp.mpf(10) ** -30
        theta = mp.mpf(theta)
        before, at, after = (reference.eigenfunction(k, theta + step * h, mu, digits=115) for step in (-1, 0, 1))
        rate = mp.sign(k) * mp.hypot(reference.eigenvalue(k, digits=55), mu)
        turning = (before - 2 * at + after) / h**2
        swimming = (rate * mp.cos(theta) + 1j * mu * mp.sin(theta)) * at
        assert abs(turning / swimming + 1) < 1e-50
        assert abs(reference.eigenfunction(k, theta, mu, digits=50) / at - 1) < 1e-50


@pytest.mark.parametrize("mu", [0, -0.7, 30])
def test_arrays_match_mpmath(mu):
    k = np.array([-57, -2, 0, 1, 2, 120])
    theta = np.array([-2.9, -0.6, 0.1, 1.2, 2.0])
    precise = np.array([[complex(reference.eigenfunction(n, angle, mu, digits=17)) for angle in theta] for n in k])
    largest = abs(reference.eigenfunctions(k, np.linspace(-3, 3, 500), mu)).max(axis=1, keepdims=True)
    assert (abs(reference.eigenfunctions(k, theta, mu) - precise) / largest).max() < 1e-12
    assert reference.eigenvalues(k) == approx([float(reference.eigenvalue(n)) for n in k], rel=1e-14)

    precise_bessel = [complex(reference.diffusion_mode(angle, mu, -1)) for angle in theta]
    assert reference.diffusion_modes(theta, mu, -1) == approx(precise_bessel)


@pytest.mark.parametrize("k", range(1, 9))
def test_the_lowest_coefficient_is_positive_and_negative_modes_are_turned_by_pi(k):
    theta = even_angles(128)
    lowest_harmonic = np.sin(theta) if k % 2 else 1
    assert np.mean(reference.eigenfunctions(k, theta).real * lowest_harmonic) > 0
    assert reference.eigenfunctions(-k, theta) == approx(reference.eigenfunctions(k, theta + np.pi), abs=1e-12)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: reference.eigenvalue(1.5), "k"),
        (lambda: reference.eigenvalue(1, digits=0), "digits"),
        (lambda: reference.eigenfunction(1, float("nan")), "theta"),
        (lambda: reference.diffusion_mode(0, 1, sign=0), "sign"),
        (lambda: reference.expand(np.cos, 1, 10, "left"), "span"),
    ],
)
def test_bad_arguments_are_named(call, name):
    with pytest.raises(reference.InputError, match=name):
        call()
