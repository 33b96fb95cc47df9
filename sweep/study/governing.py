"""Which of its load cases governs each panel."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.schema.faults import Status
from platesweep.schema.labels import LOAD_CASE
from platesweep.schema.outputs import GOVERNING
from platesweep.study.plan import BLOCK, chunk_sizes, regions

_FLAGGED, _UNBOUNDED, _SKIPPED = -1, -2, -3
_MOST_NAMED = 8


def _measure(dataset: xr.Dataset) -> str | None:
    return next((name for name in ("alpha_u", "alpha_y", "alpha_cr") if name in dataset), None)


def _lowest(values: NDArray[Any], status: NDArray[Any], *, of_layer: bool = False) -> NDArray[Any]:
    """The index along the last axis; the first of equals. A load case without a result might be the worst.

    But nothing is worse than one that fails unloaded.
    A layer's values are utilisations, and it takes some cases that the solver does not.
    """
    factor = -values if of_layer else np.where(status == Status.OK, values, np.nan)
    none = [(status == Status.SKIPPED).all(-1), np.isnan(factor).any(-1), np.isposinf(factor).all(-1)]
    lowest = np.select(none, [_SKIPPED, _FLAGGED, _UNBOUNDED], factor.argmin(-1))
    failed = status == Status.FAILS_UNLOADED
    return lowest if of_layer else np.where(failed.any(-1), failed.argmax(-1), lowest)


def _name(names: list[str], factor: NDArray[Any], status: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(np.array([*names, "", "", ""], dtype=object)[_lowest(factor, status)], dtype=object)


def _names(dataset: xr.Dataset) -> list[str]:
    return [str(name) for name in dataset[LOAD_CASE].values.tolist()]


def _panel_chunks(dataset: xr.Dataset) -> tuple[dict[str, int], dict[str, int]]:
    sizes = {str(dim): size for dim, size in dataset["status"].sizes.items() if dim != LOAD_CASE}
    return sizes, chunk_sizes(sizes, max(BLOCK // dataset.sizes[LOAD_CASE], 1))


def with_governing(dataset: xr.Dataset, *, lazy: bool = True) -> xr.Dataset:
    """The dataset with each panel's governing load case by name, if it has load cases and factors.

    Like all text it is a coordinate, which `where`, `mean` and their like leave alone.
    """
    if LOAD_CASE not in dataset.variables["status"].dims or not (measure := _measure(dataset)):
        return dataset
    inputs = [dataset.variables[name] for name in (measure, "status")]
    if lazy:
        inputs = [variable.chunk({**_panel_chunks(dataset)[1], LOAD_CASE: -1}) for variable in inputs]
    governing = xr.apply_ufunc(
        partial(_name, _names(dataset)),
        *inputs,
        input_core_dims=[[LOAD_CASE]] * 2,
        dask="parallelized",
        output_dtypes=[object],
    )
    governing.attrs = {"long_name": f"load case with the lowest {measure}", "units": "1"}
    return dataset.assign_coords({GOVERNING: governing})


def describe_governing(dataset: xr.Dataset, layer: str = "") -> Iterator[str]:
    """In how many panels each load case governs, by our factor or a layer's, counted a block at a time."""
    measure = f"{layer}_utilisation" if layer else _measure(dataset)
    if LOAD_CASE not in dataset["status"].dims or not measure:
        return
    counts: Counter[int] = Counter()
    for region in regions(*_panel_chunks(dataset)):
        # Status first, since a run in progress writes it last.
        status, values = (
            dataset.variables[name][region].compute().transpose(..., LOAD_CASE).values
            for name in ("status", measure)
        )
        counts.update(_lowest(values, status, of_layer=bool(layer)).ravel().tolist())

    def panels(index: int) -> str:
        return f"{counts[index]:,} panel{'s' * (counts[index] != 1)}"

    names = _names(dataset)
    if named := [f"{names[index]} in {panels(index)}" for index, _ in counts.most_common() if index >= 0]:
        more = f" and {len(named) - _MOST_NAMED:,} more" * (len(named) > _MOST_NAMED)
        yield f"by {measure}: {', '.join(named[:_MOST_NAMED])}{more}"
    for index, why in ((_FLAGGED, "a load case has no result"), (_UNBOUNDED, "it is infinite in every one")):
        if counts[index]:
            yield f"by {measure}: none in {panels(index)}, where {why}"
