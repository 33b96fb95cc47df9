"""What follows from a drawing's geometry and loads alone, in N and mm."""

from functools import partial
from itertools import pairwise, product

from platesweep.kernels.arrays import Floats
from platesweep.kernels.memo import once_for_each, remember
from platesweep.kernels.panel import stresses
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Edge, Panel, Point, Stiffener
from platesweep.kernels.panel.supports import NEAR


def sizes(drawing: Panel) -> Point:
    return drawing.a, drawing.b


def extent(drawing: Panel, number: int) -> Point:
    """The part of an edge on which its support or spring acts."""
    edge, length = drawing.edges[number], sizes(drawing)[number < 2]
    return max(edge.start, 0), min(edge.stop, length)


def is_whole(drawing: Panel, number: int) -> bool:
    return extent(drawing, number) == (0, sizes(drawing)[number < 2])


def is_free(drawing: Panel, number: int) -> bool:
    return drawing.edges[number].support == "free" and is_whole(drawing, number)


def support_at(drawing: Panel, point: Point) -> Edge:
    """Free, unless the point is on an edge that holds it."""
    for number, edge in enumerate(drawing.edges):
        axis, (start, stop) = number // 2, extent(drawing, number)
        if abs(point[axis] - number % 2 * sizes(drawing)[axis]) < NEAR * drawing.t:
            found = edge if start <= point[1 - axis] <= stop else Edge()
            if found.support != "free":
                return found
    return Edge("free")


def support_lines(drawing: Panel, axis: int) -> list[float]:
    """x or y of the edges, and of the feet of the stiffeners that are parallel to them."""
    lines = {0.0, sizes(drawing)[axis]}
    for stiffener in drawing.stiffeners:
        if stiffener.start[axis] == stiffener.end[axis]:
            lines |= {stiffener.start[axis] + offset for offset in stiffener.feet}
    return sorted(lines)


def _gap(drawing: Panel, stiffeners: list[Stiffener], point: Point, axis: int) -> float:
    """Between the supports on either side of the point, along x or y."""
    crossings, other = [0.0, sizes(drawing)[axis]], 1 - axis
    for each in stiffeners:
        if min(each.start[other], each.end[other]) < point[other] < max(each.start[other], each.end[other]):
            share = (point[other] - each.start[other]) / (each.end[other] - each.start[other])
            at = each.start[axis] + share * (each.end[axis] - each.start[axis])
            crossings += [at + offset for offset in each.feet]
    return min(c for c in crossings if c > point[axis]) - max(c for c in crossings if c <= point[axis])


@once_for_each
def _subpanels(drawing: Panel) -> list[Point]:
    """The length and the width of each, and of parts of those that are not rectangles."""
    stiffeners = [each for each in drawing.stiffeners if each.profile]
    middles = []
    for axis in (0, 1):
        ends = {point[axis] for each in stiffeners for point in (each.start, each.end)}
        lines = sorted({*support_lines(drawing, axis), *ends})
        middles.append([(low + high) / 2 for low, high in pairwise(lines)])
    return [
        (_gap(drawing, stiffeners, (x, y), 0), _gap(drawing, stiffeners, (x, y), 1))
        for x, y in product(*middles)
    ]


@once_for_each
def largest_span(drawing: Panel) -> float:
    """The shorter side of the largest subpanel."""
    return max(map(min, _subpanels(drawing)))


@once_for_each
def largest_subpanel(drawing: Panel) -> Point:
    """The length and the width of that with the largest span. Two free edges make no span between them."""
    return max(_subpanels(drawing), key=partial(_span, drawing))


def _span(drawing: Panel, sides: Point) -> float:
    free = (
        sides[n] == sizes(drawing)[n] and is_free(drawing, 2 * n) and is_free(drawing, 2 * n + 1)
        for n in (0, 1)
    )
    return min(
        (side for side, is_unsupported in zip(sides, free, strict=True) if not is_unsupported),
        default=max(sides),
    )


def imperfection_spans(drawing: Panel) -> Point:
    """The spans of the largest subpanel and of the whole panel."""
    return _span(drawing, largest_subpanel(drawing)), _span(drawing, sizes(drawing))


@once_for_each
def as_batch(drawing: Panel) -> Panels:
    return Panels.stack([drawing])


def drawing_of(alone: Panels) -> Panel:
    """The panel of a batch of one, with which it shares what has been worked out."""
    drawing = alone.single()
    remember(as_batch, drawing, alone)
    return drawing


def corner_stresses(drawing: Panel, patch_spread: float) -> Floats:
    """[corner, component]"""
    return stresses.corner_stresses(as_batch(drawing), patch_spread)[..., 0].T


def yield_factor(drawing: Panel) -> float:
    return float(stresses.yield_factor(as_batch(drawing))[0])


def principal_compression(drawing: Panel) -> float:
    return float(stresses.principal_compression(as_batch(drawing))[0])
