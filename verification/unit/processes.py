"""Running the product as users do: in processes of its own, from a copy of the packages."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import gpu

ROOT = Path(gpu.__file__).parents[1]
COMMAND = [sys.executable, "-m", "verification"]


def copy_of_the_packages(folder):
    for package in ("reference", "gpu", "verification"):
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def environment(root=ROOT, **changes):
    """Ours, with the packages taken from `root`. A change of None removes the variable."""
    variables = os.environ | {"PYTHONPATH": str(root)} | changes
    return {name: str(value) for name, value in variables.items() if value is not None}


def finish(command, folder, root=ROOT, **changes):
    arguments = list(map(str, command))
    variables = environment(root, **changes)
    return subprocess.run(arguments, cwd=folder, env=variables, capture_output=True, text=True, timeout=300)
