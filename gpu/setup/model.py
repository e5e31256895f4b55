"""All about a run that does not change."""

import math

import numpy as np

from reference.problem.errors import InputError, whole
from reference.problem.groups import Group
from reference.problem.problem import Problem
from reference.problem.walls import WCA, Inflow, Potential

from ..kernels.layout import CELL_START, FORCE, HARD, HEADINGS, INFLOW, SLAB, Parameters, Tables, dtype
from .arcs import arcs_of
from .emission import emission_of
from .extent import extent
from .forces import force_of
from .limits import limits
from .options import Options, Settings
from .region import region_of
from .search_grid import SearchGrid, search_grid
from .steps import clock_of, steps_of

DEFAULT_PARTICLES = 4096
MOST_PARTICLES = 2**26
MOST_TALLIES = 2**24  # over all groups, unless that leaves too few
FEWEST_GROUPS, MOST_GROUPS = 32, 256
GROUP_SIZE = 128  # at least, where there are particles enough: one block of the CPU kernel


def _refuse_what_the_kernels_lack(problem: Problem) -> None:
    shape = problem.shape
    if shape.is_flat and shape.walls == 1:
        raise InputError("the plane cannot be sampled, since it has no far side: use a wide channel, or `solve`")
    if isinstance(shape, Group) or shape.is_container:
        what = "several shapes" if isinstance(shape, Group) else "a container (inside = true)"
        raise InputError(f"the sampler cannot run {what}; `solve` takes smooth ones")
    if isinstance(problem.wall, WCA | Potential):
        raise InputError(f"the sampler cannot run a {problem.wall.kind} wall; `solve` takes flat and round ones")


class Model:
    def __init__(self, problem: Problem, options: Options) -> None:
        _refuse_what_the_kernels_lack(problem)
        self.options = options
        self.extent = extent(problem)
        self.problem = self.extent.problem
        self.force = force_of(problem.wall, self.problem)
        self.emission = emission_of(self.extent)
        self.region = region_of(self.extent, self.force, self.emission, options)
        self.steps = steps_of(self.extent, self.force, self.region, options)
        self.clock = clock_of(self.problem, self.steps, self.relaxation, options)
        self.parameters = self._parameters()

        self.arcs = arcs_of(self.extent)
        self.arcs["limit"] = limits(self.arcs, self.parameters, self.region, self.steps.scale)
        self.tables = self.tables_out_to(self.force.reach + 2 * self.parameters.flight)
        self.bounds = self._groups()
        self.settings = self._settings()

    @property
    def is_ratchet(self) -> bool:
        return bool(self.force.table["w"].any())

    @property
    def relaxation(self) -> float:
        """The slowest decay: by diffusion, of the heading, and of the particles in a ratchet's trap."""
        out_of_the_trap = self.extent.radius**2 if self.is_ratchet else 0
        return self.region.diffusion_time + (1 + out_of_the_trap)

    @property
    def row_size(self) -> int:
        """Of one group's tallies."""
        region = self.region
        return CELL_START + region.columns.cells * region.rows.cells * (HEADINGS + region.headings)

    def tables_out_to(self, margin: float) -> Tables:
        """With a search grid that gives exact distances up to `margin`."""
        p = self.parameters
        if p.region == SLAB:
            grid = SearchGrid(0, 0j, np.zeros(1, int), np.zeros(1, int))  # it needs none
        else:
            grid = search_grid(self.arcs, margin, self.region.enclosed)
            p = p._replace(grid=grid.cells, margin=margin, half_x=grid.half.real, half_y=grid.half.imag)
            p = p._replace(per_grid_x=grid.cells / (2 * p.half_x), per_grid_y=grid.cells / (2 * p.half_y))
        return Tables(
            parameters=np.array([p], dtype(Parameters)),
            arcs=self.arcs,
            first=grid.first.astype(np.int32),
            candidates=grid.candidates.astype(np.int32),
            forces=self.force.table,
            thresholds=self.emission.thresholds,
            emitters=self.emission.emitters,
        )

    def _parameters(self) -> Parameters:
        region, steps, force = self.region, self.steps, self.force
        thermal = self.problem.thermal
        box_x, box_y = region.period.real, region.period.imag
        last_row = force.table.size - 1
        return Parameters(
            box_x=box_x,
            box_y=box_y,
            per_box_x=1 / box_x if box_x else 0,
            per_box_y=1 / box_y if box_y else 0,
            image_gap=region.image_gap,
            enclosed=region.enclosed,
            euler=steps.scheme == "euler",
            stride=steps.stride,
            step=steps.shortest,
            free_step=steps.free,
            thermal=thermal,
            flight=1.000001 * steps.free + 5 * math.sqrt(2 * thermal * steps.free),
            turning=0.36 * steps.free,
            approach=1.4 * steps.free**0.25,
            # The shortest step misses the smallest hops off the wall, which overcounts bound particles as step^¾. Shifting
            # the edge of the count cancels that term. Its factor is universal, and was measured on the flat wall.
            grazing=0.15 * math.sqrt(steps.shortest),
            wall=INFLOW if isinstance(self.problem.original.wall, Inflow) else FORCE if force.stiffness else HARD,
            reach=force.reach,
            force_start=force.start,
            per_force=last_row / (force.reach - force.start),
            forces=last_row,
            ratchet=self.is_ratchet,
            emitters=self.emission.thresholds.size,
            emission_bins=self.emission.bins,
            region=region.kind,
            ring_start=region.ring.start,
            ring_end=region.ring.end,
            ring_terms=region.ring.terms,
            slow=1 / region.ring.end**2,
            cell_x=region.columns.start,
            cell_y=region.rows.start,
            per_cell_x=region.columns.per_length,
            per_cell_y=region.rows.per_length,
            columns=region.columns.cells,
            rows=region.rows.cells,
            headings=region.headings,
        )

    def _groups(self) -> np.ndarray:
        """Their bounds. Groups give the errors, and are what threads and workers share out."""
        asked = self.options.particles
        particles = DEFAULT_PARTICLES if asked is None else whole("particles", asked, 8, MOST_PARTICLES)
        affordable = min(particles // GROUP_SIZE, MOST_TALLIES // self.row_size, MOST_GROUPS)
        groups = min(particles, max(affordable, FEWEST_GROUPS))
        return (np.arange(groups + 1) * particles // groups).astype(np.int32)

    def _settings(self) -> Settings:
        user_time = self.problem.user_time
        tick = user_time(self.clock.tick)
        return Settings(
            seed=whole("seed", self.options.seed, 0, 2**64 - 1),
            box=self.problem.user_length(self.region.period.real) or None,
            particles=int(self.bounds[-1]),
            warmup=-self.clock.first * tick,
            time=self.clock.stop * tick,
            step=user_time(self.steps.shortest),
            free_step=user_time(self.steps.free),
            scheme=self.steps.scheme,
            cells=self.region.columns.cells,
        )
