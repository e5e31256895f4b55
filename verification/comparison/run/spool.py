"""All the rows, in a scratch file.

Much can be known only at the end of the data: which frames are steady, which particles move, where the walls stand. So
the data are parsed once, and kept here for the passes that follow. Memory does not grow with them.
"""

import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reference import InputError

ROW = np.dtype([("z", "c8"), ("theta", "f4"), ("particle", "u4"), ("piece", "u4"), ("type", "u2"), ("use", "u2")])
IN_MEMORY = 2**22  # bytes; a smaller run never touches the disk
BATCH = 2**16  # rows, which fit in the cache

Records = NDArray[Any]


class Spool:
    def __init__(self) -> None:
        self.size = 0
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115

    def close(self) -> None:
        self._file.close()

    def append(self, rows: Records) -> None:
        try:
            self._file.write(rows.view(np.uint8).data)
        except OSError as error:
            raise InputError(
                f"the scratch folder {tempfile.gettempdir()} cannot take the data, which need {ROW.itemsize} bytes for "
                f"each row: {error.strerror}. Set TMPDIR to a folder with more room"
            ) from error
        self.size += rows.size

    def __iter__(self) -> Iterator[Records]:
        for start in range(0, self.size, BATCH):
            self._file.seek(start * ROW.itemsize)
            yield np.frombuffer(self._file.read(BATCH * ROW.itemsize), ROW)
