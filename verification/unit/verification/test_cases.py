"""Case files, and the tables that hold outlines."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reference import (
    WCA,
    Circle,
    Ellipse,
    Hard,
    InputError,
    Problem,
    Rectangle,
)
from verification import read_case
from verification.files.points import read_points

CLEAN = '# Übung\n[shape]\nkind = "ellipse"\nsemi_axes = [0.5, 2.5]\nangle = 0.25\n[wall]\nkind = "hard"\n'
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
NEWLINES = st.sampled_from(["\n", "\r\n", "\r"])


@given(ENCODINGS, NEWLINES, st.booleans(), st.booleans(), st.booleans())
@settings(max_examples=40)
def test_case_files_are_read_as_people_save_them(tmp_path, encoding, newline, upper_case, decimal_commas, titled):
    text = CLEAN.replace(" = ", "\t=\u00a0")
    if decimal_commas:
        text = text.replace("0.5, 2.5", "0,5; 2,5").replace("0.25", "0,25")
    if upper_case:
        text = text.upper()
    if titled:
        text = f"My ellipse, take 2\n\n{text}"
    (tmp_path / "case.toml").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_case(tmp_path / "case.toml").problem == Problem(Ellipse(0.5, 2.5, angle=0.25), Hard())


GROUP = """
[[shape]]
kind = "rectangle"
size = [8, 6]
inside = true

[[shape]]
kind = "circle"
radius = 1
centre = [1.5, 0]

[wall]
kind = "wca"
epsilon = 0.1
sigma = 0.2
"""


@pytest.mark.parametrize("spelling", [str, str.upper, str.title])
def test_several_shapes_are_read_in_order(tmp_path, spelling):
    (tmp_path / "case.toml").write_text(spelling(GROUP))
    shapes = [Rectangle(8, 6, inside=True), Circle(1, centre=(1.5, 0))]
    assert read_case(tmp_path / "case.toml").problem == Problem(shapes, WCA(0.1, 0.2))


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("radius = 1", "raduis = 1", r"\[\[shape\]\] 1 .*did you mean 'radius'"),
        ("inside = true", "inside = 1", "shape.inside"),
        ("inside = true", "", "give it inside = true"),
        ("[[shape]]", "[shape]", r"\[\[shape\]\]"),
        ('"wca"\nepsilon = 0.1\nsigma = 0.2', '"potential"\nenergy = "x^2"\nrange = 0', "energy.*'x'"),
    ],
)
def test_a_mistake_among_several_shapes_is_named(tmp_path, right, wrong, message):
    (tmp_path / "case.toml").write_text(GROUP.replace(right, wrong))
    with pytest.raises(InputError, match=message):
        read_case(tmp_path / "case.toml")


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
def test_outlines_are_read_as_people_save_them(tmp_path, points, encoding, newline, dialect, head):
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
