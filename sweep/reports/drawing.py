"""A panel in plan with its loads, and its cross-sections."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from platesweep.charts.style import COLOURS, GREY
from platesweep.kernels.panel.single import Panel
from platesweep.reports.sections import draw_section, sections_of

_STEEL = "#dde3ea"
_FLANGE = "#37424e"
_ARROWS = 7
_SECTION_HEIGHT = 1.3
_EDGES = {
    "clamped": ("thick edge: clamped", "black", 4.0, "-"),
    "free": ("dashed edge: free", GREY, 1.0, "--"),
    "spring": ("edge on a\nrotational spring", COLOURS[3], 3.0, "-"),
}

Label = tuple[str, str]  # with its colour


def draw_panel(panel: Panel) -> Figure:
    sections = sections_of(panel)
    heights = [float(np.clip(1.6 + 5 * panel.b / panel.a, 2.6, 4.2)), *[_SECTION_HEIGHT] * len(sections)]
    figure = Figure((8, sum(heights)))
    # The engine cannot make room beside axes of a fixed aspect, so the plan's labels get a margin.
    figure.set_layout_engine("constrained", rect=(0, 0, 0.76, 1))
    axes = figure.subplots(len(heights), height_ratios=heights)
    _plan(axes[0], panel)
    for each, section in zip(axes[1:], sections, strict=True):
        draw_section(each, section, panel.t)
    for each in axes:
        each.set_aspect("equal")
        each.set_axis_off()
    return figure


def _arrow(axes: Axes, tail: tuple[float, float], tip: tuple[float, float], colour: str) -> None:
    if tail != tip:
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 8}
        axes.annotate("", tip, tail, arrowprops=style)


def draw_stiffeners(axes: Axes, p: Panel, width: float, gap: float = 0) -> None:
    """A line for each web, and dots for a line spring. A sniped one stops short by the share `gap`."""
    for s in p.stiffeners:
        ends = np.array([s.start, s.end])
        along = ends[1] - ends[0]
        ends = ends + gap * s.sniped * np.outer([1, -1], along)
        if s.profile:
            for offset in s.feet:
                foot = ends + offset * np.array([-along[1], along[0]]) / s.length
                axes.plot(*foot.T, color="black", lw=width, solid_capstyle="butt")
        if s.spring:
            axes.plot(*ends.T, color=COLOURS[3], lw=1.5 * width, ls=":")


def _edges(axes: Axes, p: Panel) -> list[Label]:
    """Those that are not simply hinged."""
    labels = []
    for place, edge in enumerate(p.edges):
        if (kind := "spring" if edge.spring else edge.support) == "hinged":
            continue
        short, far = place < 2, place % 2
        span, at = [edge.start, min(edge.stop, p.b if short else p.a)], [far * (p.a if short else p.b)] * 2
        line = (at, span) if short else (span, at)
        look, colour, width, dashes = _EDGES[kind]
        axes.plot(*line, color="white", lw=2, solid_capstyle="butt")
        axes.plot(*line, color=colour, lw=width, ls=dashes, solid_capstyle="butt")
        labels.append((look, colour))
    return list(dict.fromkeys(labels))


def _surroundings(axes: Axes, p: Panel) -> list[Label]:
    """A girder's flanges, and the frames and girders over which the panel runs on."""
    labels = []
    if p.girder_bf:
        axes.hlines([0, p.b], 0, p.a, color=_FLANGE, lw=5, zorder=1.5)
        labels.append(("wide edges:\ngirder flanges", _FLANGE))
    if p.spans == "continuous":
        axes.vlines([0, p.a], 0, p.b, color=COLOURS[3], lw=2, ls="-.")
        labels.append(("runs on over frames\nat x = 0 and a", COLOURS[3]))
    if p.bays != "single":
        axes.hlines([0, p.b], 0, p.a, color=COLOURS[3], lw=2, ls="-.")
        wide = f"runs on, a stiffener\nevery {p.spacing:g} mm"
        labels.append((wide if p.bays == "wide" else "runs on over girders\nat y = 0 and b", COLOURS[3]))
    return labels


