"""GSD files, whose frames hold only the chunks that their writer chose."""

import gsd.hoomd
import numpy as np
import pytest

from reference import InputError

from .reading import FEW, check_read_as, read
from .simulation import IN_A_CHANNEL, simulate


def write(path, frames=FEW, change=lambda index, frame: None, box=(20, 20)):
    with gsd.hoomd.open(path, "w") as file:
        for index, (x, y, theta) in enumerate(np.transpose(each) for each in frames):
            frame = gsd.hoomd.Frame()
            frame.configuration.step = index
            frame.configuration.box = box and [*box, 0, 0, 0, 0]
            frame.particles.N = x.size
            frame.particles.position = np.c_[x, y, 0 * x]
            frame.particles.orientation = np.c_[np.cos(theta / 2), 0 * x, 0 * x, np.sin(theta / 2)]
            change(index, frame)
            file.append(frame)
    return path


LOGS = {
    "appears": lambda index: {"energy": [1.0]} if index > 2 else {},
    "appears once": lambda index: {"energy": [1.0]} if index == 2 else {},
    "vanishes": lambda index: {"energy": [1.0]} if index < 2 else {},
    "changes shape": lambda index: {"energy": np.ones((index + 1, 2))},
    "changes name": lambda index: {f"particles/{index}": np.ones(5)},
}


@pytest.mark.parametrize("log", LOGS.values(), ids=LOGS)
def test_logs_may_come_and_go(tmp_path, log):
    check_read_as(write(tmp_path / "a.gsd", change=lambda index, frame: frame.log.update(log(index))), FEW)


@pytest.mark.slow
def test_a_run_that_gained_a_log_is_judged(run, case):
    path = case('kind = "channel"\nwidth = 3', 'kind = "hard"', "[particles]\ntranslational_diffusion = 0.1")
    write("a.gsd", simulate(IN_A_CHANNEL), lambda index, frame: frame.log.update(LOGS["appears"](index)), box=(6, 4))
    assert run("compare", path, "a.gsd").status == 0


def test_frames_with_no_positions_are_not_copies_of_the_first(tmp_path):
    def only_a_log(index, frame):
        if index % 2:
            frame.particles.position = frame.particles.orientation = None

    assert "no positions" in check_read_as(write(tmp_path / "a.gsd", change=only_a_log), FEW[::2]).notes


def test_a_file_with_positions_only_at_first_says_what_to_write(tmp_path):
    def static(index, frame):
        if index:
            frame.particles.position = None

    with pytest.raises(InputError, match="dynamic"):
        read(write(tmp_path / "a.gsd", change=static))


def test_frames_with_no_headings_do_not_take_those_of_the_first(tmp_path):
    def lose_some(index, frame):
        if index in (7, 8):
            frame.particles.orientation = None

    check_read_as(write(tmp_path / "a.gsd", change=lose_some), np.delete(FEW, [7, 8], axis=0))


def test_headings_that_are_only_in_the_first_frame_are_ignored_with_a_note(tmp_path):
    def static(index, frame):
        if index:
            frame.particles.orientation = None

    assert "ignored" in check_read_as(write(tmp_path / "a.gsd", change=static), FEW, headings=False).notes


def test_types_are_those_of_the_first_frame_while_the_number_of_particles_is(tmp_path):
    def typed(index, frame):
        frame.particles.types = ["wall", "swimmer"]
        frame.particles.typeid = [0, 1, 1, 1, 1] if frame.particles.N == 5 else None

    path = write(tmp_path / "a.gsd", [*FEW[:-1], FEW[-1, :4]], typed)
    check_read_as(path, FEW[:-1, 1:], type="swimmer")
    check_read_as(path, [*FEW[:-1, :1], FEW[-1, :4]], type="wall")


def test_a_file_with_no_box_does_not_have_one_of_side_1(tmp_path):
    assert read(write(tmp_path / "a.gsd", box=None)).boxes == []


def test_a_tilted_box_is_refused(tmp_path):
    def tilt(index, frame):
        frame.configuration.box = [20, 20, 0, 0.5, 0, 0]

    with pytest.raises(InputError, match="tilted"):
        read(write(tmp_path / "a.gsd", change=tilt))


@pytest.mark.parametrize(
    ("name", "chunk"),
    [
        ("particles/position", np.ones((4, 3))),
        ("particles/position", np.ones(5)),
        ("particles/orientation", np.ones((5, 3))),
        ("particles/typeid", np.full(5, 7, np.uint32)),
        ("particles/typeid", np.zeros(5)),
        ("configuration/box", np.ones(2)),
    ],
)
def test_a_chunk_that_does_not_fit_is_refused(tmp_path, name, chunk):
    with gsd.hoomd.open(write(tmp_path / "a.gsd"), "a") as trajectory:
        for each in ({"particles/position": np.ones((5, 3))} | {name: chunk}).items():
            trajectory.file.write_chunk(*each)
        trajectory.file.end_frame()
    with pytest.raises(InputError, match="a.gsd is damaged"):
        read(tmp_path / "a.gsd")


def test_a_file_cut_anywhere_is_refused(tmp_path):
    whole = write(tmp_path / "a.gsd").read_bytes()
    for size in range(8, len(whole), 397):
        (tmp_path / "cut.gsd").write_bytes(whole[:size])
        with pytest.raises(InputError, match="cut.gsd"):
            read(tmp_path / "cut.gsd")
