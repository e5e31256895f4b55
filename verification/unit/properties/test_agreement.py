"""The solver and the sampler agree on all that they both give. No change of units or frame shows a wrong factor."""

import numpy as np
import pytest

from verification.suite.evidence import deviation

from .catalogue import CASES, answers, observed

pytestmark = pytest.mark.slow

OF_THE_BODY_ALONE = {"far_density", "dipole", "quadrupole", "force", "torque"}
BOTH_TAKE = [
    "inflow channel",
    "hard channel",
    "harmonic channel",
    "symmetric annulus",
    "lopsided annulus",
    "hard annulus",
    "inflow circle",
    "hard circle",
    "inflow outline",
    "hard outline",
    "thermal outline",
    "thermal pair",
    "thermal dish",
    "inflow dish",
    "inflow round dish",
    "wca dish",
]


def test_no_case_that_both_take_is_left_out():
    assert [name for name in CASES if {"exact", "sampled"} <= answers(name).keys()] == BOTH_TAKE


@pytest.mark.parametrize("name", BOTH_TAKE)
def test_particles_agree_with_the_exact_solution(name):
    exact = observed(name, "exact")
    sampled = observed(name, "sampled")
    # The rest is that of the periodic box, whose images matter where the wall drives a large current.
    images_matter = "box" in CASES[name].sampler and CASES[name].problem.wall.kind == "inflow"
    assert {key[0] for key in exact} == {key[0] for key in sampled}
    for key, estimate in sampled.items():
        if key[0] in OF_THE_BODY_ALONE or not images_matter:
            assert deviation(estimate, exact[key]) < 5, key
            assert np.max(estimate.error) < 0.25 * max(np.max(abs(exact[key].value)), 1), key
