"""Adding layers to a store, so that a reader finds each whole or not at all."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import xarray as xr
import zarr
from zarr.codecs import ZstdCodec

from platesweep.checks.annotating import check_block, settings_attribute
from platesweep.checks.inputs import case_dimensions, select_inputs, writable
from platesweep.cluster.pool import available_cores, thread_pool
from platesweep.codes.layer import Layer
from platesweep.codes.settings import Settings
from platesweep.errors import at
from platesweep.schema.outputs import Output
from platesweep.store.creating import remove_array
from platesweep.store.location import Location, StorePath
from platesweep.store.locks import locked
from platesweep.store.reading import opened
from platesweep.store.root import arrays_in, edited
from platesweep.study.grid import Region
from platesweep.study.plan import BLOCK, blocks, chunk_sizes
from platesweep.study.request import Request

_DRAFTS = ".checking"
# The default level takes half as long as a layer itself, to save a twentieth of the bytes.
_FAST_ZSTD = ZstdCodec(level=-1, checksum=True)
_MOST_THREADS = 4  # each holds a block in memory, and more only wait for the interpreter


def check_store(
    store: StorePath | Location, request: Request, workers: int | None = None, *, of_study: bool = False
) -> None:
    """Write each layer beside the store's variables, then move it in. `of_study` makes it the default."""
    with opened(location := Location.of(store)) as dataset:
        with at(location):
            inputs = select_inputs(dataset, request)
        threads = min(workers or available_cores(), _MOST_THREADS)
        # A run that has just ended waits its turn.
        with locked(location, "check", wait=of_study), _drafts(location), thread_pool(threads) as pool:
            sizes = case_dimensions(inputs)
            for layer, outputs in writable(dataset, request):
                arrays = _create_arrays(location, outputs, sizes)
                write = partial(_write_block, layer, request.settings, inputs, arrays)
                for _ in pool.as_completed((region, partial(write, region)) for region in blocks(sizes)):
                    pass
                attrs = settings_attribute(layer, request) | (request.attrs if of_study else {})
                _move_in(location, layer, list(outputs), attrs)


@contextmanager
def _drafts(location: Location) -> Iterator[None]:
    location.remove(_DRAFTS)  # of a check that was killed
    try:
        yield
    finally:
        with suppress(OSError):
            location.remove(_DRAFTS)


def _create_arrays(
    location: Location, outputs: Mapping[str, Output], sizes: Mapping[str, int]
) -> dict[str, "zarr.Array[Any]"]:
    return {
        name: zarr.create_array(
            location.within(f"{_DRAFTS}/{name}").zarr_store(),
            shape=tuple(sizes.values()),
            dtype=output.dtype,
            chunks=tuple(chunk_sizes(sizes, BLOCK).values()),
            chunk_key_encoding={"name": "default", "separator": "."},
            fill_value=output.fill,
            compressors=_FAST_ZSTD,
            dimension_names=tuple(sizes),
            attributes=output.attrs,
            config={"write_empty_chunks": True},
        )
        for name, output in outputs.items()
    }


def _write_block(
    layer: Layer,
    settings: Settings,
    inputs: Mapping[str, xr.Variable],
    arrays: Mapping[str, "zarr.Array[Any]"],
    region: Region,
) -> None:
    block = {
        name: variable.isel(region, missing_dims="ignore").compute().set_dims(tuple(region)).values
        for name, variable in inputs.items()
    }
    found = check_block(layer, settings, block)
    for name, array in arrays.items():
        array[tuple(region.values())] = found[name]


def _move_in(location: Location, layer: Layer, new: list[str], attrs: Mapping[str, Any]) -> None:
    """Readers go by the list of variables in the root's metadata, which one write replaces."""
    with edited(location) as root:
        listed = arrays_in(root)
        old = [name for name, a in listed.items() if a.get("attributes", {}).get("layer") == layer.name]
        for name in old:
            del listed[name]
        root["attributes"].pop(f"{layer.name}_settings", None)
    for name in {*old, *new}:
        remove_array(location, name)
    for name in new:
        location.move(f"{_DRAFTS}/{name}", name)
    with edited(location) as root:
        arrays_in(root).update({name: json.loads(location.read(f"{name}/zarr.json") or b"") for name in new})
        root["attributes"].update(attrs)
