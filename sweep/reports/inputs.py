"""The table of inputs that have one value."""

import xarray as xr

from platesweep.charts.labels import unit_of, value_text
from platesweep.schema.outputs import RESULTS
from platesweep.schema.vocabulary import PARAMETERS


def input_rows(dataset: xr.Dataset) -> list[tuple[str, str, str, str]]:
    """Name, meaning, value and unit; without blanks, and without the parts that the panels lack."""
    own = sorted(str(name) for name in dataset.variables if name not in (*PARAMETERS, *RESULTS))
    rows = []
    for name in (*PARAMETERS, *own):
        if name not in dataset.variables or dataset[name].ndim:
            continue
        needs = PARAMETERS[name].needs if name in PARAMETERS else ""
        value, attrs = dataset[name].values.item(), dataset[name].attrs
        if value == value and value != "" and not (needs in dataset and not dataset[needs].values.any()):
            meaning = attrs.get("long_name", name)
            rows.append((name, meaning * (meaning != name), value_text(value), unit_of(attrs)))
    return rows
