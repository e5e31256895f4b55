"""The random streams."""

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gpu.kernels.cpu.compiler import separate
from gpu.kernels.cpu.elementary import angle_of
from gpu.kernels.cpu.random import HIGH, LOW, Stream, direction, next_word, normal_radius
from gpu.setup.first_state import philox, words

WORDS = st.integers(0, 2**32 - 1)

angle_of, direction, next_word, normal_radius = map(separate, (angle_of, direction, next_word, normal_radius))


def test_philox_gives_the_known_answers():
    """From the Random123 distribution."""
    ones = 2**32 - 1
    assert philox(np.zeros(4), (0, 0)).tolist() == [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]
    assert philox(np.full(4, ones), (ones, ones)).tolist() == [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]


def test_xoshiro_follows_its_definition():
    def rotated(word, bits):
        return (word << bits | word >> (32 - bits)) % 2**32

    s = [1, 2, 3, 0xF0000004]
    stream = Stream(*np.uint32(s))
    for _ in range(50):
        word, stream = next_word(Stream(*np.uint32(stream)))
        assert word == (rotated((s[0] + s[3]) % 2**32, 7) + s[0]) % 2**32
        shifted = (s[1] << 9) % 2**32
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= shifted
        s[3] = rotated(s[3], 11)


@given(WORDS, WORDS)
@example(0, 0)
@example(2**32 - 1, 2**32 - 1)
@example(0, 2**31)
@settings(max_examples=200)
def test_normals_match_box_and_muller(first, second):
    radius = np.sqrt(-2 * np.log((first // 2 + 0.5) / 2**31))
    for half, bits in ((HIGH, second >> 16), (LOW, second % 2**16)):
        found = normal_radius(np.uint32(first)) * direction(np.uint32(second), half)
        miss = abs(found - radius * np.exp(2j * np.pi * bits / 2**16))
        miss_in_the_square = abs(abs(found) ** 2 - radius**2)  # near zero, the root magnifies the logarithm's rounding
        assert min(miss / 1e-5, miss_in_the_square / 3e-7) < 1


def test_the_angle_of_a_vector_matches_numpys():
    z = np.append(3 * np.exp(1j * np.linspace(-3.14, 3.14, 2001)), [0, 1, 1j, -1, -1j, 1 + 1j])
    assert abs(np.vectorize(angle_of)(z) - np.angle(z)).max() < 3e-7


def test_seeds_give_unrelated_streams():
    streams = np.array([words(seed, np.arange(5000), 0).ravel() for seed in (0, 1, 2**32, 2**32 + 1, 2**63)])
    assert abs(np.corrcoef(streams) - np.eye(5)).max() < 4.5 / np.sqrt(20_000)
    assert np.unique(streams).size > streams.size - 10
