"""Tables: their dialects, the names of their columns, and where their frames end."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reference import InputError

from .reading import FEW, check_read_as, read
from .simulation import as_text, simulate

RUN = simulate()[20:40, :150]
FRAME, PARTICLE = np.indices(RUN.shape[:2])
LONG = np.dstack([FRAME, PARTICLE, RUN])  # frame, id, x, y, θ


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "table").write_text(text)
        return tmp_path / "table"

    return write


@given(
    st.sampled_from([(",", "."), (", ", "."), (";", ","), ("\t", "."), (" ", "."), ("  ", ",")]),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
)
def test_tables_are_read_as_people_save_them(tmp_path, dialect, encoding, degrees):
    separator, decimal_mark = dialect
    rows = [["Frame", "kind", "X", "Y", "Theta (°)" if degrees else "theta"]]
    for number, frame in enumerate(RUN[:4] * [1, 1, 180 / np.pi if degrees else 1]):
        rows += [[str(number), "A", *(f"{value:.6f}" for value in particle)] for particle in frame]
    lines = ["Run 7", "", *(separator.join(row).replace(".", decimal_mark) for row in rows), ""]
    (tmp_path / "frames.csv").write_bytes("\r\n".join(lines).encode(encoding))
    check_read_as([tmp_path / "frames.csv"], RUN[:4])


@pytest.mark.parametrize(
    "header",
    [
        "step,particle,pos_x,pos_y,angle",
        "t,id,xpos,ypos,phi",
        "FRAME,TRACK_ID,POSITION_X,POSITION_Y,Heading",
        "# time,tag,rx,ry,theta",
    ],
)
@pytest.mark.parametrize("by_particle", [False, True])
def test_usual_names_are_known_and_rows_may_come_in_either_order(table, header, by_particle):
    rows = np.concatenate(LONG.swapaxes(0, 1) if by_particle else LONG)
    assert "not used: none" in check_read_as(table(f"{header}\n{as_text(rows, ',')}"), RUN).notes


@pytest.mark.parametrize("header", ["a b c d e", "# when who across along turned"])
def test_a_header_is_never_guessed_past(table, header):
    path = table(f"{header}\n{as_text(np.concatenate(LONG))}")
    with pytest.raises(InputError, match="no x and y.*--columns"):
        read(path)
    check_read_as(path, RUN, columns="frame,id,x,y,theta")
    check_read_as(path, RUN, columns=dict(zip(["frame", "id", "x", "y", "theta"], header.split()[-5:])))
    with pytest.raises(InputError, match="no x and y"):
        read(table("u v w\n" + as_text(RUN[0])))


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ("x,y", "2 names for 5"),
        ("x=u", "no column 'u'"),
        ("thetta=x", "did you mean 'theta'"),
        ("x,y=b", "mixture"),
        ("a,b", "must name x"),
        ("frame,id,x,y,thetaa", "did you mean 'theta'"),
        ("ux=theta", "needs both"),
    ],
)
def test_bad_names_are_refused(table, columns, said):
    with pytest.raises(InputError, match=said):
        read(table(f"frame id x y theta\n{as_text(np.concatenate(LONG))}"), columns=columns)


def test_without_a_header_the_guess_is_told_and_must_make_sense(table):
    assert (
        "taken as frame, x, y, theta"
        in check_read_as(table(as_text(np.concatenate(LONG[..., [0, 2, 3, 4]]))), RUN).notes
    )
    with pytest.raises(InputError, match="first column is no frame"):
        read(table(as_text(np.concatenate(LONG[..., 1:]))))


@pytest.mark.parametrize("block", [2**21, 5000])
@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x,y,theta\n" + as_text(np.concatenate(RUN), ","), "every 150 rows"),
        ("x y theta\n" + "\n\n".join(map(as_text, RUN)), "blank or comment lines"),
        ("".join(f"# t = {t}\n{as_text(frame)}" for t, frame in enumerate(RUN)), "blank or comment lines"),
        ("".join(f"x y theta\n{as_text(frame)}" for frame in RUN), "blank or comment lines"),
        (
            "x y theta\n" + as_text(np.concatenate(RUN[:10])) + "\n" + as_text(np.concatenate(RUN[10:])),
            "every 150 rows",
        ),
        (
            "id x y theta\n"
            + "".join(as_text(np.random.default_rng(t).permutation(f[:, 1:])) for t, f in enumerate(LONG)),
            "id repeats",
        ),
        ("id x y theta\n" + "\n".join(map(as_text, LONG.swapaxes(0, 1)[..., 1:])), "each particle's rows"),
        ("".join(f"t = {t / 2:.2f}\n{as_text(frame)}\n" for t, frame in enumerate(RUN)), "blank or comment lines"),
        ("x y theta\n" + "\n".join(map(as_text, RUN.swapaxes(0, 1))), "one particle's frames"),
    ],
    ids=[
        "recurring",
        "blank lines",
        "comments",
        "headers",
        "a stray blank",
        "ids",
        "tracks",
        "labels",
        "blocks of tracks",
    ],
)
def test_frames_are_found_without_a_frame_column(table, monkeypatch, text, said, block):
    monkeypatch.setattr("verification.files.text.BLOCK", block)
    found = check_read_as(table(text), RUN)
    assert said in found.notes
    assert found.run.can_be_followed


def test_frames_that_cannot_be_found_are_asked_for(table):
    shuffled = np.array([np.random.default_rng(t).permutation(frame) for t, frame in enumerate(RUN)])
    for rows in (RUN.swapaxes(0, 1), shuffled):
        path = table("x y theta\n" + as_text(np.concatenate(rows)))
        with pytest.raises(InputError, match="--particles"):
            read(path)
    assert not check_read_as(path, shuffled, particles=150).run.can_be_followed


def test_ids_that_only_number_the_rows_do_not_pass_for_particles(table):
    rows = np.concatenate(LONG)
    rows[:, 1] = np.arange(len(rows))
    assert not check_read_as(table("frame id x y theta\n" + as_text(rows)), RUN).run.can_be_followed


def test_a_table_for_each_frame_needs_no_frame_column(tmp_path):
    for number, frame in enumerate(FEW):
        (tmp_path / f"{number}.csv").write_text("x,y,theta\n" + as_text(frame, ","))
    check_read_as(list(tmp_path.iterdir()), FEW)


@pytest.mark.parametrize("lost", [15, 200])
def test_a_last_frame_that_is_cut_off_is_dropped(table, lost):
    with pytest.warns(RuntimeWarning, match="cut off"):
        check_read_as(table("frame id x y theta\n" + as_text(np.concatenate(LONG))[:-lost]), RUN[:-1])


@pytest.mark.parametrize("row", ["3,1,nan,1,0", "3,1,#N/A,1,0", "3,1,0.5", "3,1,1,000.5,1,0", "3,1,,1,0"])
def test_a_bad_row_deep_in_a_table_is_named(table, row):
    lines = as_text(np.concatenate(LONG), ",").splitlines()
    lines[500] = row
    with pytest.raises(InputError, match="table, line 502"):
        read(table("\n".join(["frame,id,x,y,theta", *lines, ""])))
