"""Frames from other programs' files."""

import gzip

import gsd.hoomd
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from reference import (
    InputError,
)
from verification.comparison.readers.frames import read_frames

from .simulation import BOX, dump, simulate

FEW = np.random.default_rng(0).uniform(-9, 9, (11, 5, 3))


def check_read_as(paths, expected, headings=True):
    """Up to the periodic box, and whole turns."""
    found = list(read_frames(paths))
    assert len(found) == len(expected)
    for frame, (x, y, theta) in zip(found, expected.swapaxes(1, 2)):
        order = slice(None) if frame.ids is None else np.argsort(frame.ids)
        boxes_off = (frame.z[order] - x - 1j * y) / BOX
        assert abs(boxes_off - boxes_off.round()).max() < 1e-5
        if headings:
            assert np.exp(1j * frame.theta[order]) == approx(np.exp(1j * theta), abs=1e-4)
        else:
            assert frame.theta is None


def columns_in_any_order(style):
    return st.permutations(["id", "type", f"x{style}", f"y{style}", "mux", "muy"])


@given(st.sampled_from(["", "u", "s", "su"]).flatmap(columns_in_any_order))
def test_dumps_are_read_with_their_columns_in_any_order_and_a_file_for_each_frame(tmp_path, columns):
    for step, text in enumerate(dump(FEW, " ".join(columns))):
        (tmp_path / f"dump.{step}").write_text(text)
    check_read_as(sorted(tmp_path.glob("dump.*")), FEW)


@given(st.integers(2, len(dump(FEW)[-1]) - 1))
@settings(max_examples=40)
def test_a_last_frame_cut_anywhere_is_dropped(tmp_path, lost):
    (tmp_path / "dump").write_text("".join(dump(FEW))[:-lost])
    with pytest.warns(RuntimeWarning, match="cut off"):
        check_read_as([tmp_path / "dump"], FEW[:-1])


def test_a_cut_gzip_keeps_its_whole_frames(tmp_path):
    (tmp_path / "dump.gz").write_bytes(gzip.compress("".join(dump(simulate()[:5])).encode())[:-9000])
    with pytest.warns(RuntimeWarning, match="cut off"):
        check_read_as([tmp_path / "dump.gz"], simulate()[:4])


def test_numpy_and_gsd_files_are_read(tmp_path):
    np.save(tmp_path / "a.npy", FEW)
    np.save(tmp_path / "b.npy", np.asfortranarray(FEW[..., :2]))
    np.savez(tmp_path / "c.npz", X=FEW[..., 0], Y=FEW[..., 1], theta=FEW[..., 2])
    np.savez_compressed(tmp_path / "d.npz", positions=FEW[..., :2], headings=FEW[..., 2])
    with gsd.hoomd.open(tmp_path / "e.gsd", "w") as file:
        for x, y, theta in FEW.swapaxes(1, 2):
            frame = gsd.hoomd.Frame()
            frame.particles.N = x.size
            frame.particles.position = np.c_[x, y, 0 * x]
            frame.particles.orientation = np.c_[np.cos(theta / 2), 0 * x, 0 * x, np.sin(theta / 2)]
            file.append(frame)
    for name in ("a.npy", "b.npy", "c.npz", "d.npz", "e.gsd"):
        check_read_as([tmp_path / name], FEW, headings=name != "b.npy")


@given(
    st.sampled_from([(",", "."), (", ", "."), (";", ","), ("\t", "."), (" ", ".")]),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
)
def test_tables_are_read_as_people_save_them(tmp_path, dialect, encoding, degrees):
    separator, decimal_mark = dialect
    rows = [["Frame", "kind", "X", "Y", "Theta (°)" if degrees else "theta"]]
    for number, frame in enumerate(FEW * [1, 1, 180 / np.pi if degrees else 1]):
        rows += [[str(number), "A", *(f"{value:.6f}" for value in particle)] for particle in frame]
    lines = ["Run 7", "", *(separator.join(row).replace(".", decimal_mark) for row in rows), ""]
    (tmp_path / "frames.csv").write_bytes("\r\n".join(lines).encode(encoding))
    check_read_as([tmp_path / "frames.csv"], FEW)


@pytest.mark.parametrize("cell", ["nan", "1.2.3"])
def test_a_bad_row_is_named(tmp_path, cell):
    lines = "".join(dump(FEW)).splitlines(keepends=True)
    lines[25] = f"3 1 0.5 {cell} 1 0\n"
    (tmp_path / "dump").write_text("".join(lines))
    with pytest.raises(InputError, match="dump, line 26"):
        list(read_frames([tmp_path / "dump"]))
