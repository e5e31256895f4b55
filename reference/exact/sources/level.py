"""One cut system round an obstacle: the densities of the sources that meet the wall condition at every node."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...arrays import Complexes, Floats, Integers, cross, even_angles, in_pieces, xy
from ...problem.result import Points
from ..conditions.condition import Condition, Equations
from ..data.waves import Waves
from ..harmonics import CONSTANT, Harmonics
from ..ladder import Level
from .curve import FORGOTTEN, Curve, Sources, TooCostly, resample
from .point_source import PointSource, point_sources

MOST_UNKNOWNS = 8200  # 0.55 GB
BAND_FACTOR = 3  # points further from the sources by this factor make do with fewer of them
LAST_BAND = 4


class Unknowns(NamedTuple):
    densities: Floats  # [kind of source, node]; the diffusion solution's is first
    constant: float


class SourceLevel(Level):
    """`waves` are 0…M/2. If the data are rough, fields come from a tapered copy, and the quantities from them all."""

    def __init__(
        self, curve: Curve, condition: Condition, equations: Equations, cut: int, waves: Waves, is_rough: bool
    ) -> None:
        self.curve = curve
        self.cut = cut
        self.kinds = point_sources(condition.layer(cut), curve.depth)
        self._refuse_if_too_costly()

        k = np.arange(curve.count // 2 + 1.0)
        sharp = Waves(k, np.pad(waves.amplitudes, [(0, 0), (0, k.size - waves.k.size), (0, 0)]))
        self.waves = replace(sharp, cutoff=curve.count / 2 if is_rough else np.inf)

        matrix, profiles = self._assemble(condition, equations)
        given = np.column_stack([self._given(condition, equations, data) for data in (sharp, self.waves)])
        factors = linalg.lu_factor(matrix, overwrite_a=True, check_finite=False)
        of_sharp, of_tapered = linalg.lu_solve(factors, given, check_finite=False).T

        self.for_quantities = self._unpack(of_sharp)
        self.for_fields = self._unpack(of_tapered)
        self.at_nodes = {name: rows @ of_sharp for name, rows in profiles.items()}
        self.profiles = {name: self.waves.carrying(_amplitudes(values)[None]) for name, values in self.at_nodes.items()}

    def _refuse_if_too_costly(self) -> None:
        if len(self.kinds) * self.curve.count > MOST_UNKNOWNS:
            kind = self.curve.problem.shape.kind
            raise TooCostly(f"the {kind} needs too many nodes to solve in memory: smooth it, or use `sample`")
        self.curve.sources(self.kinds[-1].rate, self.cut)  # the thinnest mode needs the most

    def _assemble(self, condition: Condition, equations: Equations) -> tuple[Floats, dict[str, Floats]]:
        """The system's matrix, and those that give the profiles. The last unknown is the constant term of f."""
        count = self.curve.count
        size = len(self.kinds) * count
        matrix = np.zeros((size + 1, size + 1), order="F")
        profiles = []
        uniform = np.zeros((count, Harmonics(self.cut).count, 1))
        uniform[:, CONSTANT] = 1
        for index, kind in enumerate([*self.kinds, None]):
            f = uniform if kind is None else self.curve.on_wall(kind, self.cut)
            matrix[:size, index * count : (index + 1) * count] = equations.rows(f).reshape(size, -1)
            profiles.append(equations.profiles(f))
        if condition.constant is None:
            matrix[size, :count] = 1  # no net flux, or the density would grow as ln r
        else:
            matrix[size, size] = 1
        return matrix, {name: np.hstack([block[name].real for block in profiles]) for name in profiles[0]}

    def _given(self, condition: Condition, equations: Equations, waves: Waves) -> Floats:
        data = waves(even_angles(self.curve.count), 0)
        return np.append(equations.given(data, len(self.kinds)).real, condition.constant or 0)

    def _unpack(self, solution: Floats) -> Unknowns:
        return Unknowns(solution[:-1].reshape(len(self.kinds), -1), float(solution[-1]))

    def closed_by(self, closure: Condition) -> Level:
        flux = self.profiles["wall_flux"]
        closed = SourceLevel(self.curve, closure, closure.on(self.curve.nodes), 1, flux, self.waves.is_rough)
        closed.waves = self.waves
        return closed

    def quantities(self) -> dict[str, ArrayLike]:
        far_density = 2 * np.pi * self.for_quantities.constant
        found: dict[str, ArrayLike] = {"constant": far_density, "far_density": far_density}
        found["dipole"] = xy(self._multipole(1))
        found["quadrupole"] = xy(self._multipole(2))
        if "wall_density" in self.at_nodes:
            wall = self.curve.wall
            ds = wall.speed * (2 * np.pi / self.curve.count)
            push = -self.at_nodes["wall_pressure"] * wall.normal * ds
            found["wall_count"] = self.at_nodes["wall_density"] @ ds
            found["force"] = xy(push.sum())
            found["torque"] = cross(wall.point, push).sum()
        return found

    def _multipole(self, n: int) -> complex:
        """a_n + i b_n of equation (60), from ln(z − w) = ln z − Σ (w/z)ⁿ/n."""
        w = self.curve.sources(0, self.cut).z
        density = resample(self.for_quantities.densities[0], w.size)
        return complex(-2 * np.pi / n * np.mean((density - density.mean()) * w**n))

    def phasors(self, points: Points, most: int, part: str) -> Complexes:
        h = np.zeros((points.z.size, most + 1), complex)
        densities = self.for_fields.densities
        if part != "layer":
            h[:, 0] = self.for_fields.constant
            self._add_field(h, points, self.kinds[0], densities[0] - densities[0].mean())
        if part != "diffusion":
            for kind, density in zip(self.kinds[1:], densities[1:]):
                self._add_field(h, points, kind, density)
        return h

    def _add_field(self, h: Complexes, points: Points, kind: PointSource, density: Floats) -> None:
        """Of one kind of source."""
        depth = self.curve.depth
        d = points.foot.distance
        band = np.minimum(np.log(1 + d / depth) // np.log(BAND_FACTOR), LAST_BAND)
        felt = kind.rate * d < FORGOTTEN
        for each in np.unique(band[felt]):
            sources = self.curve.sources(kind.rate, self.cut, distance=depth * (BAND_FACTOR**each - 1))
            strengths = resample(density, sources.z.size) / sources.z.size
            chosen = np.flatnonzero(felt & (band == each))
            for piece in in_pieces(chosen, min(sources.z.size, 1000), budget=2**17):
                self._add_sum(h, piece, points.z[piece], kind, sources, strengths)

    def _add_sum(
        self, h: Complexes, rows: Integers, z: Complexes, kind: PointSource, sources: Sources, strengths: Floats
    ) -> None:
        most = h.shape[1] - 1
        if kind.rate == 0:  # every point feels every source, and a matrix product is quickest
            for m, field in enumerate(kind.phasors(z[:, None] - sources.z, most)):
                h[rows, m] += field @ strengths
            return
        pairs = self.curve.pairs(kind.rate, z, sources)
        reached, first = np.unique(pairs.point, return_index=True)
        if reached.size:
            for m, field in enumerate(kind.phasors(z[pairs.point] - sources.z[pairs.source], most)):
                h[rows[reached], m] += np.add.reduceat(field * strengths[pairs.source], first)


def _amplitudes(values: Floats) -> Complexes:
    """Of the waves 0…M/2 through the values at M nodes."""
    amplitudes = np.fft.rfft(values) * (2 / values.size)
    amplitudes[[0, -1]] /= 2  # these two have no partner at −k
    return amplitudes
