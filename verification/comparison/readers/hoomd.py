"""HOOMD-blue's GSD files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from reference import InputError

from .snapshot import Box, Snapshot, as_complex

MAGIC = (0x65DF65DF65DF65DF).to_bytes(8, "little")


def read_gsd(path: Path) -> Iterator[Snapshot]:
    import gsd.hoomd  # only now, since it takes over SIGTERM

    try:
        with gsd.hoomd.open(path) as file:
            for frame in file:
                width, height, _, tilt, _, _ = frame.configuration.box
                if tilt:
                    raise InputError(f"{path}: the box is tilted; only rectangular boxes can be compared")
                x, y, _ = frame.particles.position.T
                real, _, _, about_z = frame.particles.orientation.T
                theta = 2 * np.arctan2(about_z, real, dtype=float) if about_z.any() else None
                yield Snapshot(as_complex(x, y), theta, box=Box(0j, complex(width, height)))
    except RuntimeError as error:
        raise InputError(f"{path} is damaged, or is not a HOOMD-schema GSD file: {error}") from error
