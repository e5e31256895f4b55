"""The examples in the README and docs: Python blocks run in order, and so do commands that begin with $."""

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
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, names)
        elif language == "toml":
            Path("case.toml").write_text(code, encoding="utf-8")
            assert read_case("case.toml")
        elif language == "console":
            for command in re.findall(r"^\$ abp-steady (.*)", code, re.MULTILINE):
                assert run(*shlex.split(command))[0] == 0, command
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
