"""Stored results. `properties` checks that every value comes back."""

import numpy as np

import verification
from reference import (
    Channel,
    Inflow,
    Plane,
    Problem,
    solve,
)
from verification.suite.evidence import agrees, deviation

from ..shapes import FROZEN


def test_a_result_for_a_python_function_can_be_saved(tmp_path):
    exact = solve(Problem(Channel(2), Inflow([lambda t, phi: np.cos(phi), 0])))
    verification.save(exact, tmp_path / "a.nc")
    stored = verification.load(tmp_path / "a.nc")
    assert stored.flux.value == exact.flux.value
    assert deviation(stored.distribution(1, 9, -1), exact.distribution(1, 9, -1)) < 1


def test_a_uniform_open_plane_is_stored_over_a_few_persistence_lengths(tmp_path):
    verification.save(solve(Problem(Plane(), Inflow(1))), tmp_path / "a.nc")
    assert verification.load(tmp_path / "a.nc").dataset["x"].max() < 10


def test_a_stored_periodic_plane_repeats(tmp_path):
    exact = solve(Problem(Plane(5), Inflow(lambda y, phi: 2 + np.sin(2 * np.pi * y / 5))))
    verification.save(exact, tmp_path / "a.nc")
    stored = verification.load(tmp_path / "a.nc")
    y = np.array([0, 5, -6.2, 13])
    assert deviation(stored.wall_flux(y), exact.wall_flux(y)) < 1
    assert deviation(stored.density(1, y), exact.density(1, y)) < 1


def test_a_version_1_result_opens():
    stored = verification.load(FROZEN / "result-1.nc")
    assert stored.problem == Problem(Channel(1), Inflow([1, 0]))
    assert stored.seed == 0
    assert agrees(stored.flux, 1.1855710474)  # prototype
    assert agrees(stored.density(0.5, 0), np.pi)
