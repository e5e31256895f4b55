"""The numba kernel. Blocks of particles take free steps in vector loops; the few near a wall are then seen to singly."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy import float32 as f32
from numpy import uint64 as u64

from ._cache import cached
from ._layout import EPOCH_SIZE, EPOCH_START, State, Tables
from ._motion import locate, near_wall, swim, wrap_angle
from ._random import OPTIONS, direction, inline, normal_radius, widest_vectors, xoshiro
from ._tally import relabel, tally

# A block's arrays are rows of three buffers. Constant unsigned offsets let LLVM prove that they do not overlap.
LANES = 128
R0, R1, R2, R3, R4, R5, R6, R7 = (u64(row * LANES) for row in range(8))
CLEARANCE, THETA = R4, R5


@inline
def draw_words(words: Any, lanes: Any, out: Any) -> None:
    """Two words from each stream (rows 0…3) into the rows `out` and `out` + 1."""
    for i in range(lanes):
        first, a, b, c, d = xoshiro(words[i], words[R1 + i], words[R2 + i], words[R3 + i])
        second, words[i], words[R1 + i], words[R2 + i], words[R3 + i] = xoshiro(a, b, c, d)
        words[out + i], words[out + R1 + i] = first, second


@inline
def draw_normals(words: Any, floats: Any, lanes: Any, out: Any) -> None:
    """`normals` in two short loops, which the processor overlaps better than one long one."""
    for i in range(lanes):
        floats[out + i] = normal_radius(words[R4 + out + i])
    for i in range(lanes):
        cos, sin = direction(words[R5 + out + i])
        floats[out + i], floats[out + R1 + i] = floats[out + i] * cos, floats[out + i] * sin


@inline
def free_steps(p: Any, place: Any, floats: Any, near: Any, lanes: Any, euler: bool) -> None:
    """Move the particles that cannot reach a wall in one free step, and mark the others."""
    h, flight = f32(p.free_step), f32(p.flight)
    spread, kick = np.sqrt(f32(2) * h), f32(np.sqrt(2 * p.thermal * p.free_step))
    for i in range(lanes):
        dx, dy, turn = swim(floats[THETA + i], h, spread, floats[i], floats[R1 + i], euler)
        go = f32(1) if floats[CLEARANCE + i] > flight else f32(0)
        floats[R6 + i], floats[R7 + i] = go * (dx + kick * floats[R2 + i]), go * (dy + kick * floats[R3 + i])
        floats[THETA + i] = wrap_angle(floats[THETA + i] + go * turn)
    for i in range(lanes):
        near[i] = np.uint8(floats[CLEARANCE + i] <= flight)
    for i in range(lanes):
        dx, dy = floats[R6 + i], floats[R7 + i]
        # The factor outweighs rounding, however small the step is beside the clearance.
        floats[CLEARANCE + i] = (floats[CLEARANCE + i] - np.sqrt(dx * dx + dy * dy)) * f32(1 - 2**-22)
    for i in range(lanes):  # float64 would halve the width of the loops above
        place[i] += floats[R6 + i]
        place[R1 + i] += floats[R7 + i]


@njit(**OPTIONS)
def _vector_step(p: Any, place: Any, words: Any, floats: Any, near: Any, lanes: Any) -> None:
    widest_vectors()
    draw_words(words, lanes, R4)
    draw_normals(words, floats, lanes, R0)
    if p.thermal > 0:
        draw_words(words, lanes, R6)
        draw_normals(words, floats, lanes, R2)
    if p.euler:
        free_steps(p, place, floats, near, lanes, True)
    else:
        free_steps(p, place, floats, near, lanes, False)


@cached
def _advance_block(
    tables: Any, state: Any, group: int, low: int, count: int, first: int, stop: int, scratch: Any
) -> None:
    p, row, status = tables.parameters[0], state.tallies[group], state.status[low : low + count]
    place, words, floats, near, octets = scratch
    lanes = u64((count + 31) // 32 * 32)
    for lane in range(np.int64(lanes)):
        own = low + min(lane, count - 1)  # spare lanes shadow the last particle, and never meet a wall
        for k in range(4):
            words[k * LANES + lane] = state.stream[k, own]
        for k in range(2):
            place[k * LANES + lane] = state.position[k, own]
        floats[5 * LANES + lane] = state.position[2, own]
        floats[4 * LANES + lane] = state.clearance[own] if lane < count else np.inf

    for tick in range(first, stop):
        epoch = -1
        if tick >= 0:
            epoch = EPOCH_START
            while (tick + 1) >> ((epoch - EPOCH_START) // EPOCH_SIZE + 1):
                epoch += EPOCH_SIZE
        for _ in range(p.stride):
            _vector_step(p, place, words, floats, near, lanes)
            for word in range(lanes // u64(64) + u64(lanes % u64(64) > 0)):
                marked = _marked(octets, word, lanes)
                while marked:
                    i = word * u64(64) + trailing_zeros(marked)  # type: ignore[call-arg]
                    marked &= marked - u64(1)
                    particle, stream, floats[CLEARANCE + i] = near_wall(
                        tables, row, epoch,
                        (place[i], place[R1 + i], floats[THETA + i], np.int64(status[i])),
                        (words[i], words[R1 + i], words[R2 + i], words[R3 + i]),
                        (floats[i], floats[R1 + i], floats[R2 + i], floats[R3 + i]),
                    )  # fmt: skip
                    place[i], place[R1 + i], floats[THETA + i], status[i] = particle
                    words[i], words[R1 + i], words[R2 + i], words[R3 + i] = stream
        for j in range(u64(count)):
            status[j] = relabel(p, place[j], place[R1 + j], status[j])
            if tick >= 0:
                tally(tables, row, epoch, place[j], place[R1 + j], floats[THETA + j], status[j], floats[CLEARANCE + j])

    for lane in range(count):
        for k in range(4):
            state.stream[k, low + lane] = words[k * LANES + lane]
        for k in range(2):
            state.position[k, low + lane] = place[k * LANES + lane]
        state.position[2, low + lane] = floats[5 * LANES + lane]
        state.clearance[low + lane] = floats[4 * LANES + lane]


@inline
def _marked(octets: Any, word: Any, lanes: Any) -> Any:
    """The marks of 64 lanes as bits. The product gathers the low bits of eight bytes into the top one."""
    bits = u64(0)
    for k in range(u64(min(u64(8), lanes // u64(8) - word * u64(8)))):
        bits |= (octets[word * u64(8) + k] * u64(0x0102040810204080)) >> u64(56) << (u64(8) * k)
    return bits


@cached
def _locate_all(tables: Any, z: Any, out: Any) -> None:
    for i in range(z.size):
        out[0, i], out[1, i], out[2, i], out[3, i], _ = locate(tables, z[i].real, z[i].imag)


def distances(tables: Tables, z: np.ndarray) -> np.ndarray:
    """[distance, nx, ny, t/2π] at points, as the kernel sees them. Far from an obstacle the distance is a lower bound."""
    out = np.empty((4, z.size))
    _locate_all(tables, np.ascontiguousarray(z, complex).ravel(), out)
    return out


def scratch() -> tuple[np.ndarray, ...]:
    near = np.zeros(LANES, np.uint8)
    return np.zeros(2 * LANES), np.zeros(8 * LANES, np.uint32), np.zeros(8 * LANES, f32), near, near.view(u64)


class Cpu:
    """Advances a state on threads, a group at a time."""

    name, seconds = "cpu", 0.5

    def __init__(self, tables: Tables, state: State, threads: int) -> None:
        self.tables, self.state, self.threads = tables, state, threads

    def advance(self, first: int, stop: int) -> None:
        def group(g: int) -> None:
            buffers, (low, high) = scratch(), self.state.bounds[g : g + 2].tolist()
            for start in range(low, high, LANES):
                _advance_block(self.tables, self.state, g, start, min(LANES, high - start), first, stop, buffers)

        with ThreadPoolExecutor(self.threads) as pool:
            list(pool.map(group, range(len(self.state.tallies))))

    def fetch(self) -> State:
        return self.state
