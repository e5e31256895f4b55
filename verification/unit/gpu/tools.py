"""What the tests of the CUDA source need from the machine. They skip without it, unless all of it is promised."""

import os
import shlex
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

COMPILER = [*shlex.split(os.environ.get("CXX", "c++")), "-std=c++17"]


def lacking(reason):
    __tracebackhide__ = True  # so that a skip names its test
    if os.environ.get("ABP_STEADY_ALL_TOOLS"):
        pytest.fail(f"{reason}, though ABP_STEADY_ALL_TOOLS is set")
    pytest.skip(reason)


def need_compiler(*flags):
    __tracebackhide__ = True
    if not can_build(*flags):
        lacking(f"{shlex.join([*COMPILER, *flags])} cannot build and run a program")


@cache
def can_build(*flags):
    """By trying, since a Mac has a `c++` even before it has a compiler."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "empty.cpp").write_text("int main() {}")
        try:
            for command in ([*COMPILER, *flags, "empty.cpp", "-o", "empty"], [Path(folder, "empty")]):
                subprocess.run(command, cwd=folder, capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return False
    return True
