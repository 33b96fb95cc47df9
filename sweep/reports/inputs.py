"""The table of inputs that have one value."""

import xarray as xr

from platesweep.charts.labels import unit_of, value_text
from platesweep.schema.outputs import RESULTS
from platesweep.schema.own_names import own_names, parameters_in
from platesweep.schema.vocabulary import PARAMETERS


def input_rows(dataset: xr.Dataset) -> list[tuple[str, str, str, str]]:
    """Name, meaning, value and unit; without blanks, and without the parts that the panels lack."""
    parameters, rows = parameters_in(dataset.variables), []
    own = set(map(str, dataset.variables)).difference(parameters, RESULTS) | own_names(dataset.variables)
    for name in (*parameters, *sorted(own)):
        if dataset[name].ndim:
            continue
        needs = "" if name in own else PARAMETERS[name].needs
        value, attrs = dataset[name].values.item(), dataset[name].attrs
        if value == value and value != "" and not (needs in dataset and not dataset[needs].values.any()):
            meaning = attrs.get("long_name", name)
            rows.append((name, meaning * (meaning != name), value_text(value), unit_of(attrs)))
    return rows
