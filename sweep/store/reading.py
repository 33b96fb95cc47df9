"""Opening a store, and finding one case in it."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import xarray as xr

from platesweep.errors import InputError, hint
from platesweep.kernels.panel.single import Panel
from platesweep.schema.faults import FAULTS, Status, screen
from platesweep.schema.implied import completed
from platesweep.schema.layout import Columns
from platesweep.schema.numbers import read_number
from platesweep.schema.outputs import RESULTS, extra_dims
from platesweep.schema.own_names import own_names, parameters_in
from platesweep.schema.panels import to_panel
from platesweep.schema.vocabulary import PARAMETERS, Word
from platesweep.store.location import Location, StorePath
from platesweep.store.root import readable_metadata


@contextmanager
def opened(store: StorePath | Location) -> Iterator[xr.Dataset]:
    """The store, read lazily and without Dask. A chunk that turns out to be damaged is bad input."""
    readable_metadata(location := Location.of(store))
    try:
        yield xr.open_zarr(location.zarr_store(), chunks=None, zarr_format=3)
    except RuntimeError as error:
        if "zstd" not in str(error).lower():
            raise
        raise InputError(
            f"{location}: a chunk is damaged ({error}); to mend it, run the study again and then any checks"
        ) from None


def case_sizes(dataset: xr.Dataset) -> dict[str, int]:
    return {str(dim): size for dim, size in dataset["status"].sizes.items()}


def case_at(dataset: xr.Dataset, number: int) -> xr.Dataset:
    """The case with this number, counted from 0 in C order: the row order of an export."""
    sizes = case_sizes(dataset)
    if number >= (count := math.prod(sizes.values())):
        raise InputError(f"there is no case {number}; they are numbered 0 to {count - 1}")
    return dataset.isel(dict(zip(sizes, np.unravel_index(number, tuple(sizes.values())), strict=True)))


def select_case(dataset: xr.Dataset, selection: str) -> xr.Dataset:
    """The one case that `selection` names: a number, or values such as 'a=2000,t=10' or 'id=deck-3'."""
    if selection.strip().isdecimal():
        return case_at(dataset, int(selection))
    others = (*RESULTS, *extra_dims(dataset.variables))
    labels = [str(name) for name, v in dataset.variables.items() if v.ndim == 1 and name not in others]
    # A name such as 'LC 2, docking' may hold a comma.
    for condition in filter(str.strip, re.split(r",(?=[^,=]*=|\s*$)", selection)):
        name, _, text = (part.strip() for part in condition.partition("="))
        if name not in labels:
            raise InputError(f"{name!r} does not tell cases apart; {hint(name, labels)}")
        label = dataset[name]
        if label.dtype.kind in "fi":
            wanted = read_number(text, label.attrs["units"], decimal_mark=".")
            matches = np.isclose(label.values, wanted, rtol=1e-5, atol=0)
        else:
            word = None if name in own_names(dataset.variables) else PARAMETERS.get(name)
            matches = label.values == (word.read(text) if isinstance(word, Word) else text)
        if not matches.any():
            some = ", ".join(map(str, label.values[:12])) + ", ..." * (label.size > 12)
            raise InputError(f"no case has {name} = {text}; there are {some}")
        dataset = dataset.isel({label.dims[0]: np.flatnonzero(matches)})
    if still_open := [dim for dim, size in case_sizes(dataset).items() if size > 1]:
        raise InputError(f"several cases match; also give {', '.join(still_open)}")
    return case_at(dataset, 0)


def stored_columns(case: xr.Dataset) -> Columns:
    """Every parameter of one stored case."""
    return completed({name: np.array(case[name].values.item()) for name in parameters_in(case.variables)})


def solvable_columns(case: xr.Dataset) -> Columns:
    """The same, or the reason why the solver cannot have it."""
    if case["status"] == Status.PENDING:
        raise InputError("that case is pending; finish the run first")
    columns = stored_columns(case)
    if reason := int(screen(columns, np.array(True))[1]):
        raise InputError(f"that case cannot be modelled: {FAULTS[reason - 1].explain(columns)}")
    return columns


def stored_drawing(case: xr.Dataset) -> Panel:
    """Any one stored case, rebuilt from the store alone."""
    return to_panel(solvable_columns(case))
