"""Installs of CuPy that pip can leave behind, and others that are broken. None may stop what needs no GPU."""

import sys
import tomllib
from importlib import import_module, invalidate_caches
from importlib.machinery import PathFinder

import pytest

import gpu
from gpu.kernels.cuda.check import hindrance
from gpu.kernels.cuda.install import hide_a_broken_cupy
from reference import Channel, Hard, InputError, Problem

from ..processes import ROOT

CHANNEL = Problem(Channel(1), Hard())
SMALL = {"time": 1, "particles": 64, "cells": 4}

RECORD_12 = {"cupy_cuda12x-14.0.0.dist-info/METADATA": ""}
RECORD_13 = {"cupy_cuda13x-14.0.0.dist-info/METADATA": ""}
GUTTED = {"cupy/_core/left_over.py": ""}
RAISES = {"cupy/__init__.py": "from . import part\nraise OSError('libcudart is missing')", "cupy/part.py": ""}
CANNOT_BE_ASKED = """
class ndarray: pass
class cuda:
    class runtime:
        def driverGetVersion(): raise OSError("the driver is half installed")
"""
INSTALLS = {  # the files, and the cause
    "gutted": (GUTTED, "cannot be imported.*incomplete"),
    "empty": ({"cupy/__init__.py": ""}, "cannot be imported.*incomplete"),
    "half imported": (RAISES, "cannot be imported.*libcudart"),
    "cut off": ({"cupy/__init__.py": "def half("}, "cannot be imported.*never closed"),
    "lacks a dependency": ({"cupy/__init__.py": "import cupy_backends_gone"}, "cannot be imported.*cupy_backends_gone"),
    "no cuda": ({"cupy/__init__.py": "class ndarray: pass"}, "broken.*no attribute 'cuda'"),
    "cannot be asked": ({"cupy/__init__.py": CANNOT_BE_ASKED}, "broken.*half installed"),
}


@pytest.fixture
def install(monkeypatch, tmp_path):
    """Write files that stand for CuPy. The real one, if there is one, is out of sight until the test ends."""

    class OnlyOurs:
        def find_spec(name, path=None, target=None):
            return PathFinder.find_spec(name, [str(tmp_path)] if name == "cupy" else path)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        invalidate_caches()

    finders = [one for one in sys.meta_path if type(one).__module__ != hide_a_broken_cupy.__module__]
    monkeypatch.setattr(sys, "meta_path", [OnlyOurs if one is PathFinder else one for one in finders])
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "cupy", None)  # so that the entry is put back as it was
    del sys.modules["cupy"]
    yield write
    sys.modules.pop("cupy.part", None)


def check_both_devices(cause, remedy):
    with pytest.warns(RuntimeWarning, match=f"{cause}.*{remedy}"):
        assert gpu.sample(CHANNEL, **SMALL).device == "cpu"
    with pytest.raises(InputError, match=f"{cause}.*{remedy}"):
        gpu.sample(CHANNEL, device="cuda", **SMALL)


@pytest.mark.parametrize("name", INSTALLS)
def test_auto_falls_back_and_cuda_refuses(install, name):
    files, cause = INSTALLS[name]
    install(files | RECORD_12)
    check_both_devices(cause, "pip uninstall cupy-cuda12x, then")


def test_of_two_builds_both_must_go(install):
    """They share their files, so to uninstall one guts the other."""
    install({"cupy/__init__.py": "", "cupy_xarray-0.1.dist-info/METADATA": ""} | RECORD_12 | RECORD_13)
    check_both_devices("overwritten each other", "pip uninstall cupy-cuda12x cupy-cuda13x, then")


def test_the_compiler_and_its_headers_must_go_too(install):
    """CuPy for CUDA 12 would go on using those of CUDA 13, which refuse an older card."""
    others = ["nvidia_cuda_nvrtc-13.0", "nvidia_cuda_runtime_cu12-12.9", "nvidia_cublas-13.0"]
    install(GUTTED | RECORD_13 | {f"{name}.dist-info/METADATA": "" for name in others})
    check_both_devices("incomplete", "pip uninstall cupy-cuda13x nvidia-cuda-nvrtc nvidia-cuda-runtime-cu12, then")


def test_a_build_whose_files_are_gone_must_go_too(install):
    """Or else pip would find nothing to install."""
    install(RECORD_12)
    with pytest.raises(InputError, match="pip lists cupy-cuda12x.*pip uninstall cupy-cuda12x, then"):
        gpu.sample(CHANNEL, device="cuda", **SMALL)


def test_even_the_search_for_cupy_may_fail(install):
    class Failing:
        def find_spec(name, path=None, target=None):
            if name == "cupy":
                raise PermissionError("its folder cannot be read")

    install(RECORD_12)
    sys.meta_path.insert(0, Failing)
    check_both_devices("its folder cannot be read", "pip uninstall")


@pytest.mark.parametrize("files", [GUTTED, RAISES], ids=["gutted", "half imported"])
@pytest.mark.parametrize("look", [hindrance, hide_a_broken_cupy])
def test_once_it_is_seen_to_be_broken_other_libraries_meet_only_an_import_error(install, files, look):
    """That is all that xarray and Dask expect. SciPy asks any `cupy` that has been imported for its `ndarray`."""
    install(files | RECORD_12)
    look()
    assert "cupy" not in sys.modules
    with pytest.raises(ImportError):
        import_module("cupy")


@pytest.mark.skipif(not (ROOT / "pyproject.toml").exists(), reason="this is not a checkout")
def test_only_the_cuda_extras_bring_any_of_cuda():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lists = project["optional-dependencies"] | {"always": project["dependencies"]}
    bringers = {name for name, needs in lists.items() for word in ("cupy", "cuda", "nvidia") if word in str(needs)}
    assert bringers == {"cuda12", "cuda13"}
