"""A calibration's picture: a row for each layer."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from platesweep.calibration.annex_d import normal_scores
from platesweep.calibration.comparison import Comparison
from platesweep.calibration.groups import measure
from platesweep.saving import caption
from platesweep.store.columns import CaseColumns

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINTS = 4000
_SAFE, _UNSAFE = "#2166ac", "#b2182b"
_RATIO = "strength / resistance"


def draw(
    columns: CaseColumns, compared: Mapping[str, Comparison], result: xr.Dataset, figure: "Figure"
) -> None:
    layers = [name for name, comparison in compared.items() if len(comparison.cases)]
    dims = list(map(str, result["cases"].dims[1:]))
    along = "slenderness" if "sigma_cr" in columns.names else "aspect"
    position = measure(columns, along)
    height = 0.4 + 3.4 * len(layers)
    figure.set_size_inches(17, height)
    # Fixed margins: an automatic layout measures every label several times, which takes seconds.
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.04, 0.85 / height, 0.99, 1 - 0.7 / height, wspace=0.3, hspace=0.5)
    figure.suptitle(caption(result.attrs["title"], 120), y=1 - 0.1 / height, fontweight="bold")
    # One colour scale for all layers, so that their maps can be compared.
    reach = float(np.fmax(np.abs(result["mean_ratio"] - 1).max(), 0.01))
    grid = figure.subplots(len(layers), 4, squeeze=False, width_ratios=(3, 3, 4, 4))
    for layer, (pairs, paper, left, right) in zip(layers, grid, strict=True):
        comparison, figures = compared[layer], result.sel(layer=layer)
        _cloud(left, position[comparison.cases], comparison.ratio)
        whole = figures.isel(dict.fromkeys(dims, 0))
        _pairs(pairs, comparison, whole)
        _tail(paper, comparison.ratio, whole)
        left.set(
            title=f"{layer}: mean {whole['mean_ratio']:.2f}, {whole['unsafe']:.0%} of cases unsafe",
            xlabel="slenderness √(fy / σcr)" if along not in (*columns.names, "aspect") else along,
            ylabel=_RATIO,
        )
        groups = figures.isel({dim: slice(1, None) for dim in dims})
        if not dims or not groups["cases"].size:
            span = (min(comparison.ratio.min(), 0.99), max(comparison.ratio.max(), 1.01))
            right.hist(comparison.ratio, bins=40, range=span, color=_SAFE)
            right.axvline(1, color="black", linewidth=0.8)
            right.set(xlabel=_RATIO, ylabel="cases")
        elif len(dims) == 1:
            _ranges(right, groups, dims[0])
        else:
            _map(right, groups, dims, reach)


def _pairs(axes: "Axes", comparison: Comparison, whole: xr.Dataset) -> None:
    """The re–rt diagram of EN 1990, figure D1."""
    resistance = comparison.strength / comparison.ratio
    _points(axes, resistance, comparison.strength, comparison.ratio)
    end = 1.05 * max(resistance.max(), comparison.strength.max())
    axes.axline((0, 0), slope=1, color="black", linewidth=0.8, label="re = rt")
    if np.isfinite(b := float(whole["model_factor"])):
        axes.axline((0, 0), slope=b, color="black", linestyle="--", linewidth=0.8, label=f"re = {b:.3f} rt")
    title = ", ".join(filter(None, (whole["layer"].item(), whole["conventions"].item())))
    axes.set(
        xlim=(0, end), ylim=(0, end), xlabel="resistance rt [MPa]", ylabel="strength re [MPa]", title=title
    )
    axes.legend(frameon=False, loc="lower right")


def _tail(axes: "Axes", ratio: np.ndarray, whole: xr.Dataset) -> None:
    """On this paper a lognormal is a straight line."""
    ordered, scores = np.sort(ratio), normal_scores(len(ratio))
    _points(axes, scores, ordered, ordered)
    for prefix, dashes, label in (("", "--", "all cases"), ("tail_", "-", "lower tail")):
        b, scatter, factor = (float(whole[prefix + n]) for n in ("model_factor", "v_delta", "gamma_m_star"))
        if np.isfinite(factor):
            q, ends = np.sqrt(np.log1p(scatter**2)), scores[[0, -1]]
            line = b * np.exp(q * ends - q**2 / 2)
            axes.plot(ends, line, dashes, color="black", linewidth=0.8, label=f"{label}: γM* = {factor:.2f}")
            axes.legend(frameon=False, loc="upper left")
    axes.set(yscale="log", xlabel="standard normal score", ylabel=_RATIO)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("{x:g}")


def _cloud(axes: "Axes", position: np.ndarray, ratio: np.ndarray) -> None:
    _points(axes, position, ratio, ratio)
    axes.axhline(1, color="black", linewidth=0.8)


def _points(axes: "Axes", x: np.ndarray, y: np.ndarray, ratio: np.ndarray) -> None:
    drawn = np.random.default_rng(0).choice(len(ratio), min(len(ratio), _POINTS), replace=False)
    shown = np.union1d(drawn, [ratio.argmin(), ratio.argmax()])
    for colour, cases in ((_SAFE, shown[ratio[shown] >= 1]), (_UNSAFE, shown[ratio[shown] < 1])):
        axes.plot(x[cases], y[cases], "o", color=colour, alpha=0.6, markersize=3, markeredgewidth=0)


def _label(axes: "Axes", side: str, labels: xr.DataArray) -> None:
    texts = [caption(text, 18) for text in labels.values]
    axis = axes.xaxis if side == "x" else axes.yaxis
    crowded = side == "x" and max(map(len, texts)) * len(texts) > 54
    axis.set_ticks(
        range(len(texts)), texts, rotation=25 * crowded, ha="right" if crowded or side == "y" else "center"
    )
    axis.set_label_text(
        caption(labels.name, 40) + f" [{labels.attrs['units']}]" * bool(labels.attrs["units"])
    )


def _ranges(axes: "Axes", groups: xr.Dataset, dim: str) -> None:
    places = np.arange(groups.sizes[dim])
    axes.vlines(places, groups["p05"], groups["p95"], color=_SAFE, linewidth=8, alpha=0.35, label="5% to 95%")
    axes.plot(places, groups["mean_ratio"], "o", color=_SAFE, label="mean")
    axes.plot(places, groups["worst"], "_", color=_UNSAFE, markersize=12, label="worst")
    axes.axhline(1, color="black", linewidth=0.8)
    axes.set(ylabel=_RATIO, xlim=(-0.5, len(places) - 0.5))
    axes.legend(frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 0.98))
    _label(axes, "x", groups[dim])


def _map(axes: "Axes", groups: xr.Dataset, dims: list[str], reach: float) -> None:
    mean = groups["mean_ratio"].values.T
    axes.imshow(mean, cmap="RdBu", vmin=1 - reach, vmax=1 + reach, origin="lower", aspect="auto")
    for (row, column), value in np.ndenumerate(mean):
        if np.isfinite(value):
            colour = "white" if abs(value - 1) > 0.6 * reach else "black"
            axes.text(column, row, f"{value - 1:+z.0%}", ha="center", va="center", color=colour)
    axes.set_title("mean strength beyond the code's resistance")
    _label(axes, "x", groups[dims[0]])
    _label(axes, "y", groups[dims[1]])
