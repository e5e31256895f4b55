"""Whether CUDA works here, found by running a tiny kernel; and if it does not, why, and what to do about it."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np

OLDEST_CARD = {12: 50, 13: 75}  # the lowest compute capability that each CUDA's compiler accepts
TINY_KERNEL = 'extern "C" __global__ void tiny(int* number) { *number += 1; }'


class Hindrance(NamedTuple):
    cause: str
    remedy: str
    wastes_a_gpu: bool = False


def hindrance() -> Hindrance | None:
    if find_spec("cupy") is None:
        return Hindrance("CuPy is not installed", 'Install the extra cuda12 or cuda13, as in pip install ".[cuda13]"')
    _give_cupy_a_cache_folder()
    try:
        cupy = import_module("cupy")
    except Exception as error:  # a mismatched library surfaces as ImportError, OSError, RuntimeError and more
        remedy = "Uninstall every cupy package, then install one of the extras cuda12 and cuda13"
        return Hindrance(f"CuPy cannot be imported ({_brief(error)})", remedy)
    return _try_out(cupy)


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


@cache
def _try_out(cupy: ModuleType) -> Hindrance | None:
    try:
        number = cupy.asarray(np.zeros(1, np.int32))
        cupy.RawKernel(TINY_KERNEL, "tiny", options=("-std=c++17",))((1, 1), (1,), (number,))
        if cupy.asnumpy(number)[0] != 1:
            raise RuntimeError("it gave a wrong answer")
    except Exception as error:  # the driver, the compiler and the loader each have their own kinds
        return _diagnose(cupy, error)
    return None


def _diagnose(cupy: ModuleType, failure: Exception) -> Hindrance:
    """From the ground up: the driver, the card, and then the compiler."""
    runtime = cupy.cuda.runtime
    try:
        driver = runtime.driverGetVersion() // 1000  # 13020 is CUDA 13.2
        if driver == 0:
            return Hindrance("there is no NVIDIA driver", "Run on a machine with an NVIDIA GPU and its driver")
        cuda = runtime.runtimeGetVersion() // 1000
        if driver < cuda:
            remedy = "Update the driver" + (f", or {_switch_to_cuda12(cuda)}" if driver == 12 else "")
            return Hindrance(f"the driver is for CUDA {driver}, and CuPy for CUDA {cuda}", remedy, wastes_a_gpu=True)
        card = int(cupy.cuda.Device().compute_capability)
    except RuntimeError as error:
        remedy = "Check nvidia-smi and CUDA_VISIBLE_DEVICES, and that your job asked for a GPU"
        return Hindrance(f"CuPy finds no GPU ({_brief(error)})", remedy)

    if card < OLDEST_CARD.get(cuda, 0):
        cause = f"the GPU, of compute capability {card / 10}, is too old for CUDA {cuda}"
        remedy = f"CUDA 12 has it: {_switch_to_cuda12(cuda)}" if card >= OLDEST_CARD[12] else "Use a newer GPU"
    elif _lacks_compiler(cupy):
        cause = "NVRTC, CUDA's compiler, is missing"
        remedy = f'Install it with pip install ".[cuda{cuda}]"'
    else:
        cause = f"a test kernel failed ({_brief(failure)})"
        remedy = f'Check with nvidia-smi that the GPU is free, and mend the install with pip install ".[cuda{cuda}]"'
    return Hindrance(cause, remedy, wastes_a_gpu=True)


def _switch_to_cuda12(cuda: int) -> str:
    return f'run pip uninstall cupy-cuda{cuda}x, then pip install ".[cuda12]"'


def _lacks_compiler(cupy: ModuleType) -> bool:
    try:
        cupy.cuda.nvrtc.getVersion()
    except Exception:  # the loader's error has changed from one CuPy to the next
        return True
    return False


def _brief(error: Exception) -> str:
    """On one line. CuPy wraps some of its messages in banners."""
    words = [word for word in str(error).split() if word.strip("=-")]
    return " ".join(words)[:200] or type(error).__name__
