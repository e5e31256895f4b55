"""The protocol of a wall condition. A geometry hands over its modes on the wall, and gets back equations for them."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...arrays import Floats, Numbers
from ...problem.estimate import Estimate
from ...problem.result import Points
from ...problem.units import Scaled
from ...spectrum.recurrence import Layer, layer
from ..data.wall_data import WallData
from ..extrapolation import Powers, Rungs
from ..harmonics import COSINE


class Nodes(NamedTuple):
    """The places on one wall at which a condition is imposed. For a single wave there is one."""

    curvature: Floats
    d_ds: Numbers  # the matrix that differentiates along the wall


class Equations(Protocol):
    """A condition on some nodes. The modes f come as [node, harmonic, mode], in the order of `Harmonics`."""

    def rows(self, f: Numbers) -> Numbers:
        """The left-hand side, as [node, equation, mode]. A node has as many equations as a wall has kinds of mode."""

    def given(self, data: Numbers, count: int) -> Numbers:
        """The right-hand side of the `count` equations at each node, from the data [node, component]."""
        return data[:, :count]

    def profiles(self, f: Numbers) -> dict[str, Numbers]:
        """Those of a Result's profiles along the wall that apply, as [node, mode]."""
        return {"wall_flux": np.pi * f[:, COSINE]}


class Schedule(NamedTuple):
    """Which levels to solve, and how their errors fall."""

    cuts: Sequence[int]  # ascending
    powers: Powers
    field_cuts: Sequence[int] | None = None  # if fields, which need every wave, must make do with lower ones
    # Where the wall needs nodes as well:
    first_count: int = 1  # of the cuts, to begin with
    node_share: float = 1.0  # of the tolerance, that the nodes may use up at the lowest cut
    most_nodes: int = 10**6


class Field(NamedTuple):
    """A request for a field."""

    name: str
    points: Points
    part: str


class Condition(Protocol):
    problem: Scaled
    data: WallData
    default_tolerance: float = 1e-6
    constant: float | None = None  # the constant term of f, if the wall leaves that open
    short_waves_escape: bool = False  # so that their flux is the data's first component: just what the wall emits
    rounding: float = 2e-14  # of one level, relative to the natural scale

    def schedule(self, tolerance: float) -> Schedule: ...

    def layer(self, cut: int) -> Layer:
        """The family of modes that make up the boundary layer."""
        return layer(cut)

    def on(self, nodes: Nodes) -> Equations: ...

    def limit_of_field(self, field: Field, rungs: Rungs) -> Estimate:
        """The limit of a field's values, as [component, point]. Beside the wall they may follow other powers."""
        return rungs.limit()
