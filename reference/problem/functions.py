"""Calling a user's function along a wall."""

import inspect
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .errors import InputError
from .shapes import Shape

Data = float | Callable[..., ArrayLike]

LARGEST_VALUE = 1e100


def evaluate(name: str, data: Data, shape: Shape, wall: int, t: Floats, phi: Floats | None = None) -> Floats:
    """A number or function on a wall: data(t, phi), or data(t), plus any of theta, x and y that it names."""
    place = {"t": t} if phi is None else {"t": t, "phi": phi}
    size = np.broadcast(*place.values()).shape
    if not callable(data):
        return np.full(size, float(data))

    extras = _extras(data, shape, wall, place)
    try:
        with np.errstate(all="ignore"):
            value = np.broadcast_to(data(*place.values(), **extras), size)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        arguments = ", ".join(place)
        raise InputError(f"{name} must be a function of ({arguments}) that works on NumPy arrays: {error}") from error

    if np.iscomplexobj(value):
        raise InputError(f"{name} must be real; solve for its real and imaginary parts separately")
    bad = ~(abs(value * 1.0) < LARGEST_VALUE)
    if bad.any():
        where = ", ".join(f"{key} = {np.broadcast_to(at, size)[bad][0]:.6g}" for key, at in place.items())
        raise InputError(f"{name} is {value[bad][0]} at {where}; it must be finite all along the wall")
    return value.astype(float)


def _extras(function: Callable[..., ArrayLike], shape: Shape, wall: int, place: dict[str, Floats]) -> dict[str, Floats]:
    """Only those that the function asks for, since they cost a walk along the wall."""
    try:
        further = list(inspect.signature(function).parameters)[len(place) :]
    except ValueError:  # a ufunc has no signature
        return {}
    if not {"theta", "x", "y"} & set(further):
        return {}
    at = shape.boundary(place["t"], wall)
    theta = np.angle(at.normal * np.exp(1j * place.get("phi", 0.0)))
    offered = {"theta": theta, "x": at.point.real, "y": at.point.imag}
    return {key: value for key, value in offered.items() if key in further}
