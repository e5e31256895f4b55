"""One of the two processes that run the claims. They work through the same list from its two ends."""

import inspect
import json
import sys
import traceback
from pathlib import Path

import pytest

from . import report
from .evidence import UNSETTLED, Claim, Record

CLAIMS = Path(__file__).parents[1] / "claims"


class Worker:
    """A pytest plugin. It takes each claim that is not yet taken, and leaves its record in `folder`."""

    def __init__(self, folder: Path, backward: bool) -> None:
        self.folder = folder
        self.backward = backward

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        (self.folder / f"{len(session.items)}.total").touch()
        # One process gets the costly claims, so that the kernel is compiled once, and hard bodies are solved once.
        session.items.sort(key=lambda item: item.get_closest_marker("costly") is None)
        if self.backward:
            session.items.reverse()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> None:
        try:
            (self.folder / f"{item.name}.taken").touch(exist_ok=False)
        except FileExistsError:  # the two have met
            raise pytest.exit.Exception("done", returncode=0) from None

    def pytest_runtest_makereport(self, item: pytest.Function, call: pytest.CallInfo[None]) -> None:
        if call.when != "call" and call.excinfo is None:
            return
        claim = getattr(item, "claim", Claim(full=False))
        picture = report.picture(claim.figure, dpi=150 if claim.full else 90) if claim.figure else ""
        file, line, _ = item.location
        content = {"record": _record(item, call, claim), "picture": picture, "place": (file, line)}
        if call.excinfo and not _is_a_failed_check(call.excinfo.value):
            content["crash"] = "".join(traceback.format_exception(call.excinfo.value))
        (self.folder / f"{item.name}.json").write_text(json.dumps(content))


def _is_a_failed_check(error: BaseException) -> bool:
    if isinstance(error, BaseExceptionGroup):  # Hypothesis may find several
        return all(map(_is_a_failed_check, error.exceptions))
    return isinstance(error, AssertionError | pytest.fail.Exception)


def _record(item: pytest.Function, call: pytest.CallInfo[None], claim: Claim) -> Record:
    [mark] = item.iter_markers("paper")
    section, finding, says = mark.args
    failure = call.excinfo.exconly().splitlines()[0][:300] if call.excinfo else None
    return Record(
        name=item.name.removeprefix("test_"),
        statement=" ".join((inspect.getdoc(item.function) or "").split()),
        verdict="fail" if failure else "pass",
        measured="; ".join(claim.measured),
        paper=says,
        finding=UNSETTLED if failure else finding,
        section=section,
        equation=mark.kwargs.get("equation"),
        controls=claim.controls,
        seeds=claim.seeds,
        seconds=round(call.duration, 2),
        failure=failure,
    )


def work(folder: Path, direction: str, pattern: str) -> int:
    """The same tests as `pytest verification/claims`, shielded from the user's own pytest settings."""
    settings = folder / f"{direction}.ini"
    settings.write_text("[pytest]\n")
    shields = ["-c", str(settings), f"--rootdir={CLAIMS}", f"--confcutdir={CLAIMS}", "-p", "no:cacheprovider"]
    return pytest.main([str(CLAIMS), "-q", "-k", pattern, *shields], plugins=[Worker(folder, direction == "backward")])


if __name__ == "__main__":
    _, scratch, direction, pattern = sys.argv
    sys.exit(work(Path(scratch), direction, pattern))
