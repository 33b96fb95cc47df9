"""Opening what is to be shown, and narrowing it to some values of its dimensions."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from platesweep.charts.labels import is_numeric, value_text
from platesweep.charts.quantities import unknown
from platesweep.errors import InputError, at
from platesweep.schema.numbers import read_number
from platesweep.schema.outputs import RESULTS, extra_dims
from platesweep.schema.own_names import own_names
from platesweep.schema.vocabulary import PARAMETERS, Word
from platesweep.store.location import StorePath
from platesweep.store.reading import case_sizes, opened, select_case

Source = xr.Dataset | StorePath
SAME = 1e-5  # relative; a value is shown, and so typed back, with six digits


@contextmanager
def reading(source: Source) -> Iterator[xr.Dataset]:
    """A store or a Dataset of results, with a coordinate for each dimension. Errors name the store."""
    if isinstance(source, xr.Dataset):
        if "status" not in source:
            raise InputError("the Dataset has no `status`; give one from `run` or `analyse`")
        bare = {dim: np.arange(n) for dim, n in case_sizes(source).items() if dim not in source.coords}
        yield source.assign_coords(bare)
    elif isinstance(source, str | os.PathLike):
        with opened(source) as dataset, at(source), reading(dataset) as labelled:
            yield labelled
    else:
        raise InputError(f"give an xarray Dataset or the path of a store, not a {type(source).__name__}")


def is_ordered(dataset: xr.Dataset, dim: str) -> bool:
    """Whether neighbours along a dimension are neighbouring panels, and not rows of a table."""
    return dim != "case" and not dim.startswith("dim_") and is_numeric(dataset[dim])


def as_number(value: object, attrs: Mapping[Any, Any]) -> float:
    if isinstance(value, str):
        return read_number(value, attrs.get("units", "1"), decimal_mark=".")
    if not isinstance(value, int | float | np.number) or not np.isfinite(value):
        raise InputError(f"{value!r} is not a number")
    return float(value)


def several(values: object) -> list[Any]:
    if isinstance(values, str):
        return [part.strip() for part in values.split(",")]
    return list(np.ravel(np.array(list(values) if isinstance(values, Iterable) else values, object)))


def matches(label: xr.DataArray, value: object) -> Any:
    """Where `label` has a value, which may be text with a unit."""
    with at(label.name):
        if is_numeric(label):
            return np.isclose(
                label.values, as_number(value, label.attrs), rtol=SAME * (label.dtype.kind == "f")
            )
    parameter = None if own_names({label.name: label}) else PARAMETERS.get(str(label.name))
    return label.values == (parameter.read(str(value)) if isinstance(parameter, Word) else str(value))


def absent(label: xr.DataArray, value: object) -> InputError:
    values = np.ravel(label.values)
    some = ", ".join(map(value_text, values[:20].tolist())) + ", ..." * (values.size > 20)
    return InputError(
        f"no case has {label.name} = {value}; there {'are' if values.size > 1 else 'is'} {some}"
    )


def label_named(dataset: xr.Dataset, name: str) -> xr.DataArray:
    """A dimension, an input that follows one dimension alone, or a fixed input."""
    others = (*RESULTS, *extra_dims(dataset.variables))
    if name not in dataset.variables or name in others or dataset[name].ndim > 1:
        raise unknown("dimension", name, case_sizes(dataset))
    return dataset[name]


def narrowed(dataset: xr.Dataset, wanted: Mapping[str, object]) -> xr.Dataset:
    """The cases with one of the wanted values of each name, with numeric dimensions in rising order."""
    for name, values in wanted.items():
        label = label_named(dataset, name)
        whole = isinstance(values, str) and not is_numeric(label) and np.any(label.values == values)
        chosen = np.zeros(label.shape, bool)
        for value in [values] if whole else several(values):
            if not np.any(found := matches(label, value)):
                raise absent(label, value)
            chosen |= found
        if not chosen.any():
            raise InputError(f"{name} needs a value")
        if label.ndim:
            dataset = dataset.isel({label.dims[0]: np.flatnonzero(chosen)})
    unsorted = [
        dim
        for dim in case_sizes(dataset)
        if is_ordered(dataset, dim) and not dataset.indexes[dim].is_monotonic_increasing
    ]
    return dataset.isel({dim: np.argsort(dataset[dim].values) for dim in unsorted})


def one_case(dataset: xr.Dataset, case: int | str | Mapping[str, object] | None) -> xr.Dataset:
    if isinstance(case, Mapping):
        return select_case(narrowed(dataset, case), "")
    if str(case).startswith("-"):
        raise InputError(f"there is no case {case}; they are numbered from 0")
    return select_case(dataset, "" if case is None else str(case))


def spread(size: int, most: int) -> list[int]:
    """At most `most` indices, evenly from first to last; the middle one if there is room for one only."""
    if most == 1:
        return [(size - 1) // 2]
    return [round(index) for index in np.linspace(0, size - 1, min(size, most))]
