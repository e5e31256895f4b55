"""Where pytest-xdist is installed, a bare `pytest` takes two processes. `pytest -n 0` takes one."""

import os

import pytest

SHARING = ("claims", "properties")  # folders whose files share runs and solutions


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    option = config.option
    is_unset = getattr(option, "numprocesses", 0) is None and not hasattr(config, "workerinput")
    if is_unset and not (option.file_or_dir or option.keyword or option.usepdb):
        option.numprocesses = 2
        option.dist = "loadgroup"
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and would stall the other process


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):
        config.option.loadgroup = True
        for item in items:
            folder = item.path.parent.name
            item.add_marker(pytest.mark.xdist_group(folder if folder in SHARING else item.path.stem))
