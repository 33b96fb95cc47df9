"""Contour maps of one variable over two dimensions; cells where contours would invent values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from platesweep.charts.axes import mark, positions
from platesweep.charts.labels import axis_label, value_text
from platesweep.charts.selection import is_ordered
from platesweep.charts.style import CAVEAT_LABELS, CAVEAT_MARKS, literal
from platesweep.charts.view import Sheet, View
from platesweep.errors import InputError
from platesweep.schema.outputs import flag_names

_MOST_VECTORS = 5000
_MOST_WRITTEN = 16  # cells each way that have room for their value


class Map:
    def __init__(self, view: View, sheet: Sheet) -> None:
        self.view, self.sheet = view, sheet
        self.dims = view.layout.roles["y"], view.layout.roles["x"]
        if view.layout.x != self.dims[1]:
            raise InputError(f"the x of a contour map is one of the dimensions {', '.join(sheet.sizes)}")
        ((self.name, self.variable),) = sheet.series.items()
        self.y_label = axis_label(self.dims[0], sheet.frame[self.dims[0]].attrs)
        values = self.variable.values[np.isfinite(self.variable.values)]
        values = values if values.size else np.zeros(1)
        stepped = view.inversion or "flag_values" in self.variable.attrs
        self.steps = np.unique(values) if stepped else None
        if self.steps is None:
            self.levels = np.asarray(
                MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(
                    values.min(), values.max() + 1e-6 * (1 + abs(values.max()))
                )
            )
        else:
            self.levels = np.arange(len(self.steps) + 1) - 0.5
        self.norm = BoundaryNorm(self.levels, 256)
        self.scale = ScalarMappable(self.norm, colormaps["YlGnBu"])

    def draw(self, axes: Axes, where: Mapping[str, int]) -> None:
        frame = self.sheet.frame
        y, x = (positions(frame, dim) for dim in self.dims)
        values = np.ma.masked_invalid(
            self.variable.isel(where).transpose(*self.dims, ...).values.reshape(len(y), len(x))
        )
        axes.add_artist(
            Rectangle((0, 0), 1, 1, transform=axes.transAxes, hatch="////", fill=False, lw=0, zorder=0)
        )
        norm, cmap = self.norm, self.scale.cmap
        smooth = all(
            is_ordered(frame, d) and frame[d].dtype.kind == "f" and frame.sizes[d] > 1 for d in self.dims
        )
        if smooth and self.steps is None and values.count():
            axes.contourf(x, y, values, self.levels, norm=norm, cmap=cmap, corner_mask=False)
            if values.size <= _MOST_VECTORS and values.min() < values.max():
                lines = axes.contour(
                    x, y, values, self.levels, colors="#333333", linewidths=0.4, corner_mask=False
                )
                for label in axes.clabel(lines, fontsize=7, fmt="%g"):
                    label.set_color(self._ink(float(label.get_text())))
        else:
            shades = (
                values
                if self.steps is None
                else np.ma.array(np.searchsorted(self.steps, values.data), mask=values.mask)
            )
            axes.pcolormesh(
                x, y, shades, norm=norm, cmap=cmap, shading="nearest", rasterized=values.size > _MOST_VECTORS
            )
            if max(values.shape) <= _MOST_WRITTEN and "flag_values" not in self.variable.attrs:
                for row, column in np.argwhere(~np.ma.getmaskarray(values)):
                    text, ink = value_text(values[row, column], 3), self._ink(shades[row, column])
                    axes.annotate(text, (x[column], y[row]), ha="center", va="center", size=7, color=ink)
        for caveat, holds in self.sheet.caveats[self.name].items():
            rows, columns = np.nonzero(
                holds.isel(where).transpose(*self.dims, ...).values.reshape(values.shape)
            )
            size: dict[str, Any] = {"markersize": 17} if values.size <= 100 else {}
            axes.plot(x[columns], y[rows], scalex=False, scaley=False, **(CAVEAT_MARKS[caveat] | size))
        mark(axes.yaxis, frame, self.dims[0])
        mark(axes.xaxis, frame, self.dims[1])

    def _ink(self, shade: float) -> str:
        return "white" if shade > 0.45 * self.levels[0] + 0.55 * self.levels[-1] else "black"

    def finish(self, figure: Figure) -> None:
        attrs = self.variable.attrs
        label = (
            f"thinnest stock plate [mm] by {attrs['long_name']}"
            if self.view.inversion
            else axis_label(self.name, attrs)
        )
        bar = figure.colorbar(self.scale, ax=figure.axes, label=literal(label, 55, 3), aspect=30)
        if marked := list(self.sheet.caveats[self.name]):
            handles = [Line2D([], [], **CAVEAT_MARKS[caveat]) for caveat in marked]
            figure.legend(handles, [CAVEAT_LABELS[c] for c in marked], loc="outside upper right", ncols=2)
        if self.steps is not None:
            names = flag_names(attrs) if "flag_values" in attrs else {}
            bar.set_ticks(range(len(self.steps)), labels=[names.get(s, value_text(s)) for s in self.steps])
            bar.minorticks_off()
