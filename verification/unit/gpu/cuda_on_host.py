"""A stand-in for the few parts of CuPy that the driver uses. It builds the very same CUDA source with g++."""

import ctypes
import subprocess
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np

FLAGS = ["-O2", "-march=native"]
cuda = SimpleNamespace(get_current_stream=lambda: SimpleNamespace(synchronize=lambda: None))


class ndarray:
    """Memory "on the device", which the host cannot use by accident."""

    def __init__(self, array):
        assert array.dtype.kind in "fiu", "CuPy has no structured arrays"
        assert array.flags.c_contiguous, "kernels know of no strides"
        self._memory = array.copy()


asarray = ndarray


def asnumpy(array):
    return array._memory.copy()


class RawKernel:
    def __init__(self, code, name, options=()):
        assert isinstance(options, tuple)
        entry = f'extern "C" int run(const unsigned* s, void** a, const long* z, long n) {{ return launch({name}, s, a, z, n); }}'
        with tempfile.TemporaryDirectory() as folder:
            library = Path(folder, "kernel.so")
            header = Path(__file__).with_suffix(".h")
            command = ["g++", *options, *FLAGS, "-shared", "-fPIC", "-include", header, "-x", "c++", "-", "-o", library]
            subprocess.run(command, input=code + entry, text=True, check=True)
            self.library = ctypes.CDLL(str(library))

    @property
    def share_of_ayes(self):
        """In all the warps' votes so far."""
        return ctypes.c_long.in_dll(self.library, "ayes").value / ctypes.c_long.in_dll(self.library, "ballots").value

    def __call__(self, grid, block, args):
        assert all(type(n) is int for n in (*grid, *block))
        assert isinstance(args, tuple)
        assert grid[1] < 2**16
        # As in CuPy: device arrays go as pointers; NumPy scalars and one-element host arrays go by value.
        values = [np.array(a._memory.ctypes.data) if isinstance(a, ndarray) else np.asarray(a) for a in args]
        assert all(isinstance(a, ndarray | np.generic | np.ndarray) for a in args)
        assert all(v.size == 1 for v in values)
        shape = np.array([*grid, *block], np.uint32)
        pointers = np.array([v.ctypes.data for v in values])
        sizes = np.array([v.nbytes for v in values])
        status = self.library.run(shape.ctypes, pointers.ctypes, sizes.ctypes, ctypes.c_long(len(args)))
        assert status != 1, "wrong arguments"
        assert status != 2, "a lane left its warp before a vote"
