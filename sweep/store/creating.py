"""Laying out an empty store, in place of an older one if need be."""

import json
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import ZstdCodec
from zarr.errors import UnstableSpecificationWarning, ZarrUserWarning

from platesweep.store.chunks import FLAT_KEYS
from platesweep.store.location import Location
from platesweep.store.locks import locked
from platesweep.store.root import UNDER_CONSTRUCTION, our_metadata, publish
from platesweep.store.template import filled_by_chunks, stored_outputs, template
from platesweep.study.definition import Study
from platesweep.study.plan import BLOCK

CHECKED_ZSTD = ZstdCodec(checksum=True)  # without the checksum a flipped bit is a wrong number


def create_store(location: Location, study: Study, chunks: Mapping[str, int], backend: str) -> None:
    """Only where `find_resumable` has allowed it."""
    dataset = template(study, backend)
    attrs = {str(key): value for key, value in dataset.attrs.items()}
    if labels := [str(name) for name in dataset.coords if name not in dataset.dims]:
        attrs["coordinates"] = " ".join(labels)
    with locked(location, "check"), location.as_os_errors(), _without_zarr_warnings():
        # This comes first: it marks the place as ours and as empty, should the rest be interrupted.
        root = {"zarr_format": 3, "node_type": "group", "attributes": attrs | {UNDER_CONSTRUCTION: True}}
        publish(location, root)
        _remove_arrays(location)
        group = zarr.open_group(location.zarr_store(), mode="r+", zarr_format=3, use_consolidated=False)
        later, outputs = filled_by_chunks(study), stored_outputs(study)
        for key, variable in dataset.variables.items():
            name, dims = str(key), tuple(map(str, variable.dims))
            # A dimension that is not the cases', such as `mode`, stays whole.
            limits = {dim: chunks.get(dim, variable.sizes[dim]) for dim in dims} if name in later else {}
            array = group.create_array(
                name,
                shape=variable.shape,
                dtype=_stored_type(name, variable),
                chunks=tuple(limits.get(dim, min(variable.sizes[dim], BLOCK)) for dim in dims),
                chunk_key_encoding=FLAT_KEYS,
                fill_value=outputs[name].fill if name in outputs else _blank(variable.dtype),
                compressors=CHECKED_ZSTD,
                dimension_names=dims,
                attributes=variable.attrs,
            )
            if name not in later:
                array[...] = variable.values
        zarr.consolidate_metadata(location.zarr_store(), zarr_format=3)
        publish(location, (our_metadata(location) or root) | {"attributes": attrs})


@contextmanager
def _without_zarr_warnings() -> Iterator[None]:
    """That consolidated metadata and text of fixed length are extensions of its specification."""
    with warnings.catch_warnings(action="ignore", category=ZarrUserWarning):
        warnings.simplefilter("ignore", UnstableSpecificationWarning)
        yield


def _stored_type(name: str, variable: xr.Variable) -> Any:
    """A dimension's labels have a fixed length: xarray's `idxmin` fails along text of any length."""
    if variable.dtype != object:
        return variable.dtype
    return variable.values.astype(str).dtype if name in variable.dims else str


def _blank(dtype: np.dtype[Any]) -> float | None:
    return np.nan if dtype.kind == "f" else None


def _remove_arrays(location: Location) -> None:
    """But not files or stores that the user has put beside them."""
    for name in location.children():
        try:
            is_array = json.loads(location.read(f"{name}/zarr.json") or b"{}").get("node_type") == "array"
        except ValueError:  # damaged
            is_array = bool(_chunks_of(location, name))
        if is_array:
            remove_array(location, name)


def _chunks_of(location: Location, name: str) -> list[str]:
    return [f"{name}/{key}" for key in location.within(name).children() if re.fullmatch(r"c[.\d]*", key)]


def remove_array(location: Location, name: str) -> None:
    for key in _chunks_of(location, name):  # first: left without their metadata, they would pass for new ones
        location.remove(key)
    location.remove(name)
