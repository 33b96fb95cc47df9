"""The plate in plan: the grid's cells, cut along inclined lines into quadrilaterals and triangles."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.single import Point
from platesweep.shell.grid import CLOSE, Grid

Polygon = list[int]  # convex and anticlockwise
_REACH = 0.35  # of the nearer neighbour's distance; a node that moves no further leaves its cells convex
_BLUNTEST = np.radians(150)  # of a quadrilateral's corners


def plan_of(grid: Grid, inclined: list[tuple[Point, Point]]) -> tuple[list[Floats], list[Polygon]]:
    """Corners and elements. Each line must begin and end where two required lines of the grid cross."""
    columns, rows = len(grid.x.at), len(grid.y.at)
    points = [np.array(point) for point in product(grid.x.at, grid.y.at)]
    corners = (i * rows + j for j in range(rows - 1) for i in range(columns - 1))
    polygons = [[corner, corner + rows, corner + rows + 1, corner + 1] for corner in corners]
    lines = [Line(start, end) for start, end in inclined]
    if not lines:
        return points, polygons
    for point, place in zip(points, product(range(columns), range(rows)), strict=True):
        _snap(point, place, grid, lines)
    for line in lines:
        crossings: dict[frozenset[int], int] = {}
        polygons = [piece for polygon in polygons for piece in _cut(polygon, line, points, crossings)]
    return points, [element for polygon in polygons for element in _elements(polygon, points)]


class Line:
    def __init__(self, start: Point, end: Point) -> None:
        self.start, self.length = np.array(start), float(np.hypot(*np.subtract(end, start)))
        self.along = (end - self.start) / self.length
        self.left = np.array([-self.along[1], self.along[0]])

    def offset(self, points: Floats) -> Floats:
        return np.asarray((points - self.start) @ self.left)

    def distance(self, points: Floats) -> Floats:
        """From its start, along it."""
        return np.asarray((points - self.start) @ self.along)

    def passes(self, point: Floats) -> bool:
        return bool(-CLOSE < self.distance(point) < self.length + CLOSE)


def _snap(point: Floats, place: tuple[int, int], grid: Grid, lines: list[Line]) -> None:
    """Move a node onto a line that passes close by, which would otherwise cut off a sliver."""
    moves = []
    for line, (axis, ruled) in product(lines, enumerate((grid.x, grid.y))):
        index = place[axis]
        if not ruled.required[index]:
            move = -line.offset(point) / line.left[axis] * np.eye(2)[axis]
            if line.passes(point + move):
                moves.append((abs(move[axis]) / np.diff(ruled.at[index - 1 : index + 2]).min(), move))
    share, move = min(moves, key=lambda pair: pair[0], default=(0.0, np.zeros(2)))
    if share < _REACH:
        point += move


def _cut(
    polygon: Polygon, line: Line, points: list[Floats], crossings: dict[frozenset[int], int]
) -> list[Polygon]:
    offsets = line.offset(np.array([points[corner] for corner in polygon]))
    sides = np.sign(offsets) * (np.abs(offsets) > CLOSE)
    if sides.min() >= 0 or sides.max() <= 0:
        return [polygon]
    chord = {}  # by the corner at or after which the line leaves the outline
    for i, corner in enumerate(polygon):
        j = (i + 1) % len(polygon)
        if sides[i] == 0 or sides[i] == -sides[j]:
            share = offsets[i] / (offsets[i] - offsets[j]) if sides[i] else 0.0
            chord[i] = points[corner] + share * (points[polygon[j]] - points[corner])
    if not line.passes(np.mean(list(chord.values()), axis=0)):
        return [polygon]
    outline = []
    for i, corner in enumerate(polygon):
        outline.append((corner, sides[i]))
        if i in chord and sides[i]:
            side = frozenset((corner, polygon[(i + 1) % len(polygon)]))
            if side not in crossings:
                crossings[side] = len(points)
                points.append(chord[i])
            outline.append((crossings[side], 0))
    return [[corner for corner, side in outline if side != other] for other in (-1, 1)]


def _elements(polygon: Polygon, points: list[Floats]) -> Iterator[Polygon]:
    """Split it from its bluntest corner, until only well-shaped pieces are left."""
    xy = np.array([points[corner] for corner in polygon]) @ np.array([1, 1j])
    angles = np.abs(np.angle((np.roll(xy, 1) - xy) / (np.roll(xy, -1) - xy)))
    if len(polygon) == 3 or (len(polygon) == 4 and angles.max() < _BLUNTEST):
        yield polygon
        return
    first = int(angles.argmax())
    turned, around = polygon[first:] + polygon[:first], np.roll(xy, -first)
    from_side = np.abs(np.angle((around[2:-1] - around[0]) / (around[1] - around[0])))
    opposite = 2 + int(np.abs(from_side - angles.max() / 2).argmin())
    yield from _elements(turned[: opposite + 1], points)
    yield from _elements([*turned[opposite:], turned[0]], points)