def _patch(axes: Axes, p: Panel, reach: float) -> list[Label]:
    if not (patch := p.patch):
        return []
    for name, edge, outward in (("y0", 0.0, -1), ("yb", p.b, 1)):
        if patch.edges in (name, "both"):
            for x in patch.x + patch.length * np.array([-0.5, 0, 0.5]):
                outer, inner = (x, edge + outward * 1.4 * reach), (x, edge)
                _arrow(axes, *((outer, inner) if patch.force > 0 else (inner, outer)), COLOURS[4])
    return [(f"patch load {patch.force / 1000:g} kN\non {patch.length:g} mm", COLOURS[4])]


def _plan(axes: Axes, p: Panel) -> None:
    reach = 0.09 * max(p.a, p.b)
    axes.add_patch(Rectangle((0, 0), p.a, p.b, facecolor=_STEEL, edgecolor="black"))
    draw_stiffeners(axes, p, 1.6, gap=0.03)
    for tip, name in (((0.8 * reach, 0.0), "x"), ((0.0, 0.8 * reach), "y")):
        corner = -1.9 * reach
        _arrow(axes, (corner, corner), (corner + tip[0], corner + tip[1]), GREY)
        axes.annotate(
            name, (corner + tip[0], corner + tip[1]), (3, 0), textcoords="offset points", va="center"
        )
    axes.set(xlim=(-2 * reach, p.a + 1.5 * reach), ylim=(-2.1 * reach, p.b + 1.5 * reach))
    axes.set_title(f"Plan: a = {p.a:g} mm along x, b = {p.b:g} mm along y")

    labels = []
    normal = ((p.sigma_x, p.psi_x, "σx", "y = 0", "y = b"), (p.sigma_y, p.psi_y, "σy", "x = 0", "x = a"))
    largest = max(abs(stress) * max(1, abs(psi)) for stress, psi, *_ in normal)
    for way, (stress, psi, name, start, end) in enumerate(normal):
        if not stress:
            continue
        varying = f" at {start},\n{stress * psi:g} MPa at {end}" * (psi != 1)
        labels.append((f"{name} = {stress:g} MPa{varying}", COLOURS[way]))
        length, width = (p.a, p.b) if way == 0 else (p.b, p.a)
        for share in np.linspace(0.02, 0.98, _ARROWS):
            local = stress * (1 + (psi - 1) * share)
            # A small stress still needs an arrow whose direction shows.
            size = reach * max(abs(local) / largest, 0.3) * (abs(local) > 1e-9 * largest)
            for edge, outward in ((0, -1), (length, 1)):
                ends = [edge + outward * (0.35 * reach + size), edge + outward * 0.35 * reach]
                tail, tip = ((at, share * width) if way == 0 else (share * width, at) for at in ends)
                _arrow(axes, tail if local > 0 else tip, tip if local > 0 else tail, COLOURS[way])
    if p.tau:
        labels.append((f"τ = {p.tau:g} MPa", COLOURS[2]))
        # A positive shear acts along +y on the edge x = a, and along +x on y = b.
        for side in (-1, 1):
            along = 0.5 + 0.3 * side * np.sign(p.tau) * np.array([-1, 1])
            x, y = ((size + side * (size + 0.36 * reach)) / 2 for size in (p.a, p.b))
            _arrow(axes, (x, along[0] * p.b), (x, along[1] * p.b), COLOURS[2])
            _arrow(axes, (along[0] * p.a, y), (along[1] * p.a, y), COLOURS[2])
    labels += _patch(axes, p, reach)
    if p.pressure:
        face = "plate" if p.pressure > 0 else "stiffener"
        labels.append((f"pressure {abs(p.pressure):g} MPa\non the {face} side", GREY))
    labels += _surroundings(axes, p)
    labels += _edges(axes, p) + [("dots: line spring", COLOURS[3])] * any(s.spring for s in p.stiffeners)
    drop = 0
    for text, colour in labels:
        label = axes.annotate(text, (1, 0.9), (4, -drop), "axes fraction", "offset points", color=colour)
        label.set(va="top", in_layout=False)
        drop += 16 + 11 * text.count("\n")
