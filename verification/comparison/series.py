"""Sums over a stream of frames, in constant memory, with errors that respect their correlation."""

import math
from typing import NamedTuple

import numpy as np

from reference import Estimate
from reference.arrays import Complexes, Floats

from .readers.snapshot import Snapshot
from .regions import GROUPS, MOMENTS, Regions

BLOCKS = 64
FEWEST_BLOCKS = 12  # whose correlation can be judged
FRAMES_TO_WATCH = 20  # for whether the rows keep their particles


class Measured(NamedTuple):
    shares: Estimate  # [row, moment]
    freedom: int  # the degrees of freedom of its error
    positions: float  # how many went into it
    moments: int  # how many of them the data have


class Series:
    """`sums` are [block of time, group of particles, bin, moment]. Blocks merge in pairs as frames come."""

    def __init__(self, regions: Regions) -> None:
        self.regions = regions
        self.sums = np.zeros((BLOCKS, GROUPS, regions.bins, len(MOMENTS)))
        self.inside = np.zeros(BLOCKS)
        self.frames = 0
        self.frames_per_block = 1
        self.has_headings = True
        self._rows_keep_their_particles = True
        self._last = np.empty(0, complex)

    @property
    def blocks(self) -> int:
        return math.ceil(self.frames / self.frames_per_block)

    def add(self, frame: Snapshot) -> None:
        if self.frames == BLOCKS * self.frames_per_block:
            self._merge_blocks()
        if frame.ids is None:
            self._watch(frame.z)
        ids = np.arange(frame.z.size) if frame.ids is None else frame.ids.astype(np.int64)
        counted = self.regions.count(frame.z, frame.theta, ids % GROUPS)
        block = self.frames // self.frames_per_block
        self.sums[block] += counted.sums
        self.inside[block] += counted.inside
        self.frames += 1
        self.has_headings &= frame.theta is not None

    def positions(self, first: int, stop: int) -> float:
        return float(self.sums[first:stop, ..., 0].sum())

    def measure(self, first: int, stop: int) -> Measured:
        """The mean over some blocks.

        Particles are independent, so groups of them give an error that holds however the frames are correlated. If
        they cannot be followed from frame to frame, the blocks of time must serve instead.
        """
        sums = self.sums[first:stop]
        groups = int(np.count_nonzero(sums[..., 0].sum(axis=(0, 2))))
        enough_groups = groups >= GROUPS // 2
        by_groups = self.regions.measure(sums.sum(axis=0))
        error = by_groups.error
        freedom = max(groups - 1, 1)
        if not (self._rows_keep_their_particles and enough_groups):
            frames = min(self.frames, stop * self.frames_per_block) - first * self.frames_per_block
            error = np.sqrt(frames) * error if enough_groups else np.full(error.shape, np.inf)  # as if all were alike
            if len(sums) >= FEWEST_BLOCKS:
                error = np.minimum(error, self._error_by_time(sums, by_groups))
                freedom = len(sums) - 1
        moments = len(MOMENTS) if self.has_headings else 1
        return Measured(Estimate(by_groups.value, error), freedom, self.positions(first, stop), moments)

    def _error_by_time(self, sums: Floats, by_groups: Estimate) -> Floats:
        """From the blocks' scatter, and the correlation of each with the next. It is infinite if that is too strong."""
        in_blocks = sums.sum(axis=1)
        swing = self.regions.rows @ in_blocks - by_groups.value * in_blocks[..., 0].sum(axis=1)[:, None, None]
        memory = (swing[1:] * swing[:-1]).sum(axis=0) / np.maximum((swing**2).sum(axis=0), 1e-300)
        memory = np.clip(memory + 1.5 / np.sqrt(len(sums)), 0, 0.99)  # on the safe side of its own noise
        error = self.regions.measure(in_blocks).error * np.sqrt((1 + memory) / (1 - memory))
        return np.where(memory > 0.7, np.inf, np.maximum(error, by_groups.error))

    def _merge_blocks(self) -> None:
        for array in (self.sums, self.inside):
            array[: BLOCKS // 2] = array[::2] + array[1::2]
            array[BLOCKS // 2 :] = 0
        self.frames_per_block *= 2

    def _watch(self, z: Complexes) -> None:
        if 0 < self.frames < FRAMES_TO_WATCH:
            self._rows_keep_their_particles &= _follows(self._last, z)
        self._last = z


def _follows(before: Complexes, after: Complexes) -> bool:
    """Whether each row is still the same particle: it has moved much less than a shuffle would move it."""
    if before.size != after.size:
        return False
    moved = after - before
    shuffled = after - np.roll(before, before.size // 3)
    return all(np.median(abs(part(moved))) <= 0.7 * np.median(abs(part(shuffled))) for part in (np.real, np.imag))
