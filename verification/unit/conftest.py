import json
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from verification.cli import main

settings.register_profile(
    "unit",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
settings.load_profile("unit")


class Outcome(NamedTuple):
    status: int
    out: str | dict  # parsed, if it is JSON
    err: str


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Call the command line in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return Outcome(stop.value.code, json.loads(out) if "--json" in arguments and out else out, err)

    return call


@pytest.fixture
def case(tmp_path):
    """Write a case file from the lines of its tables."""

    def write(shape, wall, rest="", name="case.toml"):
        (tmp_path / name).write_text(f"[shape]\n{shape}\n[wall]\n{wall}\n{rest}\n", encoding="utf-8")
        return tmp_path / name

    return write
