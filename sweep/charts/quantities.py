"""What can be charted: a store's variables, the codes' strengths as stresses, and arithmetic on them."""

import ast
import re
from collections.abc import Iterable

import numpy as np
import xarray as xr

from platesweep.caveats import caveats
from platesweep.charts.labels import is_numeric
from platesweep.charts.methods import COLLAPSE, DESIGN, methods_in
from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError, hint
from platesweep.rules import broken_preconditions, whole_panel_layers
from platesweep.schema.faults import Status
from platesweep.schema.outputs import GOVERNING, MODE_COLUMNS, OUTPUTS, extra_dims, shortlist
from platesweep.schema.own_names import parameters_in
from platesweep.schema.stresses import STRESS_INPUTS, equivalent_stress
from platesweep.schema.vocabulary import PARAMETERS, defaults
from platesweep.study.expressions import Expression

_APPLIED = "sigma_eq"
_SHORT_NAMES = {"sigma_u": "collapse strength", "sigma_cr": "elastic critical stress"}
_NOT_CHARTED = {
    **dict.fromkeys(("curve_alpha", "curve_shortening"), "`platesweep report --case` draws a case's curve"),
    GOVERNING: "`platesweep export` lists it for each panel",
}


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    if name in _NOT_CHARTED:
        return InputError(f"{name} is not one number for each case; {_NOT_CHARTED[name]}")
    names = list(known)
    guess = hint(name, names)
    listed = (
        f"{guess} There are: {shortlist(names)}" if guess.endswith("?") else f"choose from {shortlist(names)}"
    )
    return InputError(f"there is no {kind} {name!r}; {listed if names else 'there are none to choose from'}")


def strengths(dataset: xr.Dataset) -> list[str]:
    """Without partial factors, under which `en_analysis` would only repeat `sigma_u`."""
    return [f"{layer}_strength" for layer in whole_panel_layers(dataset) if layer != "en_analysis"]


def design_strengths(dataset: xr.Dataset) -> list[str]:
    return [layer + DESIGN for layer in whole_panel_layers(dataset) if f"{layer}_utilisation" in dataset]


def available(dataset: xr.Dataset) -> list[str]:
    several = extra_dims(dataset.variables)
    stored = sorted(str(name) for name, v in dataset.variables.items() if several.isdisjoint(v.dims))
    modes = MODE_COLUMNS if "alpha_cr_modes" in dataset else ()
    return list(dict.fromkeys([*stored, *modes, _APPLIED, *strengths(dataset), *design_strengths(dataset)]))


def headline(dataset: xr.Dataset, design: bool = False) -> list[str]:
    """What to show when nothing is asked for: our strength beside the codes', or their design strengths."""
    if design:
        if not design_strengths(dataset):
            raise InputError(
                "a design strength needs a layer's partial factors; add one with `platesweep check`, "
                "such as en_analysis for the computed strength"
            )
        return design_strengths(dataset)
    for names in (["sigma_u"] * ("sigma_u" in dataset) + strengths(dataset), ["alpha_y"], ["sigma_cr"]):
        if names and names[0] in available(dataset):
            return names
    if factors := [f"{layer}_utilisation" for layer in LAYERS if f"{layer}_utilisation" in dataset]:
        return factors
    raise InputError("it holds no strengths; add some with `platesweep check`, or name a variable")


def listed(texts: str | Iterable[str] | None) -> list[str]:
    """Names or expressions, split at the commas outside brackets."""
    items = [texts] if isinstance(texts, str) else texts or []
    parts = (part.strip() for item in items for part in re.split(r",(?![^()]*\))", item))
    spelt_out = (MODE_COLUMNS if part == "alpha_cr_modes" else [part] for part in parts if part)
    return list(dict.fromkeys(name for names in spelt_out for name in names))


