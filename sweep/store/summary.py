"""One row a panel: the load case and the check that govern it, and whether it passes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError
from platesweep.schema.faults import Status
from platesweep.schema.labels import LOAD_CASE, PANEL, label_in
from platesweep.schema.outputs import GOVERNING
from platesweep.schema.own_names import own_names
from platesweep.store.columns import CaseColumns

Array = NDArray[Any]
VERDICTS = ("fail", "incomplete", "pass")  # worst first
_FACTORS = ("alpha_u", "alpha_y", "alpha_cr")  # the first that a store has is its measure of strength
_OF_STIFFENERS_ALONE = ("en_stiffener",)  # these cannot pass a panel that another layer has left unchecked


def layers_in(dataset: xr.Dataset) -> list[str]:
    ours = dataset.variables.keys() - own_names(dataset.variables)
    return [name for name in LAYERS if {f"{name}_utilisation", f"{name}_reason"} <= ours]


def can_summarise(dataset: xr.Dataset) -> bool:
    return bool(layers_in(dataset)) or any(name in dataset for name in _FACTORS)


def _texts(values: Array) -> Array:
    def text(value: object) -> str:
        return ("" if value != value else f"{value:.12g}") if isinstance(value, float) else str(value)

    return np.array([text(value) for value in values.tolist()], dtype=object)


def _words(columns: CaseColumns, name: str, cases: Array) -> Array:
    meanings = columns.flags(name)
    return np.array([meanings[code] for code in columns.at(name, cases).tolist()], dtype=object)


class _Panels:
    """The cases, grouped. A panel is a table's `panel` or else its row, at one value of each list."""

    def __init__(self, columns: CaseColumns) -> None:
        self.columns, dataset = columns, columns.dataset
        self.dims = [dim for dim in columns.sizes if dim != LOAD_CASE]
        self.load_case = LOAD_CASE if LOAD_CASE in columns.names else label_in(dataset.variables, LOAD_CASE)
        key = np.zeros((), np.int64)
        for dim in self.dims:
            codes = np.arange(columns.sizes[dim])
            if dim == "case" and (name := label_in(dataset.variables, PANEL)):
                labels = _texts(dataset[name].values)
                codes = pd.factorize(np.where(labels == "", codes, labels))[0]
            key = key * len(codes) + xr.Variable(dim, codes).set_dims(tuple(columns.sizes)).values
        self.of_case = columns.spread(key)

    def names(self, cases: Array) -> Array:
        variables, parts = self.columns.dataset.variables, []
        indices = np.unravel_index(cases, tuple(self.columns.sizes.values()) or (1,))
        for dim, index in zip(self.columns.sizes, indices, strict=False):
            if dim not in self.dims:
                continue
            part = f"{dim}=" + _texts(self.columns.at(dim, cases) if dim in variables else index)
            if dim == "case" and (name := label_in(variables, PANEL) or "id") in variables:
                labels = _texts(self.columns.at(name, cases))
                part = np.where(labels == "", part, labels)
            parts.append(part)
        return np.array([",".join(row) for row in zip(*parts, strict=True)] or ["panel"] * len(cases))

    def load_cases(self, cases: Array) -> Array:
        return _texts(self.columns.at(self.load_case, cases)) if self.load_case else np.full(len(cases), "")


def _solver_utilisation(columns: CaseColumns, factor: str, status: Array) -> Array:
    with np.errstate(divide="ignore"):
        found = np.where(status == Status.OK, 1 / columns.numbers(factor), np.nan)
    return np.where(status == Status.FAILS_UNLOADED, np.inf, found)


def _checks(columns: CaseColumns, layers: Sequence[str], factor: str | None, status: Array) -> pd.DataFrame:
    """Every ratio that must not exceed 1, for every case."""
    ratios = {f"{name}_utilisation": columns.numbers(f"{name}_utilisation") for name in layers}
    for name in layers:
        # A limit on proportions is no measure of reserve, so it counts only where it is broken.
        for limit in LAYERS[name].preconditions(columns.names):
            ratios[limit] = np.where((ratio := columns.numbers(limit)) > 1, ratio, np.nan)
    if factor:
        ratios[factor] = _solver_utilisation(columns, factor, status)
    return pd.DataFrame(ratios)


