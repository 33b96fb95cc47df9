"""How a layer's cases came out, counted a block at a time."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from platesweep.codes.registry import LAYERS
from platesweep.schema.outputs import flag_names
from platesweep.schema.own_names import own_names
from platesweep.store.reading import case_sizes
from platesweep.study.plan import blocks


@dataclass
class Tally:
    checked: int = 0
    failing: int = 0  # by utilisation, by proportions or by both
    highest: float = np.nan  # utilisation
    ratio: str = ""  # the variable that holds the layer's limits on proportions
    out_of_proportion: int = 0
    highest_ratio: float = np.nan
    left_out: Counter[str] = field(default_factory=Counter)


def tally_layer(dataset: xr.Dataset, layer: str) -> Tally:
    meanings = flag_names(dataset[f"{layer}_reason"].attrs)
    ratios = LAYERS[layer].preconditions(set(dataset.variables) - own_names(dataset.variables))
    tally = Tally(ratio=next(iter(ratios), ""))
    for region in blocks(case_sizes(dataset)):
        counts = np.bincount(dataset[f"{layer}_reason"].isel(region).values.ravel())
        tally.left_out += Counter({meanings[code]: int(n) for code, n in enumerate(counts) if n})
        utilisation = dataset[f"{layer}_utilisation"].isel(region).values
        ratio = dataset[tally.ratio].isel(region).values if tally.ratio else np.array(np.nan)
        tally.failing += int(np.sum((utilisation > 1) | (ratio > 1)))
        tally.out_of_proportion += int(np.sum(ratio > 1))
        tally.highest = np.fmax.reduce(utilisation, None, initial=tally.highest)
        tally.highest_ratio = np.fmax.reduce(ratio, None, initial=tally.highest_ratio)
    tally.checked = tally.left_out.pop("none", 0)
    return tally
