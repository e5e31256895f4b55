"""From a problem and the user's settings to the kernels' tables and first state. Defaults follow from the problem."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from reference import AccuracyWarning, Annulus, Channel, Hard, Inflow, InputError, Plane, Problem
from reference.problem.errors import positive, whole

from . import _geometry, _layout, _walls
from ._kernel import distances
from ._layout import State, Tables
from ._motion import SPREAD
from ._random import words

MOST_PARTICLES = 2**26
MOST_CELLS = 256  # along a side
SCHEMES = ("adaptive", "euler")


@dataclass(frozen=True)
class Settings:
    """What a run used, in the user's units."""

    seed: int
    box: float | None
    particles: int
    warmup: float
    time: float
    step: float
    free_step: float
    scheme: str
    cells: int


class Model:
    """All about a run that does not change. Lengths here are in ℓ, and times in 1/Dr."""

    def __init__(
        self, problem: Problem, *, seed: int = 0, box: float | None = None, particles: int | None = None,
        warmup: float | None = None, time: float | None = None, step: float | None = None,
        free_step: float | None = None, scheme: str | None = None, cells: int | None = None,
    ) -> None:  # fmt: skip
        if isinstance(problem.shape, Plane):
            raise InputError("the plane cannot be sampled, since it has no far side: use a wide channel, or `solve`")
        scheme = SCHEMES[0] if scheme is None else scheme
        if scheme not in SCHEMES:
            raise InputError(f"scheme must be {' or '.join(map(repr, SCHEMES))}, not {scheme!r}")
        self.problem, self.axes, self.force = problem, _geometry.axes(problem), _walls.force(problem)
        self.emission = _walls.emission(problem, self.axes) if isinstance(problem.wall, Inflow) else _walls.NO_EMISSION
        self.thermal = problem.translational_diffusion / (problem.speed * self.axes.length)
        self.diffusivity = 0.5 + self.thermal
        self.p = p = np.zeros(1, _layout.PARAMETERS).view(np.recarray)[0]
        p.thermal, p.reach, p.euler = self.thermal, self.force.reach, scheme == "euler"
        p.wall = {Inflow: _layout.INFLOW, Hard: _layout.HARD}.get(type(problem.wall), _layout.FORCE)
        p.force_start, p.forces = self.force.start, len(self.force.table) - 1
        p.per_force, p.ratchet = p.forces / (self.force.reach - self.force.start), self.force.table[:, 3].any()
        p.emitters, p.emission_bins = self.emission.thresholds.size, self.emission.bins

        self._lay_out(box, None if cells is None else whole("cells", cells, 4, MOST_CELLS))
        self._choose_steps(self._reduced("step", step), self._reduced("free_step", free_step))
        self._choose_times(self._reduced("warmup", warmup, or_zero=True), self._reduced("time", time))
        self.arcs = self._limited_arcs()
        self.tables = self.tables_out_to(p.reach + 2 * p.flight)
        count = 4096 if particles is None else whole("particles", particles, 8, MOST_PARTICLES)
        # Groups give the errors, and are what threads and workers share out.
        groups = min(count, int(np.clip(min(count // 128, 2**24 // self.row_size), 32, 256)))
        self.bounds = (np.arange(groups + 1) * count // groups).astype(np.int32)
        tick, unit = self.tick / problem.rotational_diffusion, 1 / problem.rotational_diffusion
        self.settings = Settings(
            whole("seed", seed, 0, 2**64 - 1), float(p.box_x * self.axes.length) or None, count,
            self.warmup_ticks * tick, self.ticks * tick, float(p.step * unit), float(p.free_step * unit), scheme,
            int(p.columns),
        )  # fmt: skip

    def _reduced(self, name: str, time: Any, or_zero: bool = False) -> float | None:
        return None if time is None else positive(name, time, or_zero=or_zero) * self.problem.rotational_diffusion

    def _lay_out(self, box: float | None, cells: int | None) -> None:
        """The box, the ring in which the far field is measured, and the cells."""
        p, shape, (_, length, radius), reach = self.p, self.problem.shape, self.axes, self.force.reach
        # How far particles get into a wall; the cells must go as far.
        self.depth = 0.0 if p.wall != _layout.FORCE else max(0.0, -self.force.start)
        if self.force.stiffness and p.forces == 1:
            self.depth = 1 / self.force.stiffness + 5 * math.sqrt(self.thermal / self.force.stiffness)
        if isinstance(shape, Channel | Annulus):
            if box is not None:
                raise InputError(f"box is for obstacles; the {shape.kind} is closed already, so leave it out")
            flat = isinstance(shape, Channel)
            inner = 0.0 if isinstance(shape, Channel) else shape.inner / length
            self.width, p.enclosed = radius - inner, True
            if self.width <= 2.2 * reach:
                raise InputError(f"range is too long for this {shape.kind}: its walls' forces leave no free fluid")
            p.ring_start, p.ring_end = inner + reach, radius - reach
            p.cells_kind, p.columns, p.rows, p.headings = _layout.SLAB, cells or 200, 1, 64
            p.cell_x = inner - self.depth if flat else max(inner - self.depth, 0)
            p.per_cell_x = p.columns / (radius + self.depth - p.cell_x)
            if flat:
                p.box_y, p.per_box_y = radius, 1 / radius
            else:
                p.cells_kind = _layout.POLAR
                if not self.emission.uniform:
                    p.columns, p.rows, p.headings = cells or 64, cells or 64, 16
                    p.per_cell_x = p.columns / (radius - inner)
                p.per_cell_y = p.rows / (2 * np.pi)
            self.relaxation = (self.width + 2 * self.depth + 1.7) ** 2 / (np.pi**2 * self.diffusivity)
            if p.rows > 1:  # round the annulus, unless the walls absorb it first
                self.relaxation *= 1.5
        else:
            side = max(16.0, 8 * (radius + reach)) if box is None else positive("box", box) / length
            if side < 2.2 * (radius + reach):
                raise InputError(
                    f"box = {box:g} is too small for the {shape.kind}, which would meet its own images: "
                    f"it must be at least {2.21 * (radius + reach) * length:.3g}"
                )
            p.box_x = p.box_y = self.width = side
            p.per_box_x = p.per_box_y = 1 / side
            p.image_gap, p.ring_start, p.ring_end = side / 2 - radius - reach, radius + reach, side / 2
            p.cells_kind, p.columns, p.rows, p.headings = _layout.BOX, cells or 64, cells or 64, 16
            p.cell_x = p.cell_y = -side / 2
            p.per_cell_x = p.per_cell_y = p.columns / side
            self.relaxation = (side / (2 * np.pi)) ** 2 / self.diffusivity
        self.relaxation += 1 + p.ratchet * radius**2  # the heading's own, and the way out of the ratchet's trap
        if p.cells_kind != _layout.SLAB:
            p.ring_start = max(p.ring_start, min(1.0, p.ring_end / 2))  # the projections grow as exp(ℓ/r)
            if p.ring_start < 0.08:
                if p.wall != _layout.INFLOW or p.cells_kind == _layout.BOX:
                    raise InputError("box or radii must span a third of the persistence length for ρ∞ to be measured")
                p.ring_start = p.ring_end
            p.terms = next(m for m in range(2, 99) if m * max(p.ring_start, 0.08) > 1 and
                           m * math.log(max(p.ring_start, 0.08)) + math.lgamma(m + 1) > 12)  # fmt: skip
        p.slow = 1 / p.ring_end**2
        self.row_size = _layout.CELL_START + int(p.columns * p.rows * (_layout.CELL_HEADINGS + p.headings))

    def _choose_steps(self, step: float | None, free_step: float | None) -> None:
        p, stiffness = self.p, self.force.stiffness
        self.scale = scale = min(1.0, self.width / 2, self.width**2 / (50 * self.thermal + 1e-300))
        if step is not None and step * stiffness > 1:
            longest = 1 / (stiffness * self.problem.rotational_diffusion)
            message = f"step is too long for so stiff a wall, and is subdivided there into steps of {longest / 2:.3g}"
            warnings.warn(message, AccuracyWarning, stacklevel=4)
            step, free_step = 0.5 / stiffness, free_step or (10 * step if p.euler else None)
        if step is None:
            if stiffness:  # thermal noise samples the force's slope, where swimming only finds its balance
                step = min(max(0.1, 0.5 / math.sqrt(1 + self.thermal * stiffness)) / stiffness, 0.02 * scale)
                step = min(step / 2, 5e-4) if p.euler else step
            else:
                step = (4e-4 if p.euler else 3e-3) * min(scale, self.axes.radius)
            step = min(step, free_step or np.inf)
        if free_step is None:
            free_step = 10 * step if p.euler else max(step, min(0.25 * scale, 1e4 * step))
        if not step <= free_step <= 1e6 * step:
            raise InputError("free_step must be at least as long as step, and at most a million times as long")
        if free_step > 10:
            raise InputError("step and free_step must be under 10/rotational_diffusion: headings turn in about 1/Dr")
        p.step, p.free_step = step, free_step
        p.flight = 1.000001 * free_step + 5 * math.sqrt(2 * self.thermal * free_step)
        p.turning, p.approach = 0.36 * free_step, 1.4 * free_step**0.25
        # The shortest step misses the smallest hops off the wall, which overcounts bound particles as step^¾. Shifting
        # the edge of the count cancels that term. Its factor is universal, and was measured on the flat wall.
        p.grazing = 0.15 * math.sqrt(step)
        p.stride = np.clip((0.1 if p.euler else 0.5) * scale / free_step + 1e-9, 1, 1000)
        self.tick = float(p.stride * free_step)

    def _choose_times(self, warmup: float | None, time: float | None) -> None:
        warmup = 8 * self.relaxation if warmup is None else warmup
        time = max(1000.0, 8 * self.relaxation) if time is None else time
        if (warmup + time) / self.tick > 2**53:
            raise InputError("warmup and time need more steps than can be counted: shorten them, or lengthen step")
        self.warmup_ticks, self.ticks = (math.ceil(span / self.tick * (1 - 1e-12)) for span in (warmup, time))

    def _limited_arcs(self) -> np.ndarray:
        """The wall, with how far a step may aim into each part of it."""
        p, arcs = self.p, _geometry.chain(self.problem, self.axes)
        if p.cells_kind == _layout.SLAB:
            arcs["limit"] = self.width / 2
        else:
            inside, outside = _geometry.feature_sizes(arcs)
            chord = np.hypot(arcs["bx"] - arcs["ax"], arcs["by"] - arcs["ay"])
            thickness = abs(np.sum(arcs["ax"] * arcs["by"] - arcs["ay"] * arcs["bx"])) / chord.sum()
            # Corners have no size, so steps stop shrinking there. A narrow gap costs accuracy but cannot be jumped.
            share = 0.25 if p.euler or p.thermal > 0.05 else np.clip(0.32 * p.free_step / self.scale, 0.01, 0.25)
            shortest = p.step + SPREAD * math.sqrt(2 * p.thermal * p.step)
            inside = np.maximum(share * (inside + p.reach), min(shortest, (0.02 if p.thermal else 0.004) * thickness))
            arcs["limit"] = np.minimum(inside, np.maximum(share * outside, shortest))
            if p.wall == _layout.FORCE:  # only the force keeps particles out, and `step` resolves it
                arcs["limit"] = np.maximum(arcs["limit"], min(self.depth, p.flight))
        return arcs

    def tables_out_to(self, margin: float) -> Tables:
        """The tables, with a search grid that gives exact distances up to `margin`."""
        parameters, arcs = np.array([self.p.item()], _layout.PARAMETERS), self.arcs
        p = parameters.view(np.recarray)[0]
        if p.cells_kind == _layout.SLAB:
            p.grid, first, candidates = 1, np.array([0, 2], np.int32), np.arange(2, dtype=np.int32)
        else:
            bulge = 0.07 * np.hypot(arcs["bx"] - arcs["ax"], arcs["by"] - arcs["ay"]).max()
            half = complex(abs(arcs["ax"]).max(), abs(arcs["ay"]).max()) + (margin + bulge) * (1 + 1j)
            p.grid, first, candidates = _geometry.search_grid(arcs, half, bool(p.enclosed))
            p.margin, p.half_x, p.half_y = margin, half.real, half.imag
            p.per_grid_x, p.per_grid_y = p.grid / (2 * half.real), p.grid / (2 * half.imag)
        return Tables(parameters, arcs, first, candidates, self.force.table, *self.emission[:2])

    def first_state(self) -> State:
        """Particles spread evenly over the fluid, with even headings."""
        p, seed, number = self.p, self.settings.seed, np.arange(self.settings.particles)
        position, waiting, draw = np.empty((3, number.size)), number, 0
        while waiting.size:
            draw += 1
            u, v, w, _ = (words(seed, waiting, draw) + 0.5) / 2**32
            z = p.box_x * (u - 0.5 + 1j * (v - 0.5))
            if p.cells_kind == _layout.SLAB:
                z = p.ring_start + u * (p.ring_end - p.ring_start) + 1j * (v - 0.5) * p.box_y
            elif p.cells_kind == _layout.POLAR:
                inner = self.axes.radius - self.width
                z = np.sqrt(inner**2 + u * (self.axes.radius**2 - inner**2)) * np.exp(2j * np.pi * v)
            position[:, waiting] = z.real, z.imag, np.float32(2 * np.pi * (w - 0.5))
            waiting = waiting[distances(self.tables, z)[0] <= p.reach]
        x, y = position[:2]
        status = (4 * (y < 0) + 2 * (x < 0) + (abs(y) > abs(x))) * 2 * (p.cells_kind == _layout.BOX)
        stream = words(seed, number, 0)
        stream[0, ~stream.any(axis=0)] = 1  # the one state that xoshiro never leaves
        tallies = np.zeros((self.bounds.size - 1, self.row_size), np.int64)
        return State(position, stream, np.zeros(number.size, np.float32), status.astype(np.int32), tallies, self.bounds)
