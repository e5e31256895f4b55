"""What the numba kernel counts for one particle at each tick. `_kernel.cu` mirrors it."""

from typing import Any

import numpy as np
from numpy import uint64 as u64

from ._layout import (
    AT_WALL,
    BODY_SIZE,
    BOUND,
    BOX,
    CELL_HEADINGS,
    CELL_START,
    CONSTANT,
    COUNT,
    FORCE,
    INCOMING,
    INFLOW,
    MONOPOLE,
    OUTGOING,
    POLAR,
    SLAB,
    SLOW_MODE,
)  # fmt: skip
from ._motion import fixed, heading, locate, wall_bin, wall_force, wrap
from ._random import inline


@inline
def relabel(p: Any, x: float, y: float, status: int) -> int:
    """Outside the ring, the label becomes the particle's octant."""
    x, y = wrap(p, x, y)
    if p.cells_kind != BOX or x * x + y * y <= p.ring_end * p.ring_end:
        return status
    return status & BOUND | (4 * (y < 0) + 2 * (x < 0) + (abs(y) > abs(x))) << 1


@inline
def _ring(p: Any, row: Any, body: Any, z: complex, e: complex) -> None:
    """Project onto the diffusion solutions, whatever is left of the boundary layer.

    ψ = Σ e^{imθ} F⁽ᵐ⁾(z)/(m!)² solves the adjoint equation, so its flux through any loop round the wall is the same, and
    picks out one coefficient of the diffusion part: F = zⁿ the multipoles, z⁻ⁿ the images' field, ln z the constant.
    That flux is averaged across the ring with the weight χ′ = 6s(1 − s).
    """
    r = z.real if p.cells_kind == SLAB else np.sqrt(z.real * z.real + z.imag * z.imag)
    if not p.ring_start < r < p.ring_end:
        return
    per_width, per_r = 1 / (p.ring_end - p.ring_start), 1 / r
    s = (r - p.ring_start) * per_width
    slope, bend = 6 * s * (1 - s), 6 * (1 - 2 * s) * per_width * p.thermal
    if p.cells_kind == SLAB:
        row[body + u64(CONSTANT)] += fixed(slope * (e.real * e.real + p.thermal) + bend * e.real)
        return
    out = z * per_r
    inverse = out.conjugate() * per_r
    w = -e * inverse
    value = slope * (p.thermal * per_r - w.real * r) + bend  # the factors of ψ and of dψ/dz
    gradient = 2 * p.thermal * slope * out
    term, exp, log = w, 1 + w, -w.real
    for m in range(2, p.terms):
        term *= w * (1 / m)
        exp, log = exp + term, log - term.real * (1 / m)
    # The term in ln r is left out: it multiplies the net flux, which is zero, and would only add noise.
    row[body + u64(CONSTANT)] += fixed(p.ring_end * (value * log + p.thermal * slope * (2 * exp.real - 1) * per_r))
    if p.cells_kind == POLAR:
        return
    row[body + u64(MONOPOLE)] += fixed(value)
    near, far = p.ring_start * inverse, 1 / p.ring_end
    _add(row, body + u64(OUTGOING), (value * (z + e) + gradient) * far)
    _add(row, body + u64(OUTGOING + 2), (value * (z * z + 2 * z * e + 0.5 * e * e) + gradient * 2 * (z + e)) * far**2)
    _add(row, body + u64(INCOMING), (value - gradient * inverse * (1 + w)) * exp * near)
    _add(row, body + u64(INCOMING + 2), (value * (1 + w) - gradient * inverse * (2 + w * (4 + w))) * exp * near * near)


@inline
def _add(row: Any, index: Any, value: complex) -> None:
    row[index] += fixed(value.real)
    row[index + u64(1)] += fixed(value.imag)


@inline
def tally(tables: Any, row: Any, epoch: int, x: float, y: float, theta: float, status: int, clearance: float) -> None:
    p = tables.parameters[0]
    x, y = wrap(p, x, y)
    cos, sin = heading(theta)
    velocity = e = complex(cos, sin)
    if clearance <= 0 and p.wall == FORCE or status & BOUND:
        d, nx, ny, t, arc = locate(tables, x, y)
        if p.wall != FORCE or d < p.reach:
            row[wall_bin(tables, t, arc) + u64(COUNT)] += 1
            row[u64(epoch + AT_WALL)] += 1
            if p.wall != FORCE:
                return
            fx, fy = wall_force(tables, d, nx, ny, t)
            velocity += complex(fx, fy)
    if p.wall != INFLOW or not p.enclosed:  # between two inflow walls there is no far field to measure
        _ring(p, row, u64((status >> 1) * BODY_SIZE), complex(x, y), e)
    row[u64(epoch + SLOW_MODE)] += fixed((x * x + (0.0 if p.cells_kind == SLAB else y * y)) * p.slow)
    if p.cells_kind == POLAR:  # cells in r and α, with directions from the radius
        r, alpha = np.sqrt(x * x + y * y), np.arctan2(y, x)
        velocity *= complex(x, -y) * (1 / max(r, 1e-30))
        x, y, theta = r, alpha + 2 * np.pi * (alpha < 0), theta - alpha
    column, line = (x - p.cell_x) * p.per_cell_x, (y - p.cell_y) * p.per_cell_y
    if 0 <= column < p.columns:
        turns = theta * (0.5 / np.pi)
        slot = min(int((turns - np.floor(turns)) * p.headings), p.headings - 1)
        cell = min(max(int(line), 0), p.rows - 1) * p.columns + int(column)
        start = u64(CELL_START + cell * (CELL_HEADINGS + p.headings))
        _add(row, start, velocity)
        row[start + u64(CELL_HEADINGS + slot)] += 1
