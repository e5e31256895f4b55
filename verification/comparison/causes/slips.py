"""The usual slips. Each is a family of problems with one parameter p, which is 0 for the case as it is given."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from reference import Harmonic, Potential, Problem, Soft
from reference.arrays import Floats
from reference.problem.walls import ForceWall, Wall

from ..evidence import Evidence, wanted_error
from ..prediction.predict import predict
from ..prediction.sampled import sampled_shares
from ..regions import DENSITY, DEPTH, Regions
from .long_steps import RULES, Rule, shares_at_a_hard_wall
from .moved import moved

LARGEST_LOG = 3.0  # of a factor that is still worth naming
STABLE = 1.9  # the largest step × stiffness


class Slip(NamedTuple):
    trial: Callable[[float], Evidence]
    first: tuple[float, float]  # the values of p to begin with
    bounds: tuple[float, float]
    sentence: Callable[[float, float], str]  # of p and its error


def slips_for(evidence: Evidence) -> list[Slip]:
    problem = evidence.regions.problem
    is_noisy = problem.translational_diffusion > 0
    has_force = evidence.regions.has_force
    slips = [_rotational_noise(evidence, alone=is_noisy or has_force), _wall_elsewhere(evidence)]
    if problem.wall.kind != "inflow":
        slips.append(_translational_noise(evidence) if is_noisy else _noise_left_out(evidence))
    if is_noisy:
        slips.append(_both_noises(evidence))
    if isinstance(problem.wall, ForceWall):
        slips += [_speed(evidence), _wall_of_another_strength(evidence), _long_steps_in_a_force(evidence)]
    if problem.wall.kind == "hard":
        slips += [_long_steps_at_a_hard_wall(evidence, name, rule) for name, rule in RULES.items()]
    return slips


def _with(evidence: Evidence, **changes: object) -> Evidence:
    """Another problem, in the same bands."""
    case = evidence.regions
    problem = replace(_in_full(case.problem), **changes)  # type: ignore[arg-type]
    regions = Regions(problem, case.box, case.edges)
    expected = predict(regions, wanted_error(evidence.data), evidence.device).shares
    placement = evidence.placement
    if not problem.shape.is_flat:  # the walls' middle may move, but not the case's origin
        placement = placement._replace(middle=placement.middle + (regions.middle - case.middle) / placement.turn)
    trial = replace(evidence, regions=regions, expected=expected, placement=placement)
    return trial.recounted() if "shape" in changes or evidence.excess.leaks else trial


def _in_full(problem: Problem) -> Problem:
    """A soft wall's range must not change with ℓ."""
    if isinstance(problem.wall, Soft):
        return replace(problem, wall=replace(problem.wall, range=_potential(problem).range))
    return problem


def _potential(problem: Problem) -> Potential:
    return problem.wall.potential(problem.speed, problem.persistence_length)  # type: ignore[attr-defined]


def _by_a_factor(trial: Callable[[float], Evidence], sentence: Callable[[float, str], str]) -> Slip:
    """p is its logarithm. The sentence gets the factor, and words for that with its error."""

    def in_words(p: float, error: float) -> str:
        return sentence(np.exp(p), f"a factor of {np.exp(p):.3g}, give or take {error * np.exp(p):.1g}")

    return Slip(lambda p: trial(np.exp(p)), (0.0, 0.5), (-LARGEST_LOG, LARGEST_LOG), in_words)


def _scaling(evidence: Evidence, *names: str) -> Callable[[float], Evidence]:
    return lambda factor: _with(evidence, **{name: factor * getattr(evidence.regions.problem, name) for name in names})


def _rotational_noise(evidence: Evidence, alone: bool) -> Slip:
    def sentence(factor: float, words: str) -> str:
        said = f"the data fit a persistence length v0/Dr of {1 / factor:.2g} times the case's: Dr is off by {words}"
        hint = "" if alone else f", or v0 by {1 / factor:.2g} (a steady state depends only on their ratio)"
        return said + hint

    return _by_a_factor(_scaling(evidence, "rotational_diffusion"), sentence)


def _translational_noise(evidence: Evidence) -> Slip:
    def sentence(factor: float, words: str) -> str:
        usual = abs(abs(np.log2(factor)) - 1) < 0.3
        return f"Dt is off by {words}" + (": a step's noise should be √(2 Dt dt) along each axis" if usual else "")

    return _by_a_factor(_scaling(evidence, "translational_diffusion"), sentence)


def _noise_left_out(evidence: Evidence) -> Slip:
    """p is Dt over v0 × the skin, across which it spreads the bound particles."""
    unit = evidence.regions.problem.speed * evidence.regions.skin

    def sentence(p: float, error: float) -> str:
        return f"the data have translational noise, and the case has none: they fit Dt = {p * unit:.2g} ± {error * unit:.1g}"

    return Slip(lambda p: _with(evidence, translational_diffusion=p * unit), (0.5, 1.0), (0.01, 100), sentence)


