"""The exact solver, from top to bottom."""

from collections.abc import Callable

from ..problem.errors import InputError, positive
from ..problem.problem import Problem
from ..problem.shapes import Shape
from ..problem.units import Scaled
from ..problem.walls import Hard, Inflow, Wall
from .conditions.condition import Condition
from .conditions.inflow import InflowCondition
from .conditions.sliding import SlidingCondition
from .ladder import Geometry
from .quantities import Quantities
from .separable.circles import Circles
from .separable.planes import Planes
from .solution import Solution
from .sources.curves import Curves

GEOMETRIES: list[Geometry] = [Planes(), Circles(), Curves()]  # the first that suits is taken
CONDITIONS: dict[type[Wall], Callable[[Scaled], Condition]] = {Inflow: InflowCondition, Hard: SlidingCondition}


def solve(problem: Problem, tolerance: float | None = None) -> Solution:
    """The exact steady state beside inflow or hard walls, for Dt = 0.

    The Fourier series of f in θ is cut at several orders N. Each cut system is solved exactly in space, and the results
    are extrapolated in N. `tolerance` is relative (for a quantity that vanishes, to its natural scale); if it is missed
    there is an AccuracyWarning, and the errors say by how much. The default is 1e-6, or 1e-2 on a hard obstacle.

    >>> from reference import Channel, Inflow, Problem
    >>> round(solve(Problem(Channel(1), Inflow([1, 0]))).flux.value, 8)
    1.18557105
    """
    scaled = Scaled(problem)
    geometry = choose_geometry(problem.shape)
    condition = choose_condition(scaled)
    goal = condition.default_tolerance if tolerance is None else positive("tolerance", tolerance)

    ladders = geometry.refine(condition, goal)
    quantities = Quantities(condition, ladders.for_quantities)  # extrapolated
    quantities.hold_to(goal)
    return Solution("exact", condition, ladders, quantities, tolerance)  # scaled back


def choose_geometry(shape: Shape) -> Geometry:
    for geometry in GEOMETRIES:
        if geometry.suits(shape):
            return geometry
    raise InputError(f"the {shape.kind} has corners, so only `sample` takes it; an outline can be solved")


def choose_condition(problem: Scaled) -> Condition:
    wall = problem.original.wall
    if problem.original.translational_diffusion:
        raise InputError("translational_diffusion above 0 has no exact solution: set it to 0, or use `sample`")
    for kind, condition in CONDITIONS.items():
        if isinstance(wall, kind):
            return condition(problem)
    raise InputError(f"the {wall.kind} wall has no exact solution: use `sample`, or a hard or inflow wall")
