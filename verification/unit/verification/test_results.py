"""Stored results. `properties` checks that every value comes back."""

import numpy as np
import pytest

import verification
from reference import (
    WCA,
    Channel,
    Hard,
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


@pytest.mark.parametrize("wall", [Hard(), WCA(0.1, 0.2)], ids=lambda wall: wall.kind)
def test_errors_between_the_stored_points_cover_the_truth(wall, tmp_path):
    exact = solve(Problem(Channel(3), wall, translational_diffusion=0.02))
    verification.save(exact, tmp_path / "a.nc")
    x = np.linspace(0.001, 2.999, 701)
    found = verification.load(tmp_path / "a.nc").density(x, 0)
    truth = exact.density(x, 0)
    assert not np.any(abs(found.value - truth.value) > found.error + truth.error)
    assert found.error[abs(x - 1.5) < 1].max() < 0.03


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
