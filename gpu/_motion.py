"""How one particle moves, for the numba kernel. `_kernel.cu` mirrors this file function by function."""

from typing import Any

import numpy as np
from numba import njit
from numpy import float32 as f32
from numpy import uint64 as u64

from ._layout import (
    AT_WALL,
    BODY_SIZE,
    BOUND,
    CROSSINGS,
    EMISSION_HEADINGS,
    FORCE,
    INFLOW,
    PRESSURE,
    PUSH,
    SECTORS,
    SLAB,
    UNIT,
    WALL_BINS,
    WALL_SIZE,
    WALL_START,
)  # fmt: skip
from ._random import cos_sin, inline, log, normals, uniform, xoshiro

SPREAD = 4.0  # standard deviations of thermal noise that a step allows for


@inline
def heading(theta: Any) -> Any:
    return cos_sin(f32(theta) * f32(1 / np.pi))


@inline
def swim(theta: Any, h: Any, spread: Any, first: Any, second: Any, euler: Any) -> Any:
    """The displacement and turn in a time h, in float32, from two normals. `spread` is √(2h).

    Euler's step goes along the first heading. The default draws the turn and the mean of the Brownian bridge, goes along
    the mean heading, and is shortened by the path's variance 2q about it. That has weak order 2; the factor of q² makes
    the diffusivity right to 2e-5 for any h ≤ ½.
    """
    turn = spread * first
    if euler:
        cos, sin = heading(theta)
        return h * cos, h * sin, turn
    cos, sin = heading(f32(theta) + f32(0.5) * turn + f32(12**-0.5) * spread * second)
    q = h * (first * first * f32(1 / 12) + second * second * f32(1 / 60) + f32(1 / 15))
    length = h / (f32(1) + q * (f32(1) + f32(0.743) * q))
    return length * cos, length * sin, turn


@inline
def wrap_angle(theta: Any) -> Any:
    """Headings are float32: their rounding is unbiased, and far below the turn in a step even of 1e-10."""
    return f32(theta) - f32(2 * np.pi) * np.rint(f32(theta) * f32(0.5 / np.pi))


@inline
def wrap(p: Any, x: float, y: float) -> Any:
    return x - p.box_x * np.rint(x * p.per_box_x), y - p.box_y * np.rint(y * p.per_box_y)


@inline
def fixed(value: Any) -> Any:
    return np.int64(np.rint(value * UNIT))


@inline
def locate(tables: Any, x: float, y: float) -> Any:
    """The signed distance to the nearest wall, its normal, t/2π there, and the arc.

    Beyond the search grid the arc is −1 and the distance a lower bound.
    """
    p = tables.parameters[0]
    if p.cells_kind == SLAB:  # what the search below would find, to the bit; it halves the cost of a channel
        right = tables.arcs[1].ax - x
        return (x, 1.0, 0.0, 0.0, 0) if abs(x) <= abs(right) else (right, -1.0, 0.0, 0.0, 1)
    x, y = wrap(p, x, y)
    x_out, y_out = max(abs(x) - p.half_x, 0.0), max(abs(y) - p.half_y, 0.0)
    if not p.enclosed and x_out + y_out > 0:
        return p.margin + np.sqrt(x_out * x_out + y_out * y_out), 0.0, 0.0, 0.0, -1
    column = min(max((x + p.half_x) * p.per_grid_x, 0.0), p.grid - 1.0)
    row = min(max((y + p.half_y) * p.per_grid_y, 0.0), p.grid - 1.0)
    cell = u64(int(row) * p.grid + int(column))
    best, nx, ny, norm, behind, span, found = 1e30, 1.0, 0.0, 1.0, 0.0, 1.0, 0
    for k in range(tables.first[cell], tables.first[cell + u64(1)]):
        index = tables.candidates[u64(k)]
        arc = tables.arcs[u64(index)]
        qx, qy = x - arc.ax, y - arc.ay
        after, before = _along(qx, qy, arc.tax, arc.tay), _along(x - arc.bx, y - arc.by, arc.tbx, arc.tby)
        if after >= 0 and before <= 0:  # in the fan of its normals
            mx, my = arc.tay + arc.curvature * qx, arc.curvature * qy - arc.tax
            m = np.sqrt(mx * mx + my * my)
            d = (2 * (qx * arc.tay - qy * arc.tax) + arc.curvature * (qx * qx + qy * qy)) / (1 + m)
            if abs(d) < abs(best):
                best, behind, span, found = d, after, after - before, index
                nx, ny, norm = (mx, my, m) if m > 0 else (arc.tay, -arc.tax, 1.0)
    arc = tables.arcs[u64(found)]
    return best, nx * (1 / norm), ny * (1 / norm), arc.t + arc.dt * behind / (span + 1e-30), found


@njit(fastmath=False, forceinline=True)
def _along(qx: float, qy: float, tx: float, ty: float) -> float:
    """Never fused, so that neighbours agree on which side of their shared end a point lies."""
    return qx * tx + qy * ty


