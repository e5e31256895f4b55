"""The claims, and the tools around them: case files, stored results, and the check of anyone's simulation."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._case import Case, read_case
    from ._compare import Comparison, compare
    from ._store import load, save

__all__ = ["Case", "Comparison", "compare", "load", "read_case", "save"]

_HOMES = {
    "Case": "._case",
    "read_case": "._case",
    "Comparison": "._compare",
    "compare": "._compare",
    "load": "._store",
    "save": "._store",
}


def __getattr__(name: str) -> object:
    """Load each tool on first use, so that the command line starts without any."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
