"""Run the claims with pytest, and gather what they record.

Two processes work through the same list from its two ends, so that the single-threaded claims fill both cores.
"""

import inspect
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pytest

from reference import InputError

from . import _report
from ._evidence import SECTIONS, UNSETTLED
from ._store import check_writable, writing


class _Worker:
    """A pytest plugin. It takes each claim that is not yet taken, and leaves its evidence in `folder`."""

    def __init__(self, folder: Path, backward: bool) -> None:
        self.folder, self.backward = folder, backward

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        (self.folder / f"{len(session.items)}.total").touch()
        # One process gets the costly claims, so that the kernel is compiled once, and hard bodies are solved once.
        session.items.sort(key=lambda item: item.get_closest_marker("costly") is None)
        if self.backward:
            session.items.reverse()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> bool | None:
        try:
            (self.folder / f"{item.name}.taken").touch(exist_ok=False)
        except FileExistsError:  # the two have met
            raise pytest.exit.Exception("done", returncode=0) from None
        return None

    def pytest_runtest_makereport(self, item: Any, call: Any) -> None:
        if call.when != "call" and call.excinfo is None:
            return
        mark, claim = item.get_closest_marker("paper"), getattr(item, "claim", None)
        section, finding, says = mark.args
        failure = call.excinfo.exconly().splitlines()[0][:300] if call.excinfo else None
        evidence = {
            "name": item.name.removeprefix("test_"),
            "statement": " ".join((inspect.getdoc(item.function) or "").split()),
            "verdict": "fail" if failure else "pass",
            "measured": "; ".join(claim.measured) if claim else "",
            "paper": says,
            "finding": UNSETTLED if failure else finding,
            "section": section,
            "equation": mark.kwargs.get("equation"),
            "controls": claim.controls if claim else [],
            "seeds": claim.seeds if claim else [],
            "seconds": round(call.duration, 2),
            "failure": failure,
            "place": item.location[:2],
            "picture": _report.picture(claim.figure, 150 if claim.full else 90) if claim and claim.figure else "",
        }
        (self.folder / f"{item.name}.json").write_text(json.dumps(evidence))


def _work(folder: str, direction: str, pattern: str) -> int:
    """The same tests as `pytest verification/claims`, shielded from the user's own pytest settings."""
    here, settings = Path(__file__).with_name("claims"), Path(folder, f"{direction}.ini")
    settings.write_text("[pytest]\n")
    arguments = [str(here), "-q", "-c", str(settings), f"--rootdir={here}", f"--confcutdir={here}", "-k", pattern]
    return pytest.main([*arguments, "-p", "no:cacheprovider"], plugins=[_Worker(Path(folder), direction == "backward")])


def _gather(scratch: Path, full: bool, pattern: str, progress: Callable[..., None]) -> list[dict[str, Any]]:
    path = os.pathsep.join(filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"ABP_STEADY_FULL": str(int(full)), "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    environment |= {"PYTEST_ADDOPTS": "", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    with ExitStack() as stack:
        log, workers = stack.enter_context((scratch / "log").open("wb")), []
        for direction in ("forward", "backward"):
            command = [sys.executable, "-m", __name__, str(scratch), direction, pattern]
            workers.append(subprocess.Popen(command, cwd=scratch, env=environment, stdout=log, stderr=log))
            stack.callback(workers[-1].wait)
            stack.callback(workers[-1].kill)
        while True:
            running = any(worker.poll() is None for worker in workers)
            total, done = (
                max((int(p.stem) for p in scratch.glob("*.total")), default=None),
                list(scratch.glob("*.json")),
            )
            progress(len(done), total=total)
            if not running:
                break
            time.sleep(0.2)
    statuses = {worker.returncode for worker in workers}
    if pattern and statuses <= {pytest.ExitCode.NO_TESTS_COLLECTED, pytest.ExitCode.USAGE_ERROR}:
        raise InputError(f"-k {pattern} matches no claim: try completeness, flux, annulus or simulation")
    if not statuses <= {pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED} or len(done) != total:
        said = (scratch / "log").read_text(errors="replace")[-2000:]
        raise InputError(f"the claims could not all be run; reinstall the package. pytest said:\n{said}")
    return [json.loads(path.read_text()) for path in done]


def run(folder: Path, full: bool, pattern: str | None, progress: Callable[..., None]) -> list[dict[str, Any]]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {folder} cannot be made: {error.strerror}") from error
    for name in ("index.html", "claims.json"):
        check_writable(folder / name)
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        claims = _gather(Path(scratch), full, pattern or "", progress)
    claims.sort(key=lambda claim: (list(SECTIONS).index(claim["section"]), claim.pop("place")))
    pictures = {claim["name"]: claim.pop("picture") for claim in claims}
    page = _report.page(claims, pictures, full, pattern, time.monotonic() - began)
    for name, text in (("claims.json", json.dumps(claims, indent=1)), ("index.html", page)):
        with writing(folder / name) as path:
            path.write_text(text, encoding="utf-8")
    return claims


if __name__ == "__main__":
    sys.exit(_work(*sys.argv[1:]))
