"""The claims, and the tools around them: case files, stored results, and the check of anyone's simulation."""

from ._case import Case, read_case
from ._compare import Comparison, compare
from ._store import load, save

__all__ = ["Case", "Comparison", "compare", "load", "read_case", "save"]
