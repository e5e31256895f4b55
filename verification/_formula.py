"""Formulas from case files. They are parsed into a tree of NumPy operations on floats, and never reach `eval`."""

import ast
import inspect
import warnings
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from reference import InputError

from ._text import suggest

MOST_CHARACTERS, MOST_DEPTH = 4000, 150
_SPELLINGS = {"^": "**", "π": " pi ", "θ": " theta ", "φ": " phi ", "ϕ": " phi ", "²": "**2", "³": "**3", "−": "-"}
_SPELLINGS |= {"–": "-", "×": "*", "·": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
_CONSTANTS = {"pi": np.pi, "e": np.e}
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.Mod: np.mod, ast.USub: np.negative, ast.UAdd: np.positive, ast.Lt: np.less, ast.LtE: np.less_equal,
    ast.Gt: np.greater, ast.GtE: np.greater_equal, ast.Eq: np.equal, ast.NotEq: np.not_equal,
}  # fmt: skip
_FUNCTIONS = {
    n: getattr(np, n) for n in "sin cos tan sinh cosh tanh exp log log10 sqrt abs sign floor ceil hypot".split()
}
_FUNCTIONS |= {a + n: getattr(np, "arc" + n) for n in "sin cos tan tan2 sinh cosh tanh".split() for a in ("a", "arc")}
_FUNCTIONS |= {"ln": np.log, "min": np.minimum, "max": np.maximum, "pow": np.power, "mod": np.mod, "erf": special.erf}

Tree = Callable[[dict[str, Any]], Any]


class Formula:
    """Arithmetic, comparisons (giving 0 or 1), pi and the usual functions, in the given variables.

    >>> float(Formula("2 * cos(t)^2 * (φ > 0)")(0.0, 0.5))
    2.0
    """

    def __init__(self, text: str, key: str = "inflow", variables: str = "t phi theta x y") -> None:
        self.text, self._key, self._variables, self._used = text, key, variables.split(), set[str]()
        if len(text) > MOST_CHARACTERS:
            raise InputError(
                f"{key}: the formula has {len(text):,} characters, beyond the limit of {MOST_CHARACTERS:,}"
            )
        source = " ".join(text.lower().translate(str.maketrans(_SPELLINGS)).split())
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            if not isinstance(error, SyntaxError) or "nested" in error.msg:
                raise self._refuse(f"is nested beyond the limit of {MOST_DEPTH}, or is not text") from None
            raise self._refuse("is not a formula: check its brackets, and write every product with *") from None
        self._tree = self._build(tree, 0)
        # Only what the formula uses is asked for, since x, y and theta cost a walk along the wall.
        names = [name for name in self._variables if name in ("t", "phi") or name in self._used]
        self.__signature__ = inspect.Signature(
            [inspect.Parameter(n, inspect.Parameter.POSITIONAL_OR_KEYWORD) for n in names]
        )

    def __call__(self, *values: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return self._tree(dict(zip(self.__signature__.parameters, values)) | named)

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def _refuse(self, cause: str) -> InputError:
        shown = self.text if len(self.text) < 70 else self.text[:60] + "…"
        return InputError(f"{self._key}: {shown!r} {cause}")

    def _build(self, node: ast.expr, depth: int) -> Tree:
        if depth > MOST_DEPTH:
            raise self._refuse(f"is nested beyond the limit of {MOST_DEPTH}")

        def apply(function: Any, *arguments: ast.expr) -> Tree:
            parts = [self._build(argument, depth + 1) for argument in arguments]
            return lambda values: np.asarray(function(*[part(values) for part in parts]), float)

        match node:
            case ast.Constant(int() | float() as value) if not isinstance(value, bool):
                number = float(value) if abs(value) < 1e308 else np.inf
                return lambda _: number
            case ast.Name(name) if name in _CONSTANTS:
                return lambda _: _CONSTANTS[name]
            case ast.Name(name) if name in self._variables:
                self._used.add(name)
                return lambda values: values[name]
            case ast.Name(name):
                raise self._refuse(f"has the unknown name {name!r}; {suggest(name, [*self._variables, *_CONSTANTS])}")
            case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
                return apply(_OPERATORS[type(operator)], operand)
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return apply(_OPERATORS[type(operator)], left, right)
            case ast.Compare(left, tests, rest) if all(type(test) in _OPERATORS for test in tests):

                def chain(*terms: Any) -> Any:
                    return reduce(
                        np.logical_and, (_OPERATORS[type(o)](a, b) for o, a, b in zip(tests, terms, terms[1:]))
                    )

                return apply(chain, left, *rest)
            case ast.Call(ast.Name(name), arguments, []):
                if name not in _FUNCTIONS:
                    raise self._refuse(f"has the unknown function {name!r}; {suggest(name, _FUNCTIONS)}")
                if len(arguments) != _FUNCTIONS[name].nin:
                    raise self._refuse(
                        f"gives {name} {len(arguments)} argument(s), but it takes {_FUNCTIONS[name].nin}"
                    )
                return apply(_FUNCTIONS[name], *arguments)
            case ast.Tuple():
                raise self._refuse("has a stray comma: write decimals with a point")
        raise self._refuse("may hold only numbers, names, + - * / ^ %, comparisons and functions")
