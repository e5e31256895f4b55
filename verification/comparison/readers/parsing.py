"""pandas' parser, on threads. It takes most of the time in reading text, and lets go of Python's lock while it works."""

import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pandas as pd

from .rows import Column

T = TypeVar("T")
R = TypeVar("R")

THREADS = 2  # more would only wait for the one that cuts the text up


def parsed(text: bytes, separator: str | None, **options: object) -> pd.DataFrame | None:
    """None if it cannot be. No separator is white space; plain spaces are read in two thirds of the time."""
    separator = separator or (r"\s+" if b"\t" in text else " ")
    try:
        return pd.read_csv(
            io.BytesIO(text), sep=separator, header=None, skipinitialspace=True, low_memory=False, **options
        )
    except ValueError:
        return None


def are_finite(columns: list[Column], chosen: list[int]) -> bool:
    return all(columns[at].dtype.kind in "fiu" and np.isfinite(columns[at]).all() for at in chosen)


def on_threads(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """As `map`, with only a few items ahead. If the items end in an error, it follows the results before it."""
    pending: deque[Future[R]] = deque()
    items = iter(items)
    with ThreadPoolExecutor(THREADS) as pool:
        while True:
            try:
                pending.append(pool.submit(function, next(items)))
            except Exception as end:
                yield from (future.result() for future in pending)
                if isinstance(end, StopIteration):
                    return
                raise
            if len(pending) > THREADS:
                yield pending.popleft().result()
