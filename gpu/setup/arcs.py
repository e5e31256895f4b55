"""Any shape as a chain of circular arcs, to each of which the distance has a closed form."""

from typing import NamedTuple

import numpy as np

from reference.arrays import Complexes, Flags, Floats
from reference.problem.errors import InputError
from reference.problem.units import Scaled

from ..kernels.layout import Arc, Records, dtype
from .extent import Extent

TOLERANCE = 2e-6  # how far arcs may stray from a smooth wall, over its size or ℓ, whichever is less
MOST_LEAN = 0.06  # of a pair of arcs to one side, in radians; it keeps t nearly even along them
MOST_NODES = 30_000
CORNER_CURVATURE = 1e15
SHARP_CORNER = 0.3  # radians


class Joints(NamedTuple):
    """The ends of successive arcs."""

    z: Complexes
    tangent: Complexes
    t: Floats


def arcs_of(extent: Extent) -> Records:
    problem = extent.problem
    if problem.shape.is_flat:
        return _channel(extent.radius)
    if problem.shape.corners.size:
        return _join(_polygon(problem), wall=0)
    tolerance = TOLERANCE * min(1, extent.radius)
    return np.concatenate([_smooth(problem, wall, tolerance) for wall in range(problem.shape.walls)])


def chord_lengths(arcs: Records) -> Floats:
    return abs(arcs["b"] - arcs["a"])


def sagittas(arcs: Records) -> Floats:
    """How far the middle of each arc is from its chord, toward the fluid."""
    return chord_lengths(arcs) / 2 * np.tan(np.angle(arcs["tb"] / arcs["ta"]) / 4)


def _join(joints: Joints, wall: int) -> Records:
    """Neighbours share their end's very numbers, so that no point falls between them."""
    arcs = np.zeros(joints.z.size - 1, dtype(Arc))
    arcs["a"], arcs["b"] = joints.z[:-1], joints.z[1:]
    arcs["ta"], arcs["tb"] = joints.tangent[:-1], joints.tangent[1:]
    chord = chord_lengths(arcs)
    turn = np.angle(arcs["tb"] / arcs["ta"])
    is_corner = chord == 0
    chord[is_corner] = 1
    arcs["curvature"] = np.where(is_corner, np.copysign(CORNER_CURVATURE, turn), 2 * np.sin(turn / 2) / chord)
    arcs["t"] = joints.t[:-1] / (2 * np.pi)
    arcs["dt"] = np.diff(joints.t) / (2 * np.pi)
    arcs["rate"] = arcs["dt"] / chord
    arcs["wall"] = wall
    arcs["corner"] = is_corner
    return arcs[~is_corner | (arcs["ta"] != arcs["tb"])]


def _channel(width: float) -> Records:
    left = Joints(width * np.array([-1j, 1j]), np.full(2, 1j), np.zeros(2))
    right = Joints(width - left.z, -left.tangent, left.t)
    return np.concatenate([_join(left, 0), _join(right, 1)])


def _smooth(problem: Scaled, wall: int, tolerance: float) -> Records:
    """Two arcs between each two nodes, which match the wall's points and tangents. Nodes are added until they fit."""
    sense = 1 if wall == 0 else -1  # of t, with the fluid on the right

    def trace(s: Floats) -> Joints:
        at = problem.boundary(sense * s % (2 * np.pi), wall)
        return Joints(at.point, 1j * at.normal, s)

    nodes = np.linspace(0, 2 * np.pi, 33)
    while True:
        joints, leans = _biarcs(trace(nodes))
        s = joints.t
        arcs = _join(joints._replace(t=sense * s + 2 * np.pi * wall), wall)
        strays = [abs(_distance_to_circle(arcs, trace(s[:-1] + share * np.diff(s)).z)) for share in (0.2, 0.5, 0.8)]
        stray_of_pair = np.max(strays, axis=0).reshape(-1, 2).max(axis=1)
        poor = (stray_of_pair > tolerance) | (abs(leans) > MOST_LEAN)
        if not poor.any():
            return arcs
        if nodes.size > MOST_NODES:
            raise InputError("points: the outline is too jagged to follow; smooth it, or make it a polygon")
        nodes = np.sort(np.append(nodes, s[1::2][poor]))


def _biarcs(nodes: Joints) -> tuple[Joints, Floats]:
    """Put a joint between each two nodes, equally far from both. Also returns how far each leans off the chord."""
    chord = np.diff(nodes.z)
    before = np.angle(nodes.tangent[:-1] / chord)
    after = np.angle(nodes.tangent[1:] / chord)
    lean = (before - after) / 4
    z, tangent, t = Joints._make(np.repeat(np.asarray(values), 2)[:-1] for values in nodes)
    z[1::2] += chord * np.exp(1j * lean) / (2 * np.cos(lean))
    tangent[1::2] = chord / abs(chord) * np.exp(-0.5j * (before + after))
    t[1::2] += np.diff(nodes.t) / 2
    return Joints(z, tangent, t), lean


def _distance_to_circle(arcs: Records, z: Complexes) -> Floats:
    q = (z - arcs["a"]) / (-1j * arcs["ta"])  # off the wall + i along it
    return (2 * q.real + arcs["curvature"] * abs(q) ** 2) / (1 + abs(1 + arcs["curvature"] * q))


def _polygon(problem: Scaled) -> Joints:
    """Edges, and corners between them."""
    t = np.append(problem.shape.corners, 2 * np.pi)
    z = problem.boundary(t).point
    tangent = np.diff(z) / abs(np.diff(z))
    starts_sharp = abs(np.angle(tangent / np.roll(tangent, 1))) > SHARP_CORNER
    ends_sharp: Flags = np.roll(starts_sharp, -1)

    edges = []
    for i, dt in enumerate(np.diff(t)):
        share = _cuts_of_edge(dt, starts_sharp[i], ends_sharp[i])
        points = np.append(z[i] + share[:-1] * (z[i + 1] - z[i]), z[i + 1])
        edges.append(Joints(points, np.full(share.size, tangent[i]), t[i] + dt * share))
    edges.append(Joints(z[:1], tangent[:1], t[-1:]))  # the last corner
    return Joints._make(map(np.concatenate, zip(*edges)))


def _cuts_of_edge(dt: float, starts_sharp: bool, ends_sharp: bool) -> Floats:
    """Finer toward a sharp corner, where steps must shorten."""
    graded = 0.5 ** np.arange(1, 11)
    cuts: list[Floats] = [np.linspace(0, 1, 2 + int(20 * dt))]
    if starts_sharp:
        cuts.append(graded)
    if ends_sharp:
        cuts.append(1 - graded)
    return np.unique(np.concatenate(cuts).round(9))
