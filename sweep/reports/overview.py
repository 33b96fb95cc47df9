"""What the report of a whole store says."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from platesweep.caveats import MEANINGS
from platesweep.charts.figure import draw
from platesweep.charts.labels import place, tick_texts, unit_of, value_text
from platesweep.charts.quantities import caveats_of, strengths
from platesweep.charts.selection import spread
from platesweep.charts.view import Options, View
from platesweep.checks.tally import tally_layer
from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError
from platesweep.reports.explorer import explorer_data
from platesweep.reports.inputs import input_rows
from platesweep.reports.pictures import embedded
from platesweep.schema.outputs import REASONS
from platesweep.store.census import take_census
from platesweep.store.reading import case_at, case_sizes
from platesweep.store.summary import VERDICTS, can_summarise, layers_in, panel_summary
from platesweep.study.governing import describe_governing

_VALUES_LISTED = 16
_MOST_JUDGED, _PANELS_LISTED = 200_000, 500


def describe_store(dataset: xr.Dataset) -> dict[str, Any]:
    census = take_census(dataset)
    flagged = []
    for (status, reason), count in census.reasons.most_common():
        number = census.first_case[status, reason]
        case = case_at(dataset, number)
        where = ", ".join(place(case.expand_dims(dim), dim) for dim in case_sizes(dataset))
        flagged.append((count, status, REASONS.get(reason, reason), number, where))
    layers = {name: _layer(dataset, name) for name in LAYERS if f"{name}_reason" in dataset}
    return {
        "verdicts": _verdicts(dataset),
        "total": census.statuses.total(),
        "statuses": census.statuses.most_common(),
        "pending": census.statuses["pending"],
        "flagged": flagged,
        "dimensions": [_dimension(dataset, dim) for dim in case_sizes(dataset)],
        "inputs": input_rows(dataset),
        "layers": list(layers.values()),
        "governing": [
            line
            for layer in ("", *(name for name in layers if layers[name]["checked"]))
            for line in describe_governing(dataset, layer)
        ],
        "caveats": list(_caveats(dataset)),
        "charts": list(_key_charts(dataset)),
        "explorer": explorer_data(dataset),
    }


def _verdicts(dataset: xr.Dataset) -> dict[str, Any] | None:
    """The table of `platesweep summary`. A survey's cases are too many to be panels that someone builds."""
    if not can_summarise(dataset) or dataset["status"].size > _MOST_JUDGED:
        return None
    table = panel_summary(dataset)
    if table.empty:
        return None
    shown = table.loc[:, (table != "").any()].head(_PANELS_LISTED)
    return {
        "counts": [(verdict, n) for verdict in VERDICTS if (n := int((table["verdict"] == verdict).sum()))],
        "by_solver": not layers_in(dataset),
        "columns": {name: kind.kind in "fi" for name, kind in shown.dtypes.items()},
        "rows": [{name: value_text(v, 4) for name, v in row.items()} for row in shown.to_dict("records")],
        "more": len(table) - len(shown),
    }


def _caveats(dataset: xr.Dataset) -> Iterator[tuple[int, str, str]]:
    """For each caveat that holds somewhere: in how many cases, its meaning, and the first of them."""
    for caveat, holds in caveats_of(dataset, "alpha_u").items():
        if (numbers := np.flatnonzero(holds.set_dims(case_sizes(dataset)).values)).size:
            listed = ", ".join(map(str, numbers[:_VALUES_LISTED])) + ", …" * (numbers.size > _VALUES_LISTED)
            yield numbers.size, MEANINGS[caveat], listed


def _dimension(dataset: xr.Dataset, dim: str) -> tuple[str, str, int, str, str]:
    size, attrs = dataset.sizes[dim], dataset[dim].attrs
    shown = spread(size, size) if size <= _VALUES_LISTED else [0, 1, 2, size - 1]
    texts = tick_texts(dataset.isel({dim: shown}), dim)
    texts[-1:-1] = ["…"] * (len(texts) < size)
    return dim, attrs.get("long_name", dim), size, ", ".join(texts), unit_of(attrs)


def _layer(dataset: xr.Dataset, name: str) -> dict[str, Any]:
    tally, layer = tally_layer(dataset, name), LAYERS[name]
    return {
        "title": layer.title,
        "checked": tally.checked,
        "failing": tally.failing,
        "highest": value_text(np.fmax(tally.highest, tally.highest_ratio), 3),
        "left_out": [(count, layer.reasons.get(why, why)) for why, count in tally.left_out.most_common()],
        "settings": json.loads(dataset.attrs.get(f"{name}_settings", "{}")),
    }


def _key_charts(dataset: xr.Dataset) -> Iterator[tuple[str, str]]:
    wanted = {"Strength": Options(title="")}
    if "sigma_u" in dataset and strengths(dataset):
        wanted["Collapse strength alone"] = Options(y="sigma_u", title="")
    if "sigma_cr" in dataset and ("sigma_u" in dataset or strengths(dataset)):
        wanted["Elastic critical stress"] = Options(y="sigma_cr", title="")
    wanted["Thinnest plate that carries a stress"] = Options(thinnest=True, title="")
    for caption, options in wanted.items():
        # A store may have no strengths, or no list of thicknesses.
        with suppress(InputError):
            view = View.of(dataset, options)
            yield caption, embedded(draw(view, view.layout.summary()))
