"""Curves: one for each variable and each value of the dimension that has the lines."""

from collections.abc import Mapping
from itertools import cycle, islice
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from platesweep.charts.axes import mark, positions
from platesweep.charts.labels import axis_label, place
from platesweep.charts.selection import is_ordered
from platesweep.charts.style import CAVEAT_LABELS, CAVEAT_MARKS, COLOURS, DASHES, GREY, literal
from platesweep.charts.thinnest import STRESS
from platesweep.charts.view import Sheet, View, shared_unit
from platesweep.schema.outputs import flag_names

_MARKERS = "osD^vP"
_MOST_MARKED = 40
_MOST_VECTORS = 5000  # more points than this are drawn as pixels, also in SVG and PDF


class Curves:
    def __init__(self, view: View, sheet: Sheet) -> None:
        self.view, self.sheet, self.unit = view, sheet, shared_unit(sheet.series)
        self.along, self.lines = view.layout.roles["x"], view.layout.roles.get("lines")
        self.first = next(iter(sheet.series.values()))
        self.has_gaps = False
        count = sheet.sizes[self.lines] if self.lines else len(sheet.series)
        graded = self.lines and count > 3 and (is_ordered(sheet.frame, self.lines) or count > len(COLOURS))
        self.colours: list[Any] = (
            list(colormaps["viridis"](np.linspace(0, 0.88, count)))
            if graded
            else list(islice(cycle(COLOURS), count))
        )

    @property
    def y_label(self) -> str:
        if self.view.inversion:
            return "thinnest stock plate, t [mm]"
        if len(self.sheet.series) == 1:
            return axis_label(next(iter(self.sheet.series)), self.first.attrs)
        return {"MPa": "stress [MPa]", "": "value"}.get(self.unit, f"value [{self.unit}]")

    def _style(self, variable: int, line: int) -> dict[str, Any]:
        count = self.sheet.sizes[self.along]
        joined = is_ordered(self.sheet.frame, self.along) and "flag_values" not in self.first.attrs
        stairs = self.along == STRESS
        return {
            "color": self.colours[line if self.lines else variable],
            "linestyle": DASHES[variable % len(DASHES)] if joined else "none",
            "linewidth": 1.7 if variable == 0 else 1.3,
            # Between two stresses, the plate for the higher one is the one known to be enough.
            "drawstyle": "steps-pre" if stairs else "default",
            "marker": "" if joined and count > _MOST_MARKED else _MARKERS[variable % len(_MARKERS)],
            "markersize": 1 if count > _MOST_VECTORS else 2.8 if joined or count > _MOST_MARKED else 5,
            "markeredgewidth": 0,
            "rasterized": count > _MOST_VECTORS,
        }

    def draw(self, axes: Axes, where: Mapping[str, int]) -> None:
        sheet, is_dimension = self.sheet, self.view.layout.x == self.along
        for line in range(sheet.sizes[self.lines] if self.lines else 1):
            here = {**where, **({self.lines: line} if self.lines else {})}
            for number, (name, variable) in enumerate(sheet.series.items()):
                x = (
                    positions(sheet.frame, self.along)
                    if is_dimension
                    else sheet.own_x.get(name, sheet.x).isel(here, missing_dims="ignore").values.ravel()
                )
                y, style = variable.isel(here).values.ravel(), self._style(number, line)
                known = np.isfinite(y)
                # A point between two gaps has no line to show it.
                alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
                dots = {"marker": "o", "markevery": alone} if not style["marker"] and alone.any() else {}
                axes.plot(x, np.where(known, y, np.nan), **(style | dots))
                for caveat, holds in sheet.caveats[name].items():
                    marked = holds.isel(here).values.ravel()
                    axes.plot(x[marked], y[marked], rasterized=style["rasterized"], **CAVEAT_MARKS[caveat])
                if not known.all() and self.along != STRESS:
                    self.has_gaps = True
                    gaps = x[~known][:: max(1, len(x) // _MOST_VECTORS)]
                    axes.plot(
                        gaps,
                        np.zeros(len(gaps)),
                        "x",
                        color=style["color"],
                        markersize=5,
                        clip_on=False,
                        zorder=3,
                        transform=axes.get_xaxis_transform(),
                    )
        axes.grid(True)
        if is_dimension:
            mark(axes.xaxis, sheet.frame, self.along)
        if "flag_values" in self.first.attrs:
            names = flag_names(self.first.attrs)
            used = sorted(
                {int(v) for each in sheet.series.values() for v in np.unique(each.values) if v == v}
            )
            axes.set_yticks(used, [names[code] for code in used])
        elif self.view.inversion and self.view.inversion.stock.count() <= 16:
            stock = self.view.inversion.stock.values
            axes.set_yticks(stock[np.isfinite(stock)])

    def finish(self, figure: Figure) -> None:
        """The legend, once every panel is drawn."""
        entries = []
        if len(self.sheet.series) > 1 or self.view.inversion:
            for number, variable in enumerate(self.sheet.series.values()):
                style = self._style(number, 0) | ({"color": GREY} if self.lines else {})
                entries.append((style, variable.attrs["long_name"]))
        if self.lines:
            count = self.sheet.sizes[self.lines]
            entries += [(self._style(0, i), place(self.sheet.frame, self.lines, i)) for i in range(count)]
        if self.has_gaps:
            entries.append(({"color": GREY, "marker": "x", "linestyle": "none"}, "no result"))
        marked = {caveat for found in self.sheet.caveats.values() for caveat in found}
        entries += [(CAVEAT_MARKS[key], text) for key, text in CAVEAT_LABELS.items() if key in marked]
        if entries:
            styles: list[dict[str, Any]] = [style | {"markersize": 4} for style, _ in entries]
            handles = [Line2D([], [], **style) for style in styles]
            texts = [literal(text, 25, 4) for _, text in entries]
            figure.legend(handles, texts, loc="outside right center", handlelength=2.8)
