"""The far field of free bodies, and the force on a lone one, without the periodic images.

Labels change only outside the ring, so inside it the particles of each label are a steady state of their own, fed from
one side. Reweighting them until the incoming gradient and curvature vanish removes the images' field, together with
the body's response to it. What that leaves is added to the errors.
"""

from collections.abc import Callable

import numpy as np

from reference.arrays import Complexes, Floats, cross, xy
from reference.problem.estimate import Estimate

from ..kernels.layout import CONSTANT, CURVATURE, DIPOLE, GRADIENT, MONOPOLE, OCTANTS, PUSH, QUADRUPOLE, TORQUE
from ..setup.model import Model
from ..setup.region import layer_thickness, reach_of_the_bodies
from .counts import Counts
from .jackknife import is_resolved, jackknife

# Bounds on what the images leave, found against the exact solver with inflow on circles and ellipses:
OF_THE_LAYER = 0.3  # times its decay from the box's edge to the body
OF_HIGHER_MULTIPOLES = 2.5  # times (radius/box)⁴


def body_alone(counts: Counts) -> dict[str, Estimate]:
    model = counts.model
    ring = model.region.ring
    stride = model.steps.stride
    offset = model.problem.length(model.problem.origin - model.problem.shape.origin)  # of the box's middle

    def multipole(n: int, sums: Floats, index: int) -> Complexes:
        """About the box's middle."""
        return _pair(sums, index) * ring.end**n / (2 * np.pi * n * model.problem.diffusivity * ring.width)

    def dipole(sums: Floats) -> Complexes:
        return multipole(1, sums, DIPOLE)

    def force(sums: Floats) -> Complexes:
        return _pair(sums, PUSH) / stride

    formulas: dict[str, Callable[[Floats], Floats]] = {
        "dipole": lambda sums: xy(dipole(sums)),
        "quadrupole": lambda sums: xy(multipole(2, sums, QUADRUPOLE) + offset * dipole(sums)),
    }
    if counts.is_closed and model.problem.shape.walls == 1:
        formulas["force"] = lambda sums: xy(force(sums))
        formulas["torque"] = lambda sums: sums[:, TORQUE] * ring.end / stride + cross(offset, force(sums))
    if not counts.is_closed:
        formulas["far_density"] = lambda sums: sums[:, CONSTANT] / counts.ring_unit

    def estimate(formula: Callable[[Floats], Floats]) -> Estimate:
        found = jackknife(lambda body, norm: formula(_without_images(counts, body, norm)), counts.body, counts.norm)
        return found if is_resolved(counts.norm) else Estimate(found.value, np.inf)

    return _with_what_the_images_leave(model, {name: estimate(formula) for name, formula in formulas.items()})


def _with_what_the_images_leave(model: Model, found: dict[str, Estimate]) -> dict[str, Estimate]:
    radius = reach_of_the_bodies(model.extent, model.force)
    half_box = model.region.width / 2
    share = OF_THE_LAYER * np.exp((radius - half_box) / layer_thickness(model.extent))
    if not model.problem.shape.is_separable:  # a circle answers each multipole only with its like
        filling = (radius / half_box) ** 4
        share += OF_HIGHER_MULTIPOLES / 16 * filling / (1 - filling)

    # The body's own field sets the size of its images'.
    density = np.hypot(*found["dipole"].value) / radius + np.hypot(*found["quadrupole"].value) / radius**2
    force = 2 * np.pi * model.problem.diffusivity * density * radius
    sizes = {"far_density": density, "dipole": density * radius, "quadrupole": density * radius**2, "force": force}
    if "torque" in found:
        sizes["torque"] = max(force * radius, abs(found["torque"].value))
    return {name: Estimate(each.value, np.hypot(each.error, share * sizes[name])) for name, each in found.items()}


def _pair(sums: Floats, index: int) -> Complexes:
    return sums[:, index] + 1j * sums[:, index + 1]


def _without_images(counts: Counts, body: Floats, norm: Floats) -> Floats:
    """From body[replica, label, sum] to the normalised sums of all the labels together."""
    unwanted = [GRADIENT, GRADIENT + 1, CURVATURE, CURVATURE + 1]
    direction = _middles_of_octants()
    patterns = [direction.real, direction.imag, (direction**2).real, (direction**2).imag]
    if not counts.is_closed:  # a lone inflow wall also has no net flux
        unwanted.append(MONOPOLE)
        patterns.append(np.ones(OCTANTS))

    total = body.sum(axis=1)
    changes = np.array(patterns) @ body[:, :OCTANTS]  # [replica, pattern, sum]
    amounts = total[:, None, unwanted] @ np.linalg.pinv(changes[..., unwanted])
    total = total - (amounts @ changes)[:, 0]
    if counts.is_closed:
        norm = total[:, CONSTANT] / counts.ring_unit
    return total / norm[:, None]


def _middles_of_octants() -> Complexes:
    """An octant's three bits say whether y < 0, x < 0 and |y| > |x|."""
    octant = np.arange(OCTANTS)
    tilt = np.where(octant & 1, 3 * np.pi / 8, np.pi / 8)
    return np.where(octant & 2, -1, 1) * np.cos(tilt) + 1j * np.where(octant & 4, -1, 1) * np.sin(tilt)
