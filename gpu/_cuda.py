"""The driver of the CUDA kernel."""

from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from . import _layout
from ._layout import State, Tables
from ._motion import SPREAD

THREADS = 128  # in a block
_TYPES = {"f8": "double", "f4": "float", "i4": "int"}


def narrowed(struct: np.dtype) -> np.dtype:
    """The struct as the GPU has it: single precision for all but positions."""
    assert struct.names and struct.metadata
    return np.dtype([(n, "f4" if n in struct.metadata["narrow"] else struct[n]) for n in struct.names], align=True)


def source(wall: int, euler: bool, thermal: bool) -> str:
    """One variant of the kernel, behind the constants and structs that `_layout` defines."""
    constants = {name: value for name, value in vars(_layout).items() if name.isupper() and isinstance(value, int)}
    constants |= {"WALL": wall, "EULER": euler, "THERMAL": thermal, "THREADS": THREADS}
    lines = [f"#define {name} {int(value)}" for name, value in constants.items()]
    lines += [f"constexpr float SPREAD = {SPREAD}f;"]
    for name, struct in (("Parameters", narrowed(_layout.PARAMETERS)), ("Arc", narrowed(_layout.ARC))):
        fields = " ".join(f"{_TYPES[struct[field].str[1:]]} {field};" for field in struct.names or ())
        lines += [f"struct {name} {{ {fields} }};", f'static_assert(sizeof({name}) == {struct.itemsize}, "layout");']
    return "\n".join([*lines, Path(__file__).with_name("_kernel.cu").read_text(encoding="utf-8")])


@lru_cache
def _kernel(cupy: Any, wall: int, euler: bool, thermal: bool) -> Any:
    return cupy.RawKernel(source(wall, euler, thermal), "advance_particles", options=("-std=c++17",))


class Cuda:
    """Keeps the state on the GPU between launches."""

    name, seconds = "cuda", 0.2

    def __init__(self, tables: Tables, state: State) -> None:
        self.cupy = cupy = import_module("cupy")
        p = tables.parameters[0]
        self.kernel = _kernel(cupy, int(p["wall"]), bool(p["euler"]), bool(p["thermal"] > 0))
        # A one-element host array is passed by value, so the parameters sit in constant memory.
        self.parameters = tables.parameters.astype(narrowed(_layout.PARAMETERS))
        arcs = tables.arcs.astype(narrowed(_layout.ARC)).view(np.uint8)
        arrays = (arcs, tables.first, tables.candidates, tables.forces.astype(np.float32), *tables[5:])
        self.tables = tuple(cupy.asarray(np.ascontiguousarray(array)) for array in arrays)
        self.state = tuple(cupy.asarray(np.ascontiguousarray(array)) for array in state)
        self.groups, self.row_size = state.tallies.shape
        self.particles, self.blocks = state.status.size, -(-int(np.diff(state.bounds).max()) // THREADS)

    def advance(self, first: int, stop: int) -> None:
        numbers = (np.int32(self.particles), np.int64(self.row_size), np.int64(first), np.int64(stop))
        self.kernel((self.blocks, self.groups), (THREADS,), (self.parameters, *self.tables, *self.state, *numbers))
        self.cupy.cuda.get_current_stream().synchronize()

    def fetch(self) -> State:
        return State._make(self.cupy.asnumpy(array) for array in self.state)
