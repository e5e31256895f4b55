"""`abp-steady verify`, and the page that it writes."""

import json
import os
import re

import pytest

from verification.suite import report

from ..processes import COMMAND, ROOT, finish

pytestmark = pytest.mark.slow

A_WRONG_MODE = "import reference; reference.diffusion_modes = lambda theta, mu, sign: 2 + theta**2"


def verify(folder, pattern):
    """Returns its status. Python runs a sitecustomize.py in the folder first."""
    command = [*COMMAND, "verify", "-k", pattern, "--out", folder]
    return finish(command, folder, PYTHONPATH=os.pathsep.join([str(ROOT), str(folder)])).returncode


def read_report(folder):
    return json.loads((folder / "claims.json").read_text()), (folder / "index.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def passed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    assert verify(folder, "bessel") == 0
    return read_report(folder)


def test_each_claim_is_recorded_with_its_statement_and_measurement(passed):
    claims, _ = passed
    assert [claim["verdict"] for claim in claims] == ["pass", "pass"]
    assert all(claim["measured"] for claim in claims)
    assert all(claim["statement"] for claim in claims)


def test_the_page_needs_no_other_file(passed):
    _, page = passed
    assert page.count("data:image/png") == 2
    assert not re.search(r'(src|href)="(?!data:|#)', page)


def test_the_page_keeps_the_paper_our_finding_and_our_check_apart(passed):
    _, page = passed
    assert "2 of our 2 checks passed" in page
    assert "✗" not in page
    assert re.findall(r"<dt>(.*?)</dt>", page)[:2] == ["The paper says", "We found"]
    assert "Θ<sub>0</sub><sup>sgn(μ)</sup>" in page


def test_text_cannot_add_markup_to_the_page(passed):
    [claim, _], _ = passed
    text = "<script>alert(1)</script>"
    assert "<script" not in report.page([claim | {"measured": text, "failure": text}], {}, False, text, 1)


def test_a_failed_check_is_shown_as_ours_and_leaves_the_paper_unjudged(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(A_WRONG_MODE)
    assert verify(tmp_path, "bessel") == 1
    claims, page = read_report(tmp_path)
    assert claims[0]["verdict"] == "fail"
    assert "We expected" in page
    assert "✗ FAILED" in page
    assert "cannot be judged" in page


def test_a_pattern_that_matches_nothing_is_bad_input(tmp_path):
    assert verify(tmp_path, "nothing_like_it") == 2
