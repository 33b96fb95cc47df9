"""Arithmetic on parameters. Python's parser reads the text; nothing in it is ever executed."""

import ast
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from platesweep.errors import InputError, hint
from platesweep.schema.layout import Columns

MAX_LENGTH = 1000
MAX_DEPTH = 50
_TOO_DEEP = f"an expression may be nested {MAX_DEPTH} deep; split it into several under [derived]"
_QUOTED = r"""(['"])[^'"\\]*\1"""

CONSTANTS = {"pi": np.pi}
_ONE_ARGUMENT: dict[str, Callable[..., Any]] = {
    name: getattr(np, name)
    for name in ("abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "floor", "ceil", "round")
}
_MANY_ARGUMENTS: dict[str, Callable[..., Any]] = {"min": np.minimum, "max": np.maximum}
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_LEAVES = (ast.expr_context, ast.operator, ast.unaryop, ast.boolop, ast.cmpop)
_INSTEAD: dict[type[ast.AST], str] = {ast.BitXor: "** for a power", ast.BitAnd: "and", ast.BitOr: "or"}


@dataclass(frozen=True)
class Expression:
    tree: ast.expr

    @classmethod
    def parse(cls, text: str) -> Self:
        if len(text) > MAX_LENGTH:
            raise InputError(f"an expression may have {MAX_LENGTH} characters, and this has {len(text)}")
        # Python's parser would drop the rest, later lines included. In quotes it may be part of a name.
        if "#" in re.sub(_QUOTED, "", text):
            raise InputError("an expression cannot hold a comment; put it after the closing quotation mark")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(" ".join(text.split()), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            cause = getattr(error, "msg", "it is not arithmetic")
            if isinstance(error, RecursionError | MemoryError) or "too many nested" in cause:
                raise InputError(_TOO_DEEP) from None
            raise InputError(f"cannot read {text!r}: {cause}{_advice(text)}") from None
        if _too_deep(tree, MAX_DEPTH):
            raise InputError(_TOO_DEEP)
        with np.errstate(all="ignore"):
            _require_finite_constants(tree)
        return cls(tree)

    def __str__(self) -> str:
        return ast.unparse(self.tree)

    @property
    def names(self) -> frozenset[str]:
        nodes = list(ast.walk(self.tree))
        called = {node.func for node in nodes if isinstance(node, ast.Call)}
        used = (node.id for node in nodes if isinstance(node, ast.Name) and node not in called)
        return frozenset(used).difference(CONSTANTS)

    def compared_words(self) -> Iterator[tuple[str, str]]:
        """Each (name, word) of a comparison such as `ends == 'sniped'`."""
        for node in ast.walk(self.tree):
            match node:
                case ast.Compare(ast.Name(name), _, [ast.Constant(str(word))]):
                    yield name, word
                case ast.Compare(ast.Constant(str(word)), _, [ast.Name(name)]):
                    yield name, word

    def number(self, columns: Columns) -> NDArray[Any]:
        with np.errstate(all="ignore"):
            return _number(self.tree, columns)

    def condition(self, columns: Columns) -> NDArray[Any]:
        with np.errstate(all="ignore"):
            return _condition(self.tree, columns)


def _too_deep(node: ast.AST, room: int) -> bool:
    inner = (child for child in ast.iter_child_nodes(node) if not isinstance(child, _LEAVES))
    return room < 0 or any(_too_deep(child, room - 1) for child in inner)


def _advice(text: str) -> str:
    if re.search(r"(?<![<>=!])=(?!=)", text):
        return "; compare with ==, <= or >="
    return "; numbers here are in N, mm and MPa, with no unit" * bool(re.search(r"\b\d+ ?[a-zA-Z]", text))


def _require_finite_constants(node: ast.AST) -> None:
    """9**9**9 or 1/0 is wrong in every case. The innermost such part is the one named."""
    if isinstance(node, ast.JoinedStr):
        raise InputError("an f-string is not arithmetic on parameters")
    for child in ast.iter_child_nodes(node):
        _require_finite_constants(child)
    if isinstance(node, ast.BinOp | ast.Call | ast.Constant) and not Expression(node).names:
        value = np.asarray(_value(node, {}))
        if value.dtype == float and not np.isfinite(value):
            part = "a number" if isinstance(node, ast.Constant) else ast.unparse(node)
            raise InputError(f"{part} is {'undefined' if np.isnan(value) else 'infinite or above 1e308'}")


def _operator(node: ast.AST) -> Callable[..., Any]:
    if type(node) not in _OPERATORS:
        raise InputError(f"this operator is not allowed; use {_INSTEAD.get(type(node), '+ - * / ** == < >')}")
    return _OPERATORS[type(node)]


def _number(node: ast.expr, columns: Columns) -> NDArray[Any]:
    value = np.asarray(_value(node, columns))
    if value.dtype.kind == "U":
        raise InputError(f"{ast.unparse(node)} is text, where a number is needed")
    return value.astype(float)


def _condition(node: ast.expr, columns: Columns) -> NDArray[Any]:
    value = np.asarray(_value(node, columns))
    if value.dtype != bool:
        raise InputError(f"{ast.unparse(node)} is not a condition such as hw / tw <= 14")
    return value


def _compare(operator: ast.cmpop, *sides: NDArray[Any]) -> Any:
    texts = [side.dtype.kind == "U" for side in sides]
    if any(texts) and not (all(texts) and isinstance(operator, ast.Eq | ast.NotEq)):
        raise InputError("text can only be compared with text, by == or !=")
    return _operator(operator)(*sides)


def _call(name: str, arguments: list[NDArray[Any]]) -> Any:
    if name in _ONE_ARGUMENT and len(arguments) == 1:
        return _ONE_ARGUMENT[name](arguments[0])
    if name in _MANY_ARGUMENTS and len(arguments) > 1:
        return reduce(_MANY_ARGUMENTS[name], arguments)
    if name in _ONE_ARGUMENT | _MANY_ARGUMENTS:
        raise InputError(
            f"{name} takes {'one argument' if name in _ONE_ARGUMENT else 'two or more arguments'}"
        )
    raise InputError(f"there is no function {name!r}; {hint(name, _ONE_ARGUMENT | _MANY_ARGUMENTS)}")


def _value(node: ast.expr, columns: Columns) -> Any:
    match node:
        case ast.Constant(str() | bool() | float() as constant):
            return constant
        case ast.Constant(int(whole)):
            # Through text, so that a huge integer becomes inf instead of an error.
            return float(str(whole))
        case ast.Name(name):
            return CONSTANTS[name] if name in CONSTANTS else columns[name]
        case ast.UnaryOp(ast.Not(), operand):
            return ~_condition(operand, columns)
        case ast.UnaryOp(sign, operand):
            return _operator(sign)(_number(operand, columns))
        case ast.BinOp(left, operator, right):
            return _operator(operator)(_number(left, columns), _number(right, columns))
        case ast.BoolOp(joiner, parts):
            return reduce(_operator(joiner), (_condition(part, columns) for part in parts))
        case ast.Compare(first, operators, rest):
            # Each side once: a middle one evaluated twice would double the time at every level of nesting.
            sides = [np.asarray(_value(side, columns)) for side in (first, *rest)]
            return reduce(np.logical_and, map(_compare, operators, sides, sides[1:]))
        case ast.IfExp(test, yes, no):
            return np.where(_condition(test, columns), _number(yes, columns), _number(no, columns))
        case ast.Call(ast.Name(name), arguments, []):
            return _call(name, [_number(argument, columns) for argument in arguments])
    advice = "; use a decimal point, not a comma" * isinstance(node, ast.Tuple)
    raise InputError(f"{ast.unparse(node)} is not arithmetic on parameters{advice}")
