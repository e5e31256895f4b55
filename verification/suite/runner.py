"""Run the claims, and write the report. Two processes share them, so that single-threaded claims fill both cores."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from pytest import ExitCode

from reference import InputError

from ..files.seal import is_sealed, sealed
from ..files.writing import check_writable, write_bytes
from . import report, worker
from .evidence import SECTIONS, Record

SIGKILL = 9  # with which Linux frees memory; Windows has no such name
NO_MEMORY = re.compile("MemoryError|Memory allocation|failed to map segment")


class Outcome(NamedTuple):
    record: Record
    picture: str
    place: tuple[str, int]  # of its test
    crash: str | None = None  # the traceback, if it ended in anything but its own check


def run(folder: Path, full: bool, pattern: str | None, progress: Callable[..., None]) -> list[Outcome]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {folder} cannot be made: {error.strerror}") from error
    check_writable(folder / "index.html")
    check_writable(folder / "claims.json")

    began = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        outcomes = _gather(Path(scratch), full, pattern or "", progress)
    outcomes.sort(key=lambda outcome: (list(SECTIONS).index(outcome.record["section"]), outcome.place))
    records = [outcome.record for outcome in outcomes]
    pictures = {outcome.record["name"]: outcome.picture for outcome in outcomes}

    page = report.page(records, pictures, full, pattern, seconds=time.monotonic() - began)
    write_bytes(folder / "claims.json", json.dumps(records, indent=1).encode(), _holds_only_records)
    write_bytes(folder / "index.html", sealed(page.encode()), is_sealed)
    return outcomes


def refuse_crashes(outcomes: list[Outcome]) -> None:
    """A claim that could not be checked has not been refuted."""
    crashed = [outcome for outcome in outcomes if outcome.crash]
    if not crashed:
        return
    first = crashed[0].record
    kind = MemoryError if "MemoryError" in str(first["failure"]) else RuntimeError
    error = kind(f"{len(crashed)} of the claims could not be checked, such as {first['name']}: {first['failure']}")
    error.add_note(str(crashed[0].crash))
    raise error


def _holds_only_records(path: Path) -> bool:
    """A list has no room for a seal, so it is known by its keys."""
    return {frozenset(record) for record in json.loads(path.read_bytes())} == {Record.__required_keys__}


def _gather(scratch: Path, full: bool, pattern: str, progress: Callable[..., None]) -> list[Outcome]:
    def total() -> int | None:
        return max((int(path.stem) for path in scratch.glob("*.total")), default=None)

    def done() -> list[Path]:
        return list(scratch.glob("*.json"))

    with ExitStack() as stack:
        log = stack.enter_context((scratch / "log").open("wb"))
        processes = []
        for direction in ("forward", "backward"):
            command = [sys.executable, "-m", worker.__name__, str(scratch), direction, pattern]
            process = subprocess.Popen(command, cwd=scratch, env=_environment(full), stdout=log, stderr=log)
            stack.callback(process.wait)
            stack.callback(process.kill)
            processes.append(process)
        while any(process.poll() is None for process in processes):
            progress(len(done()), total=total())
            time.sleep(0.2)

    statuses = {process.returncode for process in processes}
    if pattern and statuses <= {ExitCode.NO_TESTS_COLLECTED, ExitCode.USAGE_ERROR}:
        raise InputError(f"-k {pattern} matches no claim: try completeness, flux, annulus or simulation")
    if not statuses <= {ExitCode.OK, ExitCode.TESTS_FAILED} or len(done()) != total():
        raise InputError(_why_unfinished(scratch, statuses))
    return [Outcome(**json.loads(path.read_text())) for path in done()]


def _why_unfinished(scratch: Path, statuses: set[int]) -> str:
    said = (scratch / "log").read_text(errors="replace")
    begun = [path for path in scratch.glob("*.taken") if not path.with_suffix(".json").exists()]
    where = f" in {' and '.join(path.stem.removeprefix('test_') for path in begun)}" if begun else ""
    if -SIGKILL in statuses:
        cause = f"a process was killed{where}, most likely for lack of memory"
    elif NO_MEMORY.search(said):
        cause = f"a process ran out of memory{where}"
    else:
        cause = (
            f"a process ended{where}"
            if begun
            else "they could not be loaded; if memory is not short, reinstall the package"
        )
    return f"the claims could not all be run: {cause}. pytest said:\n{said[-2000:]}"


def _environment(full: bool) -> dict[str, str]:
    search_path = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]
    return os.environ | {
        "ABP_STEADY_FULL": "1" if full else "0",
        "PYTHONPATH": os.pathsep.join(filter(None, search_path)),
        "OPENBLAS_NUM_THREADS": "1",
        "PYTEST_ADDOPTS": "",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
