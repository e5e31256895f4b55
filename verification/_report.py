"""The report: one HTML page that needs nothing else."""

import base64
import io
import platform
from collections import Counter
from datetime import date
from html import escape
from importlib import metadata
from itertools import groupby
from pathlib import Path
from typing import Any

from matplotlib import mathtext
from matplotlib.font_manager import FontProperties

from ._evidence import BEYOND, CORRECTED, FAILS, HOLDS, SECTIONS
from ._store import version

_SPELLINGS = {
    "gaussian": "Gaussian",
    "bessel": "Bessel",
    "ficks": "Fick’s",
    "cos2": "cos²η",
    "R 1": "R = ℓ",
    "of pi": "of π",
}
_STYLES = {HOLDS: "holds", CORRECTED: "corrected", FAILS: "fails", BEYOND: "beyond"}


def _uri(kind: str, content: io.BytesIO) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content.getvalue()).decode()}"


def picture(figure: Any, dpi: int) -> str:
    for ax in figure.axes:
        if ax.get_legend_handles_labels()[0] and not ax.get_legend():
            ax.legend(fontsize=8, framealpha=0.7)
    figure.savefig(content := io.BytesIO(), format="png", dpi=dpi)
    return f'<img class="plot" style="width:{figure.get_figwidth() * 80:.0f}px" src="{_uri("png", content)}" alt="The evidence, plotted">'


def _equation(tex: str) -> str:
    font = FontProperties(size=13, math_fontfamily="cm")
    mathtext.math_to_image(f"${tex}$", content := io.BytesIO(), font, format="svg")
    return f'<img class="equation" src="{_uri("svg+xml", content)}" alt="{escape(tex)}">'


def _badge(finding: str) -> str:
    return f'<span class="badge {_STYLES.get(finding, "broken")}">{escape(finding)}</span>'


def _title(claim: dict[str, Any]) -> str:
    title = claim["name"].replace("_", " ")
    for plain, proper in _SPELLINGS.items():
        title = title.replace(plain, proper)
    return escape(title[0].upper() + title[1:])


def _claim(claim: dict[str, Any], plot: str) -> str:
    rows = {
        "The paper": escape(claim["paper"]),
        "Measured": "<br>".join(map(escape, claim["measured"].split("; "))),
        "Rejected controls": "<br>".join(map(escape, claim["controls"])),
        "Seeds": ", ".join(map(str, claim["seeds"])),
        "Test": escape(f"{claim['verdict']}, in {claim['seconds']} s. {claim['failure'] or ''}"),
    }
    return (
        f'<article id="{escape(claim["name"])}"><h3>{_title(claim)} {_badge(claim["finding"])}</h3>'
        f"<p>{escape(claim['statement'])}</p>{_equation(claim['equation']) if claim['equation'] else ''}"
        f"<dl>{''.join(f'<dt>{key}</dt><dd>{value}</dd>' for key, value in rows.items() if value)}</dl>{plot}</article>"
    )


def page(
    claims: list[dict[str, Any]], pictures: dict[str, str], full: bool, pattern: str | None, seconds: float
) -> str:
    counts = Counter(claim["finding"] for claim in claims)
    failed = sum(claim["verdict"] == "fail" for claim in claims)
    overview, body = [], []
    for section, group in groupby(claims, lambda claim: claim["section"]):
        overview.append(f'<tr><th colspan="3">{SECTIONS[section]}</th></tr>')
        body.append(f"<h2>{SECTIONS[section]}</h2>")
        for claim in group:
            link = f'<a href="#{escape(claim["name"])}">{_title(claim)}</a>'
            overview.append(f"<tr><td>{link}</td><td>{_badge(claim['finding'])}</td><td>{claim['verdict']}</td></tr>")
            body.append(_claim(claim, pictures.get(claim["name"], "")))
    command = "abp-steady verify" + " --full" * full + (f" -k {pattern}" if pattern else "")
    libraries = ", ".join(
        f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "mpmath", "numba", "hypothesis")
    )
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>abp-steady: the claims, checked</title>
<style>{Path(__file__).with_name("_report.css").read_text(encoding="utf-8")}</style></head><body>
<h1>Steady states of active Brownian particles, checked</h1>
<p>The results of C. G. Wagner, M. F. Hagan and A. Baskaran, <cite>Steady states of active Brownian particles interacting
with boundaries</cite> (arXiv:2109.06353), recomputed. Lengths are in the persistence length ℓ = v<sub>0</sub>/D<sub>r</sub>.
Errors are standard errors for particles, and numerical error estimates otherwise. Numerical evidence supports a
conjecture; it does not prove it.</p>
<h2>Verdicts</h2>
<p><strong>{len(claims) - failed} of {len(claims)} tests pass.</strong> A test passes when our statement survives and its
control, which is wrong on purpose, does not. The label says what that means for the paper.</p>
<p>{" &nbsp; ".join(f"{counts[finding]} {_badge(finding)}" for finding in [*_STYLES, "not settled"] if counts[finding])}</p>
<table>{"".join(overview)}</table>
{"".join(body)}
<footer>Made on {date.today()} in {seconds:.0f} s by <code>{escape(command)}</code>, with abp-steady {escape(version())},
Python {platform.python_version()}, {libraries}, on {escape(platform.system())} {escape(platform.machine())}.
Seeds stand with their claims; Hypothesis draws are derandomised.</footer></body></html>
"""
