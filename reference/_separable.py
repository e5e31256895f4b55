"""Planes and circles: each wave along the wall is a problem of its own, with modes in closed form. ℓ = 1.

A geometry gives its modes at distances d from the first wall as f_m = phase × exp(size), in the first wall's φ. Each
wall has N modes: a diffusion solution, then the layer. The first mode of the uniform wave is the constant.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import special

from ._conditions import Condition
from ._data import Waves
from ._level import Level
from ._modes import layer
from ._shapes import Annulus, Channel, Circle, Foot, Plane, Shape

Modes = tuple[np.ndarray, np.ndarray]  # phase [m, mode] and size [d, m, mode]
Blocks = Callable[[float], list[Modes]]  # by wavenumber


def _column(phase: np.ndarray, size: np.ndarray) -> Modes:
    return phase[:, None], np.where(phase != 0, size, -np.inf)[..., None]


def _layer(cut: int, m: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    r, phase, size = layer(cut)
    inside = np.clip(m, -cut, cut) + cut
    phase = phase[inside] * (abs(m) <= cut)[:, None]
    return r, phase, np.where(phase != 0, size[inside], -np.inf)


def _flat(gap: float | None, cut: int, m: np.ndarray, d: np.ndarray) -> Blocks:
    """Waves e^{iky}. A channel, of width `gap`, has only k = 0."""
    r, phase, size = _layer(cut, m)
    x = d[:, None]

    def blocks(k: float) -> list[Modes]:
        found = [
            _column(1.0 * (m <= 0), special.xlogy(abs(m), k) - 2 * special.gammaln(abs(m) + 1) - k * x),  # J0 mode
            (phase, size - m[:, None] * np.arcsinh(k / r) - (np.hypot(r, k) * x)[:, None]),
        ]
        if gap is not None:
            with np.errstate(divide="ignore"):
                found += [_column((m == 0) - 1.0 * (abs(m) == 1), np.where(m, -np.log(2), np.log(x)))]  # x − cos θ
            found += [(phase * (-1.0) ** m[:, None], size - (r * (gap - x))[:, None])]
        return found

    return blocks


def _log_k(x: np.ndarray, top: int) -> np.ndarray:
    """ln(K_ν(x) e^x) for ν = 0…top, by upward recurrence in K_ν+1/K_ν."""
    ratios = [special.k0e(x), special.k1e(x) / special.k0e(x)]
    for nu in range(1, top):
        ratios.append(1 / ratios[-1] + 2 * nu / x)
    return np.cumsum(np.log(ratios), axis=0)


def _log_i(x: np.ndarray, top: int) -> np.ndarray:
    """ln(I_ν(x) e^−x), by downward recurrence. Where SciPy cannot start it, a guess will do: it is soon forgotten."""
    start = top + 60
    with np.errstate(all="ignore"):
        upper = special.ive(start + 1, x)
        guess = x / (start + 0.5 + np.hypot(start + 0.5, x))
        ratios = [np.where((upper > 1e-280) & (x < 1e8), upper / special.ive(start, x), guess)]
    for nu in range(start, 0, -1):
        ratios.append(1 / (ratios[-1] + 2 * nu / x))
    return np.cumsum(np.log([special.i0e(x), *ratios[: -top - 1 : -1]]), axis=0)


def _round(radius: float, top: int, gap: float | None, cut: int, m: np.ndarray, d: np.ndarray) -> Blocks:
    """Waves e^{inα}, n ≤ top, outside a circle or in an annulus."""
    r, phase, size = _layer(cut, m)
    x, order = d[:, None], abs(m)
    log_r, rise, factorial = np.log(radius + x), np.log1p(x / radius), special.gammaln(order + 1)
    decaying = _log_k(r * (radius + x), top + order.max() + 1) - r * x
    growing = None if gap is None else _log_i(r * (radius + x), top + order.max() + 1) - r * (gap - x)

    def product(first: float, step: int) -> np.ndarray:  # ln of first (first + step) …, with |m| factors
        with np.errstate(divide="ignore"):
            return np.r_[0, np.cumsum(np.log(abs(first + step * np.arange(order.max()))))][order]

    def blocks(k: float) -> list[Modes]:
        n = round(k)
        series = -2 * factorial - order * log_r
        found = [
            _column(1.0 * (m <= 0), product(n, 1) + series - n * rise),  # z̄⁻ⁿ
            (phase, size + decaying[abs(n - m)].swapaxes(0, 1)),
        ]
        if growing is not None:
            if n:
                found += [_column((-1.0) ** m * (m >= 0), product(n, -1) + series + n * rise)]  # zⁿ
            else:
                with np.errstate(divide="ignore"):  # ln z
                    tail = factorial + series - np.log(2 * np.maximum(order, 1))
                    found += [_column(np.where(m, -1.0, 1.0), np.where(m, tail, np.log(rise)))]
            found += [(phase * (-1.0) ** m[:, None], size + growing[abs(n - m)].swapaxes(0, 1))]
        return found

    return blocks


def _join(blocks: list[Modes]) -> Modes:
    return np.concatenate([b[0] for b in blocks], axis=1), np.concatenate([b[1] for b in blocks], axis=2)


def _cos_sin(f: np.ndarray) -> np.ndarray:
    """From coefficients of e^{imφ}, on the second axis, to those of 1, cos φ, sin φ, …"""
    zero = f.shape[1] // 2
    up, down = f[:, zero + 1 :], f[:, zero - 1 :: -1]
    trig = np.empty(f.shape, complex)
    trig[:, 0], trig[:, 1::2], trig[:, 2::2] = f[:, zero], up + down, 1j * (up - down)
    return trig


class Separable(Level):
    SHAPES = (Plane, Channel, Circle, Annulus)

    def __init__(self, shape: Shape, length: float, cut: int, condition: Condition, data: Waves) -> None:
        self.shape, self.length, self.cut, self.data = shape, length, cut, data
        walls = [shape.boundary(0.0, wall) for wall in range(shape.walls)]
        self.gap = abs(walls[1].point - walls[0].point) / length if shape.walls == 2 else None
        self.curvatures = np.array([wall.curvature * length for wall in walls])
        if self.curvatures[0]:
            self.k, self.modes = data.k, partial(_round, 1 / self.curvatures[0], round(data.k.max()), self.gap, cut)
        else:
            self.k, self.modes = data.k * length, partial(_flat, self.gap, cut)
        self.condition, self.solutions, outputs = condition, [], []
        for k, amplitudes, (conditions, f, scale) in zip(self.k, data.amplitudes.swapaxes(0, 1), self._on_walls()):
            matrix = np.concatenate([c.rows(fw)[0] for c, fw in zip(conditions, f)])
            given = np.array([c.given(a[None], cut) for c, a in zip(conditions, amplitudes)])
            if k == 0 and condition.constant is not None:  # one equation then only restates particle number
                rest = np.linalg.lstsq(matrix[:, 1:], given.ravel() - condition.constant * matrix[:, 0], rcond=0)[0]
                amplitudes = np.r_[condition.constant, rest]
            else:
                amplitudes = np.linalg.solve(matrix, given.ravel())
            self.solutions.append((amplitudes, scale))
            outputs.append([c.outputs(fw @ amplitudes[:, None]) for c, fw in zip(conditions, f)])
        self.outputs = {name: np.array([[o[name].item() for o in k] for k in outputs]).T for name in outputs[0][0]}

    def _on_walls(self) -> Iterator[tuple[list[Condition], np.ndarray, np.ndarray]]:
        """For each wave: the walls' conditions, f as [wall, node, coefficient, mode], and ln of each mode's scale."""
        m = np.arange(-self.cut, self.cut + 1)
        blocks = self.modes(m, np.array([0.0] if self.gap is None else [0.0, self.gap]))
        for k in self.k:
            phase, size = _join(blocks(k))
            scale = size.max(axis=(0, 1))
            f = phase * np.exp(size - scale)
            f[1:] *= (-1.0) ** m[:, None]  # the second wall's normal points back
            along = [np.array([[1j * k * (kappa or 1)]]) for kappa in self.curvatures]
            yield list(map(self.condition.on, self.curvatures[:, None], along)), _cos_sin(f)[:, None], scale

    def responses(self) -> np.ndarray:
        """For a lone wall: [wave, (diffusion amplitude, flux), moment], the answer to a unit of each inflow moment."""
        found = []
        for (condition,), (f,), _ in self._on_walls():
            wanted = np.array([np.eye(self.cut)[0] * f[0, 0, 0], np.pi * f[0, 1]])
            found.append(np.linalg.solve(condition.rows(f)[0].T, wanted.T).T)
        return np.array(found)

    def closed(self, condition: Condition) -> Level:
        return Separable(self.shape, self.length, 1, condition, self.along("flux"))

    def _profiles(self, d: np.ndarray, most: int, part: str) -> np.ndarray:
        """[wave, d, coefficient of 1, cos φ, sin φ, …]."""
        blocks = self.modes(np.arange(-most, most + 1), d)
        diffusion = np.arange(self.cut * self.shape.walls) % self.cut == 0
        kept = {"total": True, "diffusion": diffusion, "layer": ~diffusion}[part]
        profiles = []
        for k, (amplitudes, scale) in zip(self.k, self.solutions):
            phase, size = _join(blocks(k))
            profiles.append(_cos_sin(np.einsum("dmk,mk->dm", np.exp(size - scale), phase * amplitudes * kept)))
        return np.array(profiles)

    def scalars(self) -> dict[str, np.ndarray]:
        density = dict(zip(self.k, 2 * np.pi * self._profiles(np.zeros(1), 1, "diffusion")[:, 0, 0]))
        uniform = {name: amplitudes[:, 0].real for name, amplitudes in self.outputs.items()}
        perimeters = np.array([2 * np.pi / abs(kappa) if kappa else 1.0 for kappa in self.curvatures])
        found = {"constant": density[0].real}
        if self.gap is None or "density" in uniform:
            found["far_density"] = density[0].real
        if self.gap is not None:
            found["flux"] = uniform["flux"][0] * perimeters[0]
        if isinstance(self.shape, Circle):
            for n, name in ((1, "dipole"), (2, "quadrupole")):
                a = np.conj(density.get(n, 0)) * (np.exp(1j * self.shape.angle) / self.curvatures[0]) ** n
                found[name] = np.array([a.real, a.imag])
        if "density" in uniform:
            found["wall_count"] = (uniform["density"] * perimeters).squeeze()
            if not self.curvatures[0]:
                found["pressure"] = uniform["pressure"].squeeze()
            if isinstance(self.shape, Circle):  # a uniform pressure
                found |= {"force": np.zeros(2), "torque": np.zeros(())}
        return found

    def harmonics(self, z: np.ndarray, foot: Foot, most: int, part: str) -> np.ndarray:
        d = foot.distance / self.length
        trig = np.empty((z.size, 2 * most + 1))
        for wall in range(self.shape.walls):
            for chosen, nodes, interpolate in _bands(d, np.flatnonzero(foot.wall == wall)):
                table = self._profiles(self.gap - nodes if wall else nodes, most, part)
                for piece in np.array_split(np.arange(chosen.size), 1 + chosen.size * table[0].size // 2**22):
                    at_nodes = np.tensordot(self.data.phases(foot.t[chosen[piece]]), table, 1).real
                    trig[chosen[piece]] = np.einsum("pd,pdm->pm", interpolate[piece], at_nodes)
        turn = self.shape.boundary(foot.t).normal.conj()[:, None] ** np.arange(1, most + 1)
        return np.c_[trig[:, 0], (trig[:, 1::2] - 1j * trig[:, 2::2]) * turn]


def _bands(d: np.ndarray, index: np.ndarray, count: int = 20) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Group points by distance: their indices, a few distances, and the matrix that interpolates from those.

    Profiles are sums of exponentials and powers, so over a factor 4 in d they are polynomials in ln d to rounding.
    """
    if np.unique(d[index]).size <= count:
        band = np.zeros(index.size)
    else:
        band = np.floor(np.log(np.maximum(d[index], 1e-300)) / np.log(4))
    groups = []
    for chosen in (index[band == b] for b in np.unique(band)):
        nodes, which = np.unique(d[chosen], return_inverse=True)
        if nodes.size <= count:
            groups.append((chosen, nodes, np.eye(nodes.size)[which]))
        else:
            low, span = nodes[0], np.log(nodes[-1] / nodes[0])
            x, vander = np.polynomial.chebyshev.chebpts1(count), np.polynomial.chebyshev.chebvander
            matrix = vander(2 * np.log(d[chosen] / low) / span - 1, count - 1) @ np.linalg.inv(vander(x, count - 1))
            groups.append((chosen, low * np.exp(span * (x + 1) / 2), matrix))
    return groups
