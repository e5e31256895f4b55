"""Formulas, case files and outlines."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from reference import Ellipse, Hard, InputError, Polygon, Problem
from verification import read_case
from verification._case import read_points
from verification._formula import Formula

CLEAN = '# Übung\n[shape]\nkind = "ellipse"\nsemi_axes = [0.5, 2.5]\nangle = 0.25\n[wall]\nkind = "hard"\n'
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
NEWLINES = st.sampled_from(["\n", "\r\n", "\r"])

LEAVES = st.sampled_from(
    [("t", 0.7), ("φ", -0.3), ("PI", np.pi), ("π", np.pi), ("θ", 1.1), ("2.5", 2.5), ("1e-1", 0.1)]
)
OPERATIONS = {
    "({} + {})": np.add,
    "({}−{})": np.subtract,
    "({}*{})": np.multiply,
    "({} > {})": lambda a, b: float(a > b),
}
OPERATIONS |= {"(sin({})^2/exp(cos({})))": lambda a, b: np.sin(a) ** 2 / np.exp(np.cos(b)), "Max({}, {})": max}


def combine(parts):
    return st.builds(
        lambda form, a, b: (form.format(a[0], b[0]), OPERATIONS[form](a[1], b[1])),
        st.sampled_from(list(OPERATIONS)),
        parts,
        parts,
    )


@given(st.recursive(LEAVES, combine, max_leaves=8))
@settings(max_examples=100)
def test_formulas_mean_what_they_say(pair):
    assert Formula(pair[0])(0.7, -0.3, theta=1.1) == approx(pair[1])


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
    assert Formula("-2^2 + 2*3^2 + (0 < t < 1)")(0.5, 0) == 15 and Formula("9**9**9")(0, 0) == np.inf


@given(ENCODINGS, NEWLINES, st.booleans(), st.booleans(), st.booleans())
@settings(max_examples=40)
def test_case_files_as_people_save_them(tmp_path, encoding, newline, upper, commas, title):
    text = CLEAN.replace("0.5, 2.5", "0,5; 2,5").replace("0.25", "0,25") if commas else CLEAN
    text = ("My ellipse, take 2\n\n" * title + (text.upper() if upper else text)).replace(" = ", "\t=\u00a0")
    (tmp_path / "case.toml").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_case(tmp_path / "case.toml").problem == Problem(Ellipse(0.5, 2.5, angle=0.25), Hard())


@given(
    st.lists(st.tuples(*[st.floats(-99, 99).map(lambda x: round(x, 4))] * 2), min_size=3, max_size=6),
    ENCODINGS,
    NEWLINES,
    st.sampled_from(
        [(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")]
    ),
    st.sampled_from(["", "x{}y\n", "Größe 2\n\nX (µm){}Y (µm)\n", "# x{}y\n", "# a comment\n"]),
)
@settings(max_examples=150)
def test_outlines_as_people_save_them(tmp_path, points, encoding, newline, dialect, head):
    separator, mark = dialect
    rows = [separator.join(f"{value:.4f}".replace(".", mark) for value in point) for point in points]
    text = head.format(separator) + rows[0] + "\n\n# the tip\n" + "\n".join(rows[1:])
    (tmp_path / "points.csv").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_points(tmp_path / "points.csv") == [list(point) for point in points]


@given(st.binary(max_size=60) | st.text('xy012.,;\t \n"#=[]', max_size=40).map(str.encode))
@settings(max_examples=200)
def test_any_bytes_are_read_or_refused(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with contextlib.suppress(InputError):
        assert all(len(point) == 2 for point in read_points(tmp_path / "file"))
    with pytest.raises(InputError):
        read_case(tmp_path / "file")


def test_clockwise_and_closed_outlines_are_the_same():
    assert Polygon([[0, 0], [0, 1], [1, 1], [2, 0], [0, 0]]) == Polygon([[0, 0], [2, 0], [1, 1], [0, 1]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5,2,5\n3,5,0,5\n", "line 1: 4 values"),
        ("x;y\n1,5;2\n1.250;3\n", "line 3.*thousands"),
        ("x,y\n1,2\n3,oops\n", "line 3: 'oops'"),
        ("1,O\n2,3\n4,5\n", "line 1"),
        ("1,2\n3\n", "line 2"),
        ("x,y\nn/a,2\n3,4\n", "line 2"),
        (",2.5\n1,2\n3,4\n", "line 1"),
        ("1,2\n#N/A,3\n4,5\n", "line 2"),
        ("1,2\nnan,3\n", "line 2"),
        ("1,2\n" * 20_001, "limit"),
    ],
    ids=range(10),
)
def test_ambiguous_outlines_name_the_file_and_line(tmp_path, text, message):
    (tmp_path / "points.csv").write_text(text)
    with pytest.raises(InputError, match=f"points.csv.*{message}"):
        read_points(tmp_path / "points.csv")
