"""The shares that plain Euler steps give, as people write them."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from gpu.sampler import steady_frames
from gpu.setup.model import Model
from reference import Estimate
from reference.arrays import Complexes, Floats

from ..prediction.sampled import FRAMES_AT_A_TIME, UNUSUAL_SEED, shares_of
from ..regions import Regions

PARTICLES = 2048
MOST_STEPS = 12_000  # in NumPy; about three seconds

# What is done with a step that ends in a hard wall: from where it began, where it ended, and the way out from there.
Rule = Callable[[Complexes, Complexes, Complexes], Complexes]
RULES: dict[str, Rule] = {
    "put back on the wall": lambda start, end, out: end + out,
    "mirrored in the wall": lambda start, end, out: end + 2 * out,
    "kept where it was": lambda start, end, out: np.where(out != 0, start, end),
}


def shares_at_a_hard_wall(regions: Regions, wanted: Floats, device: str, step: float, rule: Rule) -> Estimate:
    """Our own sampler's Euler steps will not serve, since they meet a hard wall far better than these."""
    model = Model(regions.problem, regions.options()._replace(seed=UNUSUAL_SEED, particles=PARTICLES), only_frames=True)
    steady = next(steady_frames(model, device, 1))
    steps = _euler(regions, steady.x + 1j * steady.y, steady.theta.astype(float), step, rule)
    warmup = min(round(2 * model.problem.user_time(model.relaxation) / step), MOST_STEPS // 2)
    between = np.clip(
        round(model.problem.user_time(model.steps.scale / 2) / step), 1, MOST_STEPS // (4 * FRAMES_AT_A_TIME)
    )
    return shares_of(regions, islice(steps, warmup, MOST_STEPS, between), wanted)


def _euler(regions: Regions, z: Complexes, theta: Floats, h: float, rule: Rule) -> Iterator[tuple[Complexes, Floats]]:
    problem = regions.problem
    rng = np.random.default_rng(UNUSUAL_SEED)
    while True:
        kick_x, kick_y, turn = rng.standard_normal((3, z.size), np.float32)
        heading = theta.astype(np.float32)  # which is quicker
        swim = problem.speed * h * (np.cos(heading) + 1j * np.sin(heading))
        end = z + swim + np.sqrt(2 * problem.translational_diffusion * h) * (kick_x + 1j * kick_y)
        for _ in range(2 if problem.shape.corners.size else 1):  # out of one side may be into the other
            at = regions.locate(end)
            end = rule(z, end, np.maximum(-at.distance, 0) * at.normal)
        z = end
        theta = theta + np.sqrt(2 * problem.rotational_diffusion * h) * turn
        yield z, theta
