import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from mpmath import mp
from pytest import approx
from scipy import stats

import gpu
from gpu import _random
from gpu._kernel import Cpu, distances
from gpu._model import Model
from reference import (
    AccuracyWarning,
    Annulus,
    Channel,
    Circle,
    Ellipse,
    Hard,
    Harmonic,
    Inflow,
    InputError,
    Outline,
    Plane,
    Polygon,
    Problem,
    Ratchet,
    Soft,
    solve,
)
from verification._evidence import deviation

u32 = np.uint32
LETTER_C = Polygon(
    [[1, 1], [-1, 1], [-1, -1], [1, -1], [1, -0.6], [-0.6, -0.6], [-0.6, 0.6], [1, 0.6]], angle=0.4, centre=(2, 1)
)
T = np.arange(90) * (2 * np.pi / 90)
FLOWER = Outline(np.c_[np.cos(T), np.sin(T)] * (1 + 0.3 * np.cos(5 * T))[:, None], angle=2)


def test_philox_known_answers():
    """From the Random123 distribution."""
    assert _random.philox(np.zeros(4), (0, 0)).tolist() == [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]
    assert _random.philox(np.full(4, 2**32 - 1), (2**32 - 1,) * 2).tolist() == [
        0x408F276D,
        0x41C83B0E,
        0xA20BC7C6,
        0x6D5451FD,
    ]


def test_xoshiro_follows_its_definition():
    s, state = [1, 2, 3, 0xF0000004], (u32(1), u32(2), u32(3), u32(0xF0000004))
    for _ in range(50):
        total = (s[0] + s[3]) % 2**32
        expected, t = ((total << 7 | total >> 25) + s[0]) % 2**32, s[1] << 9
        s[2] ^= s[0]
        s[3] ^= s[1]
        s = [s[0] ^ s[3], s[1] ^ s[2], (s[2] ^ t) % 2**32, (s[3] << 11 | s[3] >> 21) % 2**32]
        word, *state = _random.xoshiro(*map(u32, state))
        assert word == expected


