"""The C++ that the tests and the benchmarks build must not need Linux or GCC."""

import os
import re
import shlex
from pathlib import Path

import pytest

from . import cuda_on_host
from .tools import COMPILER, need_compiler

STANDARD_HEADERS = {"math.h", "stdint.h", "condition_variable", "mutex", "thread", "utility"}
# Some of Apple's refuse that flag on Arm, and take a source for C++98 unless told otherwise.
LIKE_APPLES = """#!/bin/sh
case "$*" in *-march=native*) exit 1;; esac
PATH={path} exec {compiler} -std=c++98 "$@"
"""


def test_the_stand_in_is_standard_cpp(tmp_path):
    header = Path(cuda_on_host.__file__).with_suffix(".h").read_text("utf-8")
    assert set(re.findall(r"#include <(.*)>", header)) <= STANDARD_HEADERS
    assert not re.search("M_PI|__builtin", header)
    cuda_on_host.build(cuda_on_host.source_of_all_variants(), tmp_path / "nothing", "-pedantic-errors", "-fsyntax-only")


@pytest.mark.skipif(os.name != "posix", reason="the mock compiler is a shell script")
def test_the_baseline_builds_with_a_compiler_like_apples(monkeypatch, tmp_path):
    baselines = pytest.importorskip("benchmarks.baselines", reason="this is not a checkout")
    need_compiler()
    mock = tmp_path / "g++"
    mock.write_text(LIKE_APPLES.format(path=shlex.quote(os.environ["PATH"]), compiler=shlex.join(COMPILER)))
    mock.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    assert callable(baselines.plain_cpp("disk"))
