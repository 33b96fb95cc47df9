"""Redraw reference/geometry.svg from the solver's own walls: `python docs/generator/drawing.py`."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

from platesweep.charts.style import COLOURS, house_style
from platesweep.kernels.panel.walls import Sizes, wall_graph
from platesweep.schema.profiles import equivalent_angle

Point = tuple[float, float]
_STEEL, _LOAD, _SIZE = "#8c96a0", COLOURS[1], COLOURS[0]
_T = 14.0
_BULB_HEIGHT = 180.0


def _text(axes: Axes, place: Point, words: str, colour: str = "black", **style: Any) -> None:
    axes.text(*place, words, color=colour, **({"ha": "center", "va": "center"} | style))


def _arrow(axes: Axes, tail: Point, tip: Point, colour: str = _LOAD, heads: str = "-|>") -> None:
    style = {"arrowstyle": heads, "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9}
    axes.annotate("", tip, tail, arrowprops=style, annotation_clip=False)


def _size(axes: Axes, start: Point, end: Point, name: str) -> None:
    _arrow(axes, start, end, _SIZE, "<|-|>")
    middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    _text(axes, middle, name, _SIZE, rotation=90 * (start[0] == end[0]), bbox=box)


def _plate(axes: Axes, title: str) -> None:
    """A panel 10 long and 6 wide, with its origin at the lower left."""
    axes.add_patch(Rectangle((0, 0), 10, 6, facecolor="#eef1f4", edgecolor="black"))
    axes.set(xlim=(-3, 13), ylim=(-2.8, 8.2), title=title)


def _plan(axes: Axes) -> None:
    _plate(axes, "Axes, edges and stiffeners, seen from the stiffeners' side")
    for y in (2, 4):
        axes.plot([0, 10], [y, y], color=_STEEL, linewidth=3, solid_capstyle="butt")
    axes.plot([5, 5], [0, 6], color=_STEEL, linewidth=3, solid_capstyle="butt")
    _text(axes, (2.5, 4.4), "n_stiffeners = 2")
    _text(axes, (6.6, 5), "cross_n = 1")
    _size(axes, (8.8, 2), (8.8, 4), "spacing")
    _size(axes, (0, 7.4), (10, 7.4), "a")
    _size(axes, (11.6, 0), (11.6, 6), "b")
    for place, edge, turn in (
        ((5, -0.5), "y0", 0),
        ((5, 6.5), "yb", 0),
        ((-0.5, 3), "x0", 90),
        ((10.5, 3), "xa", 90),
    ):
        _text(axes, place, f"edge_{edge}", rotation=turn)
    for tip, name in (((1.6, 0), "x"), ((0, 1.6), "y")):
        _arrow(axes, (0, 0), tip, "black")
        _text(axes, (tip[0] - 0.4 * (name == "y"), tip[1] - 0.4 * (name == "x")), name, weight="bold")
    _text(
        axes,
        (5, -1.9),
        "long_edges are y0 and yb; short_edges are x0 and xa.\nspans run on along x, and bays along y.",
    )


def _loads(axes: Axes) -> None:
    _plate(axes, "Loads, all positive as drawn")
    for y in np.linspace(0, 6, 6):
        length = 1.7 - y / 6
        _arrow(axes, (-0.6 - length, y), (-0.6, y))
        _arrow(axes, (10.6 + length, y), (10.6, y))
    for x in np.linspace(0, 10, 9):
        length = 1.1 - x / 20
        _arrow(axes, (x, 6.6 + length), (x, 6.6))
        _arrow(axes, (x, -0.6 - length), (x, -0.6))
    for tail, tip in (
        ((2, 6.3), (8, 6.3)),
        ((8, -0.3), (2, -0.3)),
        ((10.3, 1), (10.3, 5)),
        ((-0.3, 5), (-0.3, 1)),
    ):
        _arrow(axes, tail, tip)
    for x in (4.4, 5, 5.6):
        _arrow(axes, (x, 0), (x, 1))
    labels = {
        "sigma_x": (-1.7, -0.5),
        "psi_x · sigma_x": (-2, 6.5),
        "sigma_y": (0.4, -2.2),
        "psi_y · sigma_y": (9.6, -1.8),
        "tau": (5, 5.6),
        "patch_force, over patch_length at patch_x": (5, 1.4),
        "⊙ pressure, from the plate's side": (5, 3.4),
    }
    for name, place in labels.items():
        _text(axes, place, name, _LOAD)


def _profile(axes: Axes, name: str, kind: str, sizes: Sizes) -> None:
    axes.add_patch(Rectangle((-150, -_T / 2), 300, _T, facecolor=_STEEL))
    for wall in wall_graph(kind, _T, sizes).walls:
        start, end = np.array(wall.start), np.array(wall.end)
        half = np.array([-wall.direction[1], wall.direction[0]]) * wall.thickness / 2
        axes.add_patch(Polygon([start - half, end - half, end + half, start + half], facecolor=_STEEL))
    top = _T / 2 + sizes.hw + sizes.tf
    _size(axes, (-140, _T / 2), (-140, _T / 2 + (_BULB_HEIGHT if name == "bulb" else sizes.hw)), "hw")
    _text(axes, ((sizes.opening + sizes.bf) / 4 * (kind == "closed") + 30, 90), "tw", _SIZE)
    _text(axes, (165, 0), "t", _SIZE)
    if sizes.bf and name != "bulb":
        width = sizes.bf + sizes.tw * (name == "channel")
        left = -sizes.tw / 2 if kind == "angle" else -width / 2
        _size(axes, (left, top + 22), (left + width, top + 22), "bf")
        _text(axes, (left + width + 24, top - sizes.tf / 2), "tf", _SIZE)
    if name == "trapezoid":
        _size(axes, (-sizes.opening / 2, -32), (sizes.opening / 2, -32), "opening")
    axes.set(xlim=(-170, 180), ylim=(-55, 240), title=name + ", as an angle" * (name == "bulb"))


def main() -> None:
    hw, bf, tf = map(float, equivalent_angle(np.array(_BULB_HEIGHT), np.array(11.0)))
    profiles = {
        "flat": ("flat", Sizes(170, 14)),
        "tee": ("tee", Sizes(165, 10, 130, 16)),
        "angle": ("angle", Sizes(165, 12, 110, 14)),
        "bulb": ("angle", Sizes(hw, 11, bf, tf)),
        "trapezoid": ("closed", Sizes(170, 9, 120, 9, 210)),
        "channel": ("closed", Sizes(170, 11, 150, 11, 150)),
    }
    with house_style():
        figure = Figure((11, 6))
        upper, lower = figure.subfigures(2, 1, height_ratios=(2.1, 1))
        for axes, draw in zip(upper.subplots(1, 2), (_plan, _loads), strict=True):
            draw(axes)
        for axes, (name, section) in zip(lower.subplots(1, len(profiles)), profiles.items(), strict=True):
            _profile(axes, name, *section)
        for axes in figure.axes:
            axes.set_aspect("equal")
            axes.set_axis_off()
        figure.savefig(Path(__file__).parents[1] / "reference" / "geometry.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