@inline
def wall_force(tables: Any, d: float, nx: float, ny: float, t: float) -> Any:
    p, table = tables.parameters[0], tables.forces
    if d >= p.reach:
        return 0.0, 0.0
    s = (d - p.force_start) * p.per_force
    i = u64(min(max(s, 0.0), p.forces - 1.0))
    j, s = i + u64(1), s - i
    normal, along = table[i, 0] + s * (table[j, 0] - table[i, 0]), 0.0
    if p.ratchet:
        k = u64(min(max(t * p.forces, 0.0), p.forces - 1.0))
        rise = table[k + u64(1), 3] - table[k, 3]
        normal += (table[i, 1] + s * (table[j, 1] - table[i, 1])) * (table[k, 3] + (t * p.forces - k) * rise)
        along = (table[i, 2] + s * (table[j, 2] - table[i, 2])) * rise * p.forces * (0.5 / np.pi)
    return normal * nx - along * ny, normal * ny + along * nx


@inline
def wall_bin(tables: Any, t: float, arc: int) -> Any:
    slot = min(max(int(t * WALL_BINS), 0), WALL_BINS - 1)
    return u64(WALL_START + (tables.arcs[u64(max(arc, 0))].wall * WALL_BINS + slot) * WALL_SIZE)


@inline
def _time_for(p: Any, distance: float) -> float:
    """The longest step in which a particle cannot go so far."""
    if p.thermal == 0:
        return distance
    noise = SPREAD * np.sqrt(0.5 * p.thermal)
    return (distance / (noise + np.sqrt(noise * noise + distance))) ** 2


@inline
def _to_images(p: Any, x: float, y: float) -> float:
    x, y = wrap(p, x, y)
    return p.image_gap + 0.5 * p.box_x - max(abs(x), abs(y)) if p.box_x else 1e30


@inline
def _choose_step(tables: Any, d: float, c: float, arc: int, images: float, rest: float) -> float:
    """The next step, at distance d with normal velocity c.

    A wall of no thickness is met exactly by any step in which the heading stays clear of grazing, so steps shrink only
    toward the corner d = c = 0, where the steady state is singular. No step aims deeper into a wall than its `limit`.
    """
    p = tables.parameters[0]
    gap = max(d - p.reach, 0.0)
    safe = _time_for(p, min(gap + (tables.arcs[u64(arc)].limit if arc >= 0 else 0.0), images))
    if p.euler:
        h = rest if gap > p.flight else p.step
    elif p.wall == FORCE:
        index = u64(min(max((d - p.force_start) * p.per_force, 0.0), p.forces))
        h = max(p.step * tables.forces[index, 4], _time_for(p, gap))
    else:
        root = np.sqrt(gap)
        h = max(max(p.step, _time_for(p, gap)), max(p.turning * c * c, p.approach * root * np.sqrt(root)))
    h = min(h, safe)
    return rest if h >= rest * (1 - 1e-5) else h


@inline
def _emit(tables: Any, cell_word: Any, place_word: Any, heading_word: Any) -> Any:
    """A point near the wall, and a heading from its normal, drawn in proportion to g cos φ."""
    p, low, high = tables.parameters[0], 0, tables.parameters[0].emitters - 1
    word = min(cell_word, np.uint32(0xFFFFFFFE))
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if tables.thresholds[u64(middle)] > word else (middle + 1, high)
    place, slot = low // EMISSION_HEADINGS, low % EMISSION_HEADINGS
    edge, share = u64(place + place // p.emission_bins), uniform(place_word)
    a, b = tables.emitters[edge], tables.emitters[edge + u64(1)]
    below, above = -np.cos(slot * (np.pi / EMISSION_HEADINGS)), -np.cos((slot + 1) * (np.pi / EMISSION_HEADINGS))
    phi = np.arcsin(min(below + uniform(heading_word) * (above - below), 1.0))
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), phi


@inline
def _record_push(tables: Any, row: Any, status: int, x: float, y: float, push: Any, normal: float, slot: Any) -> None:
    """The wall has moved the particle at (x, y) by `push`, and feels the opposite."""
    p = tables.parameters[0]
    x, y = wrap(p, x, y)
    per_time, body = 1 / p.free_step, u64((status >> 1) * BODY_SIZE + PUSH)
    row[body] -= fixed(push[0] * per_time)
    row[body + u64(1)] -= fixed(push[1] * per_time)
    row[body + u64(2)] -= fixed((x * push[1] - y * push[0]) * per_time / p.ring_end)
    row[slot + u64(PRESSURE)] += fixed(normal * per_time)


