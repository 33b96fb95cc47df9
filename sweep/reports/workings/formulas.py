"""Formulas in Python's notation: their values, and their text in symbols or with the numbers put in.

A symbol's subscripts follow underscores. `Σ(x)` sums over the symbols in `x` that hold lists. Of a
conditional expression only the branch that applies is shown, with the reason.
"""

import ast
import html
import math
import operator
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

Symbols = Mapping[str, Any]

_FUNCTIONS: dict[str, Callable[..., Any]] = {"sqrt": np.sqrt, "abs": abs, "min": min, "max": max}
# Each has its function, how tightly it binds, and its sign between symbols and between numbers.
_OPERATORS: dict[type, tuple[Callable[..., Any], int, str, str]] = {
    ast.Add: (operator.add, 1, " + ", " + "),
    ast.Sub: (operator.sub, 1, " − ", " − "),
    ast.Mult: (operator.mul, 2, " ", " × "),
    ast.Div: (operator.truediv, 2, " / ", " / "),
    ast.Pow: (operator.pow, 4, "^", "^"),
}
# Each has its function, its sign, and the sign of its opposite.
_COMPARISONS: dict[type, tuple[Callable[..., Any], str, str]] = {
    ast.Gt: (operator.gt, ">", "≤"),
    ast.GtE: (operator.ge, "≥", "<"),
    ast.Lt: (operator.lt, "<", "≥"),
    ast.LtE: (operator.le, "≤", ">"),
}
_POWERS = {2: "²", 3: "³", 4: "⁴"}
_NEGATION, _ATOM = 0, 5
DIGITS, _MOST_DIGITS = 5, 12


@cache
def parse(formula: str) -> ast.expr:
    return ast.parse(formula, mode="eval").body


def number_text(value: float, digits: int = DIGITS) -> str:
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    text = f"{value + 0.0:.{max(digits, 6 * (1e5 <= abs(value) < 1e6))}g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-").replace("-", "−")


def symbol_text(name: str) -> str:
    """As HTML."""
    head, *subscripts = name.split("_")
    return head + f"<sub>{','.join(subscripts)}</sub>" * bool(subscripts)


def _terms(node: ast.expr, symbols: Symbols) -> list[Symbols]:
    """The symbols of each term of a sum."""
    names = [n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(symbols.get(n.id), list)]
    rows = zip(*(symbols[name] for name in names), strict=True)
    return [{**symbols, **dict(zip(names, row, strict=True))} for row in rows]


def evaluate(node: ast.expr, symbols: Symbols) -> Any:
    match node:
        case ast.Constant(value=float(value) | int(value)):
            return np.float64(value)
        case ast.Name(id=name):
            return np.float64(math.pi if name == "π" else symbols[name])
        case ast.UnaryOp(op=ast.USub(), operand=inner):
            return -evaluate(inner, symbols)
        case ast.BinOp(left=left, op=op, right=right):
            first = evaluate(left, symbols)
            result = _OPERATORS[type(op)][0](first, evaluate(right, symbols))
            # What is left of two terms that cancel is rounding error.
            return 0 * first if isinstance(op, ast.Add | ast.Sub) and abs(result / first) < 1e-13 else result
        case ast.Compare(left=left, ops=[op], comparators=[right]):
            return _COMPARISONS[type(op)][0](evaluate(left, symbols), evaluate(right, symbols))
        case ast.IfExp(test=test, body=body, orelse=other):
            return evaluate(body if evaluate(test, symbols) else other, symbols)
        case ast.Call(func=ast.Name(id="Σ"), args=[term]):
            return np.float64(sum(evaluate(term, each) for each in _terms(term, symbols)))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return _FUNCTIONS[name](*(evaluate(argument, symbols) for argument in arguments))
    raise ValueError(f"a formula cannot hold {ast.unparse(node)}")


def branch(node: ast.expr, symbols: Symbols) -> tuple[ast.expr, list[str]]:
    """The branch of a conditional expression that applies, and the conditions that chose it."""
    reasons = []
    while isinstance(node, ast.IfExp):
        test, holds = node.test, evaluate(node.test, symbols)
        assert isinstance(test, ast.Compare)
        sign = html.escape(_COMPARISONS[type(test.ops[0])][1:][not holds])
        reasons.append(f"{text(test.left)} {sign} {text(test.comparators[0])}")
        node = node.body if holds else node.orelse
    return node, reasons


def with_numbers(node: ast.expr, symbols: Symbols) -> str:
    """The numbers put in, with more digits where a difference needs them to give the result."""
    exact, used = evaluate(node, symbols), {n.id for n in ast.walk(node) if isinstance(n, ast.Name)}

    def rounded(value: Any, digits: int) -> Any:
        return (
            [rounded(v, digits) for v in value] if isinstance(value, list) else float(f"{value:.{digits}g}")
        )

    def enough(digits: int) -> bool:
        shown = {name: rounded(symbols[name], digits) for name in used & symbols.keys()}
        return not exact or math.isclose(evaluate(node, shown), exact, rel_tol=3e-4)

    return text(node, symbols, next(filter(enough, range(DIGITS, _MOST_DIGITS)), _MOST_DIGITS))


def text(node: ast.expr, symbols: Symbols | None = None, digits: int = DIGITS) -> str:
    """As HTML: in symbols, or with the numbers of `symbols` put in."""
    return _written(node, symbols, digits)[0]


def _written(node: ast.expr, symbols: Symbols | None, digits: int) -> tuple[str, int]:
    """The text, and how tightly it binds."""

    def operand(inner: ast.expr, least: int) -> str:
        words, binding = _written(inner, symbols, digits)
        return words if binding >= least else f"({words})"

    match node:
        case ast.Name(id=name) if symbols is None or name == "π":
            return symbol_text(name), _ATOM
        case ast.Name() | ast.Constant():
            words = number_text(float(evaluate(node, symbols or {})), digits)
            return words, _NEGATION if words[0] == "−" else 3 if "e" in words else _ATOM
        case ast.UnaryOp(operand=inner):
            return f"−{operand(inner, 2)}", _NEGATION
        case ast.BinOp(left=left, op=ast.Pow(), right=ast.Constant(value=int(power))) if power in _POWERS:
            return operand(left, _ATOM) + _POWERS[power], 4
        case ast.BinOp(left=left, op=op, right=right):
            _, binding, *signs = _OPERATORS[type(op)]
            # In symbols a product has no sign, so a quotient before it needs brackets.
            quotient = (
                symbols is None
                and isinstance(op, ast.Mult)
                and isinstance(left, ast.BinOp)
                and isinstance(left.op, ast.Div)
            )
            first = operand(left, _ATOM if quotient or binding == 4 else binding * (binding > 1))
            second = operand(right, binding + (not isinstance(op, ast.Add)))
            return first + signs[symbols is not None or second[0].isdigit()] + second, binding
        case ast.Call(func=ast.Name(id="Σ"), args=[term]) if symbols is not None:
            terms = [_written(term, each, digits) for each in _terms(term, symbols)]
            return " + ".join(words if binding else f"({words})" for words, binding in terms) or "0", 1
        case ast.Call(func=ast.Name(id=name), args=arguments):
            listed = ", ".join(text(argument, symbols, digits) for argument in arguments)
            return f"{name.replace('sqrt', '√')}({listed})", _ATOM
    raise ValueError(f"a formula cannot show {ast.unparse(node)}")
