"""Sums over a stream of frames, in constant memory, with errors that respect their correlation."""

import numpy as np

from ._frames import Snapshot
from ._regions import GROUPS, MOMENTS, Measured, Regions

BLOCKS = 64


class Series:
    """Sums over frames, as [block of time, group of particles, bin, moment]. Blocks merge in pairs as frames come."""

    def __init__(self, regions: Regions) -> None:
        self.regions, self.sums = regions, np.zeros((BLOCKS, GROUPS, regions.bins, len(MOMENTS)))
        self.inside, self.width, self.frames, self.headings = np.zeros(BLOCKS), 1, 0, True
        self._tracked, self._last = list[bool](), np.empty(0)

    def add(self, frame: Snapshot) -> None:
        if self.frames == BLOCKS * self.width:
            for array in (self.sums, self.inside):
                array[: BLOCKS // 2], array[BLOCKS // 2 :] = array[::2] + array[1::2], 0
            self.width *= 2
        if frame.ids is None:
            group = np.arange(frame.z.size)
            if 0 < self.frames < 20:
                self._tracked.append(self._follows(frame.z))
            self._last = frame.z
        else:
            group = frame.ids.astype(np.int64)
        sums, inside = self.regions.count(frame.z, frame.theta, group % GROUPS)
        self.sums[self.frames // self.width] += sums
        self.inside[self.frames // self.width] += inside
        self.frames, self.headings = self.frames + 1, self.headings and frame.theta is not None

    def _follows(self, z: np.ndarray) -> bool:
        """Whether each row is still the same particle: it has moved much less than a shuffle would move it."""
        if z.size != self._last.size:
            return False
        moved, shuffled = z - self._last, z - np.roll(self._last, z.size // 3)
        return all(np.median(abs(part(moved))) <= 0.7 * np.median(abs(part(shuffled))) for part in (np.real, np.imag))

    @property
    def blocks(self) -> int:
        return -(-self.frames // self.width)

    def measure(self, first: int, stop: int) -> tuple[Measured, float]:
        """The mean over some blocks, and the degrees of freedom of its error.

        Particles are independent, so groups of them give an error that holds however the frames are correlated. If
        they cannot be followed from frame to frame, the blocks of time must serve instead.
        """
        sums = self.sums[first:stop]
        groups = int(np.count_nonzero(sums[..., 0].sum(axis=(0, 2))))
        value, error = self.regions.measure(sums.sum(axis=0))
        if all(self._tracked) and groups >= GROUPS // 2:
            return Measured(value, error), groups - 1
        frames = min(self.frames, stop * self.width) - first * self.width
        worst = np.sqrt(frames) * error if groups >= GROUPS // 2 else np.full(error.shape, np.inf)  # all frames alike
        if len(sums) < 12:
            return Measured(value, worst), max(groups - 1, 1)
        blocks = self.regions.rows @ sums.sum(axis=1)
        swing = blocks - value * sums[..., 0].sum(axis=(1, 2))[:, None, None]
        memory = (swing[1:] * swing[:-1]).sum(axis=0) / np.maximum((swing**2).sum(axis=0), 1e-300)
        memory = np.clip(memory + 1.5 / np.sqrt(len(sums)), 0, 0.99)
        by_time = np.maximum(self.regions.measure(sums.sum(axis=1)).error * np.sqrt((1 + memory) / (1 - memory)), error)
        return Measured(value, np.where(memory > 0.7, worst, np.minimum(by_time, worst))), len(sums) - 1

    def samples(self, first: int, stop: int) -> float:
        return float(self.sums[first:stop, ..., 0].sum())
