"""Sorting cases into groups by a variable, or by a measure of the panel that a store does not hold."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.errors import InputError
from platesweep.schema.layout import Layout, any_of
from platesweep.store.columns import CaseColumns

MEASURES = ("slenderness", "aspect", "mode")
ALL = "all"
_MODES = ["plain", "local", "global"]
_MOST_VALUES, _MOST_WORDS, _BINS = 12, 50, 6


@dataclass(frozen=True)
class Grouping:
    labels: list[str]
    index: NDArray[Any]  # of each case's label; -1 where it has none


def measure(columns: CaseColumns, name: str) -> NDArray[np.float64]:
    """A number for each case. A variable of the study's own goes before a measure of the same name."""
    columns.require(name, MEASURES)
    if name in columns.names:
        return columns.numbers(name)
    if name == "aspect":
        return columns.numbers("a") / columns.numbers("b")
    if name == "mode":
        raise InputError("mode is not a number")
    _require_buckling(columns, name)
    return np.sqrt(columns.numbers("fy") / columns.numbers("sigma_cr"))


def _require_buckling(columns: CaseColumns, name: str) -> None:
    if "sigma_cr" not in columns.names:
        raise InputError(f"{name} needs the buckling analysis")


def group_by(columns: CaseColumns, name: str) -> Grouping:
    if name == "mode" and name not in columns.names:
        _require_buckling(columns, name)
        stiffeners_move = columns.numbers("alpha_cr_global") < columns.numbers("alpha_cr_local")
        stiffened = any_of(each.present for each in Layout(columns.parameters()).stiffeners)
        return _present(_MODES, np.where(columns.spread(stiffened), 1 + stiffeners_move, 0))
    if flags := columns.flags(name):
        codes = columns.spread(columns.compact(name))
        return _present(list(flags.values()), np.searchsorted(list(flags), codes))
    if name in columns.names and (words := columns.compact(name)).dtype.kind == "U":
        labels, index = np.unique(words, return_inverse=True)
        if len(labels) > _MOST_WORDS:
            raise InputError(f"{name} has {len(labels):,} values; at most {_MOST_WORDS} make groups")
        quoted = [f'"{ALL}"' if label == ALL else label for label in labels.tolist()]
        return Grouping(quoted, columns.spread(index.reshape(words.shape)))
    return _binned(measure(columns, name))


def _present(labels: list[str], index: NDArray[Any]) -> Grouping:
    used, renumbered = np.unique(index, return_inverse=True)
    return Grouping([labels[i] for i in used], renumbered)


def _binned(values: NDArray[np.float64]) -> Grouping:
    known = np.isfinite(values)
    distinct = np.unique(values[known])
    if len(distinct) <= _MOST_VALUES:
        labels = [f"{value:.4g}" for value in distinct]
        labels = labels if len(set(labels)) == len(labels) else list(map(str, distinct))
        return Grouping(labels, np.where(known, np.searchsorted(distinct, values), -1))
    # Groups of about equal size, between edges that a reader can remember.
    exact = np.quantile(values[known], np.arange(1, _BINS) / _BINS)
    digits = 1 - int(np.floor(np.log10(np.ptp(exact) or np.ptp(distinct))))
    edges = np.unique(np.round(exact, digits))
    texts = [f"{edge:.12g}" for edge in edges]
    labels = [f"below {texts[0]}", *(f"{lo} to {hi}" for lo, hi in pairwise(texts)), f"from {texts[-1]}"]
    return Grouping(labels, np.where(known, np.searchsorted(edges, values, side="right"), -1))
