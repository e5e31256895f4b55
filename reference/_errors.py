"""How the package objects to input and warns about accuracy."""

import math
import numbers
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the key, the cause and the remedy."""


class AccuracyWarning(UserWarning):
    """A result is less accurate than was asked for, or may be biased."""


def finite(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    number = finite(name, value)
    if number < 0 or (number == 0 and not or_zero):
        raise InputError(f"{name} must be {'zero or ' * or_zero}positive, not {value!r}")
    if number and not 1e-30 <= number <= 1e30:
        raise InputError(f"{name} must lie between 1e-30 and 1e30, not {value!r}: change your units")
    return number


def whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")
    return int(value)
