"""A block of particles, laid out for vector loops over its lanes.

Its arrays are rows of a few buffers. Constant unsigned offsets let LLVM prove that the rows do not overlap.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..layout import State
from .compiler import inline, signed, unsigned
from .random import Noise, Stream
from .swimming import Particle

LANES = 128
VECTOR = 32  # loops run over a multiple of this, so that they need no scalar tail

NEXT = unsigned(LANES)  # from one row to the next
X, Y = (unsigned(row * LANES) for row in range(2))
A, B, C, D, FOR_TURN, _, FOR_KICK, _ = (unsigned(row * LANES) for row in range(8))  # each of the last has two words
TURN, BRIDGE, KICK_X, KICK_Y, CLEARANCE, THETA, DX, DY = (unsigned(row * LANES) for row in range(8))

Lane = int  # unsigned, once compiled


class Block(NamedTuple):
    places: NDArray[np.float64]  # the rows X and Y
    words: NDArray[np.uint32]  # A to FOR_KICK
    floats: NDArray[np.float32]  # TURN to DY
    status: NDArray[np.int32]
    near: NDArray[np.uint8]  # 1 for those that may reach a wall in this step
    near_by_eights: NDArray[np.uint64]  # the same memory


def empty_block() -> Block:
    near = np.zeros(LANES, np.uint8)
    return Block(
        places=np.zeros(2 * LANES),
        words=np.zeros(8 * LANES, np.uint32),
        floats=np.zeros(8 * LANES, np.float32),
        status=np.zeros(LANES, np.int32),
        near=near,
        near_by_eights=near.view(np.uint64),
    )


@inline
def particle_in(block: Block, i: Lane) -> Particle:
    z = complex(block.places[X + i], block.places[Y + i])
    status = block.status[i]
    return Particle(z, block.floats[THETA + i], status & 1 == 1, signed(status >> 1))


@inline
def set_particle(block: Block, i: Lane, particle: Particle) -> None:
    block.places[X + i] = particle.z.real
    block.places[Y + i] = particle.z.imag
    block.floats[THETA + i] = particle.theta
    block.status[i] = 2 * particle.label + particle.bound


@inline
def stream_in(block: Block, i: Lane) -> Stream:
    return Stream(block.words[A + i], block.words[B + i], block.words[C + i], block.words[D + i])


@inline
def set_stream(block: Block, i: Lane, stream: Stream) -> None:
    block.words[A + i], block.words[B + i], block.words[C + i], block.words[D + i] = stream


@inline
def noise_in(block: Block, i: Lane) -> Noise:
    floats = block.floats
    return Noise(floats[TURN + i], floats[BRIDGE + i], floats[KICK_X + i], floats[KICK_Y + i])


@inline
def load(block: Block, state: State, first: int, count: int) -> Lane:
    """Returns the number of lanes in use. The spare ones shadow the last particle, and never meet a wall."""
    lanes = (count + VECTOR - 1) // VECTOR * VECTOR
    for lane in range(lanes):
        i = unsigned(lane)
        own = first + min(lane, count - 1)
        block.places[X + i] = state.position[0, own]
        block.places[Y + i] = state.position[1, own]
        block.floats[THETA + i] = state.position[2, own]
        block.floats[CLEARANCE + i] = state.clearance[own] if lane < count else np.inf
        block.status[i] = state.status[own]
        for k in range(4):
            block.words[k * LANES + lane] = state.stream[k, own]
    return unsigned(lanes)


@inline
def store(block: Block, state: State, first: int, count: int) -> None:
    for lane in range(count):
        i = unsigned(lane)
        own = first + lane
        state.position[0, own] = block.places[X + i]
        state.position[1, own] = block.places[Y + i]
        state.position[2, own] = block.floats[THETA + i]
        state.clearance[own] = block.floats[CLEARANCE + i]
        state.status[own] = block.status[i]
        for k in range(4):
            state.stream[k, own] = block.words[k * LANES + lane]
