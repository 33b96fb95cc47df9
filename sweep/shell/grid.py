"""The lines of the plate's mesh: one along everything that starts or stops, and even ones between."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, sqrt

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.parts import flange_spread, patched_edges
from platesweep.kernels.panel.single import Edge, Panel, Point, Stiffener
from platesweep.shell.period import Period

EDGES = ("x0", "xa", "y0", "yb")
RIM = 0.25  # of an element's size
CLOSE = 1e-3  # mm; nearer points are one


@dataclass(frozen=True)
class Lines:
    at: list[float]
    required: list[bool]  # the others only divide, so their nodes may move


@dataclass(frozen=True)
class Grid:
    x: Lines
    y: Lines
    element_size: float


def axes(stiffener: Stiffener) -> tuple[Floats, Floats]:
    """Unit vectors along it and to its left."""
    x, y = np.subtract(stiffener.end, stiffener.start) / stiffener.length
    return np.array([x, y]), np.array([-y, x])


def edges_at(drawing: Panel, point: Point) -> list[int]:
    """The indices of the edges that it lies on."""
    gaps = point[0], drawing.a - point[0], point[1], drawing.b - point[1]
    return [edge for edge, gap in enumerate(gaps) if abs(gap) < CLOSE]


def condition_at(drawing: Panel, index: int, x: float, y: float) -> Edge:
    """What holds one edge at a point of it."""
    edge, length = drawing.edges[index], drawing.b if index < 2 else drawing.a
    position = y if index < 2 else x
    if edge.support == "free":  # where a free part meets a hinged one, the hinge holds
        stop = edge.stop - CLOSE if edge.stop < length - CLOSE else np.inf
        return edge if (edge.start + CLOSE if edge.start > CLOSE else -np.inf) < position < stop else Edge()
    return edge if edge.start - CLOSE < position < edge.stop + CLOSE else Edge()


def web_lines(drawing: Panel, stiffener: Stiffener) -> list[tuple[Point, Point]]:
    """Where each web stands, the right-hand one first. Both of a slanting pair stop at an edge."""
    if len(stiffener.feet) == 1:
        return [(stiffener.start, stiffener.end)]
    (along, left), lines = axes(stiffener), []
    for foot in stiffener.feet:
        origin = stiffener.start + foot * left
        spans = [
            sorted((np.array([0, size]) - origin[axis]) / along[axis])
            for axis, size in enumerate((drawing.a, drawing.b))
            if along[axis]
        ]
        lows = [low for low, _ in spans] + [0.0] * (not edges_at(drawing, stiffener.start))
        highs = [high for _, high in spans] + [stiffener.length] * (not edges_at(drawing, stiffener.end))
        (x0, y0), (x1, y1) = (origin + np.outer([max(lows), min(highs)], along)).tolist()
        lines.append(((x0, y0), (x1, y1)))
    return lines


def grid_of(drawing: Period, density: int, rim: bool) -> Grid:
    """`density` elements cross the largest subpanel's shorter side, and half as many any other."""
    sizes = drawing.a, drawing.b
    bounds, marks = [[0.0, drawing.a, *drawing.frames], [0.0, drawing.b, *drawing.girders]], _marks(drawing)
    for stiffener in drawing.stiffeners:
        for start, end in web_lines(drawing, stiffener):
            for axis in (0, 1):
                marks[axis] += [start[axis], end[axis]]
                if start[axis] == end[axis] and stiffener.length > sizes[1 - axis] - CLOSE:
                    bounds[axis].append(start[axis])
    if any(not -CLOSE < mark < sizes[axis] + CLOSE for axis in (0, 1) for mark in marks[axis]):
        raise ValueError("a stiffener or the patch load lies outside the plate")
    bounds = [_distinct(lines) for lines in bounds]
    size = min(float(np.diff(lines).max()) for lines in bounds) / density
    x, y = (
        _divide(bounds[i], marks[i], size, ceil(density / 2), _rims(drawing, i, rim), _crushed(drawing, i))
        for i in (0, 1)
    )
    return Grid(x, y, size)


def elements_in(length: float, size: float) -> int:
    return max(1, ceil(length / size - 1e-6))


def _marks(drawing: Panel) -> list[list[float]]:
    """The x and the y at which a support, a load or the residual stress changes."""
    marks: list[list[float]] = [[], [y for block in drawing.tension_blocks for y in block]]
    for index, edge in enumerate(drawing.edges):
        axis, length = (1, drawing.b) if index < 2 else (0, drawing.a)
        marks[axis] += [edge.start, min(edge.stop, length)]
    if patch := drawing.patch:
        marks[0] += patch.ends
    return marks


def _distinct(values: list[float]) -> list[float]:
    rising = sorted(values)
    return rising[:1] + [value for before, value in pairwise(rising) if value - before > CLOSE]


def _rims(drawing: Period, axis: int, everywhere: bool) -> list[float]:
    """The lines beside which a narrow element is split off.

    CalculiX's support holds the thickness too, which stiffens the first row where that carries a moment.
    """
    ends, edges = (0.0, (drawing.a, drawing.b)[axis]), drawing.edges[2 * axis : 2 * axis + 2]
    if between := (drawing.frames, drawing.girders)[axis]:
        return [*ends, *between] if drawing.pressure or drawing.tau else []
    if axis and drawing.bays == "wide":
        return []
    loaded = patched_edges(drawing) if axis and drawing.girder_bf else []
    everywhere |= bool(drawing.girder_bf and drawing.tau)  # a tension field yields along its anchors
    return [
        at for at, edge in zip(ends, edges, strict=True) if everywhere or edge.takes_moment or at in loaded
    ]


def _crushed(drawing: Panel, axis: int) -> list[tuple[float, float, float]]:
    """The ranges in which a girder's web folds under a patch, each with its elements' relative size."""
    if not (drawing.girder_bf and drawing.patch):
        return []
    band, spread = drawing.t * sqrt(drawing.E / drawing.fy), flange_spread(drawing)
    if axis:
        depths = (band, 1 / 2), (band / 2, 1 / 4), (band / 6, 1 / 8)
        return [(y - depth, y + depth, share) for depth, share in depths for y in patched_edges(drawing)]
    start, stop = drawing.patch.ends
    reaches = [(2 * spread, 1 / 2), (spread, 1 / 4)]
    if stop - start < spread / 2:  # the flange's two hinges under the load become one sharp one
        reaches += [(spread / 3, 1 / 8), (spread / 10, 1 / 16), (spread / 30, 1 / 32)]
    return [(start - reach, stop + reach, share) for reach, share in reaches]


def _divide(
    bounds: list[float],
    marks: list[float],
    size: float,
    fewest: int,
    rims: list[float],
    finer: list[tuple[float, float, float]],
) -> Lines:
    at, required = bounds[:1], set(bounds)
    for low, high in pairwise(bounds):
        inner = _distinct([mark for mark in marks if low + CLOSE < mark < high - CLOSE])
        required.update(inner)
        for start, stop in pairwise([low, *inner, high]):
            count = elements_in(stop - start, min(size, (high - low) / fewest))
            at += np.linspace(start, stop, count + 1)[1:].tolist()
    for low, high, share in finer:
        at = sorted(
            at + [(p + q) / 2 for p, q in pairwise(at) if q - p > share * size and low < q and p < high]
        )
    for rim in rims:
        place = int(np.abs(np.subtract(at, rim)).argmin())
        at = sorted(at + [rim + RIM * (at[n] - rim) for n in (place - 1, place + 1) if 0 <= n < len(at)])
    return Lines(at, [line in required for line in at])
