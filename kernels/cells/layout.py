"""What follows from a drawing's geometry and loads alone, in N and mm."""

from functools import lru_cache
from itertools import pairwise, product
from math import hypot, sqrt

import numpy as np

from platesweep.kernels.panel.single import Edge, Panel, Point, Stiffener

NEAR = 1e-6  # of the plate's thickness
_remembered = lru_cache(maxsize=256)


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


def is_mechanism(drawing: Panel) -> bool:
    """Whether some rigid motion w = c0 + c1 x + c2 y meets no support and no spring."""
    a, b = sizes(drawing)
    restraints: list[tuple[float, float, float]] = []
    for number, edge in enumerate(drawing.edges):
        side, short = number % 2, number < 2
        if not is_free(drawing, number):
            restraints += [(1, side, end) if short else (1, end, side) for end in (0, 1)]
        if edge.takes_moment:
            restraints.append((0, short, not short))
    restraints += [(1, x / a, y / b) for s in drawing.stiffeners if s.spring for x, y in (s.start, s.end)]
    return len(restraints) < 3 or np.linalg.matrix_rank(restraints) < 3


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


@_remembered
def largest_span(drawing: Panel) -> float:
    """The shorter side of the largest subpanel."""
    return max(map(min, _subpanels(drawing)))


def imperfection_spans(drawing: Panel) -> Point:
    """The spans that set the local and the global amplitude. Two free edges make no span between them."""
    whole = sizes(drawing)

    def span(sides: Point) -> float:
        unsupported = (
            sides[n] == whole[n] and is_free(drawing, 2 * n) and is_free(drawing, 2 * n + 1) for n in (0, 1)
        )
        return min(
            (side for side, free in zip(sides, unsupported, strict=True) if not free), default=max(sides)
        )

    return max(map(span, _subpanels(drawing))), span(whole)


def is_divided(drawing: Panel) -> bool:
    """Whether some stiffener runs from one supported edge to another, and so has a bow of its own."""
    return any(
        each.profile and all(support_at(drawing, end).support != "free" for end in (each.start, each.end))
        for each in drawing.stiffeners
    )


def has_slivers(drawing: Panel) -> bool:
    """Whether a stiffener or a part of an edge is shorter than the plate is thick."""
    lengths = [each.length for each in drawing.stiffeners]
    for number in range(4):
        lengths += np.diff([0, *extent(drawing, number), sizes(drawing)[number < 2]]).tolist()
    return any(NEAR * drawing.t < length < drawing.t for length in lengths)


def corner_stresses(drawing: Panel, patch_spread: float) -> list[tuple[float, float, float]]:
    """The nominal stresses, with a patch as a beam's stresses and as sigma_y over a longer length."""
    d, bending, pressing, shear = drawing, 0.0, 0.0, 0.0
    if patch := d.patch:
        pressing = patch.force / (d.t * min(patch.length + patch_spread, d.a))
        if patch.edges != "both":
            lever = max(patch.x * (1 - patch.x / d.a) - patch.length / 8, 0)
            bending = 6 * abs(patch.force) * lever / (d.t * d.b**2)
            shear = abs(patch.force) * max(patch.x, d.a - patch.x) / (d.a * d.t * d.b)
    return [
        (d.sigma_x * along + sign * bending, d.sigma_y * across + pressing * (sign > 0), abs(d.tau) + shear)
        for along, across, sign in product((1, d.psi_x), (1, d.psi_y), (1, -1))
    ]


@_remembered
def yield_factor(drawing: Panel) -> float:
    """The factor on the loads at which the flat plate starts to yield; with a patch, roughly."""
    return drawing.fy / sqrt(
        max(x * x - x * y + y * y + 3 * s * s for x, y, s in corner_stresses(drawing, 0))
    )


@_remembered
def principal_compression(drawing: Panel) -> float:
    """The largest that acts over a buckle's area."""
    spread = min(sizes(drawing)) / 2
    corners = corner_stresses(drawing, spread)
    largest = max((x + y) / 2 + hypot((x - y) / 2, s) for x, y, s in corners)
    if (
        patch := drawing.patch
    ):  # it compresses the plate somewhere, whichever way it acts and whatever else does
        largest = max(largest, abs(patch.force) / (drawing.t * min(patch.length + spread, drawing.a)))
    return largest if largest * yield_factor(drawing) > 1e-12 * drawing.fy else 0
