"""The dataset of a study before anything is solved."""

import math
from typing import Any

import numpy as np
import xarray as xr

import platesweep
from platesweep.kernels.results import CURVE_POINTS, MODES
from platesweep.schema.outputs import FORMAT_VERSION, POINT, outputs_of
from platesweep.schema.vocabulary import PARAMETERS, SURROUNDINGS, Number, in_use
from platesweep.study.definition import Study


def template(study: Study, backend: str) -> xr.Dataset:
    """Given values in full; what chunks will fill in (see `filled_by_chunks`) takes no memory."""
    grid = study.grid
    variables = {}
    for name, output in outputs_of(study.analyses).items():
        sizes = {**grid.sizes, **output.extra_sizes}
        blank = np.broadcast_to(np.array(output.fill, output.dtype), tuple(sizes.values()))
        variables[name] = xr.Variable(tuple(sizes), blank, output.attrs)

    # Defaults are kept too, so that a store says all there is to know about its panels.
    defaults = {
        p.name: xr.Variable((), float(p.default) if isinstance(p, Number) else p.default)
        for p in in_use()
        if not (p.when_blank or p.rare or (p.name.startswith(SURROUNDINGS) and p.needs not in grid.given))
    }
    inputs = defaults | dict(grid.given)
    for name in grid.formulas:
        dims = grid.dims_of(name)
        inputs[name] = xr.Variable(dims, np.broadcast_to(math.nan, [grid.sizes[dim] for dim in dims]))
    order = [name for name in PARAMETERS if name in inputs] + [n for n in inputs if n not in PARAMETERS]
    for name in order:
        variables[name] = _described(name, inputs[name])

    coords = {name: _described(name, variable) for name, variable in study.carried.items()}
    if "case" in grid.sizes and "case" not in coords:
        coords["case"] = _counter("case", np.arange(grid.sizes["case"]), "case number")
    if "alpha_cr_modes" in variables:
        coords["mode"] = _counter("mode", np.arange(1, MODES + 1), "buckling mode")
    if "curve_alpha" in variables:
        coords[POINT] = _counter(POINT, np.arange(CURVE_POINTS), "point of the load path")
    attrs = {
        "title": study.title,
        "study": study.text,
        "study_digest": study.digest,
        "analyses": " ".join(study.analyses),
        **study.checks.attrs,
        "backend": backend,
        "platesweep_version": platesweep.__version__,
        "format_version": FORMAT_VERSION,
    }
    return xr.Dataset(variables, coords, attrs)


def filled_by_chunks(study: Study) -> list[str]:
    return [*study.grid.formulas, *outputs_of(study.analyses)]


def _counter(name: str, values: Any, long_name: str) -> xr.Variable:
    return xr.Variable(name, values, {"long_name": long_name, "units": "1"})


def _described(name: str, variable: xr.Variable) -> xr.Variable:
    values = variable.values
    parameter = PARAMETERS.get(name)
    if parameter is None:
        attrs = {"long_name": name, "units": "unknown", **variable.attrs}
    else:
        attrs = {"long_name": parameter.long_name, "units": parameter.unit}
    if isinstance(parameter, Number) and parameter.whole and np.all(parameter.accepts(values)):
        values = values.astype(np.int64)
    return xr.Variable(variable.dims, values.astype(object) if values.dtype.kind == "U" else values, attrs)