def quantity(dataset: xr.Dataset, text: str) -> xr.Variable:
    """A variable or an expression, in memory, with `long_name` and `units`."""
    names = available(dataset)
    if text in names:
        return _named(dataset, text)
    expression = Expression.parse(text)
    for name in sorted(expression.names.difference(names)):
        raise unknown("variable", name, names)
    used = {name: _named(dataset, name) for name in expression.names}
    dims = [dim for dim in dataset["status"].dims if any(dim in v.dims for v in used.values())]
    columns = {
        name: (v if is_numeric(v) else v.copy(data=np.array(v.values.tolist(), str))).set_dims(dims).values
        for name, v in used.items()
    }
    values = expression.number(columns)
    for name, variable in used.items():
        if name not in PARAMETERS and variable.dtype.kind == "f":
            # A comparison would turn a missing result into a number.
            values = np.where(np.isnan(columns[name]), np.nan, values)
    units = _units(expression.tree, {name: v.attrs["units"] for name, v in used.items()})
    return xr.Variable(dims, values, {"long_name": text, "units": units})


def caveats_of(dataset: xr.Dataset, text: str) -> dict[str, xr.Variable]:
    """Where a variable or expression rests on a computed strength that has a caveat."""
    if {method for method, _ in methods_in(text)}.isdisjoint({COLLAPSE, "en_analysis"}):
        return {}
    solved = dataset["status"].variable.compute() == Status.OK
    return {name: holds & solved for name, holds in caveats(dataset.variables).items()}


def _named(dataset: xr.Dataset, name: str) -> xr.Variable:
    if name in MODE_COLUMNS:
        mode = MODE_COLUMNS.index(name)
        found = _trusted(dataset, dataset["alpha_cr_modes"].variable.isel(mode=mode))
        attrs = {"long_name": f"critical factor of mode {mode + 1}", "units": "1"}
    elif name in dataset.variables:
        found = dataset.variables[name].to_base_variable().compute()
        attrs = {"long_name": name, "units": "unknown", **found.attrs}
        attrs["long_name"] = _SHORT_NAMES.get(name, attrs["long_name"])
        if name in OUTPUTS and name not in ("status", "reason"):
            found = _trusted(dataset, found)
    elif name == _APPLIED:
        found, attrs = _applied(dataset), {"long_name": "applied von Mises stress", "units": "MPa"}
    elif name.endswith(DESIGN):
        layer = name.removesuffix(DESIGN)
        found = _applied(dataset) / dataset.variables[f"{layer}_utilisation"].compute()
        found = xr.where(broken_preconditions(dataset, layer), np.nan, found)
        attrs = {"long_name": f"{LAYERS[layer].title}, design", "units": "MPa"}
    else:
        layer = name.removesuffix("_strength")
        found = dataset.variables[f"{layer}_alpha"].compute() * _applied(dataset)
        attrs = {"long_name": LAYERS[layer].title, "units": "MPa"}
    return xr.Variable(found.dims, found.values, attrs)


def _trusted(dataset: xr.Dataset, result: xr.Variable) -> xr.Variable:
    """A chunk that was cut short holds numbers, although its cases are still pending."""
    solved = (
        dataset["status"].variable.compute() == Status.OK
    )  # first, since a run in progress writes it last
    trusted: xr.Variable = result.compute().where(solved)
    return trusted


def _applied(dataset: xr.Dataset) -> xr.Variable:
    names = [name for name in parameters_in(dataset.variables) if name in (*STRESS_INPUTS, "corrosion")]
    stress: xr.Variable = xr.apply_ufunc(
        lambda *columns: equivalent_stress(defaults() | dict(zip(names, columns, strict=True))),
        *(dataset.variables[name].to_base_variable().compute() for name in names),
    )
    return stress


def _units(node: ast.expr, of_names: dict[str, str]) -> str:
    """The units of an expression where they are plain to see, and else `unknown`."""
    match node:
        case ast.Name(name):
            return of_names.get(name, "1")
        case ast.Constant():
            return "1"
        case ast.BinOp(left, operator, right):
            first, second = _units(left, of_names), _units(right, of_names)
            # A written number may be a partial factor or a change of units, such as a / 1000.
            if isinstance(right, ast.Constant) and not (
                isinstance(right.value, int | float) and right.value < 3
            ):
                return "unknown"
            if isinstance(operator, ast.Mult | ast.Div) and second == "1":
                return first
            if isinstance(operator, ast.Mult) and first == "1" and not isinstance(left, ast.Constant):
                return second
            if first == second != "unknown" and isinstance(operator, ast.Add | ast.Sub | ast.Div):
                return "1" if isinstance(operator, ast.Div) else first
    return "unknown"
