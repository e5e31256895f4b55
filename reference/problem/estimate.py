"""A number with its error."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import DTypeLike, NDArray


@dataclass(frozen=True, eq=False)
class Estimate(NDArrayOperatorsMixin):
    """A number or array `value` and its `error`. In arithmetic and in NumPy it stands for its value.

    >>> 2 * Estimate(1.5, 0.1)
    np.float64(3.0)
    """

    # Both floats or both arrays. A union would make every caller narrow it before indexing.
    value: Any
    error: Any

    def __post_init__(self) -> None:
        for name, array in zip(("value", "error"), np.broadcast_arrays(self.value, self.error)):
            object.__setattr__(self, name, np.array(array, float) if array.ndim else float(array))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(np.shape(self.value))

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, index: object) -> "Estimate":
        return Estimate(self.value[index], self.error[index])

    def __iter__(self) -> Iterator["Estimate"]:
        return (self[i] for i in range(len(self)))

    def __float__(self) -> float:
        return float(self.value)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[np.generic]:
        return np.array(self.value, dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> object:
        values = [x.value if isinstance(x, Estimate) else x for x in inputs]
        return getattr(ufunc, method)(*values, **options)
