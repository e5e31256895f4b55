"""Run the claims with pytest, and gather what they record."""

import contextlib
import inspect
import io
import json
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import pytest

from reference import InputError

from . import _report
from ._evidence import SECTIONS
from ._store import check_writable, writing


class _Gatherer:
    """A pytest plugin."""

    def __init__(self, progress: Callable[..., None]) -> None:
        self.progress, self.claims, self.pictures = progress, dict[str, dict[str, Any]](), dict[str, str]()

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.progress(0, total=len(session.items))

    def pytest_runtest_makereport(self, item: Any, call: Any) -> None:
        name, mark, claim = (
            item.name.removeprefix("test_"),
            item.get_closest_marker("paper"),
            getattr(item, "claim", None),
        )
        if call.when != "call" and call.excinfo is None:
            return
        section, finding, says = mark.args[:3]
        failure = call.excinfo.exconly().splitlines()[0][:300] if call.excinfo else None
        self.claims[name] = {
            "name": name,
            "statement": " ".join((inspect.getdoc(item.function) or "").split()),
            "verdict": "fail" if failure else "pass",
            "measured": "; ".join(claim.measured) if claim else "",
            "paper": says,
            "finding": "not settled" if failure else finding,
            "section": section,
            "equation": mark.kwargs.get("equation"),
            "controls": claim.controls if claim else [],
            "seeds": claim.seeds if claim else [],
            "seconds": round(call.duration, 2),
            "failure": failure,
            "order": item.location[1],
        }
        if claim and claim.figure:
            self.pictures[name], claim.figure = _report.picture(claim.figure, 150 if claim.full else 90), None
        self.progress(len(self.claims))


def run(folder: Path, full: bool, pattern: str | None, progress: Callable[..., None]) -> list[dict[str, Any]]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {folder} cannot be made: {error.strerror}") from error
    for name in ("index.html", "claims.json"):
        check_writable(folder / name)
    gatherer, log, began = _Gatherer(progress), io.StringIO(), time.monotonic()
    here = Path(__file__).with_name("claims")
    # The same tests as `pytest verification/claims`, shielded from the user's own pytest settings and folder.
    arguments = [
        str(here),
        "-q",
        "-c",
        os.devnull,
        f"--rootdir={here}",
        f"--confcutdir={here}",
        "-p",
        "no:cacheprovider",
    ]
    arguments += ["--capture=sys", *(["-k", pattern] if pattern else [])]
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(log):
        environment = {"ABP_STEADY_FULL": str(int(full)), "HYPOTHESIS_STORAGE_DIRECTORY": scratch}
        with mock.patch.dict(os.environ, environment, PYTEST_ADDOPTS="", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1"):
            status = pytest.main(arguments, plugins=[gatherer])
    if status in (pytest.ExitCode.NO_TESTS_COLLECTED, pytest.ExitCode.USAGE_ERROR):
        raise InputError(f"-k {pattern} matches no claim: try completeness, flux, annulus or simulation")
    if "KeyboardInterrupt" in log.getvalue():
        raise KeyboardInterrupt
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        raise InputError(f"the claims could not be run; reinstall the package. pytest said:\n{log.getvalue()[-2000:]}")
    claims = sorted(gatherer.claims.values(), key=lambda c: (list(SECTIONS).index(c["section"]), c.pop("order")))
    page = _report.page(claims, gatherer.pictures, full, pattern, time.monotonic() - began)
    for name, text in (("claims.json", json.dumps(claims, indent=1)), ("index.html", page)):
        with writing(folder / name) as path:
            path.write_text(text, encoding="utf-8")
    return claims
