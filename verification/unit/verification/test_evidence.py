"""The checks that claims share must themselves be able to fail."""

import numpy as np
import pytest
from pytest import approx

from reference import Estimate
from verification.suite.evidence import Claim, agrees, deviation, power_law


@pytest.fixture
def claim():
    return Claim(full=False)


def test_agreement_ends_at_four_and_a_half_errors(claim):
    claim.agree("near", Estimate(1.44, 0.1), 1.0, ceiling=0.2)
    with pytest.raises(AssertionError, match="4.6 standard errors"):
        claim.agree("far", Estimate([1.0, 0.54], 0.1), 1.0, ceiling=0.2)


def test_a_known_bias_adds_just_itself_to_the_allowance(claim):
    claim.agree("near", Estimate(2.64, 0.1), 2.0, ceiling=0.2, bias=0.1)
    with pytest.raises(AssertionError, match="standard errors"):
        claim.agree("far", Estimate(2.66, 0.1), 2.0, ceiling=0.2, bias=0.1)


@pytest.mark.parametrize("measured", [Estimate(1.0, 0.21), Estimate(np.nan, 0.1), Estimate(1.0, np.nan)])
def test_noise_and_nan_cannot_pass_for_agreement(claim, measured):
    with pytest.raises(AssertionError):
        claim.agree("vague", measured, 1.0, ceiling=0.2)


def test_a_control_is_allowed_the_same_bias():
    assert agrees(Estimate(2.64, 0.1), 2.0, bias=0.1)
    assert not agrees(Estimate(2.66, 0.1), 2.0, bias=0.1)


def test_nan_cannot_pass_for_a_rejected_control():
    with pytest.raises(AssertionError, match="not a number"):
        agrees(Estimate([1.0, np.nan], 0.1), 1.0)


def test_a_control_that_passes_fails_the_claim(claim):
    claim.control("rejected", False)
    with pytest.raises(AssertionError, match="control was not rejected"):
        claim.control("accepted", True)


def test_both_errors_count_in_a_deviation():
    assert deviation(Estimate([0, 10], 3), Estimate(0, 4)) == approx(2)


def test_a_power_laws_error_shows_a_bend():
    x = np.array([1.0, 2, 4])
    assert power_law(x, -3 / x**2).value == approx(-2)
    assert power_law(x, [1, 2, 8]).error == approx(0.5)  # the local slopes are 1 and 2
