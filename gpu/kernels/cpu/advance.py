"""The kernel's outline. A block takes free steps in vector loops; the few near a wall are then seen to one by one."""

from ..layout import State, Tables
from .block import CLEARANCE, Block, load, noise_in, particle_in, set_particle, set_stream, store, stream_in
from .census import count_particle, relabel
from .compiler import cached, inline, trailing_zeros, unsigned
from .free_flight import free_flight
from .near_wall import near_wall
from .tallies import Tallies, epoch_of

GATHER = unsigned(0x0102040810204080)  # a product with this has the low bits of eight bytes in its top byte


@cached
def advance_particles(
    tables: Tables, state: State, block: Block, group: int, first: int, count: int, start: int, stop: int
) -> None:
    """Take `count` particles of a group, from the `first`, through the ticks start…stop − 1."""
    p = tables.parameters[0]
    lanes = load(block, state, first, count)
    for tick in range(start, stop):
        tallies = Tallies(state.tallies[group], tick >= 0, epoch_of(tick))
        for _ in range(p.stride):
            free_flight(p, block, lanes)
            see_to_the_near(tables, tallies, block, lanes)
        for i in range(unsigned(count)):
            particle = relabel(p, particle_in(block, i))
            set_particle(block, i, particle)
            if tallies.counting:
                count_particle(tables, tallies, particle, block.floats[CLEARANCE + i])
    store(block, state, first, count)


@inline
def see_to_the_near(tables: Tables, tallies: Tallies, block: Block, lanes: int) -> None:
    """They are found as the set bits of a word, which spares a branch that would often be mispredicted."""
    for word in range((lanes + unsigned(63)) // unsigned(64)):
        first = word * unsigned(64)
        marks = marks_as_bits(block, first, lanes)
        while marks:
            i = first + trailing_zeros(marks)
            marks &= marks - unsigned(1)
            outcome = near_wall(tables, tallies, particle_in(block, i), stream_in(block, i), noise_in(block, i))
            set_particle(block, i, outcome.particle)
            set_stream(block, i, outcome.stream)
            block.floats[CLEARANCE + i] = outcome.clearance


@inline
def marks_as_bits(block: Block, first: int, lanes: int) -> int:
    """Of up to 64 lanes, from the `first`."""
    eight = unsigned(8)
    bits = unsigned(0)
    for k in range(unsigned(min(eight, (lanes - first) // eight))):
        byte = (block.near_by_eights[first // eight + k] * GATHER) >> unsigned(56)
        bits |= byte << (eight * k)
    return bits
