"""Symbols are spelled out for a stream that cannot show them."""

import ast
import io
import sys

import pytest

from verification.cli import main
from verification.cli.examples import EXAMPLES
from verification.cli.terminal import tell
from verification.suite import runner

from ..processes import COMMAND, ROOT, finish

ENCODINGS = ["ascii", "cp1252", "cp437"]


def strings():
    for package in ("reference", "gpu", "verification"):
        for path in (ROOT / package).rglob("*.py"):
            if "unit" not in path.relative_to(ROOT).parts:
                nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
                yield from (node.value for node in nodes if isinstance(getattr(node, "value", None), str))
    yield from (path.read_text(encoding="utf-8") for path in EXAMPLES.glob("*.toml"))


@pytest.fixture
def shown(monkeypatch):
    """What a command, and then `tell` of any lines, write to a terminal with that encoding."""

    def show(encoding, *arguments, lines=()):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            with pytest.raises(SystemExit):
                main([*map(str, arguments)] or ["--version"])
            for line in lines:
                tell(line)
        return stream.buffer.getvalue().decode(encoding)

    return show


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_symbol_in_our_strings_has_a_spelling(shown, encoding):
    symbols = sorted({symbol for text in strings() for symbol in text if not symbol.isascii()} - {"\ufeff", "\u200b"})
    assert {"ρ", "⟨", "ℓ"} <= set(symbols)
    spellings = shown(encoding, lines=symbols).split("\n")[1:-1]
    lost = [symbol for symbol, text in zip(symbols, spellings, strict=True) if not text or set(text) & set("?\\")]
    assert lost == []


@pytest.mark.parametrize(
    ("encoding", "text", "expected"),
    [
        ("cp1252", "⟨cos φ⟩ = 0.1 ± 0.2", "<cos phi> = 0.1 ± 0.2"),
        ("cp437", "⟨cos 2φ⟩", "<cos 2φ>"),
        ("ascii", "ρ∞ = 2πρ, as x → −∞", "rho_inf = 2pi rho, as x -> -inf"),
        ("ascii", "0.5 ℓ ± √2, √(2 Dt)", "0.5 l +/- sqrt2, sqrt(2 Dt)"),
        ("ascii", "cos²η ≤ 10⁻¹², 1½ µm", "cos^2 eta <= 10^-12, 1 1/2 um"),
        ("cp1252", "10⁻¹², Θ0", "10^-12, Theta0"),
        ("ascii", "|μ|^½", "|mu|^(1/2)"),
        ("ascii", "Θ_k, λ, Übung, данные", r"Theta_k, lambda, Ubung, \u0434\u0430\u043d\u043d\u044b\u0435"),
        ("utf-8", "ρ in a\udcff.csv", r"ρ in a\udcff.csv"),
    ],
)
def test_spellings_read_as_formulas(shown, encoding, text, expected):
    assert shown(encoding, lines=[text]).splitlines()[-1] == expected


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_tables_keep_their_columns_and_all_their_text(shown, encoding, case, monkeypatch, tmp_path):
    record = dict.fromkeys(runner.Record.__annotations__, "") | {"name": "a", "section": "1d", "verdict": "pass"}
    record |= {"finding": "holds", "paper": "ρ∞ ≠ √ℓ", "statement": 40 * "θ_"}
    monkeypatch.setattr(runner, "_gather", lambda *_: [runner.Outcome(record, "", ("", 0))])
    solved = shown(encoding, "solve", case('kind = "channel"\nwidth = 1', 'kind = "hard"'))
    verified = shown(encoding, "verify", "--out", tmp_path)
    assert verified.count("_") >= 40
    for text in (solved, verified):
        assert "?" not in text
        assert len({len(line) for line in text.splitlines() if line[0] in "+|"}) == 1


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_help_and_usage_errors_are_spelled(shown, encoding, monkeypatch):
    monkeypatch.setattr("verification.cli.solve.solve.__doc__", "Gives ρ∞.")
    assert "Gives rho" in shown(encoding, "solve", "--help")
    assert "Gives rho" in shown(encoding, "--help")
    assert "No such option: --rho" in shown(encoding, "solve", "--ρ").replace(" '", ": ")


def test_the_encoding_is_the_one_that_python_was_given(tmp_path):
    assert "no example 'rho'" in finish([*COMMAND, "examples", "ρ"], tmp_path, PYTHONIOENCODING="cp1252").stderr
