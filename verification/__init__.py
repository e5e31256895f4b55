"""The claims, and the tools around them: case files, stored results, and the check of anyone's simulation."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .comparison.compare import compare
    from .comparison.verdict import Comparison
    from .files.case import Case, read_case
    from .files.results import load, save

__all__ = ["Case", "Comparison", "compare", "load", "read_case", "save"]

_HOMES = {
    "Case": ".files.case",
    "read_case": ".files.case",
    "Comparison": ".comparison.verdict",
    "compare": ".comparison.compare",
    "load": ".files.results",
    "save": ".files.results",
}


def __getattr__(name: str) -> object:
    """Load each tool on first use, so that the command line starts without any."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