def _both_noises(evidence: Evidence) -> Slip:
    def sentence(factor: float, words: str) -> str:
        hint = "" if evidence.regions.has_force else f", or else v0 by {1 / factor:.2g}"
        return f"both noises, Dr and Dt, are off by {words}{hint}"

    return _by_a_factor(_scaling(evidence, "rotational_diffusion", "translational_diffusion"), sentence)


def _speed(evidence: Evidence) -> Slip:
    return _by_a_factor(_scaling(evidence, "speed"), lambda _, words: f"v0 is off by {words}")


def _wall_of_another_strength(evidence: Evidence) -> Slip:
    problem = evidence.regions.problem
    potential = _potential(problem)

    def stronger(factor: float) -> Wall:
        if isinstance(problem.wall, Harmonic):
            return Harmonic(factor * problem.wall.stiffness)
        return Potential(lambda d: factor * potential.at(d), potential.range)

    hint = ": LAMMPS's harmonic energy has no ½, so stiffness = 2 epsilon" if isinstance(problem.wall, Harmonic) else ""
    return _by_a_factor(
        lambda factor: _with(evidence, wall=stronger(factor)),
        lambda factor, words: f"the wall's strength is off by {words}{hint if abs(factor - 2) < 0.4 else ''}",
    )


def _wall_elsewhere(evidence: Evidence) -> Slip:
    """p is the distance. Walls that seem to be in their place stay there."""
    regions = evidence.regions
    shape = regions.problem.shape
    offsets = _offsets(evidence)
    is_moved = (abs(offsets) >= abs(offsets).max() / 2) | shape.is_flat
    guess = float(offsets[is_moved].mean())
    which = "the walls stand" if is_moved.all() else f"{', '.join(np.array(regions.names_of_walls)[is_moved])} stands"

    def sentence(p: float, error: float) -> str:
        way = "further into the fluid" if p > 0 else "further back"
        return (
            f"{which} at another distance, {abs(p):.3g} ± {error:.1g} {way} than the case's, "
            "as when a particle's radius or a wall's cutoff is left out"
        )

    def trial(p: float) -> Evidence:
        return _with(evidence, shape=moved(shape, (p * is_moved)[regions.of_wall]))

    return Slip(trial, (guess, guess + regions.skin / 5), (-np.inf, np.inf), sentence)


def _offsets(evidence: Evidence) -> Floats:
    """Of each wall: how far the particles that are nearest to it are from where as many should be."""
    regions = evidence.regions
    at = regions.locate(evidence.placement.of(evidence.run.sample.z, regions))
    offsets = np.zeros(regions.walls)
    for wall, row in enumerate(regions.at_wall):
        share, depth = evidence.expected.value[row, [DENSITY, DEPTH]]
        nearest = np.sort(at.distance[regions.of_wall[at.wall] == wall])[: 1 + int(share * at.distance.size / 2)]
        if nearest.size and share > 0:
            offsets[wall] = (
                nearest[-1] - (regions.reach - depth / share) if regions.has_force else nearest[nearest.size // 20]
            )
    return offsets


def _too_long(step: float, error: float, how: str) -> str:
    return f"the step is too long: the data fit Euler steps of {step:.2g} ± {error:.1g}{how}"


def _long_steps_in_a_force(evidence: Evidence) -> Slip:
    """p is the step, over the longest that is stable."""
    model = evidence.regions.model
    longest = model.problem.user_time(min(STABLE / model.force.stiffness, model.steps.scale / 2))

    def trial(p: float) -> Evidence:
        steps = {"scheme": "euler", "step": p * longest, "free_step": p * longest}
        shares = sampled_shares(evidence.regions, wanted_error(evidence.data), evidence.device, steps, as_given=True)
        return replace(evidence, expected=shares)

    return Slip(trial, (0.0, 0.5), (0.02, 1.0), lambda p, error: _too_long(p * longest, error * longest, ""))


def _long_steps_at_a_hard_wall(evidence: Evidence, name: str, rule: Rule) -> Slip:
    """p is the length of a step, swum and diffused, over the skin."""
    regions = evidence.regions
    v0, thermal = regions.problem.speed, regions.problem.translational_diffusion
    shares = partial(shares_at_a_hard_wall, regions, wanted_error(evidence.data), evidence.device, rule=rule)

    def step(p: float) -> float:
        return float(((np.sqrt(2 * thermal + 4 * v0 * p * regions.skin) - np.sqrt(2 * thermal)) / (2 * v0)) ** 2)

    def sentence(p: float, error: float) -> str:
        return _too_long(step(p), step(p + error) - step(p), f", with a particle that enters a wall {name}")

    return Slip(lambda p: replace(evidence, expected=shares(step(p))), (0.0, 2.0), (0.3, 10.0), sentence)
