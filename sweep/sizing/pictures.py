"""Pictures of Pareto fronts and of equivalent stiffeners."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from platesweep.caveats import CAP, DIP
from platesweep.charts.style import CAVEAT_MARKS
from platesweep.errors import notices
from platesweep.saving import caption
from platesweep.sizing.criteria import BASES, BASIS
from platesweep.sizing.search import Candidates, name_case
from platesweep.store.columns import CaseColumns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS, _ACROSS, _POINTS, _MOST_BARS = 12, 3, 4000, 12


def _title(figure: "Figure", result: xr.Dataset, count: int, most: int) -> int:
    figure.suptitle(caption(result.attrs["title"], 90, lines=2), fontweight="bold")
    if count > most:
        notices.warning(f"the picture shows the first {most} of {count:,} problems; a .csv file holds all")
    return min(count, most)


def draw_fronts(columns: CaseColumns, found: Candidates, result: xr.Dataset, figure: "Figure") -> None:
    count = _title(figure, result, len(found.cost), _MOST_PANELS)
    across, down = min(count, _ACROSS), -(-count // _ACROSS)
    figure.set_size_inches(max(8, 4.6 * across), 0.8 + 3.8 * down)
    by_mass = np.array_equal(found.cost, found.mass, equal_nan=True)
    for problem in range(count):
        axes = figure.add_subplot(down, across, problem + 1)
        front = result.isel(design=result["problem"] == problem)
        some = slice(None, None, 1 + found.cost.shape[1] // _POINTS)
        axes.plot(
            found.cost[problem, some], 1 / found.utilisation[problem, some], ".", c="0.75", label="designs"
        )
        axes.step(
            front["cost"], 1 / front["utilisation"], ".-", where="post", c="#2166ac", label="Pareto front"
        )
        for basis, caveat in zip(BASES, (DIP, DIP, CAP), strict=True):
            if BASIS in front and (marked := front.isel(design=front[BASIS] == basis))["cost"].size:
                axes.plot(marked["cost"], 1 / marked["utilisation"], label=basis, **CAVEAT_MARKS[caveat])
        best = front.isel(design=front["chosen"])
        for case in best["case_number"].values:
            label = caption(name_case(columns, found.over, case), 44, lines=3)
            axes.plot(best["cost"], 1 / best["utilisation"], "*", c="#b2182b", markersize=14, label=label)
        axes.axhline(1, color="black", linewidth=0.8)
        title = caption(name_case(columns, found.kept, found.case_number[problem, 0]), 50, lines=2)
        axes.set(title=title, xlabel="mass [kg]" if by_mass else "cost", ylabel="strength / load")
        axes.legend(frameon=False, loc="best")


def draw_equivalents(result: xr.Dataset, figure: "Figure") -> None:
    count = _title(figure, result, result.sizes["case"], _MOST_BARS)
    shown = result.isel(case=slice(count))
    figure.set_size_inches(11, 1.6 + 0.75 * count)
    left, right = figure.subplots(1, 2, sharey=True)
    for offset, rule, colour in zip(
        (-1, 0, 1), shown["rule"].values, ("0.6", "#92c5de", "#2166ac"), strict=True
    ):
        design, places = shown.sel(rule=rule), np.arange(count) + 0.28 * offset
        sizes = zip(*(design[name].values for name in ("hw", "tw", "bf", "tf")), strict=True)
        bars = left.barh(places, design["area"], 0.27, color=colour, label=rule)
        left.bar_label(bars, ["{:g}×{:g} + {:g}×{:g}".format(*size) for size in sizes], padding=3, size=8)
        right.bar_label(
            right.barh(places, design["sigma_u"], 0.27, color=colour), fmt="%.0f", padding=3, size=8
        )
    panels = zip(shown["case"].values, shown["n_stiffeners"].values, shown["t"].values, strict=True)
    left.set_yticks(range(count), [f"case {case}: {n:g} tees on {t:g} mm" for case, n, t in panels])
    left.set(xlabel="area of the cross-section [mm²]", xmargin=0.3, ylim=(count - 0.5, -0.5))
    right.set(xlabel="collapse stress [MPa]", xmargin=0.1)
    figure.legend(frameon=False, ncols=3, loc="outside lower center")
