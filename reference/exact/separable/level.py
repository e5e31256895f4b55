"""One cut system on a plane or circle, solved wave by wave."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Complexes, Floats, Numbers, in_pieces, xy
from ...problem.result import Points
from ...problem.units import Scaled
from ...spectrum.recurrence import Layer
from ..conditions.condition import Condition, Nodes
from ..data.waves import Waves
from ..harmonics import CONSTANT, from_exponentials, to_phasors
from ..ladder import Level
from .interpolation import bands
from .modes import Family, Wanted, gap_between_walls


class OnWalls(NamedTuple):
    """The modes of one wave on the walls, each divided by its largest coefficient."""

    f: Complexes  # [wall, node, harmonic, mode], with one node
    log_scale: Floats  # of those coefficients


def modes_on_walls(problem: Scaled, family: Family, layer: Layer, wavenumbers: Floats) -> Iterator[OnWalls]:
    gap = gap_between_walls(problem)
    m = np.arange(-layer.cut, layer.cut + 1)
    d = np.array([0.0] if gap is None else [0.0, gap])
    modes = family(problem, Wanted(layer, m, d, wavenumbers.max()))
    for k in wavenumbers:
        phase, size = modes(k)
        log_scale = size.max(axis=(0, 1))
        f = phase * np.exp(size - log_scale)
        f[1:] *= (-1.0) ** m[:, None]  # the second wall's normal points back
        yield OnWalls(from_exponentials(f)[:, None], log_scale)


class SolvedWave(NamedTuple):
    amplitudes: Numbers  # of the modes, as they are scaled on the walls
    log_scale: Floats
    profiles: list[dict[str, Numbers]]  # for each wall


class WaveLevel(Level):
    """f = Σ amplitude × mode, over the waves and their modes: equation (39), and its like on circles."""

    def __init__(self, family: Family, condition: Condition, cut: int, waves: Waves) -> None:
        self.family = family
        self.condition = condition
        self.cut = cut
        self.waves = waves
        self.problem = condition.problem
        self.layer = condition.layer(cut)
        self.walls = [self.problem.boundary(np.zeros(1), wall) for wall in range(self.problem.shape.walls)]

        modes = modes_on_walls(self.problem, family, self.layer, waves.k)
        self.solved = [self._solve_wave(index, on_walls) for index, on_walls in enumerate(modes)]
        self.profiles = {name: self._gather(name) for name in self.solved[0].profiles[0]}

    def _solve_wave(self, index: int, modes: OnWalls) -> SolvedWave:
        """Find the amplitudes that meet the condition on every wall, as equation (B9) does on the half-plane."""
        k = self.waves.k[index]
        data = self.waves.amplitudes[:, index, None]
        equations = [self.condition.on(nodes) for nodes in self._nodes(k)]
        rows = np.concatenate([wall.rows(f)[0] for wall, f in zip(equations, modes.f)])
        given = np.concatenate([wall.given(g, self._modes_per_wall)[0] for wall, g in zip(equations, data)])

        constant = self.condition.constant
        if k == 0 and constant is not None:  # one equation then only restates that no particles are lost
            others = np.linalg.lstsq(rows[:, 1:], given - constant * rows[:, 0], rcond=0)[0]
            amplitudes = np.append(constant, others)
        else:
            amplitudes = np.linalg.solve(rows, given)
        profiles = [wall.profiles(f @ amplitudes[:, None]) for wall, f in zip(equations, modes.f)]
        return SolvedWave(amplitudes, modes.log_scale, profiles)

    def _nodes(self, k: float) -> list[Nodes]:
        """s runs with the fluid on its right, and so against t on a second wall."""
        sides = (1, -1)
        return [Nodes(wall.curvature, side * 1j * k / wall.speed[:, None]) for wall, side in zip(self.walls, sides)]

    def _gather(self, name: str) -> Waves:
        amplitudes = [[on_wall[name].item() for on_wall in wave.profiles] for wave in self.solved]
        return self.waves.carrying(np.array(amplitudes).T)

    @property
    def _modes_per_wall(self) -> int:
        return 1 + self.layer.r.size

    def closed_by(self, closure: Condition) -> Level:
        closed = WaveLevel(self.family, closure, 1, self.profiles["wall_flux"])
        closed.waves = self.waves
        return closed

    def quantities(self) -> dict[str, ArrayLike]:
        diffusion = self._at_distances(np.zeros(1), 1, "diffusion")
        density = dict(zip(self.waves.k, 2 * np.pi * diffusion[:, 0, CONSTANT]))  # of each wave, on the first wall
        mean = {name: profile.amplitudes[:, 0, 0].real for name, profile in self.profiles.items()}  # on each wall
        is_flat = self.problem.shape.is_flat
        is_closed = "wall_density" in mean
        has_two_walls = len(self.walls) == 2
        perimeters = np.array([1.0 if is_flat else 2 * np.pi * wall.speed.item() for wall in self.walls])

        found: dict[str, ArrayLike] = {"constant": density[0].real}
        if is_closed or not has_two_walls:
            found["far_density"] = density[0].real
        if has_two_walls:
            found["flux"] = mean["wall_flux"][0] * perimeters[0]
        if is_closed:
            found["wall_count"] = (mean["wall_density"] * perimeters).squeeze()
        if is_closed and is_flat:
            found["pressure"] = mean["wall_pressure"].squeeze()
        if not is_flat and not has_two_walls:
            start = self.walls[0].point.item()  # where t = 0
            found["dipole"] = xy(np.conj(density.get(1, 0j)) * start)
            found["quadrupole"] = xy(np.conj(density.get(2, 0j)) * start**2)
            if is_closed:  # the pressure is uniform
                found |= {"force": np.zeros(2), "torque": 0.0}
        return found

    def phasors(self, points: Points, most: int, part: str) -> Complexes:
        foot = points.foot
        gap = gap_between_walls(self.problem) or 0.0
        f = np.empty((foot.t.size, 2 * most + 1))
        for wall in range(len(self.walls)):
            for band in bands(foot.distance, np.flatnonzero(foot.wall == wall)):
                table = self._at_distances(gap - band.distances if wall else band.distances, most, part)
                for piece in in_pieces(np.arange(band.points.size), table[0].size, budget=2**22):
                    chosen = band.points[piece]
                    at_distances = np.tensordot(self.waves.phases(foot.t[chosen]), table, 1).real
                    f[chosen] = np.einsum("pd,pdm->pm", band.interpolation[piece], at_distances)
        normal = self.problem.boundary(foot.t).normal
        from_phi_to_theta = normal.conj()[:, None] ** np.arange(most + 1)
        return to_phasors(f) * from_phi_to_theta

    def _at_distances(self, d: Floats, most: int, part: str) -> Complexes:
        """f as [wave, distance from the first wall, harmonic]."""
        m = np.arange(-most, most + 1)
        modes = self.family(self.problem, Wanted(self.layer, m, d, self.waves.k.max()))
        is_diffusion = np.arange(self._modes_per_wall * len(self.walls)) % self._modes_per_wall == 0
        kept = {"total": True, "diffusion": is_diffusion, "layer": ~is_diffusion}[part]
        profiles = []
        for k, wave in zip(self.waves.k, self.solved):
            phase, size = modes(k)
            f = np.einsum("dmk,mk->dm", np.exp(size - wave.log_scale), phase * wave.amplitudes * kept)
            profiles.append(from_exponentials(f))
        return np.array(profiles)
