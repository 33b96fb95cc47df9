"""What the layers read of a Dataset, which need not be one of our stores."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from platesweep.codes.layer import Layer
from platesweep.errors import InputError, at, notices
from platesweep.schema import units
from platesweep.schema.outputs import TAKEN_NAMES, Output, layer_outputs
from platesweep.schema.own_names import own_names, parameters_in
from platesweep.schema.spelling import likely_parameter
from platesweep.schema.vocabulary import PARAMETERS, Number, Word, refuse_reserved
from platesweep.study.request import Request


def select_inputs(dataset: xr.Dataset, request: Request) -> dict[str, xr.Variable]:
    """The variables to read, unloaded. `status` is first: a run in progress writes it last."""
    given, own = parameters_in(dataset.variables), own_names(dataset.variables)
    implied = {"b"} if "spacing" in given else set()
    missing = [name for name, p in PARAMETERS.items() if p.required and name not in {*given, *implied}]
    if missing := missing + ["fy or steel"] * {"fy", "steel"}.isdisjoint(dataset.variables):
        raise InputError(f"the dataset has no {', '.join(missing)}")
    request.require_eigenvalues(dataset.variables)
    present = set(map(str, dataset.variables))
    for name in present.difference(PARAMETERS, TAKEN_NAMES):
        refuse_reserved(name)
        if "study_digest" not in dataset.attrs and (likely := likely_parameter(name, present, first=True)):
            notices.warning(f"the variable {name} is not read; did you mean {likely!r}?")

    results = [name for layer in request.layers for name in layer.reads(request.settings)]
    names = [name for name in ("status", *given, *results) if name in dataset.variables and name not in own]
    inputs = {name: dataset.variables[name].to_base_variable() for name in names}
    for name, variable in inputs.items():
        parameter = PARAMETERS.get(name)
        if not isinstance(parameter, Word) and variable.dtype.kind not in "fiu":
            raise InputError(f"{name} must hold numbers, not {variable.dtype}")
        if isinstance(parameter, Number):
            with at(name):
                if units.factor(unit := str(variable.attrs.get("units", "")), parameter.unit) != 1:
                    raise InputError(f"is in {unit}; convert it to {parameter.unit}")
    return inputs


def writable(dataset: xr.Dataset, request: Request) -> Iterator[tuple[Layer, dict[str, Output]]]:
    """Each layer with its outputs, but for any whose name is one of the user's own variables."""
    own = own_names(dataset.variables)
    for layer in request.layers:
        outputs = layer_outputs(layer)
        taken = sorted(own.intersection(outputs))
        if all(name.removeprefix(f"{layer.name}_") in layer.values for name in taken):
            yield layer, {name: output for name, output in outputs.items() if name not in own}
        else:
            notices.warning(f"{layer.name} is left out, as it would replace your own {', '.join(taken)}")


def case_dimensions(inputs: dict[str, xr.Variable]) -> dict[str, int]:
    return {str(dim): size for variable in inputs.values() for dim, size in variable.sizes.items()}


def as_column(name: str, values: NDArray[Any]) -> NDArray[Any]:
    """Floats, or words in our own spelling."""
    parameter = PARAMETERS.get(name)
    if not isinstance(parameter, Word):
        return np.asarray(values, float)
    codes, words = pd.factorize(np.asarray(values, object).ravel())
    # A missing value has the code -1, which picks the default at the end.
    spelt = np.array([*(parameter.read(str(word)) for word in words), parameter.default])
    return np.asarray(spelt[codes].reshape(np.shape(values)))
