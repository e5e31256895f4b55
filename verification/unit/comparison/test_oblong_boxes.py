"""Every reader and writer of a box, on one whose sides differ, and which is off centre where the format allows."""

import gsd.hoomd
import numpy as np
import pytest
from pytest import approx

import gpu
from reference import Channel, Circle, Hard, Problem
from verification.files.trajectory import record

from .reading import FEW, read
from .simulation import as_text, dump
from .test_gsd import write as write_gsd

SIDES, LOW, CENTRE = (30, 20), (-4, 7), (11, 17)
BOUNDS = "ITEM: BOX BOUNDS pp ff pp\n-4 26\n7 27\n-0.5 0.5\n"


def check(found, frames, centre, edges):
    """Unlike `check_read_as`, it forgives no whole periods."""
    assert found.boxes == [(complex(*centre), complex(*SIDES), edges)]
    assert np.array(found.frames)[..., :2] == approx(frames[..., :2] + centre, abs=1e-5)


def frames_of(data, box):
    return [gpu.Frame(time, *frame.T, box=box) for time, frame in enumerate(data)]


@pytest.mark.parametrize("style", ["", "u", "s", "su"])
@pytest.mark.parametrize(
    "bounds",
    [
        BOUNDS,
        "ITEM: BOX BOUNDS xy xz yz pp ff pp\n-4 26 0\n7 27 0\n-1 1 0\n",
        "ITEM: BOX BOUNDS abc origin pp ff pp\n30 0 0 -4\n0 20 0 7\n0 0 1 -0.5\n",
    ],
    ids=["plain", "tilts", "vectors"],
)
def test_a_lammps_dump(tmp_path, style, bounds):
    text = "".join(dump(FEW, f"id x{style} y{style}", low=LOW, sides=SIDES, flags="pp ff"))
    assert BOUNDS in text
    (tmp_path / "dump").write_text(text.replace(BOUNDS, bounds))
    check(read(tmp_path / "dump"), FEW, CENTRE, "pf")


@pytest.mark.parametrize("columns", ["pos:R:3", "xs:R:1:ys:R:1:zs:R:1"])
def test_extended_xyz(tmp_path, columns):
    keys = f'Lattice="30 0 0 0 20 0 0 0 1" Origin="-4 7 0" pbc="T F F" Properties={columns}'
    places = FEW[..., :2] + CENTRE if "pos" in columns else FEW[..., :2] / SIDES + 0.5
    (tmp_path / "a.xyz").write_text("".join(f"5\n{keys}\n{as_text(np.c_[xy, np.zeros(5)])}" for xy in places))
    check(read(tmp_path / "a.xyz"), FEW, CENTRE, "pf")


def test_gsd(tmp_path):
    check(read(write_gsd(tmp_path / "a.gsd", box=SIDES)), FEW, (0, 0), "??")


def test_the_samplers_frames():
    check(read(frames_of(FEW, SIDES)), FEW, (0, 0), "pp")


def last_written(path, problem, data, box):
    record(path, problem, lambda append: list(map(append, frames_of(data, box))))
    with gsd.hoomd.open(path) as file:
        return file[-1]


def test_a_trajectory_is_wrapped_into_its_own_box(tmp_path):
    far = 9 * FEW
    frame = last_written(tmp_path / "a.gsd", Problem(Circle(1), Hard()), far, SIDES)
    position, image = frame.particles.position[:, :2], frame.particles.image[:, :2]
    assert frame.configuration.box.tolist() == [*SIDES, 0, 0, 0, 0]
    assert np.all(abs(position) <= np.divide(SIDES, 2))
    assert position + image * SIDES == approx(far[-1, :, :2], abs=1e-5)
    assert (frame.particles.orientation @ [1, 0, 0, 1j]) ** 2 == approx(np.exp(1j * far[-1, :, 2]), abs=1e-5)


def test_a_channels_trajectory_has_its_period_along_y(tmp_path):
    frame = last_written(tmp_path / "a.gsd", Problem(Channel(20), Hard()), FEW + [10, 0, 0], box=(0, 4))
    width, period = frame.configuration.box[:2]
    assert width > 20
    assert period == 4
    assert frame.particles.position[:, 0] == approx(FEW[-1, :, 0], abs=1e-5)
    assert frame.particles.position[:, 1] == approx((FEW[-1, :, 1] + 2) % 4 - 2, abs=1e-5)
