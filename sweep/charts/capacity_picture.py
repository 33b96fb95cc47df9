"""The picture of a panel's capacity curves."""

from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from platesweep.caveats import CAP, DIP
from platesweep.charts.labels import axis_label
from platesweep.charts.style import CAVEAT_LABELS, CAVEAT_MARKS, COLOURS, DASHES, GREY
from platesweep.codes.registry import LAYERS
from platesweep.saving import caption


def draw_capacity(result: xr.Dataset, figure: Figure) -> None:
    names = result.attrs["axes"].split()
    figure.set_size_inches(9, 5.6)
    axes = figure.subplots()
    for method, colour, dashes in zip(result["layer"].values, cycle(COLOURS), cycle(DASHES), strict=False):
        curve = result.sel(layer=method)
        x, y = (curve[name].values for name in names)
        if np.isnan(x).all():
            continue
        title = LAYERS[method].title if method in LAYERS else "collapse analysis"
        factors = curve["partial_factors"].item()
        label = f"{caption(title, 32, lines=2)}\n{'no partial factor' if factors == 'none' else factors}"
        axes.plot(x, y, color=colour, linestyle=dashes, marker="o", markersize=3, label=label, clip_on=False)
        for caveat, holds in ((DIP, curve["beyond_dip"].values), (CAP, curve["cap"].values)):
            if holds.any():
                axes.plot(x[holds], y[holds], label=CAVEAT_LABELS[caveat], **CAVEAT_MARKS[caveat])
    own = [result[name].attrs["own_load"] for name in names]
    axes.plot(*own, "*", color="black", markersize=13, label="this case's load", clip_on=False, zorder=4)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.grid(color="#e4e4e4")
    axes.set(**{f"{side}label": axis_label(n, result[n].attrs) for side, n in zip("xy", names, strict=True)})
    conditions = [result.attrs["case"], f"held: {result.attrs['held'] or 'no other load'}"]
    axes.set_title(caption("; ".join(filter(None, conditions)), 90, lines=3), loc="left", color=GREY, size=9)
    figure.suptitle(caption(result.attrs["title"] or "Capacity", 90), x=0.01, ha="left", fontweight="bold")
    figure.legend(loc="outside right center", frameon=False, labelspacing=1)
