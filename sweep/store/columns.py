"""A Dataset's variables as flat columns, one value a case, for statistics over all of them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.errors import InputError, hint
from platesweep.schema.outputs import flag_names, shortlist
from platesweep.schema.own_names import own_names
from platesweep.schema.vocabulary import PARAMETERS, in_use
from platesweep.store.reading import case_sizes

MOST_CASES = 50_000_000


def split_names(names: str | Iterable[str] | None) -> list[str]:
    words = names.split(",") if isinstance(names, str) else names or ()
    return list(dict.fromkeys(filter(None, (str(word).strip() for word in words))))


class CaseColumns:
    """Cases are numbered in C order, like the rows of an export. An absent parameter has its default."""

    def __init__(self, dataset: xr.Dataset) -> None:
        if "status" not in dataset:
            raise InputError("the dataset has no status; pass one that run, analyse or check returned")
        self.dataset, self.sizes = dataset, case_sizes(dataset)
        self.count = math.prod(self.sizes.values())
        if not 0 < self.count <= MOST_CASES:
            raise InputError(f"there are {self.count:,} cases; select from 1 to {MOST_CASES:,} in Python")
        self.names = [str(name) for name, v in dataset.variables.items() if set(v.dims) <= set(self.sizes)]

    def require(self, name: str, also: Iterable[str] = ()) -> None:
        if name not in (known := [*also, *self.names]):
            likely = hint(name, known)
            guess = f"{likely} Or " * likely.endswith("?")
            raise InputError(f"there is no variable {name!r}; {guess}choose from {shortlist(known)}")

    def compact(self, name: str) -> NDArray[Any]:
        """With length 1 along the dimensions that it does not vary in."""
        if name in PARAMETERS and name not in self.names:
            return np.asarray(PARAMETERS[name].default)
        self.require(name)
        values = self.dataset.variables[name].to_base_variable().set_dims(tuple(self.sizes)).values
        return np.asarray(values.astype(object).astype(str) if values.dtype.kind in "OT" else values)

    def parameters(self) -> dict[str, NDArray[Any]]:
        own = own_names(self.dataset.variables)
        return {
            each.name: np.asarray(each.default) if each.name in own else self.compact(each.name)
            for each in in_use(self.names)
        }

    def spread(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(values, tuple(self.sizes.values())).reshape(-1)

    def numbers(self, name: str) -> NDArray[np.float64]:
        values = self.compact(name)
        if values.dtype.kind not in "fiub" or self.flags(name):
            raise InputError(f"{name} is not a number")
        return self.spread(values.astype(float, copy=False))

    def at(self, name: str, cases: NDArray[Any]) -> NDArray[Any]:
        shape = tuple(self.sizes.values()) or (1,)
        return np.asarray(np.broadcast_to(self.compact(name), shape)[np.unravel_index(cases, shape)])

    def flags(self, name: str) -> dict[int, str]:
        attrs = self.dataset.variables[name].attrs if name in self.names else {}
        return flag_names(attrs) if "flag_values" in attrs else {}

    def varies(self, name: str) -> set[str]:
        return set(map(str, self.dataset.variables[name].dims)) if name in self.names else set()

    def unit(self, name: str) -> str:
        """Empty for a pure number."""
        unit = str(self.dataset.variables[name].attrs.get("units", "")) if name in self.names else ""
        return "" if unit in ("1", "unknown") else unit
