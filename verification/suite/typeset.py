"""Claims write their symbols as plain text, which a terminal can show. The report typesets them."""

import re
from html import escape

_INDEXED = re.compile(r"(?<![\w.])([vcαΘΩ](?=0)|[ab](?=[12])|[QIJ](?=\d))(\d+)(?![\d.]\d)|(\bD(?=[rt]\b)|ρ(?=∞))(.)")
_BRANCH = re.compile(r"(?<=</sub>)±")
_SUBSCRIPT = re.compile(r"(?<=\w)_([A-Za-z0-9α]+)")
_SUPERSCRIPT = re.compile(r"\^(?:\(([^()]*)\)|([−-]?(?:sgn\(μ\)|\w+)))")
_POWER_OF_TEN = re.compile(r"(?<=\d)e([-+])0*(\d+)\b")
_MINUS = re.compile(r"(?<![\w)-])-(?=\d)")


def typeset(text: str) -> str:
    """As HTML.

    >>> typeset("r_k < 3e-07, e^−x and N^(-0.5 ± 0.1)")
    'r<sub>k</sub> &lt; 3×10<sup>−7</sup>, e<sup>−x</sup> and N<sup>−0.5 ± 0.1</sup>'
    >>> typeset("Θ0^sgn(μ), v0/Dr, a2 and Q11, with --full")
    'Θ<sub>0</sub><sup>sgn(μ)</sup>, v<sub>0</sub>/D<sub>r</sub>, a<sub>2</sub> and Q<sub>11</sub>, with --full'
    >>> typeset("J0(α0), Θ0± and ρ∞")
    'J<sub>0</sub>(α<sub>0</sub>), Θ<sub>0</sub><sup>±</sup> and ρ<sub>∞</sub>'
    """
    html = escape(text, quote=False)
    html = _POWER_OF_TEN.sub(lambda power: f"×10<sup>{'−' if power[1] == '-' else ''}{power[2]}</sup>", html)
    html = _SUPERSCRIPT.sub(r"<sup>\1\2</sup>", html)
    html = _SUBSCRIPT.sub(r"<sub>\1</sub>", html)
    html = _INDEXED.sub(r"\1\3<sub>\2\4</sub>", html)
    html = _BRANCH.sub("<sup>±</sup>", html)
    return _MINUS.sub("−", html)
