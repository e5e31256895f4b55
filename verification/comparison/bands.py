"""How thick the bands are. They scale with the layer at the wall, or with the fluid if that is narrower."""

from typing import NamedTuple

import numpy as np

from gpu.setup.model import Model
from reference.arrays import Floats

# In that scale:
SKIN = 0.05
EDGES = np.array([0.15, 0.4, 1.0, 2.0, 4.0, 8.0])
LEEWAY = 0.02  # by which a particle may be further in a wall than ours get

OUTERMOST = 0.8  # the last edge, at most, as a share of the way to the point that is furthest from any wall


class Bands(NamedTuple):
    """In the user's units."""

    edges: Floats  # the outer one of each
    skin: float
    deepest: float  # in a wall, that a particle may be; negative if a force keeps all away from the outline


def furthest_edge(model: Model) -> float:
    """A bound on it, in ℓ."""
    return model.force.reach + min(1.05 * EDGES[-1] * _layer(model) / OUTERMOST, model.region.width / 2)


def bands_for(model: Model, furthest: float) -> Bands:
    """`furthest` is the largest distance from the walls."""
    force, in_user_units = model.force, model.problem.user_length
    furthest = model.problem.length(furthest)
    free = max(furthest - force.reach, furthest / 10)
    scale = min(_layer(model), free / 2)
    first = 0.0 if force.stiffness else SKIN * scale
    edges = force.reach + np.append(first, scale * EDGES[scale * EDGES < OUTERMOST * free])

    reached = force.start if force.stiffness else 0.0
    deepest = abs(reached) / 2 - reached + LEEWAY * min(scale, model.extent.radii.min())
    return Bands(in_user_units(edges), in_user_units(SKIN * scale), in_user_units(deepest))


def _layer(model: Model) -> float:
    """Its thickness: ℓ, or the distance that noise takes a particle before it turns."""
    return max(1.0, float(np.sqrt(model.problem.thermal)))
