"""How single particles move, at walls and away from them."""

from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import gpu
from gpu.kernels.cpu.compiler import separate
from gpu.kernels.cpu.device import Cpu, feet
from gpu.kernels.cpu.random import Stream, next_word
from gpu.setup.first_state import first_state
from gpu.setup.model import Model
from gpu.setup.options import SCHEMES, Options
from reference import (
    Channel,
    Circle,
    Ellipse,
    Hard,
    Harmonic,
    Inflow,
    Polygon,
    Problem,
    Soft,
)

from ..shapes import FLOWER, LETTER_C

NEEDLE = Polygon([[-1, 0], [1, -0.005], [1, 0.005]])


@pytest.mark.parametrize("shape", [LETTER_C, FLOWER, NEEDLE, Circle(0.01), Ellipse(0.02, 1)])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_no_particle_enters_a_hard_body_or_sticks(shape, scheme):
    frames = []
    box = 4
    run = {"box": box, "particles": 64, "time": 40, "scheme": scheme, "step": 0.01}
    gpu.sample(Problem(shape, Hard()), on_frame=frames.append, frames=20, **run)
    z = np.array([frame.x + 1j * frame.y for frame in frames])
    images = np.round((z - shape.origin) / box)
    assert shape.nearest((z - box * images).ravel()).distance.min() > -1e-5
    assert abs(z - z[0]).max(axis=0).min() > 0.5


@pytest.mark.parametrize("scheme", SCHEMES)
def test_no_particle_tunnels_through_a_body_thinner_than_a_step(scheme):
    """They start on a plate 0.002 thick, pointing into it, and hardly turn."""
    plate = Polygon([[-5, -0.001], [5, -0.001], [5, 0.001], [-5, 0.001]])
    problem = Problem(plate, Hard(), rotational_diffusion=0.1)
    model = Model(problem, Options(box=40, particles=256, scheme=scheme, step=0.1, free_step=1))
    state = first_state(model)
    x, y, theta = state.position
    x[:] = np.linspace(-0.1, 0.1, 256)
    y[:] = np.linspace(1e-4, 0.05, 256)
    theta[:] = -np.pi / 2
    Cpu(model.tables, state, threads=1).advance(0, 1)
    short_of_the_ends = abs(x) < 0.45
    assert short_of_the_ends.sum() > 200
    assert y[short_of_the_ends].min() > 0.99e-4


@pytest.mark.parametrize("wall", [Hard(), Harmonic(50), Soft(), Inflow(1)], ids=lambda wall: wall.kind)
@pytest.mark.parametrize("word", [0, 2**32 - 1])
def test_awkward_starts_and_words_do_no_harm(wall, word):
    """On the wall, at the centre, on the long axis; and streams that begin with all zeros or all ones."""
    stream = np.uint32([word, 1, 2, (2**32 - word) % 2**32])
    assert separate(next_word)(Stream(*stream))[0] == word
    model = Model(Problem(Ellipse(2, 1), wall), Options(box=8, particles=8, time=1))
    state = first_state(model)
    x, y, _ = state.position
    x[:] = 2, 0, -2, 0, 1, 1.5, 0, 1.9
    y[:] = 0, 1, 0, 0, 0, 0, -1, 0
    state.stream[:] = stream[:, None]
    Cpu(model.tables, state, threads=1).advance(0, 4)
    assert np.isfinite(state.position).all()
    assert feet(model.tables, x + 1j * y).d.min() > -0.03


def test_tiny_steps_keep_the_speed_and_late_ticks_count():
    options = Options(box=20, particles=2048, scheme="euler", step=1e-8, free_step=1e-8, time=1, warmup=0)
    model = Model(Problem(Circle(1), Hard()), options)
    early = first_state(model)
    late = first_state(model)
    Cpu(model.tables, early, threads=2).advance(0, 3)
    Cpu(model.tables, late, threads=2).advance(2**40, 2**40 + 3)

    time = 3 * model.clock.tick
    dx, dy, turn = early.position - first_state(model).position
    assert np.median(np.hypot(dx, dy)) == approx(time, rel=1e-4)
    assert stats.kstest(turn[abs(turn) < 1] / np.sqrt(2 * time), "norm").pvalue > 1e-3
    assert np.array_equal(early.position, late.position)
    assert early.tallies.sum() == late.tallies.sum()


def order_in_a_force(scheme, device):
    """Particles that swim along a harmonic wall, and hardly turn, leave it as exp(−stiffness × time)."""
    stiffness = 1e6
    time = 1.6e-6
    start = -1e-3

    def miss(step):
        options = Options(particles=8, scheme=scheme, step=step, free_step=time)
        model = Model(Problem(Channel(1), Harmonic(stiffness)), options)
        one_free_step = model.tables._replace(motion=model.motion._replace(tick=model.motion.free_step))
        state = first_state(model)
        state.position[0] = start
        state.position[2] = np.pi / 2
        runner = device(one_free_step, state)
        runner.advance(0, 1)
        return runner.fetch().position[0].mean() / (start * np.exp(-stiffness * time)) - 1

    return np.log2(miss(2e-7) / miss(1e-7))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_without_noise_both_schemes_are_of_first_order_in_a_force(scheme):
    assert order_in_a_force(scheme, partial(Cpu, threads=1)) == approx(1, abs=0.2)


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
