"""Whether a wall's force keeps particles from passing through the thin parts of a shape."""

import numpy as np

from reference.arrays import even_angles
from reference.problem.errors import InputError, warn
from reference.problem.units import Scaled
from reference.problem.walls import Harmonic

POINTS = 256  # on each wall
OPPOSITE = -0.98  # the cosine between two faces of a thin part; those of a sharp tip are further from parallel


def guard_thin_parts(problem: Scaled, depth: float) -> None:
    """`depth` is how far particles get into a wall. A harmonic wall only warns: it may be meant as a soft patch."""
    if depth == 0 or problem.shape.is_flat:
        return
    for wall in range(problem.shape.walls):
        if _is_pierced(problem, wall, depth):
            harm = (
                f"too weak to keep the particles out of a body, or a thin part of one: they would get "
                f"{problem.user_length(depth):.3g} deep, and so pass through the {problem.shape.member(wall).kind}"
            )
            if not isinstance(problem.original.wall, Harmonic):
                raise InputError(f"the potential's energy is {harm}. Steepen it")
            warn(f"the stiffness is {harm}. Raise it")
            return


def _is_pierced(problem: Scaled, wall: int, depth: float) -> bool:
    """Whether a particle so deep is anywhere nearer to the opposite face, which then pushes it on."""
    shape = problem.shape
    member = shape.member(wall)
    own = wall if member is shape else 0
    at = member.boundary(even_angles(POINTS) + np.pi / POINTS, own)
    z = at.point - problem.user_length(depth) * np.array([[0.5], [1.0]]) * at.normal
    foot = member.nearest(z.ravel())
    facing = member.boundary(foot.t, own).normal.reshape(z.shape) / at.normal
    return bool((facing.real < OPPOSITE)[(foot.wall == own).reshape(z.shape)].any())
