"""Positions and ticks along an axis, for numbers and for words."""

import numpy as np
import xarray as xr
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from platesweep.charts.labels import is_numeric, tick_texts
from platesweep.charts.style import literal
from platesweep.kernels.arrays import Floats

_MOST_NAMED = 40


def _by_name(frame: xr.Dataset, dim: str) -> bool:
    return not is_numeric(frame[dim]) or (dim == "case" and frame.sizes[dim] <= _MOST_NAMED)


def positions(frame: xr.Dataset, dim: str) -> Floats:
    return (
        np.arange(frame.sizes[dim], dtype=float) if _by_name(frame, dim) else frame[dim].values.astype(float)
    )


def mark(axis: Axis, frame: xr.Dataset, dim: str) -> None:
    if _by_name(frame, dim):
        texts = [literal(text, 24) for text in tick_texts(frame, dim)]
        slanted = axis.axis_name == "x" and sum(map(len, texts)) > 24  # type: ignore[attr-defined]
        axis.set_ticks(positions(frame, dim), texts)
        for label in axis.get_ticklabels() if slanted else []:
            label.set(rotation=40, ha="right")
    else:
        whole = frame[dim].dtype.kind == "i"
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
