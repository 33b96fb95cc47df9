"""Whether stiffeners fit on the plate and beside each other. They may cross, or meet end to end."""

from itertools import combinations
from typing import Any

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.schema.layout import Layout, Single, Stiffeners, any_of

_ROUNDING = 1e-6
_PARALLEL = 0.02  # radians: lines this close to parallel do not cross, they overlap


def _rising_reach(stiffeners: Stiffeners, transverse: bool) -> tuple[Floats, Floats]:
    """Towards lower and higher y, or x if transverse: the left of a line that runs along y is at lower x."""
    right, left = stiffeners.reach
    return (left, right) if transverse else (right, left)


def _rows(c: Layout, transverse: bool) -> tuple[Stiffeners, Floats, Floats, Floats]:
    """Equal stiffeners, the position of the first, their spacing, and the size of the panel across them."""
    if not transverse:
        return c.along, c.first_y, c.step_y, c["b"]
    spacing = c["a"] / (c.across.count + 1)
    return c.across, spacing, spacing, c["a"]


def crowded(c: Layout, *, transverse: bool) -> Any:
    """Whether equal stiffeners overlap each other or reach an edge."""
    row, first, spacing, size = _rows(c, transverse)
    if not row.present.any():
        return False
    below, above = _rising_reach(row, transverse)
    outside = (below >= first) | (above >= size - first - (row.count - 1) * spacing)
    return row.present & (outside | ((row.count > 1) & (below + above >= spacing)))


def off_the_panel(single: Single) -> Any:
    (x0, y0, x1, y1), a, b = single.line, single.columns["a"], single.columns["b"]
    outside = (x1 > a) | (np.maximum(y0, y1) > b)
    for transverse, parallel, at, size in (
        (False, single.longitudinal, y0, b),
        (True, single.transverse, x0, a),
    ):
        below, above = _rising_reach(single, transverse)
        outside = outside | (single.present & parallel & ((below >= at) | (above >= size - at)))
    for reach, sign in zip(single.reach, (-1, 1), strict=True):  # an inclined one, at its middle
        x, y = (
            (x0 + x1) / 2 - sign * reach * (y1 - y0) / single.length,
            (y0 + y1) / 2 + sign * reach * (x1 - x0) / single.length,
        )
        outside = outside | (single.present & ((x <= 0) | (x >= a) | (y <= 0) | (y >= b)))
    return single.acts & outside


def overlaps_row(c: Layout, single: Single) -> Any:
    """With one of the equal stiffeners."""
    clashes, (x0, y0, x1, y1) = [], single.line
    for transverse, drift in ((False, y1 - y0), (True, x1 - x0)):
        parallel = np.abs(drift) <= _PARALLEL * single.length
        row, first, spacing, _ = _rows(c, transverse)
        at, own, other = single.line[not transverse], *(_rising_reach(s, transverse) for s in (single, row))
        for neighbour in (np.floor, np.ceil):
            gap = at - first - spacing * np.clip(neighbour((at - first) / spacing), 0, row.count - 1)
            clashes.append(row.present & parallel & (gap <= own[0] + other[1]) & (-gap <= own[1] + other[0]))
    return single.present & any_of(clashes)


def _overlap(one: Single, other: Single) -> Any:
    x0, y0, x1, y1 = one.line
    length = one.length
    cos, sin = (x1 - x0) / length, (y1 - y0) / length
    (start, gap), (end, far_gap) = (
        ((x - x0) * cos + (y - y0) * sin, (y - y0) * cos - (x - x0) * sin)
        for x, y in (other.line[:2], other.line[2:])
    )
    parallel = np.abs(far_gap - gap) <= _PARALLEL * other.length
    alongside = np.minimum(end, length) - np.maximum(start, 0) > _ROUNDING * length
    touching = (gap <= one.reach[1] + other.reach[0]) & (-gap <= one.reach[0] + other.reach[1])
    return one.present & other.present & parallel & alongside & touching


def overlapping_pairs(c: Layout) -> dict[tuple[str, str], Any]:
    """By the prefixes of two single stiffeners."""
    return {(one.prefix, other.prefix): _overlap(one, other) for one, other in combinations(c.singles, 2)}
