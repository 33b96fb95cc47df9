"""A panel's verdict across its load cases, which a report of one case opens with."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from platesweep.charts.labels import value_text
from platesweep.charts.selection import one_case
from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError
from platesweep.schema.labels import LOAD_CASE, PANEL, label_in
from platesweep.store.reading import case_at, case_sizes
from platesweep.store.summary import can_summarise, layers_in, panel_summary

Selection = int | str | Mapping[str, object] | None
_WORDS = {"pass": "passes", "fail": "fails", "incomplete": "has no complete verdict"}


def _panel_labels(dataset: xr.Dataset) -> Any:
    """Of a table's rows. A row without a label is a panel by itself."""
    rows = np.arange(dataset.sizes["case"])
    if not (name := label_in(dataset.variables, PANEL)):
        return rows
    labels = dataset[name].values.astype(object)
    return pd.factorize(np.where(pd.isna(labels) | (labels == ""), -1.5 - rows, labels))[0]


def load_cases_of(dataset: xr.Dataset, case: xr.Dataset) -> xr.Dataset:
    """The cases of the panel that `case` is one of."""
    for dim in case_sizes(dataset).keys() - {LOAD_CASE}:
        places = np.flatnonzero(dataset[dim].values == case[dim].values)[:1]
        if dim == "case":
            labels = _panel_labels(dataset)
            places = np.flatnonzero(labels == labels[places])
        dataset = dataset.isel({dim: places})
    return dataset


def chosen_case(dataset: xr.Dataset, selection: Selection) -> xr.Dataset:
    """The case that is named; or of a panel that is named, the load case that governs."""
    try:
        return one_case(dataset, selection)
    except InputError as error:
        sizes = case_sizes(dataset)
        firsts = dataset.isel({LOAD_CASE: [0]}) if LOAD_CASE in sizes else dataset
        if "case" in sizes:
            firsts = firsts.isel(case=np.unique(_panel_labels(dataset), return_index=True)[1])
        try:
            panel = load_cases_of(dataset, one_case(firsts, selection))
        except InputError:
            raise error from None
        if not can_summarise(panel):
            raise
        return case_at(panel, int(panel_summary(panel)["case"][0]))


def _governed_by(check: str) -> str:
    """In words, from the summary's 'layer: check' or the name of a variable."""
    name, _, detail = check.partition(": ")
    if name in LAYERS:
        return LAYERS[name].title + f": {detail.replace('_', ' ')}" * (detail != "none")
    if layer := next((each for key, each in LAYERS.items() if name.startswith(f"{key}_")), None):
        return f"{layer.title}: a limit on proportions, {name}"
    return name and f"the solver's {name}, without partial factors"


def _row(summary: pd.DataFrame) -> dict[str, Any]:
    row = summary.iloc[0]
    return {
        "load_case": row["governing_load_case"],
        "utilisation": "" if math.isnan(row["utilisation"]) else value_text(row["utilisation"], 4),
        "governed_by": _governed_by(row["governed_by"]),
        "verdict": row["verdict"],
        "words": _WORDS[row["verdict"]],
        "note": row["note"],
    }


def describe_verdict(dataset: xr.Dataset, case: xr.Dataset) -> dict[str, Any]:
    """Empty if there is nothing to judge the panel by."""
    panel = load_cases_of(dataset, case).compute()
    if not can_summarise(panel) or (summary := panel_summary(panel)).empty:
        return {}
    sizes, rows = case_sizes(panel), []
    name = LOAD_CASE if LOAD_CASE in sizes else label_in(panel.variables, LOAD_CASE)
    for index in np.ndindex(*sizes.values()) if panel["status"].size > 1 else ():
        each = panel.isel({dim: [place] for dim, place in zip(sizes, index, strict=True)})
        if not (own := panel_summary(each)).empty:
            label = str(each[name].values.item()) if name else f"case {each['case'].values.item()}"
            shown = all(each[dim].values.item() == case[dim].values.item() for dim in sizes)
            rows.append(_row(own) | {"load_case": label, "shown": shown})
    return _row(summary) | {"load_cases": rows, "by_rules": bool(layers_in(panel))}
