"""`compare`, on frames from a plain NumPy simulation that shares no code with ours."""

import contextlib
import gzip
import os
import shutil
import subprocess
import tracemalloc
from functools import cache
from pathlib import Path

import gsd.hoomd
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import gpu
from reference import Channel, Circle, Ellipse, Hard, Inflow, InputError, Problem
from verification import compare
from verification._frames import read_frames
from verification.cli.examples import EXAMPLES

DISK, BOX = Problem(Circle(1), Hard()), 8


@cache
def simulate(dr=1.0, radius=1.0, start=None, frames=60, steps=250):
    """[frame, particle, (x, y, θ)], unwrapped: Euler steps with projection onto a hard disk."""
    rng, h = np.random.default_rng(1), 0.004
    z, theta = (
        BOX * (rng.random((1500, 2)) - 0.5) @ [1, 1j] if start is None else np.full(1500, start),
        rng.uniform(-3.14, 3.14, 1500),
    )
    seen = []
    for _ in range(frames):
        for _ in range(steps):
            z, theta = z + h * np.exp(1j * theta), theta + np.sqrt(2 * dr * h) * rng.standard_normal(z.size)
            w = z - BOX * (np.rint(z.real / BOX) + 1j * np.rint(z.imag / BOX))
            z = z + w * np.maximum(radius / abs(w) - 1, 0)
        seen.append(np.c_[z.real, z.imag, theta])
    return np.array(seen)


def dump(frames, columns="id type x y mux muy", low=-BOX / 2):
    """As LAMMPS writes it: with the atoms in any order, and the body in the middle of the box."""
    text = []
    for step, frame in enumerate(frames):
        order = np.random.default_rng(step).permutation(len(frame))
        scaled, theta = frame[order, :2] / BOX + 0.5, frame[order, 2]
        values = {"id": order + 1, "type": 1 + 0 * order, "mux": np.cos(theta), "muy": np.sin(theta)}
        for suffix, place in (
            ("", low + BOX * (scaled % 1)),
            ("u", low + BOX * scaled),
            ("s", scaled % 1),
            ("su", scaled),
        ):
            values |= {"x" + suffix: place[:, 0], "y" + suffix: place[:, 1]}
        rows = "".join(" ".join(f"{v:.8g}" for v in row) + "\n" for row in zip(*(values[c] for c in columns.split())))
        bounds = f"ITEM: BOX BOUNDS pp pp pp\n{low} {low + BOX}\n{low} {low + BOX}\n-0.5 0.5\n"
        text.append(
            f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(frame)}\n{bounds}ITEM: ATOMS {columns}\n{rows}"
        )
    return text


def test_a_correct_run_agrees(tmp_path):
    verdict = compare(DISK, simulate(), box=BOX)
    assert verdict.agree and verdict.reference == "the exact solution" and verdict.dropped == 12
    assert verdict.detectable["wall_count"] < 0.15 and str(verdict).startswith("agree")
    assert (
        compare(DISK, simulate()[..., :2], box=BOX).agree
        and compare(DISK, simulate()[..., :2], simulate()[..., 2], box=BOX).agree
    )
    verdict.plot(tmp_path / "a.png")
    assert (tmp_path / "a.png").stat().st_size > 10_000


@pytest.mark.slow
def test_likely_causes():
    doubled = compare(DISK, simulate(dr=2.0), box=BOX)
    assert not doubled.agree and float(doubled.cause.split("factor of ")[1].split(",")[0]) == approx(2, abs=0.25)
    assert "inside the wall" in compare(DISK, simulate(radius=0.9, frames=20), box=BOX).cause
    assert "not yet steady" in compare(DISK, simulate(start=4 + 4j, frames=40, steps=25), box=BOX).cause
    backward = compare(DISK, simulate() + [0, 0, np.pi], box=BOX)
    assert not backward.agree and "cos φ" in backward.deviations[0]["quantity"]


@pytest.mark.parametrize(
    ("problem", "box", "reference"),
    [
        (Problem(Channel(3), Inflow([1, 0.1])), None, "the exact solution"),
        (Problem(Ellipse(1.5, 0.7, angle=1), Hard()), 5, "our sampler"),
    ],
)
@pytest.mark.slow
def test_our_own_frames_agree(problem, box, reference):
    frames = []
    gpu.sample(problem, box=box, time=60, particles=2048, on_frame=frames.append)
    verdict = compare(problem, frames)
    assert verdict.agree and verdict.reference == reference


@pytest.mark.slow
def test_false_alarms_are_rare_however_frames_are_correlated(monkeypatch):
    """Frames a tenth of 1/Dr apart, every other run with its rows shuffled. One alarm in 60 would be luck, two a fault."""
    from verification._regions import Regions

    answers, exact, alarms = {}, Regions._exact, 0
    monkeypatch.setattr(
        Regions, "_exact", lambda self, *a: answers.get(a[0]) or answers.setdefault(a[0], exact(self, *a))
    )
    for seed in range(60):
        frames, rng = [], np.random.default_rng(seed)
        gpu.sample(
            Problem(Channel(6), Hard()),
            seed=seed,
            time=40,
            particles=400,
            free_step=0.1,
            on_frame=frames.append,
            frames=400,
            cells=4,
        )
        arrays = [np.c_[f.x, f.y, f.theta] for f in frames]
        with contextlib.suppress(InputError):
            alarms += not compare(
                Problem(Channel(6), Hard()), [rng.permutation(a) if seed % 2 else a for a in arrays]
            ).agree
    assert alarms <= 1


