"""Flags go by name: a store that an earlier version began numbers them otherwise, and lacks some."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.schema.outputs import OUTPUTS, flag_names
from platesweep.store.location import Location
from platesweep.store.root import Metadata, arrays_in, edited

_UNKNOWN = -1


def renumbered(values: NDArray[Any], source: Mapping[Any, Any], target: Mapping[Any, Any]) -> NDArray[Any]:
    """Values of a variable with the attributes `source`, as one with `target` holds them."""
    if "flag_values" not in source or source["flag_meanings"] == target["flag_meanings"]:
        return values
    codes = {name: code for code, name in flag_names(target).items()}
    table = np.full(max(source["flag_values"]) + 1, _UNKNOWN, values.dtype)
    for code, name in flag_names(source).items():
        table[code] = codes.get(name, _UNKNOWN)
    return np.asarray(table[values])


def _lacking(name: str, array: Metadata) -> list[str]:
    known = array["attributes"].get("flag_meanings", "").split()
    return [flag for flag in OUTPUTS[name].flags if flag not in known]


def add_new_flags(location: Location, metadata: Metadata) -> None:
    """After the store's own, so that the chunks that it has keep their meaning."""
    names = [name for name, array in arrays_in(metadata).items() if name in OUTPUTS and _lacking(name, array)]
    if not names:
        return
    with edited(location) as root:
        for name in names:
            array = arrays_in(root)[name]
            attrs, new = array["attributes"], _lacking(name, array)
            attrs["flag_values"] += [max(attrs["flag_values"]) + 1 + place for place in range(len(new))]
            attrs["flag_meanings"] = " ".join([attrs["flag_meanings"], *new])
            location.write(f"{name}/zarr.json", json.dumps(array, indent=2).encode())