@inline
def near_wall(tables: Any, row: Any, epoch: int, particle: Any, stream: Any, noise: Any) -> Any:
    """Take a particle (x, y, θ, status) through one free step's time, in as many steps as the wall needs.

    The first uses the four normals in `noise`. `epoch` is where in `row` to count emissions, or −1 during the warm-up.
    Returns the particle, its stream and its clearance.
    """
    p, tallying = tables.parameters[0], epoch >= 0
    (x, y, theta, status), (s0, s1, s2, s3), (g0, g1, g2, g3) = particle, stream, noise
    d, nx, ny, t, arc = locate(tables, x, y)
    cos, sin = heading(theta)
    rest = p.free_step
    while True:
        images = _to_images(p, x, y)
        c = cos * nx + sin * ny
        h = _choose_step(tables, d, c, arc, images, rest)
        dx, dy, turn = swim(theta, f32(h), np.sqrt(f32(2 * h)), g0, g1, p.euler)
        kick = np.sqrt(2 * p.thermal * h)
        dx, dy = dx + kick * g2, dy + kick * g3
        theta = wrap_angle(theta + turn)
        rest -= h

        if p.wall == FORCE:
            if (d < p.reach) != (status & BOUND):
                status ^= BOUND
                if tallying:
                    row[wall_bin(tables, t, arc) + u64(CROSSINGS)] += 1 - 2 * (status & BOUND)
            fx, fy = wall_force(tables, d, nx, ny, t)
            if not p.euler and d - p.reach < abs(dx) + abs(dy):  # Heun
                ahead, mx, my, s, _ = locate(tables, x + dx + h * fx, y + dy + h * fy)
                ex, ey = wall_force(tables, ahead, mx, my, s)
                fx, fy = 0.5 * (fx + ex), 0.5 * (fy + ey)
            dx, dy = dx + h * fx, dy + h * fy
            if tallying and (fx != 0 or fy != 0):
                normal, slot = h * (fx * nx + fy * ny), wall_bin(tables, t, arc)
                _record_push(tables, row, status, x + 0.5 * dx, y + 0.5 * dy, (h * fx, h * fy), normal, slot)
            x, y = x + dx, y + dy
            if rest <= 0:
                clearance = min(d - p.reach, images) - np.sqrt(dx * dx + dy * dy)
                return (x, y, theta, status), (s0, s1, s2, s3), clearance
            d, nx, ny, t, arc = locate(tables, x, y)
        else:
            start, mx, my = max(d, 0.0), nx, ny
            x, y = x + dx, y + dy
            d, nx, ny, t, arc = locate(tables, x, y)
            cos, sin = heading(theta)
            c_end = cos * nx + sin * ny
            lowest = d  # the least distance along the step, had there been no wall
            if p.thermal > 0:  # that of a Brownian bridge
                word, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
                lowest = 0.5 * (start + d - np.sqrt((d - start) ** 2 - 4 * p.thermal * h * min(log(uniform(word)), 0)))
            elif not p.euler and c < 0 < c_end:  # it turned away during the step
                lowest -= 0.5 * h * c_end * c_end / (c_end - c)
            hit = lowest < 0 and arc >= 0
            bound = hit and p.thermal == 0 and (p.wall == INFLOW or p.euler or c_end < -p.grazing)
            late = -lowest / (start - lowest) if hit else 0.0  # the share of the step after the hit
            if tallying and bound != (status & BOUND):
                _, _, _, s, crossed = locate(tables, x - late * dx, y - late * dy)
                row[wall_bin(tables, s, crossed) + u64(CROSSINGS)] += -1 if bound else 1
            if hit and p.wall == INFLOW:
                # Results are normalised by the number emitted, so the new particle need not take over the old one's
                # clock. Drawing its time makes the source exactly steady, however roughly the hit was timed.
                word, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
                rest = p.free_step * uniform(word)
                w0, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
                w1, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
                w2, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
                x, y, phi = _emit(tables, w0, w1, w2)
                d, nx, ny, t, arc = locate(tables, x, y)
                x, y, d, theta = x - d * nx, y - d * ny, 0.0, wrap_angle(np.arctan2(ny, nx) + phi)
                cos, sin = heading(theta)
                status = 2 * SECTORS
                if tallying:
                    row[wall_bin(tables, t, arc) + u64(CROSSINGS)] += 1
                    row[u64(epoch + AT_WALL)] += 1
            else:
                status = status & ~BOUND | bound
                if hit:
                    # The wall pushed along its mean normal during the contact; on a curve that is second order.
                    wall = tables.arcs[u64(arc)]
                    curved = not p.euler and wall.curvature != 0 and not wall.corner and mx * nx + my * ny > 0.8
                    lean = 0.5 * late * (mx * ny - my * nx) if curved else 0.0
                    push = (-lowest * (nx + lean * ny), -lowest * (ny - lean * nx))
                    x, y, d = x + push[0], y + push[1], d - lowest
                    if tallying:
                        back_x, back_y = 0.5 * late * (dx + push[0]), 0.5 * late * (dy + push[1])
                        slot = wall_bin(tables, _slid(wall, t, back_y * nx - back_x * ny), arc)
                        _record_push(tables, row, status, x - back_x, y - back_y, push, -lowest, slot)
            if rest <= 0:
                return (x, y, theta, status), (s0, s1, s2, s3), min(d, _to_images(p, x, y))

        w0, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
        w1, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
        g0, g1 = normals(w0, w1)
        if p.thermal > 0:
            w0, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
            w1, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
            g2, g3 = normals(w0, w1)


@inline
def _slid(arc: Any, t: float, distance: float) -> float:
    """t/2π at that distance back along the wall."""
    t -= distance * arc.rate
    return t - np.floor(t)
