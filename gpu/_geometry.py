"""Any shape as a chain of circular arcs, with a grid that lists the few arcs that can be nearest to each cell."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from reference import Annulus, Channel, InputError, Problem

from ._layout import ARC

TOLERANCE = 2e-6  # how far arcs stray from a smooth wall, over its size or ℓ, whichever is less
_CORNER = 1e15


class Axes(NamedTuple):
    """The kernels' coordinates: z in the laboratory is origin + ℓ z. The walls lie within `radius` of the origin."""

    origin: complex
    length: float
    radius: float


def axes(problem: Problem) -> Axes:
    shape, length = problem.shape, problem.persistence_length
    if isinstance(shape, Channel | Annulus):
        return Axes(0j, length, (shape.width if isinstance(shape, Channel) else shape.outer) / length)
    z = shape.boundary(np.r_[np.arange(4096) * (2 * np.pi / 4096), shape.corners]).point
    origin = complex(z.real.min() + z.real.max(), z.imag.min() + z.imag.max()) / 2
    return Axes(origin, length, float(abs(z - origin).max()) / length)


def _pack(a: np.ndarray, ta: np.ndarray, t: np.ndarray, wall: int) -> np.ndarray:
    """Arcs between successive points. Neighbours share their end's very numbers, so no point falls between them."""
    arcs = np.zeros(a.size - 1, ARC)
    for name, z in (("a", a[:-1]), ("b", a[1:]), ("ta", ta[:-1]), ("tb", ta[1:])):
        arcs[name + "x"], arcs[name + "y"] = z.real, z.imag
    turn, chord = np.angle(ta[1:] / ta[:-1]), abs(np.diff(a))
    with np.errstate(divide="ignore", invalid="ignore"):
        arcs["curvature"] = np.where(chord > 0, 2 * np.sin(turn / 2) / chord, np.copysign(_CORNER, turn))
    arcs["t"], arcs["dt"], arcs["wall"], arcs["corner"] = (
        t[:-1] / (2 * np.pi),
        np.diff(t) / (2 * np.pi),
        wall,
        chord == 0,
    )
    arcs["rate"] = arcs["dt"] / np.where(chord > 0, chord, 1)
    return arcs[(chord > 0) | (ta[1:] != ta[:-1])]


def signed_distance(arcs: np.ndarray, z: np.ndarray) -> np.ndarray:
    """From each arc's whole circle."""
    q = (z - (arcs["ax"] + 1j * arcs["ay"])) / (arcs["tay"] - 1j * arcs["tax"])
    return (2 * q.real + arcs["curvature"] * abs(q) ** 2) / (1 + abs(1 + arcs["curvature"] * q))


