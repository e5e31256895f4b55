"""Importing CuPy, whose install may be broken in any way, without harm to what does not need it."""

import atexit
import os
import re
import shutil
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

BUILDS = r"cupy|cupy-cuda\w+|cupy-rocm[\w-]+|amd-cupy"  # they all write to the same folder
COMPILERS = r"nvidia-cuda-(nvrtc|runtime)(-cu\d+)?"  # with their headers; any build of CuPy takes the newest


def installed(pattern: str) -> list[str]:
    """The packages of such names that pip lists, in the first folder that has any."""
    for folder in sys.path:
        names = {record.name.partition("-")[0].replace("_", "-") for record in Path(folder).glob("*.dist-info")}
        if found := [name for name in sorted(names) if re.fullmatch(pattern, name)]:
            return found
    return []


def import_cupy() -> ModuleType | None:
    """None if there is none. A broken one raises ImportError, here and in every later import."""
    try:
        if find_spec("cupy") is None:
            return None
        _give_cupy_a_cache_folder()
        cupy = import_module("cupy")
        if not hasattr(cupy, "ndarray"):  # Python imports even an empty folder
            raise ImportError(f"{cupy.__file__ or cupy.__path__[0]} is incomplete")
    except Exception as error:  # a mismatched library surfaces as ImportError, OSError, RuntimeError and more
        cause = str(error) or type(error).__name__
        sys.modules.pop("cupy", None)
        if not any(isinstance(finder, _Broken) for finder in sys.meta_path):
            sys.meta_path.insert(0, _Broken(cause))
        raise ImportError(cause) from error
    return cupy


def hide_a_broken_cupy() -> None:
    """Before using xarray, which imports CuPy whatever the data."""
    with suppress(ImportError):
        import_cupy()


class _Broken(MetaPathFinder, Loader):
    """xarray and Dask expect no failure but ImportError, and SciPy takes a `cupy` that was imported to be whole."""

    def __init__(self, cause: str) -> None:
        self.cause = cause

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name == "cupy" else None

    def exec_module(self, module: ModuleType) -> None:
        raise ImportError(self.cause)


def _give_cupy_a_cache_folder() -> None:
    """CuPy cannot even be imported without one, and by default it is in the home folder."""
    folder = Path(os.environ.get("CUPY_CACHE_DIR", os.path.expanduser("~/.cupy/kernel_cache")))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        scratch = tempfile.mkdtemp(prefix="cupy-")
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        os.environ["CUPY_CACHE_DIR"] = scratch
