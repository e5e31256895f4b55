import os

import pytest
from hypothesis import settings

from verification.suite.evidence import Claim

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=15)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "paper(section, finding, says, equation): where a claim stands in the paper")
    config.addinivalue_line("markers", "costly: the claim runs the sampler, or solves a hard body")
    config.addinivalue_line("filterwarnings", "ignore:.*at some points")  # claims use each value with its own error


@pytest.fixture
def claim(request):
    request.node.claim = claim = Claim(full=os.environ.get("ABP_STEADY_FULL") == "1")
    return claim


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    if claim := getattr(item, "claim", None):
        assert claim.measured, "a claim needs a measurement"
        assert claim.controls, "a claim needs a control"
        assert claim.figure, "a claim needs a plot"
    return result
