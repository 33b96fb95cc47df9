"""The sign of the direct stresses: a study may have tension positive, and a store never does."""

import ast
import copy
import re
from collections.abc import Mapping

import numpy as np
import xarray as xr

from platesweep.errors import InputError, notices
from platesweep.schema.faults import REAL_PANELS
from platesweep.study.expressions import Expression
from platesweep.study.grid import Grid
from platesweep.study.plan import BLOCK, spread

COMPRESSION_POSITIVE, TENSION_POSITIVE = SIGNS = ("compression-positive", "tension-positive")
DIRECT = ("sigma_x", "sigma_y", "section_force", "section_moment")
HOW_TO_TURN = (
    f'set stress_sign = "{TENSION_POSITIVE}" in the study, or run with --stress-sign {TENSION_POSITIVE}'
)


def read_sign(text: str | None) -> str | None:
    if text is None or (sign := re.sub(r"[\s_-]+", "-", text.strip().casefold())) in SIGNS:
        return text and sign
    raise InputError(f"stress_sign is {' or '.join(SIGNS)}, not {text!r}")


def turned_values(given: Mapping[str, xr.Variable]) -> dict[str, xr.Variable]:
    return {name: v.copy(data=0.0 - v.values) if name in DIRECT else v for name, v in given.items()}


class _Turning(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.UnaryOp(ast.USub(), node) if node.id in DIRECT else node


def turned_expression(expression: Expression, gives: str = "") -> Expression:
    """One that reads and gives compression-positive values, and means what `expression` meant."""
    tree = _Turning().visit(copy.deepcopy(expression.tree))
    return Expression(ast.BinOp(ast.Constant(0), ast.Sub(), tree) if gives in DIRECT else tree)


def note_tension_alone(grid: Grid, sign: str | None) -> None:
    """Direct stresses that are all tension more likely have the other sign."""
    given = (grid.given[name].values for name in DIRECT if name in grid.given)
    if grid.formulas.keys().isdisjoint(DIRECT) and not any(np.any(values < 0) for values in given):
        return
    cases = (grid if grid.count <= BLOCK else grid.pick(spread(grid.count, BLOCK))).cases()
    c, real = cases.columns, np.isin(cases.status, REAL_PANELS)
    with np.errstate(all="ignore"):  # invalid cases may hold anything
        edges = [c[f"sigma_{axis}"] * ratio for axis in "xy" for ratio in (1, c[f"psi_{axis}"])]
    if any(np.any(real & (edge > 0)) for edge in edges) or not any(
        np.any(real & (edge < 0)) for edge in edges
    ):
        return
    other_load = np.any(real & ((c["tau"] != 0) | (c["patch_force"] != 0)))
    finding = (
        "Every direct stress is tension" if other_load else "No case can buckle: every stress is tension"
    )
    advice = f"stress_sign is {sign}" if sign else f"If compression is negative in your input, {HOW_TO_TURN}"
    notices.warning(f"{finding}. {advice}.")
