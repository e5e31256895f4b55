"""Calling the CUDA kernel, through CuPy."""

import math
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from types import ModuleType

import numpy as np

from ..layout import Arc, ForceRow, Parameters, Records, State, Tables, dtype
from .source import THREADS, Variant, source


class Cuda:
    """Keeps the state on the GPU between launches."""

    name = "cuda"
    seconds = 0.2

    def __init__(self, tables: Tables, state: State) -> None:
        self.cupy = import_module("cupy")
        [p] = tables.parameters
        self.kernel = _compile(self.cupy, Variant(int(p["wall"]), bool(p["euler"]), bool(p["thermal"] > 0)))

        # A one-element host array is passed by value, so the parameters sit in constant memory.
        self.parameters = _narrowed(tables.parameters, Parameters)
        _, *others = tables._replace(arcs=_narrowed(tables.arcs, Arc), forces=_narrowed(tables.forces, ForceRow))
        self.tables = [self._upload(table.view(np.uint8)) for table in others]  # CuPy has no arrays of structs
        self.state = [self._upload(array) for array in state]

        groups, row_size = state.tallies.shape
        self.grid = math.ceil(np.diff(state.bounds).max() / THREADS), groups
        self.sizes = np.int32(state.status.size), np.int64(row_size)

    def advance(self, start: int, stop: int) -> None:
        arguments = (self.parameters, *self.tables, *self.state, *self.sizes, np.int64(start), np.int64(stop))
        self.kernel(self.grid, (THREADS,), arguments)
        self.cupy.cuda.get_current_stream().synchronize()

    def fetch(self) -> State:
        return State._make(self.cupy.asnumpy(array) for array in self.state)

    def _upload(self, array: np.ndarray) -> object:
        return self.cupy.asarray(np.ascontiguousarray(array))


@lru_cache
def _compile(cupy: ModuleType, variant: Variant) -> Callable[..., None]:
    return cupy.RawKernel(source(variant), "advance_particles", options=("-std=c++17",))


def _narrowed(records: Records, struct: type) -> Records:
    return records.astype(dtype(struct, on_gpu=True))