def _smooth(problem: Problem, at: Axes, wall: int) -> np.ndarray:
    """Two arcs between nodes, which match the wall's points and tangents. Nodes are added until they fit."""
    nodes, side = np.linspace(0, 2 * np.pi, 33), 1 - 2 * wall

    def trace(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        point, normal = problem.shape.boundary(side * t % (2 * np.pi), wall)[:2]
        return (point - at.origin) / at.length, 1j * normal

    while True:
        z, tangent = trace(nodes)
        chord = np.diff(z)
        before, after = np.angle(tangent[:-1] / chord), np.angle(tangent[1:] / chord)
        lean = (before - after) / 4
        a, ta, t = np.repeat(z, 2)[:-1], np.repeat(tangent, 2)[:-1], np.repeat(nodes, 2)[:-1]
        a[1::2] += chord * np.exp(1j * lean) / (2 * np.cos(lean))
        ta[1::2] = chord / abs(chord) * np.exp(-0.5j * (before + after))
        t[1::2] += np.diff(nodes) / 2
        arcs = _pack(a, ta, side * t + 2 * np.pi * wall, wall)
        stray = np.max([abs(signed_distance(arcs, trace(t[:-1] + s * np.diff(t))[0])) for s in (0.2, 0.5, 0.8)], axis=0)
        poor = (stray.reshape(-1, 2).max(axis=1) > TOLERANCE * min(1, at.radius)) | (abs(lean) > 0.06)
        if not poor.any():
            return arcs
        if nodes.size > 30_000:
            raise InputError("points: the outline is too jagged to follow; smooth it, or make it a polygon")
        nodes = np.sort(np.r_[nodes, t[1::2][poor]])


def _polygon(problem: Problem, at: Axes) -> np.ndarray:
    """Edges and corners. Edges are cut finer toward sharp corners, where steps must shorten."""
    corners = np.r_[problem.shape.corners, 2 * np.pi]
    z = (problem.shape.boundary(corners).point - at.origin) / at.length
    tangent = np.diff(z) / abs(np.diff(z))
    sharp = abs(np.angle(tangent / np.roll(tangent, 1))) > 0.3
    graded, pieces = 0.5 ** np.arange(1, 11), []
    for i, width in enumerate(np.diff(corners)):
        share = np.linspace(0, 1, 2 + int(width * 20))
        share = np.r_[share, graded[: 10 * sharp[i]], 1 - graded[: 10 * sharp[(i + 1) % sharp.size]]]
        share = np.unique(share.round(9))
        pieces.append(
            (np.r_[z[i] + share[:-1] * (z[i + 1] - z[i]), z[i + 1]], tangent[i] + 0 * share, corners[i] + width * share)
        )
    pieces.append((z[:1], tangent[:1], corners[-1:]))
    points, tangents, t = map(np.concatenate, zip(*pieces))
    return _pack(points, tangents, t, 0)


def chain(problem: Problem, at: Axes) -> np.ndarray:
    shape = problem.shape
    if isinstance(shape, Channel):
        up, t = np.array([-1j, 1j]), np.zeros(2)
        return np.r_[_pack(up * at.radius, 1j + t, t, 0), _pack((1 - up) * at.radius, -1j + t, t, 1)]
    if len(getattr(shape, "corners", ())):
        return _polygon(problem, at)
    return np.concatenate([_smooth(problem, at, wall) for wall in range(shape.walls)])


def _ends(arcs: np.ndarray) -> tuple[np.ndarray, ...]:
    return tuple(arcs[name + "x"] + 1j * arcs[name + "y"] for name in ("a", "b", "ta", "tb"))


def feature_sizes(arcs: np.ndarray) -> np.ndarray:
    """[inside, outside][arc]: the radius of the largest disk that touches the wall there and crosses it nowhere.

    It is small at sharp bends, thin parts, narrow gaps and corners alike, and is made to vary slowly.
    """
    a, b, ta, tb = _ends(arcs)
    normal = -1j * (ta + tb) / np.maximum(abs(ta + tb), 1e-300)
    middle = (a + b) / 2 + normal * abs(b - a) / 2 * np.tan(np.angle(tb / ta) / 4)
    points = np.r_[a, middle]
    tree, sizes = KDTree(np.c_[points.real, points.imag]), []
    for side in (-1, 1):
        radius = np.full(a.size, 4 * abs(points).max())
        for _ in range(12):  # shrink each disk to pass through the point deepest in it
            centre = middle + side * radius * normal
            distance, nearest = tree.query(np.c_[centre.real, centre.imag])
            chord = (points[nearest] - middle) / (side * normal)
            with np.errstate(divide="ignore", invalid="ignore"):
                radius = np.where(distance < radius * (1 - 1e-6), abs(chord) ** 2 / (2 * chord.real), radius)
        for wall in np.unique(arcs["wall"]):
            own = arcs["wall"] == wall
            s, r = np.cumsum(np.tile(abs(b - a)[own], 3)), np.tile(radius[own], 3)
            r = np.minimum(
                np.minimum.accumulate(r - 2 * s) + 2 * s, np.minimum.accumulate((r + 2 * s)[::-1])[::-1] - 2 * s
            )
            radius[own] = r[own.sum() : 2 * own.sum()]
        sizes.append(np.maximum(radius, 0))
    return np.array(sizes)


def search_grid(arcs: np.ndarray, half: complex, enclosed: bool) -> tuple[int, np.ndarray, np.ndarray]:
    """Cut the rectangle ±half into n × n cells, and list each one's arcs: n, `first` and `candidates`.

    An arc stays with a cell while it is nearly the nearest, and the cell meets the fan of its normals. Cells on the rim
    of an `enclosed` fluid stand for all that lies beyond, so they list every arc.
    """
    a, b, ta, tb = _ends(arcs)
    sagitta = abs(b - a) / 2 * abs(np.tan(np.angle(tb / ta) / 4))
    n, arc = 1, np.arange(arcs.size)
    column = row = np.zeros(arcs.size, int)
    while n < (128 if arcs.size < 1000 else 512) and arc.size < 3e6:
        n, arc = 2 * n, np.repeat(arc, 4)
        column, row = (2 * column[:, None] + [0, 1, 0, 1]).ravel(), (2 * row[:, None] + [0, 0, 1, 1]).ravel()
        z = half.real * ((2 * column + 1) / n - 1) + 1j * half.imag * ((2 * row + 1) / n - 1)
        slack, chord = 1.01 * abs(half) / n, (b - a)[arc]
        share = np.clip(((z - a[arc]) * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-300), 0, 1)
        distance, least = abs(z - a[arc] - share * chord), np.full(n * n, np.inf)
        np.minimum.at(least, row * n + column, distance + sagitta[arc])
        kept = distance - sagitta[arc] <= least[row * n + column] + 2 * slack
        kept &= (((z - a[arc]) / ta[arc]).real >= -slack) & (((z - b[arc]) / tb[arc]).real <= slack)
        arc, column, row = arc[kept], column[kept], row[kept]
    pairs = (row * n + column) * arcs.size + arc
    if enclosed:
        rim = np.flatnonzero(np.pad(np.zeros((n - 2, n - 2)), 1, constant_values=1))
        pairs = np.append(pairs, rim[:, None] * arcs.size + np.arange(arcs.size))
    cell, listed = np.divmod(np.unique(pairs), arcs.size)
    return n, np.searchsorted(cell, np.arange(n * n + 1)).astype(np.int32), listed.astype(np.int32)
