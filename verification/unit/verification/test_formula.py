"""Formulas in case files."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from reference import (
    InputError,
)
from verification.files.formula import Formula

VALUES = {"t": 0.7, "φ": -0.3, "PI": np.pi, "π": np.pi, "θ": 1.1, "2.5": 2.5, "1e-1": 0.1}
OPERATIONS = {
    "({} + {})": np.add,
    "({}−{})": np.subtract,
    "({}*{})": np.multiply,
    "({} > {})": lambda a, b: float(a > b),
    "(sin({})^2/exp(cos({})))": lambda a, b: np.sin(a) ** 2 / np.exp(np.cos(b)),
    "Max({}, {})": max,
}


def combined(form, left, right):
    """Each formula is a text and its value."""
    texts, values = zip(left, right)
    return form.format(*texts), OPERATIONS[form](*values)


FORMULAS = st.recursive(
    st.sampled_from(list(VALUES.items())),
    lambda parts: st.builds(combined, st.sampled_from(list(OPERATIONS)), parts, parts),
    max_leaves=8,
)


@given(FORMULAS)
@settings(max_examples=100)
def test_formulas_mean_what_they_say(formula):
    text, value = formula
    assert Formula(text)(0.7, -0.3, theta=1.1) == approx(value)


@given(st.text("0123456789.e+-*/^()<>=, tpixyπθ_[]'\\:", max_size=25) | st.text(max_size=10))
@settings(max_examples=300)
def test_any_text_is_a_formula_or_an_input_error(text):
    with contextlib.suppress(InputError):
        assert np.shape(Formula(text)(0.1, 0.2, theta=0.3, x=1.0, y=2.0)) == ()


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "t.real",
        "[1][0]",
        "lambda: 1",
        "'a'",
        "1j",
        "sin(t, t)",
        "1,5",
        "(" * 500 + "1" + ")" * 500,
        "-" * 3000 + "1",
        "1+" * 3000,
    ],
)
def test_formulas_cannot_run_code(text):
    with pytest.raises(InputError, match="inflow"):
        Formula(text)


def test_powers_bind_tightly_and_cannot_hang():
    assert Formula("-2^2 + 2*3^2 + (0 < t < 1)")(0.5, 0) == 15
    assert Formula("9**9**9")(0, 0) == np.inf
