"""Counting a store's cases by their flags."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from platesweep.schema.outputs import flag_names
from platesweep.store.reading import case_sizes
from platesweep.study.plan import blocks


@dataclass
class Census:
    statuses: Counter[str] = field(default_factory=Counter)
    reasons: Counter[tuple[str, str]] = field(default_factory=Counter)  # by status and reason
    first_case: dict[tuple[str, str], int] = field(default_factory=dict)


def take_census(dataset: xr.Dataset) -> Census:
    census = Census()
    status_names, reason_names = (flag_names(dataset[name].attrs) for name in ("status", "reason"))
    start = 0
    for region in blocks(case_sizes(dataset)):
        status, reason = (dataset[name].isel(region).values.ravel() for name in ("status", "reason"))
        pairs = reason.astype(int) * len(status_names) + status
        for _, first, count in zip(*np.unique(pairs, return_index=True, return_counts=True), strict=True):
            key = status_names[status[first]], reason_names[reason[first]]
            census.statuses[key[0]] += int(count)
            if reason[first] and key[0] != "pending":
                census.reasons[key] += int(count)
                census.first_case.setdefault(key, start + int(first))
        start += status.size
    return census
