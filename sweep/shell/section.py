"""A graph of walls as trees of points, one for each foot.

A wall keeps its clear width. Links bridge the half thicknesses from its edges to its joints, so that no
steel is counted twice.
"""

from dataclasses import dataclass
from math import ceil, dist
from typing import Literal

import numpy as np

from platesweep.kernels.panel.single import Point
from platesweep.kernels.panel.walls import Wall, WallGraph
from platesweep.shell.grid import CLOSE, elements_in

Kind = Literal["PLATE", "WEB", "FLANGE", "ROOT_LINK", "TIP_LINK", "FLAP", "LEVER"]
LINKS = ("ROOT_LINK", "TIP_LINK")


@dataclass(frozen=True)
class Segment:
    """One element's trace, from a point nearer the foot to one further out."""

    part: Kind
    thickness: float
    inner: int
    outer: int
    backwards: bool = False  # it runs against its wall, whose normal its elements must still have
    closing: bool = False  # its wall goes on to the tree of another foot


class Section:
    """The tree that grows from one foot. Points are (to the left of that foot, above the mid-plane)."""

    def __init__(self, foot: float) -> None:
        self.foot = foot
        self.points: list[Point] = [(0.0, 0.0)]
        self.segments: list[Segment] = []
        self.gap: Segment | None = None  # from one of its points to one of the next tree's

    def place(self, point: int) -> Point:
        """In the stiffener's own axes."""
        return self.foot + self.points[point][0], self.points[point][1]

    def extend(self, part: Kind, thickness: float, start: int, to: Point, count: int = 1, **how: bool) -> int:
        """Add `count` segments from an existing point; return the last new point."""
        for left, z in np.linspace(self.place(start), to, count + 1)[1:].tolist():
            self.points.append((left - self.foot, z))
            self.segments.append(Segment(part, thickness, start, len(self.points) - 1, **how))
            start = len(self.points) - 1
        return start


def sections_of(graph: WallGraph, t: float, density: int, element_size: float) -> list[Section]:
    """From right to left. A wall between two trees stops one segment short, as their stations may differ."""
    sections = [Section(y) for y, _ in graph.joints[: graph.feet]]
    reached = {joint: (section, 0) for joint, section in enumerate(sections)}
    for wall in graph.walls:
        part: Kind = "WEB" if wall.is_web else "FLANGE"
        section, point = reached[wall.joints[0]]
        if (root := _meeting(wall, section.place(point))) is None:
            root = wall.at(0.5 * wall.centred)
            link: Kind = "TIP_LINK" if point else "ROOT_LINK"
            point = section.extend(link, t if wall.centred else wall.thickness, point, root)
        count = _elements_across(wall, density, element_size)
        if wall.centred and wall.joints[0] < graph.feet:
            # A girder's flange bends about its own mid-plane, and CalculiX stiffens the elements at a joint.
            count = max(count, elements_in(wall.buckling_width, 5 * wall.thickness))
            for side, backwards in ((-1, True), (1, False)):
                near = wall.at(0.5 + side * min(wall.thickness / wall.width, 0.2) / 2)
                beside = section.extend(part, wall.thickness, point, near, backwards=backwards)
                section.extend(
                    part, wall.thickness, beside, wall.at(0.5 + side / 2), count, backwards=backwards
                )
            continue
        if (behind := dist(root, wall.start)) > CLOSE:
            section.extend(
                part, wall.thickness, point, wall.start, count if wall.centred else 1, backwards=True
            )
        if wall.internal and wall.joints[1] in reached:
            short = wall.at(1 - (1 - behind / wall.width) / count)
            last = section.extend(part, wall.thickness, point, short, count - 1, closing=True)
            section.gap = Segment(part, wall.thickness, last, reached[wall.joints[1]][1], closing=True)
            continue
        last = section.extend(part, wall.thickness, point, wall.end, count)
        if wall.internal:
            if dist(joint := graph.joints[wall.joints[1]], wall.end) > CLOSE:
                last = section.extend("TIP_LINK", wall.thickness, last, joint)
            reached[wall.joints[1]] = section, last
    return sections


def _meeting(wall: Wall, joint: Point) -> Point | None:
    """The joint, if it lies on the wall's mid-line and so needs no link."""
    (c, s), (dy, dz) = wall.direction, np.subtract(joint, wall.start)
    return joint if abs(c * dz - s * dy) < CLOSE and -CLOSE < c * dy + s * dz < wall.width else None


def _elements_across(wall: Wall, density: int, element_size: float) -> int:
    """Of its buckling width. Only a web held at both edges buckles in a wave of its own height."""
    if wall.is_web:
        return max(ceil(density / (2 if wall.internal else 3)), elements_in(wall.width, element_size))
    if wall.internal:
        return max(ceil(density / 3), elements_in(wall.width, element_size))
    return ceil(density / (6 if wall.centred else 4))