def _explain_gaps(panels: _Panels, layers: Sequence[str], cases: Array) -> Array:
    """Why these cases have no result."""
    columns = panels.columns
    status, reason = _words(columns, "status", cases), _words(columns, "reason", cases)
    why = np.where(reason == "none", status, reason)
    if layers:
        declined = [f"{name} " + _words(columns, f"{name}_reason", cases) for name in layers]
        listed = [
            ", ".join(each for each in row if not each.endswith(" none"))
            for row in zip(*declined, strict=True)
        ]
        why = np.where(np.isin(status, ("invalid", "pending")), why, np.array(listed, dtype=object))
    names = panels.load_cases(cases).astype(object)
    return np.asarray("no result" + np.where(names == "", "", " under " + names) + ": " + why)


def panel_summary(dataset: xr.Dataset, layers: Sequence[str] | None = None) -> pd.DataFrame:
    """Worst first, by `layers`: all that the dataset has by default, and without any by the solver.

    `case` is the number of the governing case in C order. Skipped cases do not count.
    """
    columns = CaseColumns(dataset)
    layers = layers_in(dataset) if layers is None else layers
    factor = next((name for name in _FACTORS if name in columns.names), None)
    if not layers and not factor:
        raise InputError("has neither factors nor code checks to sum up; add some with `platesweep check`")
    panels, status = _Panels(columns), columns.spread(columns.compact("status"))
    counted = status != Status.SKIPPED
    ratios, group = _checks(columns, layers, factor, status)[counted], panels.of_case[counted]
    usual = [f"{name}_utilisation" for name in layers]

    judged = ratios.copy()
    if layers and factor:
        # The solver's factor has no partial factors, so it can overrule a pass but never give one.
        rules_fail = (judged.drop(columns=factor) > 1).any(axis=1).groupby(group).transform("any")
        collapses = (factor == "alpha_u") & (judged[factor] > 1)
        judged[factor] = judged[factor].where(collapses & ~rules_fail)
    judged = judged.fillna(-np.inf)
    cases = judged.max(axis=1).groupby(group).idxmax().to_numpy(np.int64)
    utilisation = judged.loc[cases].max(axis=1).replace(-np.inf, np.nan).to_numpy()
    governed_by = judged.loc[cases].idxmax(axis=1).to_numpy(object, copy=True)
    for name, variable in zip(layers, usual, strict=True):
        rows = governed_by == variable
        governed_by[rows] = f"{name}: " + _words(columns, f"{name}_governing", cases[rows])

    # One layer must have judged every load case, since the one that it left out might be the worst.
    deciding = [name for name in layers if name not in _OF_STIFFENERS_ALONE] or layers
    gaps = ratios[[f"{name}_utilisation" for name in deciding] or [str(factor)]].isna()
    complete = (~gaps.groupby(group).any()).any(axis=1).to_numpy()
    note = np.full(len(cases), "", dtype=object)
    worst_gap = gaps.sum(axis=1).groupby(group).idxmax().to_numpy(np.int64)
    note[~complete] = _explain_gaps(panels, deciding, worst_gap[~complete])

    rank, known = np.where(utilisation > 1, 0, 1 + complete), ~np.isnan(utilisation)
    table = pd.DataFrame(
        {
            PANEL: panels.names(cases),
            GOVERNING: np.where(known, panels.load_cases(cases), ""),
            "utilisation": utilisation,
            "governed_by": np.where(known, governed_by, ""),
            "verdict": np.array(VERDICTS)[rank],
            **{name: ratios[name].groupby(group).max().to_numpy() for name in usual},
        }
    )
    if factor:
        with np.errstate(divide="ignore"):
            table[factor] = 1 / ratios[factor].groupby(group).max().to_numpy()
    table["case"], table["note"] = cases, note
    return table.iloc[np.lexsort((-np.nan_to_num(utilisation, nan=-1), rank))].reset_index(drop=True)
