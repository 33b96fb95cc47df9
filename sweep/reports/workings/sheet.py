"""A calculation sheet: blocks of lines, each with its formula, the numbers put in, and the result."""

import ast
import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from platesweep.codes.cases import Cases
from platesweep.codes.sections import Stiffener
from platesweep.reports.workings import formulas


@cache
def _blocks(file: str) -> dict[str, list[list[str]]]:
    return tomllib.loads((files("platesweep.reports.workings") / f"{file}.toml").read_text(encoding="utf-8"))


def one(value: Any, row: int = 0) -> float:
    """The number that a layer's array holds for the one case; in `row`, if it has several."""
    column = np.ravel(value)
    return float(column[row if len(column) > 1 else 0])


class Line(NamedTuple):
    """All but the clause, the meaning and the unit are HTML. A value that is given has no formula."""

    clause: str
    meaning: str
    symbol: str
    formula: str
    numbers: str
    because: str
    result: str
    unit: str


@dataclass
class Block:
    title: str
    labels: list[str]  # of the parts that it holds for
    lines: list[Line] = field(default_factory=list)

    @property
    def heading(self) -> str:
        return f"{self.title} {', '.join(self.labels)}".strip()


class Sheet:
    """Indexing gives a symbol's latest value."""

    def __init__(self, c: Cases, stored: dict[str, float]) -> None:
        self.stored = stored  # the layer's results
        self.found: dict[str, float] = {}  # those that the formulas give too
        self._blocks: list[Block] = []
        self._symbols: dict[str, Any] = {}
        self.let(a=c.bay, b=c.b, t=c.t, f_y=c.fy, E=c.E, ν=c.nu, τ=np.abs(c.tau))

    def __getitem__(self, symbol: str) -> float:
        return float(self._symbols[symbol])

    def let(self, **values: Any) -> None:
        """Values that the report has shown already."""
        self._symbols |= {name: v if isinstance(v, list) else one(v) for name, v in values.items()}

    def begin(self, title: str, label: object = "") -> None:
        self._blocks.append(Block(title, [str(label)]))

    def work(self, block: str, **values: Any) -> None:
        """The lines of 'file.block', after letting `values`. A line without a formula shows a value."""
        self.let(**values)
        file, name = block.split(".")
        for clause, meaning, statement, *unit in _blocks(file)[name]:
            symbol, _, formula = statement.partition(" = ")
            shown = self._derive(symbol, formula) if formula else ("", "", "")
            result = formulas.number_text(self[symbol])
            self._blocks[-1].lines.append(
                Line(clause, meaning, formulas.symbol_text(symbol), *shown, result, "".join(unit))
            )

    def _derive(self, symbol: str, formula: str) -> tuple[str, str, str]:
        node, reasons = formulas.branch(formulas.parse(formula), self._symbols)
        numbers = (
            "" if isinstance(node, ast.Constant | ast.Name) else formulas.with_numbers(node, self._symbols)
        )
        value = float(formulas.evaluate(node, self._symbols))
        # Rounding errors must not carry a stress ratio over a step in a table.
        self._symbols[symbol] = round(value, 12) if symbol == "ψ" else value
        return formulas.text(node), numbers, ", ".join(reasons)

    def value(self, formula: str, **values: float) -> float:
        """Without a line."""
        return float(formulas.evaluate(formulas.parse(formula), self._symbols | values))

    def gives(self, **symbols: str) -> None:
        """These of the layer's results are the present values of these formulas."""
        self.found |= {key: self.value(formula) for key, formula in symbols.items()}

    def stiffener(self, s: Stiffener, row: int = 0, **changed: Any) -> None:
        """Its sizes, and its area and moments without the plate."""
        sizes = {"h_w": s.hw, "t_w": s.tw, "b_fl": s.bf, "t_fl": s.tf, "b_o": s.opening, "n_s": s.sides}
        self.let(**{name: one(size, row) for name, size in sizes.items()} | changed)
        self.work("common.closed" if self["b_o"] else "common.flanged" if self["b_fl"] else "common.flat")
        self.work("common.two_faces" if self["n_s"] == 2 else "common.one_face")

    def corner(self, c: Cases) -> None:
        """σ_eq at the panel's most stressed corner."""
        along, across = (c.sigma_x, c.sigma_x * c.psi_x), (c.sigma_y, c.sigma_y * c.psi_y)
        _, x, y = max((one(x * x - x * y + y * y), one(x), one(y)) for x in along for y in across)
        self.work("common.corner", σ_xc=x, σ_yc=y)

    @property
    def blocks(self) -> list[Block]:
        """Parts whose lines are the same share one block."""
        kept: list[Block] = []
        for block in self._blocks:
            if twin := next((k for k in kept if (k.title, k.lines) == (block.title, block.lines)), None):
                twin.labels += [label for label in block.labels if label not in twin.labels]
            elif block.lines:
                kept.append(Block(block.title, list(block.labels), block.lines))
        return kept
