"""The solver and the sampler agree on all that they both give. No change of units or frame shows a wrong factor."""

import numpy as np
import pytest

from verification.suite.evidence import deviation

from .catalogue import CASES, answers, observed

pytestmark = pytest.mark.slow

OF_THE_BODY_ALONE = {"far_density", "dipole", "quadrupole", "force", "torque"}


@pytest.mark.parametrize(
    "name",
    [name for name, case in CASES.items() if case.problem.wall.kind in ("inflow", "hard") and "plane" not in name],
)
def test_particles_agree_with_the_exact_solution(name):
    found = answers(name)
    assert "sampled" in found
    if "exact" not in found:
        return
    exact = observed(name, "exact")
    sampled = observed(name, "sampled")
    # The rest is that of the periodic box, whose images matter where the wall drives a large current.
    images_matter = "box" in CASES[name].sampler and CASES[name].problem.wall.kind == "inflow"
    assert {key[0] for key in exact} == {key[0] for key in sampled}
    for key, estimate in sampled.items():
        if key[0] in OF_THE_BODY_ALONE or not images_matter:
            assert deviation(estimate, exact[key]) < 5, key
            assert np.max(estimate.error) < 0.25 * max(np.max(abs(exact[key].value)), 1), key
