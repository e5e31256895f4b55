"""A codec error handler that spells out what a stream cannot encode, as rho for ρ."""

import codecs
import re
import unicodedata
from itertools import takewhile
from typing import TextIO

SPELL = "abp_steady_spell"
ASCII = "abp_steady_ascii"  # Click takes a stream that says "ascii" for a mistake, and writes UTF-8 past it

# Greek letters, superscripts, subscripts, fractions and accents follow from Unicode's own tables.
SYMBOLS = {
    symbol: spelling
    for symbols, spelling in {
        "−–—‐": "-",
        "±": "+/-",
        "∓": "-/+",
        "×✗": "x",
        "·∙⋅•": "*",
        "÷⁄": "/",
        "√": "sqrt",
        "∞": "inf",
        "∂": "d",
        "∇": "nabla",
        "∫∮": "integral",
        "∑": "sum",
        "∈": "in",
        "∝∼≈≃": "~",
        "≠": "!=",
        "≡": "==",
        "≤≲": "<=",
        "≥≳": ">=",
        "≪": "<<",
        "≫": ">>",
        "⟨": "<",
        "⟩": ">",
        "→": "->",
        "←": "<-",
        "′‘’": "'",
        "“”„": '"',
        "°": "deg",
        "✓": "ok",
        "µ": "u",  # the prefix micro, which is not the letter μ
        "λ": "lambda",  # Unicode has lamda
        "Λ": "Lambda",
        "û": "u_hat",
        "\u0302": "_hat",
        "\u0304": "_bar",
        "━╸╺": "-",  # Rich's progress bars
    }.items()
    for symbol in symbols
}
GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def spell_out_on(stream: TextIO) -> None:
    if hasattr(stream, "reconfigure"):
        is_ascii = codecs.lookup(stream.encoding).name == "ascii"
        stream.reconfigure(encoding=ASCII if is_ascii else None, errors=SPELL)


def spelled(text: str, encoding: str) -> str:
    """For text that is laid out in columns before it is written."""
    return text.encode(encoding, SPELL).decode(encoding)


def _spell(error: UnicodeError) -> tuple[str, int]:
    """One symbol, or one whole exponent."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, start = error.object, error.start
    exponent = "".join(takewhile(_is_raised, text[start:]))
    end = start + (len(exponent) or 1)
    spelling = "^" + "".join(map(_spelling, exponent)) if exponent else _spelling(text[start])
    if not spelling.isascii():  # a file's name, perhaps, in another script
        return text[start].encode("ascii", "backslashreplace").decode(), start + 1
    if _is_a_word(text[start]) or exponent:
        spelling = _set_apart(spelling, text[:start][-1:], text[end:][:1])
    return spelling, end


def _spelling(symbol: str) -> str:
    """The symbol itself, if it has none."""
    if symbol in SYMBOLS:
        return SYMBOLS[symbol]
    if greek := GREEK.fullmatch(unicodedata.name(symbol, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    parts = unicodedata.normalize("NFKD", symbol)
    if parts == symbol:
        return symbol
    return "".join(_spelling(part) for part in parts if not unicodedata.combining(part))


def _is_raised(symbol: str) -> bool:
    return unicodedata.decomposition(symbol).startswith("<super>")


def _is_a_word(symbol: str) -> bool:
    """And not a letter within one."""
    return not unicodedata.name(symbol, "").startswith(("LATIN", "MICRO", "SUBSCRIPT"))


def _set_apart(spelling: str, before: str, after: str) -> str:
    """So that 2πρ∞ is 2pi rho_inf, and 1½ is not 11/2."""
    if spelling == "inf" and before.isalpha():
        spelling = "_inf"
    if before == "^" and "/" in spelling:
        spelling = f"({spelling})"
    left = " " if before.isascii() and _would_merge(before, spelling[0]) else ""
    right = " " if spelling[-1].isalnum() and after.isalpha() and not _is_raised(after) else ""
    return left + spelling + right


def _would_merge(first: str, second: str) -> bool:
    return (first.isalpha() and second.isalpha()) or (first.isdecimal() and second.isdecimal())


def _find_codec(name: str) -> codecs.CodecInfo | None:
    if name != ASCII:
        return None
    codec = codecs.lookup("ascii")
    return codecs.CodecInfo(*codec, codec.incrementalencoder, codec.incrementaldecoder, ASCII)


codecs.register(_find_codec)
codecs.register_error(SPELL, _spell)
