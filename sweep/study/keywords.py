"""A study from Python keywords: scalars and arrays that broadcast against each other."""

from collections.abc import Container, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.errors import InputError, at
from platesweep.schema.outputs import TAKEN_NAMES, outputs_of
from platesweep.schema.own_names import came_later
from platesweep.schema.spelling import likely_parameter
from platesweep.schema.vocabulary import PARAMETERS, Word, refuse_reserved
from platesweep.study.definition import Study, make_grid, read_analyses, require_solvable
from platesweep.study.request import Request
from platesweep.study.signs import note_tension_alone
from platesweep.study.values import read_values


def study_from_keywords(keywords: Mapping[str, Any], analyses: str | Iterable[str], checks: Request) -> Study:
    """DataArrays broadcast by their dimensions' names, other arrays as in NumPy. None is the default."""
    keywords = {name: value for name, value in keywords.items() if value is not None}
    arrays = {name: _array(name, value, keywords) for name, value in keywords.items()}
    labelled = {name: value for name, value in keywords.items() if isinstance(value, xr.DataArray)}
    try:
        shape = np.broadcast_shapes(*(array.shape for name, array in arrays.items() if name not in labelled))
        aligned = xr.align(*labelled.values(), join="exact") if labelled else ()
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"these do not broadcast against each other: {shapes}") from None
    dims = ("case",) if len(shape) == 1 else tuple(f"dim_{axis}" for axis in range(len(shape)))
    given = {}
    for name, array in arrays.items():
        if name in labelled:
            given[name] = xr.Variable(labelled[name].dims, array)
        else:
            given[name] = (
                xr.Variable(dims, np.broadcast_to(array, shape)) if array.ndim else xr.Variable((), array)
            )
    named = {str(dim) for array in aligned for dim in array.dims}
    own = frozenset(dim for dim in named if came_later(dim) and dim not in given)
    for dim in named:
        if (
            dim in dims
            or (dim in TAKEN_NAMES and dim not in ("case", *own))
            or (dim in PARAMETERS and dim not in (*labelled, *own))
        ):
            raise InputError(f"the dimension name {dim!r} is taken; rename it")
    grid = make_grid(given, {}, own=own)
    chosen = read_analyses(analyses)
    checks.require_eigenvalues(outputs_of(chosen))
    require_solvable(grid, by_solver=bool(chosen) and not checks.names)
    note_tension_alone(grid, None)
    labels = {str(dim): array[dim].variable for array in aligned for dim in array.indexes if dim not in given}
    return Study(grid, chosen, carried=labels, checks=checks)


def _array(name: str, value: Any, beside: Container[str]) -> NDArray[Any]:
    if name not in PARAMETERS:
        refuse_reserved(name)
        likely = likely_parameter(name)
        raise InputError(
            f"there is no parameter {name!r}" + (f"; did you mean {likely!r}?" if likely else "")
        )
    parameter = PARAMETERS[name]
    if isinstance(parameter, Word):
        cells = np.asarray(value, dtype=object)
        # pandas marks a blank with NaN.
        read = cache(parameter.within(beside).read)
        words = [read("" if cell is None or cell != cell else str(cell)) for cell in cells.flat]
        array = np.array(words).reshape(cells.shape)
    elif isinstance(value, str):
        with at(name):
            array = read_values(name, value).values
    else:
        try:
            array = np.asarray(value, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} must be a number or an array of numbers: {error}") from None
        array = np.where(np.isnan(array), parameter.default, array)
    if not array.size:
        raise InputError(f"{name} is empty")
    return array
