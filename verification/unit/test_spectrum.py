import subprocess
import sys

import numpy as np
import pytest
from mpmath import mp
from pytest import approx

import reference

# From zeros interpolated in T. Yoshimura's tables of Mathieu functions (CC BY 4.0), with r = q/2.
TABULATED = {
    1: "3.789845186868454690720381974576695562",
    2: "10.64931560607100381427488831865676343",
    3: "20.96372096427726251034399202847968420",
    4: "34.71418914549866082101693235156350695",
}


@pytest.mark.parametrize("k", TABULATED)
def test_eigenvalues_match_the_tables(k):
    found, opposite = reference.eigenvalue(k, 40), reference.eigenvalue(-k, 40)
    assert mp.dps == 15
    with mp.workdps(50):
        assert abs(found - mp.mpf(TABULATED[k])) < 1e-34 and found + opposite == 0


@pytest.mark.parametrize(
    ("k", "mu", "theta"), [(1, 0, 0.4), (-4, 2.5, 1.0), (31, -100, 2.0), (400, 1, 0.3), (400, 0, 3.0)]
)
def test_fifty_digit_modes_solve_the_equation(k, mu, theta):
    """Also where the mode is as small as 1e-270."""
    with mp.workdps(120):
        h, theta = mp.mpf(10) ** -30, mp.mpf(theta)
        before, at, after = (reference.eigenfunction(k, theta + s * h, mu, 115) for s in (-1, 0, 1))
        rate = mp.sign(k) * mp.hypot(reference.eigenvalue(k, 55), mu)
        assert (
            abs((before - 2 * at + after) / (h**2 * at) / (rate * mp.cos(theta) + 1j * mu * mp.sin(theta)) + 1) < 1e-50
        )
        assert abs(reference.eigenfunction(k, theta, mu, 50) / at - 1) < 1e-50


@pytest.mark.parametrize("mu", [0, -0.7, 30])
def test_arrays_match_mpmath(mu):
    k, theta = np.array([-57, -2, 0, 1, 2, 120]), np.array([-2.9, -0.6, 0.1, 1.2, 2.0])
    exact = np.array([[complex(reference.eigenfunction(n, t, mu, 17)) for t in theta] for n in k])
    scale = abs(reference.eigenfunctions(k, np.linspace(-3, 3, 500), mu)).max(axis=1, keepdims=True)
    assert (abs(reference.eigenfunctions(k, theta, mu) - exact) / scale).max() < 1e-12
    assert reference.eigenvalues(k) == approx([float(reference.eigenvalue(n)) for n in k], rel=1e-14)
    assert reference.diffusion_modes(theta, mu, -1) == approx(
        [complex(reference.diffusion_mode(t, mu, -1)) for t in theta]
    )


def test_sign_convention():
    theta = np.arange(128) * np.pi / 64
    for k in range(1, 9):
        assert np.mean(reference.eigenfunctions(k, theta).real * (np.sin(theta) if k % 2 else 1)) > 0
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


def test_imports_run_one_way():
    code = """
import sys, reference
assert not {"numba", "gpu", "verification", "matplotlib", "pydantic", "xarray"} & set(sys.modules)
sys.modules.update(distributed=None, dask=None, cupy=None)
import gpu
assert "verification" not in sys.modules
problem = reference.Problem(reference.Channel(1), reference.Inflow([1, 0]))
assert gpu.sample(problem, time=1, particles=64).device == "cpu"
try:
    gpu.sample(problem, scheduler="tcp://127.0.0.1:1")
except reference.InputError as error:
    print(error)
"""
    assert (
        "extra cluster"
        in subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    )
