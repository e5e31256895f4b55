"""The exact solver: choose cuts and nodes to meet a tolerance."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from ._conditions import Condition, Sliding
from ._data import Periodic, Uniform, Waves, inflow_moments, wall_data
from ._errors import AccuracyWarning, InputError, positive
from ._modes import layer
from ._problem import Hard, Inflow, Problem
from ._result import Result
from ._separable import Separable
from ._shapes import Obstacle
from ._solution import Ladder, Solution
from ._sources import MOST_UNKNOWNS, Curve, Sources, TooCostly

FINE = (31, 47, 63, 79, 95, 127, 159, 191)
COARSE = (15, 23, 31, 39, 47, 63)  # for data of many waves
GRAZING = (7, 11, 15, 23, 31, 47, 63, 95, 127, 191, 255)
SHORTEST = 60.0  # the largest wavenumber, in 1/ℓ, that rough data keep: the modes grow too alike beyond it
NODES = (24, 32, 48, 64, 80, 96, 128, 160, 192, 256, 320, 384, 512, 768)


def solve(problem: Problem, tolerance: float | None = None) -> Result:
    """The exact steady state beside inflow or hard walls, for Dt = 0.

    The Fourier series of f in θ is cut at several orders N. Each cut system is solved exactly in space, and the results
    are extrapolated in N. `tolerance` is relative (for a quantity that vanishes, to its natural scale); if it is missed
    there is an AccuracyWarning, and the errors say by how much. The default is 1e-6, or 1e-2 on a hard obstacle.

    >>> from reference import Channel, Inflow, Problem
    >>> round(solve(Problem(Channel(1), Inflow([1, 0]))).flux.value, 8)
    1.18557105
    """
    return exact(problem, tolerance)


def exact(problem: Problem, tolerance: float | None) -> Solution:
    shape, length = problem.shape, problem.persistence_length
    require_smooth(problem)
    if problem.translational_diffusion:
        raise InputError("translational_diffusion above 0 has no exact solution: set it to 0, or use `sample`")
    if not isinstance(problem.wall, Inflow | Hard):
        raise InputError(f"the {problem.wall.kind} wall has no exact solution: use `sample`, or a hard or inflow wall")
    hard, separable = isinstance(problem.wall, Hard), isinstance(shape, Separable.SHAPES)
    curvature = np.concatenate(
        [shape.boundary(np.linspace(0, 2 * np.pi, 4097), w).curvature for w in range(shape.walls)]
    )
    if hard and curvature.min() < -1e-3 * abs(curvature).mean():
        raise InputError(f"a hard wall is solved only where it is convex, and this {shape.kind} is not: use `sample`")
    goal = (
        positive("tolerance", tolerance)
        if tolerance is not None
        else 1e-2
        if hard and isinstance(shape, Obstacle)
        else 1e-6
    )

    most = max(GRAZING) if hard else max(FINE) if separable else 47
    data: Periodic
    condition: Condition
    if hard:
        condition, data = Sliding(), Uniform(lambda t, _: np.zeros((t.size, most)), shape.walls)
    else:
        condition, data = Condition(), wall_data(shape, inflow_moments(problem, most), length)
    with np.errstate(over="ignore", invalid="ignore"):
        if separable:
            few = data.resolved is not None and data.waves(np.inf).k.size <= 12
            field_cuts = GRAZING if hard else FINE if few or goal < 1e-8 and data.resolved else COARSE
            solution = on_waves(problem, "exact", condition, data, GRAZING if hard else FINE, field_cuts)
        else:
            solution = _on_curve(problem, condition, data, goal)
    report(solution, goal)
    solution._tolerance = tolerance
    return solution


def require_smooth(problem: Problem) -> None:
    if isinstance(problem.shape, Obstacle) and problem.shape.corners.size:
        raise InputError(f"the {problem.shape.kind} has corners, so only `sample` takes it; an outline can be solved")


def report(solution: Solution, goal: float) -> None:
    name, miss = max(solution._misses.items(), key=lambda item: np.nan_to_num(item[1], nan=np.inf))
    if not miss < 1:
        raise InputError(
            f"the solver cannot resolve this {solution.problem.shape.kind}: it is too sharply curved for its size, or "
            "too small beside the persistence length. Smooth it, or use `sample`"
        )
    if miss > goal:
        name = name.replace("constant", "density")
        message = f"tolerance {goal:g} was not met: {name} is good to {miss:.1e} (relative); the errors allow for that"
        warnings.warn(message, AccuracyWarning, stacklevel=4)


def on_waves(
    problem: Problem, method: str, condition: Condition, data: Periodic, cuts: Sequence[int], field_cuts: Sequence[int]
) -> Solution:
    """Solve on a plane or circle. The quantities need only the first three waves, so fields wait until asked for."""
    shape, length = problem.shape, problem.persistence_length
    cutoff = SHORTEST * float(shape.boundary(0.0).speed) / length if max(cuts) > 1 else np.inf

    def ladder(waves: Waves, cuts: Sequence[int], coarse: Waves | None = None) -> Ladder:
        levels = [Separable(shape, length, cut, condition, waves) for cut in cuts]
        if coarse is None or coarse is waves:
            return Ladder(levels)
        same = levels[len(levels) // 2]
        return Ladder(levels, [(same, Separable(shape, length, same.cut, condition, coarse))])

    def fields() -> Ladder:
        return ladder(data.waves(cutoff), field_cuts, data.waves(cutoff, coarse=True))

    if data.resolved is not None and data.resolved.k.size <= 3 and data.waves(cutoff) is data.resolved:
        return Solution(problem, method, data, ladder(data.resolved, cuts))
    return Solution(problem, method, data, ladder(data.series(2 * isinstance(shape, Obstacle)), cuts), fields)


def refine(
    problem: Problem, condition: Condition, data: Periodic, cut: int, good: Callable[[Sources, Sources], bool]
) -> Callable[..., Sources]:
    """A maker of levels (cut, step) on the first node count that is `good` beside the one before, `step` counts on."""
    assert isinstance(shape := problem.shape, Obstacle)
    curves: dict[int, Curve] = {}
    levels: dict[tuple[int, int], Sources] = {}

    def level(cut: int, step: int = 0) -> Sources:
        count = NODES[min(start + step, len(NODES) - 1)]
        if count not in curves:
            curves[count] = Curve(shape, problem.persistence_length, count, condition)
        if (cut, count) not in levels:
            rough = data.resolved is None or data.resolved.k[-1] > 4 * count
            levels[cut, count] = Sources(curves[count], cut, data.series(count // 2), rough)
        return levels[cut, count]

    start = 1
    most = 160 if isinstance(condition, Sliding) else MOST_UNKNOWNS // (2 * cut + 1)
    while start + 1 < len(NODES) and NODES[start + 1] <= most and not good(level(cut), level(cut, -1)):
        try:
            level(cut, 1).curve.sources(layer(2 * cut + 1).r.max(), cut)  # leave room for the higher cuts
        except TooCostly:
            break
        start += 1
    return level


def worst(problem: Problem, data: Periodic, ladder: Ladder) -> float:
    return float(np.max(list(Solution(problem, "", data, ladder)._misses.values())))


def settled(problem: Problem, data: Periodic, goal: float) -> Callable[[Sources, Sources], bool]:
    """Whether two node counts agree in the quantities and, for smooth data, in the flux along the wall."""

    def good(fine: Sources, coarse: Sources) -> bool:
        u = np.linspace(0, 2 * np.pi, 200)
        flux = abs(fine.along("flux")(u, 0) - coarse.along("flux")(u, 0)).max() / (np.pi * data.scale or 1)
        fields = fine.curve.count >= 128 if np.isfinite(fine.data.cutoff) else flux < max(100 * goal, 1e-7)
        return fields and worst(problem, data, Ladder([fine], [(fine, coarse)])) < goal / 2

    return good


def _on_curve(problem: Problem, condition: Condition, data: Periodic, goal: float) -> Solution:
    """Add nodes until they agree at the lowest cut; then add cuts, or nodes again, whichever errs more."""
    hard = isinstance(condition, Sliding)
    cuts = [7, 11, 15, 19, 23, 31, 39, 47, 63] if hard else [7, 9, 11, 15, 19, 23, 31, 39, 47]
    level = refine(problem, condition, data, cuts[0], settled(problem, data, goal / 30 if hard else goal))
    step, used = 0, 4 if not hard else 8 if goal < 0.03 else 6
    best: tuple[float, Ladder] | None = None
    while used <= len(cuts):
        try:
            levels = [level(cut, step) for cut in cuts[:used][::-1]][::-1]
        except TooCostly:
            if best is not None:
                break
            if used == 3:
                raise
            used -= 1
            continue
        checks = [(levels[i], level(levels[i].cut, step - 1)) for i in (0, -1)]
        miss = worst(problem, data, ladder := Ladder(levels, checks))
        if best is not None and not miss < best[0]:
            break  # rounding has taken over
        best = miss, ladder
        if not goal < miss < 1:
            break
        if worst(problem, data, Ladder(levels)) > miss / 2:
            used += 1
        else:
            step += 1
    assert best is not None
    return Solution(problem, "exact", data, best[1])
