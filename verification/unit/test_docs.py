"""The examples in the README and docs: Python blocks run in order, and so do commands that begin with $."""

import pkgutil
import re
import shlex
from pathlib import Path

import pytest

from verification import read_case

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("docs/*.md"), ROOT / "README.md"] if (ROOT / "asv.conf.json").exists() else []


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, run):
    text = page.read_text(encoding="utf-8")
    names = {"__name__": "__main__"}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, names)
        elif language == "toml":
            Path("case.toml").write_text(code, encoding="utf-8")
            assert read_case("case.toml")
        elif language == "console":
            for command in re.findall(r"^\$ abp-steady (.*)", code, re.MULTILINE):
                assert run(*shlex.split(command)).status == 0, command
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link


@pytest.mark.skipif(not PAGES, reason="the manual is not installed")
def test_the_table_of_the_paper_names_functions_and_claims_that_exist():
    table = (ROOT / "docs" / "code.md").read_text(encoding="utf-8").split("## The paper in the code")[1].split("##")[0]
    claims = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "verification" / "claims").glob("*.py"))
    rows = [re.findall(r"`([\w.]+)`", line) for line in table.splitlines() if line.endswith("` |")]
    assert len(rows) > 20
    for *places, claim in rows:
        assert f"def test_{claim}(" in claims
        for place in places:
            assert pkgutil.resolve_name(place if place.startswith("gpu.") else f"reference.{place}")
