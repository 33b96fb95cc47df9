"""A layer's variables for a block of cases, and lazily for a whole Dataset."""

import json
import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from platesweep.checks.cases import to_cases
from platesweep.checks.inputs import as_column, case_dimensions, select_inputs, writable
from platesweep.codes.arrays import Array
from platesweep.codes.layer import Layer
from platesweep.codes.settings import Settings
from platesweep.schema.faults import REAL_PANELS, Status, screen
from platesweep.schema.implied import completed
from platesweep.study.plan import BLOCK, chunk_sizes
from platesweep.study.request import Request

_BATCH = 32_768  # fewer cases leave more of the time to the interpreter; more only take memory


def _keep_freed_memory() -> None:
    """Stop glibc from returning each step's arrays to the system, which costs a quarter of a layer's time.

    It keeps twice the largest block, up to 32 MB, that was ever freed: M_MMAP_THRESHOLD in mallopt(3).
    The block is never touched, so elsewhere this costs nothing.
    """
    np.empty(30_000_000, np.uint8)


def check_block(layer: Layer, settings: Settings, arrays: Mapping[str, Array]) -> dict[str, Array]:
    """A layer's variables, from arrays that broadcast against each other."""
    _keep_freed_memory()
    shape = np.broadcast_shapes(*(np.shape(array) for array in arrays.values()))
    columns = completed({name: as_column(name, array) for name, array in arrays.items()})
    wanted = np.broadcast_to(np.isin(columns.get("status", Status.OK), REAL_PANELS), shape)
    chosen = np.isin(screen(columns, wanted)[0], REAL_PANELS)
    cases, rows = to_cases(columns, chosen), np.flatnonzero(chosen)
    results = {key: value.blank(chosen.size) for key, value in layer.outputs.items()}
    for start in range(0, len(rows), _BATCH):
        batch = slice(start, start + _BATCH)
        places = batch if len(rows) == chosen.size else rows[batch]
        for key, values in layer.apply(cases.take(batch), settings).items():
            results[key][places] = values
    return {f"{layer.name}_{key}": values.reshape(shape) for key, values in results.items()}


def _check_arrays(
    layer: Layer, settings: Settings, names: list[str], outputs: list[str], *arrays: Array
) -> tuple[Array, ...]:
    found = check_block(layer, settings, dict(zip(names, arrays, strict=True)))
    return tuple(found[name] for name in outputs)


def settings_attribute(layer: Layer, request: Request) -> dict[str, Any]:
    return {f"{layer.name}_settings": json.dumps(request.used_by(layer))}


def annotate(dataset: xr.Dataset, request: Request) -> xr.Dataset:
    """`dataset` with the layers' variables, which are lazy if any that they read is."""
    inputs = select_inputs(dataset, request)
    sizes = case_dimensions(inputs)
    lazy = any(variable.chunks is not None for variable in inputs.values())
    if (lazy or math.prod(sizes.values()) > BLOCK) and all(sizes.values()):
        chunks = chunk_sizes(sizes, BLOCK)
        inputs = {
            name: v.chunk({dim: chunks[str(dim)] for dim in v.dims}) if v.ndim else v.compute()
            for name, v in inputs.items()
        }
    for layer, outputs in writable(dataset, request):
        variables = xr.apply_ufunc(
            partial(_check_arrays, layer, request.settings, list(inputs), list(outputs)),
            *inputs.values(),
            output_core_dims=[()] * len(outputs),
            dask="parallelized",
            output_dtypes=[output.dtype for output in outputs.values()],
            keep_attrs=False,
        )
        added = xr.Dataset(
            {
                name: (variable.dims, variable.data, output.attrs)
                for (name, output), variable in zip(outputs.items(), variables, strict=True)
            }
        )
        dataset = dataset.assign((added if lazy else added.compute()).variables)
        dataset = dataset.assign_attrs(settings_attribute(layer, request))
    return dataset
