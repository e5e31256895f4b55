"""The sampler's frames as a GSD file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import gsd.hoomd
import numpy as np

from gpu import Frame
from reference import Annulus, Channel, Problem

from ._store import writing


@contextmanager
def recording(path: Path, problem: Problem) -> Iterator[Callable[[Frame], None]]:
    """A function that appends a frame. The file takes its place only when the block succeeds.

    A GSD box is centred on the origin, so a channel is shifted by half its width. A heading θ is the quaternion
    (cos θ/2, 0, 0, sin θ/2), which turns the x axis into it.
    """
    shape = problem.shape
    shift = shape.width / 2 if isinstance(shape, Channel) else 0.0
    closed = 3 * (shape.outer if isinstance(shape, Annulus) else shift)  # with room for soft walls

    with writing(path) as scratch, gsd.hoomd.open(scratch, "w") as file:

        def append(frame: Frame) -> None:
            box, position = np.array([side or closed for side in frame.box]), np.c_[frame.x - shift, frame.y]
            image, zero = np.floor(position / box + 0.5), np.zeros(frame.x.size)
            half = np.float32(box / 2)
            wrapped = np.clip(np.float32(position - image * box), -half, np.nextafter(half, np.float32(0)))
            snapshot = gsd.hoomd.Frame()
            snapshot.configuration.step, snapshot.configuration.dimensions = len(file), 2
            snapshot.configuration.box = [*box, 0, 0, 0, 0]
            snapshot.particles.N, snapshot.particles.types = frame.x.size, ["A"]
            snapshot.particles.position, snapshot.particles.image = np.c_[wrapped, zero], np.c_[image, zero]
            snapshot.particles.orientation = np.c_[np.cos(frame.theta / 2), zero, zero, np.sin(frame.theta / 2)]
            snapshot.log["time"] = np.array([frame.time])
            file.append(snapshot)

        yield append