@given(st.integers(0, 2**32 - 1), st.integers(0, 2**32 - 1))
@example(0, 0)
@example(2**32 - 1, 2**32 - 1)
@example(0, 2**31)
@settings(max_examples=200)
def test_normals_match_box_and_muller(first, second):
    expected = np.sqrt(-2 * np.log((first // 2 + 0.5) / 2**31)) * np.exp(2j * np.pi * second / 2**32)
    found = complex(*_random.normals(u32(first), u32(second)))
    assert abs(found - expected) < 1e-5 or abs(found) ** 2 == approx(abs(expected) ** 2, abs=3e-7)


def test_seeds_give_unrelated_streams():
    streams = np.array([_random.words(seed, np.arange(5000), 0).ravel() for seed in (0, 1, 2**32, 2**32 + 1, 2**63)])
    assert abs(np.corrcoef(streams) - np.eye(5)).max() < 4.5 / np.sqrt(20_000)
    assert np.unique(streams).size > streams.size - 10


def test_threads_and_stretches_do_not_change_a_bit():
    problem, same = Problem(Ellipse(1, 0.5), Hard()), {"seed": 2**64 - 1, "box": 4, "time": 12, "particles": 333}
    one, three = gpu.sample(problem, threads=1, **same), gpu.sample(problem, threads=3, on_frame=lambda _: None, **same)
    assert np.array_equal(one._cells, three._cells) and repr(one) == repr(three)


def seen(problem, z, margin=50):
    model = Model(problem, box=400)
    return distances(model.tables_out_to(margin), (np.atleast_1d(z) - model.axes.origin) / model.axes.length)


@given(st.floats(0.3, 3), st.floats(0.3, 3), st.floats(-4, 4), st.floats(-4, 4), st.floats(0, 6))
@example(2.0, 1.0, 0.0, 0.0, 0.0)
@example(2.0, 1.0, 1.2, 0.0, 0.0)
@example(2.0, 1.0, 1.5, 0.0, 0.0)
@example(2.0, 1.0, 2.0, 0.0, 0.0)
@example(1.0, 1.0, 0.0, 0.0, 0.0)
def test_distance_to_an_ellipse_matches_mpmath(a, b, x, y, angle):
    with mp.workdps(30):  # the feet of the normals are the roots of a quartic in e^{it}
        a_, b_, x_, y_ = map(mp.mpf, (a, b, x, y))
        gap = a_ * a_ - b_ * b_ or mp.mpf(10) ** -20
        roots = mp.eig(
            mp.matrix(
                [
                    [2 * (a_ * x_ - 1j * b_ * y_) / gap, 0, -2 * (a_ * x_ + 1j * b_ * y_) / gap, 1],
                    *np.eye(3, 4).tolist(),
                ]
            ),
            right=False,
        )
        exact = float(min(mp.hypot(a_ * mp.cos(mp.arg(w)) - x_, b_ * mp.sin(mp.arg(w)) - y_) for w in roots))
    exact *= np.sign((x / a) ** 2 + (y / b) ** 2 - 1)
    shape, z = Ellipse(a, b, centre=(1, -2), angle=angle), 1 - 2j + complex(x, y) * np.exp(1j * angle)
    d, nx, ny, _ = seen(Problem(shape, Hard()), z)[:, 0]
    assert d == approx(exact, abs=4e-6) and np.hypot(nx, ny) == approx(1)
    assert shape.nearest(np.array([z])).distance[0] == approx(exact, abs=1e-7)
    assert abs(shape.nearest(np.array([z - d * complex(nx, ny)])).distance[0]) < 4e-6


@pytest.mark.parametrize("shape", [LETTER_C, FLOWER])
def test_distance_to_concave_shapes(shape):
    z = complex(*shape.centre) + np.random.default_rng(1).uniform(-2, 2, (4000, 2)) @ [1, 1j]
    z = np.r_[z, shape.boundary(np.r_[shape.corners, T]).point]
    assert seen(Problem(shape, Hard()), z, 3)[0] == approx(shape.nearest(z).distance, abs=1e-5)


NEEDLE = Polygon([[-1, 0], [1, -0.005], [1, 0.005]])


@pytest.mark.parametrize("shape", [LETTER_C, FLOWER, NEEDLE, Circle(0.01), Ellipse(0.02, 1)])
@pytest.mark.parametrize("scheme", ["adaptive", "euler"])
def test_no_particle_enters_a_hard_body_or_sticks(shape, scheme):
    frames = []
    gpu.sample(
        Problem(shape, Hard()),
        box=4,
        particles=64,
        time=40,
        on_frame=frames.append,
        frames=20,
        scheme=scheme,
        step=0.01,
    )
    z = np.array([f.x + 1j * f.y for f in frames]) - complex(*shape.centre)
    wrapped = z - 4 * (np.rint(z.real / 4) + 1j * np.rint(z.imag / 4)) + complex(*shape.centre)
    assert shape.nearest(wrapped.ravel()).distance.min() > -1e-5
    assert (abs(z - z[0]).max(axis=0) > 0.5).all()


@pytest.mark.parametrize("scheme", ["adaptive", "euler"])
def test_no_particle_tunnels_through_a_body_thinner_than_a_step(scheme):
    """They start on a plate 0.002 thick, pointing into it, and hardly turn."""
    plate = Polygon([[-5, -0.001], [5, -0.001], [5, 0.001], [-5, 0.001]])
    model = Model(
        Problem(plate, Hard(), rotational_diffusion=0.1), box=40, particles=256, scheme=scheme, step=0.1, free_step=1
    )
    state = model.first_state()
    state.position[:] = np.linspace(-0.1, 0.1, 256), np.linspace(1e-4, 0.05, 256), np.full(256, -np.pi / 2)
    Cpu(model.tables, state, 1).advance(0, 1)
    still_above = abs(state.position[0]) < 0.45
    assert still_above.sum() > 200 and (state.position[1, still_above] > 0.99e-4).all()


@pytest.mark.parametrize("wall", [Hard(), Harmonic(50), Soft(), Inflow(1)])
@pytest.mark.parametrize("word", [0, 2**32 - 1])
def test_awkward_starts_and_words(wall, word):
    """On the wall, at the centre, on the long axis; and streams that begin with all zeros or all ones."""
    model = Model(Problem(Ellipse(2, 1), wall), box=8, particles=8, time=1)
    state = model.first_state()
    state.position[:2] = [2, 0, -2, 0, 1, 1.5, 0, 1.9], [0, 1, 0, 0, 0, 0, -1, 0]
    state.stream[:] = np.array([word, 1, 2, (2**32 - word) % 2**32], u32)[:, None]
    assert _random.xoshiro(*state.stream[:, 0])[0] == word
    Cpu(model.tables, state, 1).advance(0, 4)
    assert (
        np.isfinite(state.position).all()
        and distances(model.tables, state.position[0] + 1j * state.position[1])[0].min() > -0.03
    )


def test_tiny_steps_keep_the_speed_and_late_ticks_count():
    model = Model(
        Problem(Circle(1), Hard()), box=20, particles=2048, scheme="euler", step=1e-8, free_step=1e-8, time=1, warmup=0
    )
    early, late = model.first_state(), model.first_state()
    before = early.position.copy()
    Cpu(model.tables, early, 2).advance(0, 3)
    Cpu(model.tables, late, 2).advance(2**40, 2**40 + 3)
    moved = early.position - before
    assert np.median(np.hypot(*moved[:2])) == approx(3e-5, rel=1e-4)
    assert stats.kstest(moved[2][abs(moved[2]) < 1] / np.sqrt(6e-5), "norm").pvalue > 1e-3
    assert np.array_equal(early.position, late.position) and early.tallies.sum() == late.tallies.sum()


ORDERS = {"adaptive": 2, "euler": 1}


def order_in_a_force(scheme, device):
    """Particles that swim along a harmonic wall, and hardly turn, leave it as exp(−stiffness × time)."""
    stiffness, time, steps, misses = 1e6, 1.6e-6, np.array([2e-7, 1e-7]), []
    for step in steps:
        settings = {"particles": 8, "scheme": scheme, "step": step, "free_step": time}
        model = Model(Problem(Channel(1), Harmonic(stiffness)), **settings)
        model.tables.parameters["stride"] = 1
        state = model.first_state()
        state.position[0], state.position[2] = -1e-3, np.pi / 2
        runner = device(model.tables, state)
        runner.advance(0, 1)
        misses.append(runner.fetch().position[0].mean() / (-1e-3 * np.exp(-stiffness * time)) - 1)
    return np.log(misses[0] / misses[1]) / np.log(steps[0] / steps[1])


@pytest.mark.parametrize("scheme", ORDERS)
def test_heun_is_of_second_order_in_a_force_and_euler_of_first(scheme):
    assert order_in_a_force(scheme, lambda *run: Cpu(*run, threads=1)) == approx(ORDERS[scheme], abs=0.2)


@pytest.mark.slow
def test_error_bars_cover_the_truth_at_their_nominal_rate():
    channel, circle = Problem(Channel(3), Inflow([1, 0.2])), Problem(Circle(1), Inflow(lambda t, phi: 1 + np.cos(t)))
    hard, scores = Problem(Circle(1), Hard()), []
    exact = [solve(problem) for problem in (channel, circle, hard)]
    truth = [exact[0].flux, exact[0].density(1.5, 0), exact[1].dipole[0], exact[1].far_density, exact[2].wall_count, 0]
    for seed in range(100):
        small = {"seed": seed, "particles": 256, "cells": 8, "threads": 1}
        a, b, c = (
            gpu.sample(channel, time=60, **small),
            gpu.sample(circle, time=200, box=6, **small),
            gpu.sample(hard, time=60, box=5, **small),
        )
        found = [a.flux, a.density(1.5, 0), b.dipole[0], b.far_density, c.wall_count, c.force[0]]
        scores.append([(estimate.value - float(true)) / estimate.error for estimate, true in zip(found, truth)])
    scores = np.array(scores)
    # Student's t with 31 degrees of freedom: 67.5% within one error, 94.6% within two. The bounds are 3.5 σ.
    assert np.mean(abs(scores) < 1) == approx(0.675, abs=0.067) and np.mean(abs(scores) < 2) == approx(0.946, abs=0.033)
    assert scores.std(axis=0) == approx(1.03, abs=0.27) and abs(scores.mean(axis=0)).max() < 0.37


def test_moved_and_turned_inflow_body_in_other_units():
    shape = Ellipse(3, 1.6, centre=(40, -3), angle=0.8)  # far outside the box, so it is wrapped
    problem = Problem(
        shape, Inflow(lambda t, phi: 2 + np.cos(t) + np.sin(2 * t) * np.cos(phi)), speed=3, rotational_diffusion=1.5
    )
    sampled, exact = gpu.sample(problem, seed=1, box=18, time=1500), solve(problem, 1e-4)
    for name, ceiling in (("far_density", 0.03), ("dipole", 0.15), ("quadrupole", 0.8)):
        assert (
            deviation(getattr(sampled, name), getattr(exact, name)) < 4.5
            and np.max(getattr(sampled, name).error) < ceiling
        )
    assert sampled.density(44, -3).value == approx(sampled.density(44 - 36, 15).value) and np.isnan(
        sampled.density(40, -3).value
    )


def test_annulus_without_symmetry():
    problem = Problem(Annulus(1, 3), Inflow([lambda t, phi: 1 + np.cos(t), lambda t, phi: 1 + np.sin(t) * np.sin(phi)]))
    sampled, exact, z = gpu.sample(problem, seed=2, time=600, cells=32), solve(problem), 1.8 * np.exp(1j * np.arange(6))
    for field in ("density", "current"):
        found = getattr(sampled, field)(z.real, z.imag)
        assert deviation(found, getattr(exact, field)(z.real, z.imag)) < 4.5 and found.error.max() < 0.15
    assert deviation(sampled.wall_flux(T[:5], 1), exact.wall_flux(T[:5], 1)) < 4.5


@pytest.mark.parametrize(
    ("wall", "stall"),
    [(Harmonic(200), -1.5 / 200), (Soft(0.4, 5), 0.4 / 2 ** (1 / 5)), (Soft(), 0.3 / 2 ** (1 / 40)), (Hard(), 0)],
)
def test_particles_get_as_far_as_where_the_force_matches_their_speed(wall, stall):
    """The pressure is the same for every force, so only this shows that it is the right one."""
    frames = []
    problem = Problem(Channel(4), wall, speed=1.5, rotational_diffusion=0.5)
    gpu.sample(problem, time=10, particles=128, cells=4, on_frame=frames.append)
    x = np.array([frame.x for frame in frames])
    assert (x.min(), 4 - x.max()) == approx((stall, stall), rel=1e-3, abs=1e-12)


def test_thermal_current_includes_diffusion():
    """In a closed channel the swimming toward a wall is cancelled by diffusion away from it."""
    sampled = gpu.sample(Problem(Channel(4), Hard(), translational_diffusion=0.5), seed=3, time=600, cells=40)
    current = sampled.current([0.35, 0.55, 3.55], 0)
    assert deviation(current, 0.0) < 4.5 and current.error.max() < 0.02 and sampled.wall_count.value.max() == 0


def test_memory_does_not_grow_with_time():
    peaks = []
    for time in (10, 400):
        tracemalloc.start()
        gpu.sample(Problem(Channel(9), Inflow([1, 0])), time=time, particles=512)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_warnings_say_what_to_change():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gpu.sample(Problem(Channel(30), Inflow([1, 0])), warmup=0, time=100)
    assert ["Raise warmup" in str(w.message) for w in caught] == [True, True] and "drifting" in str(caught[1].message)
    with pytest.warns(AccuracyWarning, match="subdivided"):
        stiff = gpu.sample(Problem(Channel(2), Harmonic(400)), scheme="euler", step=0.01, time=20, particles=256)
    assert stiff.settings.step * 400 <= 1 and deviation(stiff.pressure, 0.5) < 4.5


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (Problem(Plane(), Hard()), {}, "plane"),
        (Problem(Circle(1), Inflow(lambda t, phi: np.cos(t))), {}, "negative"),
        (Problem(Circle(1), Inflow(0)), {}, "zero everywhere"),
        (Problem(Circle(3), Hard()), {"box": 6}, "box"),
        (Problem(Channel(3), Hard()), {"box": 6}, "box"),
        (Problem(Circle(1), Ratchet()), {}, "radius"),
        (Problem(Circle(1), Hard()), {"particles": 10**12}, "particles"),
        (Problem(Circle(1), Hard()), {"cells": 10**5}, "cells"),
        (Problem(Circle(1), Hard()), {"seed": -1}, "seed"),
        (Problem(Circle(1), Hard()), {"time": float("nan")}, "time"),
        (Problem(Circle(1), Hard()), {"step": 0.1, "free_step": 0.01}, "free_step"),
        (Problem(Circle(1), Hard()), {"scheme": "heun"}, "scheme"),
        (Problem(Circle(1), Hard()), {"device": "gpu"}, "device"),
    ],
)
def test_refusals_name_the_key(problem, options, message):
    with pytest.raises(InputError, match=message):
        gpu.sample(problem, **options)
