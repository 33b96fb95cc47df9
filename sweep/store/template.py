"""The dataset of a study before anything is solved."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

import platesweep
from platesweep.kernels.results import CURVE_POINTS, MODES
from platesweep.schema.outputs import POINT, Output, outputs_of
from platesweep.schema.vocabulary import PARAMETERS, SURROUNDINGS, Number, in_use
from platesweep.store.root import FORMAT_VERSION
from platesweep.study.definition import Study
from platesweep.study.grid import Grid


def template(study: Study, backend: str, filled: Mapping[str, NDArray[Any]] | None = None) -> xr.Dataset:
    """Given values in full. What a run fills in (see `filled_by_chunks`) takes no memory, unless `filled`."""
    grid = study.grid

    def to_fill(name: str, sizes: Mapping[str, int], blank: Any) -> NDArray[Any]:
        shape = tuple(sizes.values())
        return filled[name].reshape(shape) if filled else np.broadcast_to(blank, shape)

    variables = {}
    for name, output in stored_outputs(study).items():
        sizes = {**grid.sizes, **output.extra_sizes}
        values = to_fill(name, sizes, np.array(output.fill, output.dtype))
        variables[name] = xr.Variable(tuple(sizes), values, output.attrs, fastpath=True)

    # Defaults are kept too, so that a store says all there is to know about its panels.
    defaults = {
        p.name: _default(p.name)
        for p in in_use()
        if p.name not in grid.own
        and not (p.when_blank or p.rare or (p.name.startswith(SURROUNDINGS) and p.needs not in grid.given))
    }
    inputs = defaults | dict(grid.given)
    for name in grid.formulas:
        sizes = {dim: grid.sizes[dim] for dim in grid.dims_of(name)}
        inputs[name] = xr.Variable(tuple(sizes), to_fill(name, sizes, math.nan))
    order = [name for name in PARAMETERS if name in inputs] + [n for n in inputs if n not in PARAMETERS]
    for name in order:
        variables[name] = _described(name, inputs[name], grid)

    coords = {name: _described(name, variable, grid) for name, variable in study.carried.items()}
    # xarray masks and averages every variable that is not a coordinate, and cannot do that to text.
    for name in [name for name, variable in variables.items() if variable.dtype == object]:
        coords[name] = variables.pop(name)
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


def stored_outputs(study: Study) -> dict[str, Output]:
    """A name that the study has as its own keeps that meaning, and the result of that name is left out."""
    return {name: output for name, output in outputs_of(study.analyses).items() if name not in study.grid.own}


def filled_by_chunks(study: Study) -> list[str]:
    return [*study.grid.formulas, *stored_outputs(study)]


@cache
def _default(name: str) -> xr.Variable:
    default = PARAMETERS[name].default
    return xr.Variable((), default if isinstance(default, str) else float(default))


def _counter(name: str, values: Any, long_name: str) -> xr.Variable:
    return xr.Variable(name, values, {"long_name": long_name, "units": "1"})


def _described(name: str, variable: xr.Variable, grid: Grid) -> xr.Variable:
    values = variable.values if variable.ndim else variable.values.copy()  # a default is shared
    parameter = None if name in grid.own else PARAMETERS.get(name)
    if parameter is None:
        attrs = {"long_name": name, "units": "unknown", **variable.attrs}
    else:
        attrs = {"long_name": parameter.long_name, "units": parameter.unit}
    given = name not in grid.formulas
    if given and isinstance(parameter, Number) and parameter.whole and parameter.accepts(values).all():
        values = values.astype(np.int64)
    # Without `fastpath`, xarray sends text through pandas, which costs more than solving a plate.
    values = values.astype(object) if values.dtype.kind == "U" else values
    return xr.Variable(variable.dims, values, attrs, fastpath=True)
