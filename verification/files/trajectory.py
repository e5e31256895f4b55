"""The sampler's frames as a GSD file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import gsd.hoomd
import numpy as np

from gpu import Frame
from reference import Problem
from reference.arrays import even_angles

from .writing import writing


@contextmanager
def recording(path: Path, problem: Problem) -> Iterator[Callable[[Frame], None]]:
    """A function that appends a frame. The file takes its place only when the block succeeds."""
    room = _room_for(problem)
    with writing(path) as scratch, gsd.hoomd.open(scratch, "w") as file:
        yield lambda frame: file.append(_as_gsd(frame, room, step=len(file)))


class Room(NamedTuple):
    shift: float  # a GSD box is centred on the origin, so a channel is shifted by half its width
    closed_side: float  # of the box, in a direction that is not periodic


def _room_for(problem: Problem) -> Room:
    shape = problem.shape
    t = np.zeros(1) if shape.is_flat else even_angles(256)
    outermost = max(float(abs(shape.boundary(t, wall).point).max()) for wall in range(shape.walls))
    shift = outermost / 2 if shape.is_flat else 0.0
    return Room(shift, 3 * (outermost - shift))  # soft walls give way


def _as_gsd(frame: Frame, room: Room, step: int) -> gsd.hoomd.Frame:
    box = np.array([period or room.closed_side for period in frame.box])
    position = np.column_stack([frame.x - room.shift, frame.y])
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
