"""Whether CUDA works here, found by running a tiny kernel; and if it does not, why, and what to do about it."""

from functools import cache
from types import ModuleType
from typing import NamedTuple

import numpy as np

from .install import BUILDS, COMPILERS, import_cupy, installed

OLDEST_CARD = {12: 50, 13: 75}  # the lowest compute capability that each CUDA's compiler accepts
TINY_KERNEL = 'extern "C" __global__ void tiny(int* number) { *number += 1; }'


class Hindrance(NamedTuple):
    cause: str
    remedy: str
    wastes_a_gpu: bool = False  # or may, if CuPy is too broken to say whether there is one


def hindrance() -> Hindrance | None:
    """It never raises."""
    listed = installed(BUILDS)
    if len(listed) > 1:
        return _broken(f"{' and '.join(listed)} have overwritten each other")
    try:
        cupy = import_cupy()
    except ImportError as error:
        return _broken(f"CuPy cannot be imported ({_brief(error)})")
    if cupy is None:
        cause = "CuPy is not installed" + (f", though pip lists {listed[0]}" if listed else "")
        return Hindrance(cause, f"Install the extra cuda12 or cuda13: {_install_afresh()}")
    try:
        return _try_out(cupy)
    except Exception as error:  # even the diagnosis failed
        return _broken(f"CuPy is broken ({_brief(error)})")


def _broken(cause: str) -> Hindrance:
    return Hindrance(cause, f"Install it afresh: {_install_afresh()}", wastes_a_gpu=True)


def _install_afresh(cuda: int | None = None) -> str:
    """Pip does not mend what it lists, to uninstall one build guts the others, and a newer compiler would stay in use."""
    install = f'pip install ".[cuda{cuda}]"' if cuda else 'pip install ".[cuda13]" (or ".[cuda12]")'
    listed = " ".join(installed(f"{BUILDS}|{COMPILERS}"))
    return f"run pip uninstall {listed}, then {install}" if listed else f"run {install}"


@cache
def _try_out(cupy: ModuleType) -> Hindrance | None:
    try:
        number = cupy.asarray(np.zeros(1, np.int32))
        cupy.RawKernel(TINY_KERNEL, "tiny", options=("-std=c++17",))((1, 1), (1,), (number,))
        cupy.cuda.get_current_stream().synchronize()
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
            remedy = "Update the driver" + (f", or {_install_afresh(12)}" if driver == 12 else "")
            return Hindrance(f"the driver is for CUDA {driver}, and CuPy for CUDA {cuda}", remedy, wastes_a_gpu=True)
        card = int(cupy.cuda.Device().compute_capability)
    except RuntimeError as error:
        remedy = "Check nvidia-smi and CUDA_VISIBLE_DEVICES, and that your job asked for a GPU"
        return Hindrance(f"CuPy finds no GPU ({_brief(error)})", remedy)

    if card < OLDEST_CARD.get(cuda, 0):
        cause = f"the GPU, of compute capability {card / 10}, is too old for CUDA {cuda}"
        remedy = f"CUDA 12 has it: {_install_afresh(12)}" if card >= OLDEST_CARD[12] else "Use a newer GPU"
    elif (compiler := _cuda_of_the_compiler(cupy)) != cuda:
        fault = f"is that of CUDA {compiler}, and CuPy is for CUDA {cuda}" if compiler else "is missing"
        cause = f"NVRTC, CUDA's compiler, {fault}"
        remedy = f"Install the right one: {_install_afresh(cuda)}"
    else:
        cause = f"a test kernel failed ({_brief(failure)})"
        remedy = f"Check with nvidia-smi that the GPU is free; if it is, {_install_afresh(cuda)}"
    return Hindrance(cause, remedy, wastes_a_gpu=True)


def _cuda_of_the_compiler(cupy: ModuleType) -> int | None:
    try:
        return cupy.cuda.nvrtc.getVersion()[0]
    except Exception:  # the loader's error has changed from one CuPy to the next
        return None


def _brief(error: Exception) -> str:
    """On one line. CuPy wraps some of its messages in banners."""
    words = [word for word in str(error).split() if word.strip("=-")]
    return " ".join(words)[:200] or type(error).__name__
