"""HOOMD-blue's GSD files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from reference import InputError

from .rows import Box, Rows

MAGIC = (0x65DF65DF65DF65DF).to_bytes(8, "little")
NAMES = ["id", "type", "x", "y", "z", "quatw", "quati", "quatj", "quatk"]
REMARK = "in GSD, the quaternion `orientation` is taken to turn the x axis into the heading"


def read_gsd(path: Path) -> Iterator[Rows]:
    import gsd.hoomd  # only now, since it takes over SIGTERM

    try:
        with gsd.hoomd.open(path) as file:
            for index, frame in enumerate(file):
                width, height, _, tilt, _, _ = frame.configuration.box
                if tilt:
                    raise InputError(f"{path}: the box is tilted; only rectangular boxes can be compared")
                particles = frame.particles
                types = np.array(particles.types, object)[particles.typeid]
                yield Rows(
                    NAMES,
                    [np.arange(particles.N), types, *particles.position.T, *particles.orientation.T],
                    clock=np.full(particles.N, float(index)),
                    step=np.full(particles.N, float(frame.configuration.step)),
                    box=Box(0j, complex(width, height)),  # it is always periodic, so it says nothing of walls
                    remark=REMARK if particles.orientation[:, 3].any() else "",
                    done=(index + 1) / len(file),
                )
    except (RuntimeError, IndexError) as error:
        raise InputError(f"{path} is damaged or compressed, or is not a HOOMD-schema GSD file: {error}") from error
