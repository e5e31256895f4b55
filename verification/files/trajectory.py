"""The sampler's frames as a GSD file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import gsd.hoomd
import numpy as np

from gpu import Frame
from reference import Problem

from .writing import writing


@contextmanager
def recording(path: Path, problem: Problem) -> Iterator[Callable[[Frame], None]]:
    """A function that appends a frame. The file takes its place only when the block succeeds."""
    with writing(path) as scratch, gsd.hoomd.open(scratch, "w") as file:
        yield lambda frame: file.append(_as_gsd(frame, problem, step=len(file)))


def _as_gsd(frame: Frame, problem: Problem, step: int) -> gsd.hoomd.Frame:
    """A GSD box is centred on the origin, so a channel is shifted by half its width."""
    shape = problem.shape
    outermost = abs(shape.boundary(0.0, shape.walls - 1).point)
    shift = outermost / 2 if shape.is_flat else 0.0
    closed_side = 3 * (outermost - shift)  # with room for soft walls
    box = np.array([period or closed_side for period in frame.box])

    position = np.column_stack([frame.x - shift, frame.y])
    image = np.floor(position / box + 0.5)
    half = (box / 2).astype(np.float32)
    wrapped = np.clip((position - image * box).astype(np.float32), -half, np.nextafter(half, np.float32(0)))
    zero = np.zeros(frame.x.size)

    snapshot = gsd.hoomd.Frame()
    snapshot.configuration.step = step
    snapshot.configuration.dimensions = 2
    snapshot.configuration.box = [*box, 0, 0, 0, 0]
    snapshot.particles.N = frame.x.size
    snapshot.particles.types = ["A"]
    snapshot.particles.position = np.column_stack([wrapped, zero])
    snapshot.particles.image = np.column_stack([image, zero])
    # The quaternion that turns the x axis into the heading.
    snapshot.particles.orientation = np.column_stack([np.cos(frame.theta / 2), zero, zero, np.sin(frame.theta / 2)])
    snapshot.log["time"] = np.array([frame.time])
    return snapshot
