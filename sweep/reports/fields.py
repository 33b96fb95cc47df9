"""Pictures of one panel's solution: its modes, its load path, and its state at collapse."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from platesweep.charts.style import COLOURS, GREY
from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.solver import Shape
from platesweep.reports.drawing import draw_stiffeners
from platesweep.reports.solution import Solution


def picture_grid(p: Panel) -> tuple[Floats, Floats]:
    """x and y, with several points to each half-wave."""
    across = max(41, 10 * len(p.stiffeners) + 11)
    along = np.clip(12 * p.a / p.b * (len(p.stiffeners) + 1), 61, 241)
    return np.linspace(0, p.a, int(along)), np.linspace(0, p.b, min(across, 321))


def _height(p: Panel, width: float) -> float:
    return float(np.clip(width * p.b / p.a, 0.9, 2.6))


def _field(
    axes: Axes, p: Panel, x: Floats, y: Floats, values: Floats, limit: float, *, signed: bool = True
) -> None:
    levels = np.asarray(MaxNLocator(14, symmetric=signed).tick_values(-limit * signed, limit))
    axes.contourf(x, y, values, levels, cmap="RdBu_r" if signed else "YlOrRd")
    draw_stiffeners(axes, p, 0.8)
    axes.set(xlim=(0, p.a), ylim=(0, p.b), xlabel="x [mm]", ylabel="y [mm]")
    axes.set_box_aspect(float(np.clip(p.b / p.a, 0.2, 2)))
    axes.spines[:].set_visible(True)


def _scale(figure: Figure, axes: Axes) -> None:
    figure.colorbar(axes.collections[0], cax=axes.inset_axes((1.04, 0, 0.04, 1)), ticks=MaxNLocator(5))


def _cut(axes: Axes, p: Panel, shape: Shape) -> None:
    """The section that moves most, which shows a stiffener's tripping where the plan cannot."""
    across = np.linspace(0, p.b, 12 * len(p.stiffeners) + 25)
    lines: list[tuple[Floats, Floats, int | None]] = [(across, np.zeros(1), None)]
    for number, each in enumerate(p.stiffeners):
        for wall in each.profile.graph(p.t).walls if each.profile else ():
            y, z = wall.at(np.linspace(0, 1, 9))
            lines += [(each.start[1] + y, side * z, number) for side in (1, -1)[: each.sides]]
    x = np.linspace(0, p.a, 49)[:, None]
    moves = [np.stack(shape.displacement(x, *line)[1:]) for line in lines]
    largest = np.max([np.hypot(*move).max(axis=1) for move in moves], axis=0)
    station, scale = largest.argmax(), 0.05 * p.b / largest.max()
    for (y, z, _), move in zip(lines, moves, strict=True):
        axes.plot(*np.broadcast_arrays(y, z), color="#bbbbbb", lw=0.8)
        axes.plot(y + scale * move[0, station], z + scale * move[1, station], color="black", lw=1.1)
    axes.set_title(f"section at x = {x[station, 0]:.0f} mm", color=GREY)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def draw_modes(p: Panel, solution: Solution) -> Figure:
    found, cuts = solution.fields, solution.modes * all(map(p.runs_through, p.stiffeners))
    count, heights = int(np.isfinite(found.alpha_cr_modes).sum()), [_height(p, 2.1), *[0.8] * bool(cuts)]
    figure = Figure((8, sum(heights) + 1.1))
    grid = figure.subplots(len(heights), count, squeeze=False, height_ratios=heights)
    for number in range(count):
        shape = found.modes[number]
        _field(grid[0, number], p, solution.x, solution.y, shape, 1.001 * max(np.abs(shape).max(), 1))
        grid[0, number].set_title(f"Mode {number + 1}: factor {found.alpha_cr_modes[number]:.4g}")
    for axes, cut in zip(grid[-1], cuts, strict=False):
        _cut(axes, p, cut)
    return figure


def draw_path(p: Panel, factors: Floats, shortenings: Floats, alpha_cr: float) -> Figure:
    figure = Figure((8, 3.4))
    axes = figure.subplots()
    # Under sigma_x alone, the displacement that the load works on is the mean shortening of the panel.
    axial = p.psi_x == 1 and not (p.sigma_y or p.tau or p.patch) and p.sigma_x != 0
    scale = abs(p.sigma_x) * p.a / p.E if axial else 1.0
    moved, peak = scale * shortenings, factors.argmax()
    axes.plot(
        [0, scale * factors[peak]], [0, factors[peak]], "--", color=GREY, lw=0.9, label="flat and elastic"
    )
    axes.plot(moved, factors, "o-", color=COLOURS[0], markersize=3, label="with the weakest imperfection")
    axes.plot(moved[peak], factors[peak], "o", color=COLOURS[1], label=f"collapse, {factors[peak]:.4g}")
    if alpha_cr < 1.5 * factors[peak]:
        axes.axhline(alpha_cr, color=COLOURS[2], ls=":", label=f"elastic buckling, {alpha_cr:.4g}")
    in_mm = "shortening [mm]" if p.sigma_x > 0 else "elongation [mm]"
    general = "shortening that the loads work on, over that of the flat elastic panel at the given loads"
    axes.set(xlabel=in_mm if axial else general, ylabel="factor on the given loads", xlim=0, ylim=0)
    axes.grid(True)
    axes.legend(loc="lower right")
    return figure


def draw_stresses(
    p: Panel, x: Floats, y: Floats, imperfection: Floats, added: Floats, membrane: Floats
) -> Figure:
    figure = Figure((8, 3 * (_height(p, 2.7) * 0.85 + 0.75)))
    grid = figure.subplots(3, 2).ravel()
    shapes = {"Imperfection [mm]": imperfection, "Added deflection [mm]": added}
    for axes, (title, w) in zip(grid, shapes.items(), strict=False):
        _field(axes, p, x, y, w, max(np.abs(w).max(), 1e-3))
        axes.set_title(title)
    sx, sy, tau = membrane
    stresses = {"σx": sx, "σy": sy, "τ": tau, "von Mises": np.sqrt(sx**2 - sx * sy + sy**2 + 3 * tau**2)}
    for axes, (name, values) in zip(grid[2:], stresses.items(), strict=True):
        _field(axes, p, x, y, values, max(np.abs(values).max(), 1.0), signed=name != "von Mises")
        axes.set_title(f"{name} [MPa]")
    for axes in grid:
        _scale(figure, axes)
        axes.label_outer()
    return figure
