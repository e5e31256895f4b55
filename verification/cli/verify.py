"""abp-steady verify"""

from pathlib import Path
from typing import Annotated

from typer import Option

from .status import Refuted
from .terminal import out, print_table, progress_bar

Folder = Annotated[Path, Option("--out", metavar="DIR", help="Where index.html and claims.json go.")]
Full = Annotated[bool, Option("--full", help="Run at publication quality, in about a quarter of an hour.")]
Pattern = Annotated[str | None, Option("-k", metavar="PATTERN", help="Only claims whose names match.")]


def verify(folder: Folder = Path("report"), full: Full = False, pattern: Pattern = None) -> None:
    """Check every claim, and write a report."""
    from ..suite import runner
    from ..suite.evidence import CHECKS, ON_THE_PAPER

    with progress_bar("claims") as update:
        outcomes = runner.run(folder, full, pattern, update)
    claims = [outcome.record for outcome in outcomes]
    rows = []
    for claim in claims:
        found = claim["statement"] if claim["verdict"] == "pass" else f"{claim['name']}: {claim['failure']}"
        rows.append((claim["paper"], found, CHECKS[claim["verdict"]], ON_THE_PAPER[claim["finding"]]))
    print_table(["the paper says", "we found", "our check", "so the paper"], rows, show_lines=True)
    failed = sum(claim["verdict"] == "fail" for claim in claims)
    out.print(f"{len(claims) - failed} passed, {failed} failed\nThe report is {folder / 'index.html'}", soft_wrap=True)
    runner.refuse_crashes(outcomes)
    if failed:
        raise Refuted