def test_the_command_line_and_an_off_centre_box(run, case):
    path = case('kind = "circle"\nradius = 1', 'kind = "hard"')
    Path("good.gz").write_bytes(gzip.compress("".join(dump(simulate(), "muy ys id mux xs", low=3)).encode(), 1))
    Path("bad").write_text("".join(dump(simulate(dr=2.0))))
    Path("few").write_text("".join(dump(simulate()[:2, :100])))
    status, out, _ = run("compare", path, "good.gz", "--json")
    assert (status, out["verdict"]) == (0, "agree") and "middle" in out["notes"][0]
    assert run("compare", path, "bad")[0] == 1
    status, _, err = run("compare", path, "few")
    assert status == 2 and "too little data" in err


def same(paths, expected, headings=True):
    found = list(read_frames(paths))
    assert len(found) == len(expected)
    for frame, (x, y, theta) in zip(found, expected.swapaxes(1, 2)):
        order = slice(None) if frame.ids is None else np.argsort(frame.ids)
        offset = (frame.z[order] - x - 1j * y) / BOX
        assert abs(offset - offset.round()).max() < 1e-5
        assert (
            np.exp(1j * frame.theta[order]) == approx(np.exp(1j * theta), abs=1e-4) if headings else frame.theta is None
        )


FEW = np.random.default_rng(0).uniform(-9, 9, (11, 5, 3))


@given(
    st.sampled_from(["", "u", "s", "su"]).flatmap(
        lambda s: st.permutations(["id", "type", "x" + s, "y" + s, "mux", "muy"])
    )
)
def test_lammps_columns_in_any_order_and_one_file_a_frame(tmp_path, columns):
    for k, text in enumerate(dump(FEW, " ".join(columns))):
        (tmp_path / f"dump.{k}").write_text(text)
    same(sorted(tmp_path.glob("dump.*")), FEW)


@given(st.integers(2, len(dump(FEW)[-1]) - 1))
@settings(max_examples=40)
def test_a_last_frame_cut_anywhere_is_dropped(tmp_path, lost):
    (tmp_path / "dump").write_text("".join(dump(FEW))[:-lost])
    with pytest.warns(RuntimeWarning, match="cut off"):
        same([tmp_path / "dump"], FEW[:-1])


def test_a_cut_gzip_keeps_its_whole_frames(tmp_path):
    (tmp_path / "dump.gz").write_bytes(gzip.compress("".join(dump(simulate()[:5])).encode())[:-9000])
    with pytest.warns(RuntimeWarning, match="cut off"):
        same([tmp_path / "dump.gz"], simulate()[:4])


def test_numpy_and_gsd(tmp_path):
    np.save(tmp_path / "a.npy", FEW)
    np.save(tmp_path / "b.npy", np.asfortranarray(FEW[..., :2]))
    np.savez(tmp_path / "c.npz", X=FEW[..., 0], Y=FEW[..., 1], theta=FEW[..., 2])
    np.savez_compressed(tmp_path / "d.npz", positions=FEW[..., :2], headings=FEW[..., 2])
    with gsd.hoomd.open(tmp_path / "e.gsd", "w") as file:
        for x, y, theta in FEW.swapaxes(1, 2):
            frame = gsd.hoomd.Frame()
            frame.particles.N, frame.particles.position = x.size, np.c_[x, y, 0 * x]
            frame.particles.orientation = np.c_[np.cos(theta / 2), 0 * x, 0 * x, np.sin(theta / 2)]
            file.append(frame)
    for name in ("a.npy", "b.npy", "c.npz", "d.npz", "e.gsd"):
        same([tmp_path / name], FEW, headings=name != "b.npy")


@given(
    st.sampled_from([(",", "."), (", ", "."), (";", ","), ("\t", "."), (" ", ".")]),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
)
def test_csv_frames_as_people_save_them(tmp_path, dialect, encoding, degrees):
    rows = [["Frame", "kind", "X", "Y", "Theta (°)" if degrees else "theta"]]
    rows += [
        [str(k), "A", *(f"{v:.6f}" for v in (x, y, np.degrees(t) if degrees else t))]
        for k, f in enumerate(FEW)
        for x, y, t in f
    ]
    text = "Run 7\r\n\r\n" + "".join(dialect[0].join(row).replace(".", dialect[1]) + "\r\n" for row in rows)
    (tmp_path / "frames.csv").write_bytes(text.encode(encoding))
    same([tmp_path / "frames.csv"], FEW)


def test_a_bad_row_is_named(tmp_path):
    lines = "".join(dump(FEW)).splitlines(keepends=True)
    lines[25] = "3 1 0.5 nan 1 0\n"
    (tmp_path / "dump").write_text("".join(lines))
    with pytest.raises(InputError, match="dump, line 26"):
        list(read_frames([tmp_path / "dump"]))


def test_memory_does_not_grow_with_the_frames():
    peaks = []
    for repeats in (2, 12):
        tracemalloc.start()
        compare(DISK, (frame for _ in range(repeats) for frame in simulate()[20:]), box=BOX)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.skipif(
    not shutil.which("lmp") or not os.environ.get("ABP_STEADY_FULL"), reason="needs LAMMPS, and ABP_STEADY_FULL=1"
)
@pytest.mark.parametrize("dr", [1, 2])
def test_real_lammps_output(tmp_path, dr):
    variables = [
        word
        for pair in {"side": 10, "n": 2048, "steps": 100_000, "dr": dr}.items()
        for word in ("-var", *map(str, pair))
    ]
    subprocess.run(["lmp", "-in", EXAMPLES / "disk.lammps", *variables], cwd=tmp_path, check=True, capture_output=True)
    assert compare(EXAMPLES / "disk.toml", tmp_path / "disk.dump").agree == (dr == 1)
