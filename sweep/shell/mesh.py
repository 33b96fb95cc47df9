"""A mesh of quadratic shells: the plate's plan, and each section drawn along a line of its nodes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.in_plane import has_end_posts
from platesweep.kernels.panel.parts import parts_of
from platesweep.kernels.panel.single import Panel, Point
from platesweep.shell.grid import CLOSE, axes, condition_at, grid_of, web_lines
from platesweep.shell.period import period_of
from platesweep.shell.plan import Line, plan_of
from platesweep.shell.section import LINKS, Kind, Section, sections_of

# (dx, dy, dz) at (x, y, z) on one of the panel's `parts_of`, or on the plate if that index is None.
Displacement = Callable[[Floats, Floats, Floats, int | None], tuple[Floats, Floats, Floats]]
FLAP_WIDTH, LEVER_WIDTH = 4.0, 2.0  # in thicknesses
Side = tuple[int, int, int]  # an element's: corner, middle, corner


@dataclass(frozen=True)
class Element:
    part: Kind
    index: int  # among the panel's parts, or of a flap's edge, or a lever's axis
    thickness: float
    nodes: tuple[int, ...]  # corners, then mid-sides

    @property
    def sides(self) -> list[Side]:
        count = len(self.nodes) // 2
        return [(self.nodes[i], self.nodes[count + i], self.nodes[(i + 1) % count]) for i in range(count)]


@dataclass(frozen=True)
class Web:
    """All that grows from one foot on one face: a web, its links and its share of the flange."""

    stiffener: int  # among the panel's parts
    face: int
    section: Section
    stations: list[list[int]]  # [along it, point of the section]: the corner nodes; the first is the root


class Rib(NamedTuple):
    """A node of a cross-section, and the corner node from which its segment grows."""

    part: Kind
    node: int
    parent: int
    closing: bool


class Lever(NamedTuple):
    """A stiff strip outside an element's side, whose outer nodes show how that side has turned.

    CalculiX leaves the rotations of a flat shell out of an equation without a word.
    """

    element: Element
    axis: int
    inner: Side
    outer: Side


class Mesh:
    """Nodes are numbered from 1, the plate's first; row 0 of `xyz` is no node."""

    def __init__(self, drawing: Panel, density: int, rim: bool = False) -> None:
        """With `rim`, a row of narrow elements runs along the plate's four edges."""
        if density < 1:
            raise ValueError(f"the mesh density must be at least 1, not {density}")
        self.drawing = drawing = period_of(drawing)
        self.parts, grid = parts_of(drawing), grid_of(drawing, density, rim)
        inclined = [each for each in drawing.stiffeners if not (each.longitudinal or each.transverse)]
        points, polygons = plan_of(grid, [line for each in inclined for line in web_lines(drawing, each)])
        self._points = [np.full(3, np.nan), *(np.append(point, 0.0) for point in points)]
        self._owners: list[int | None] = [None] * len(self._points)
        self._middles: dict[frozenset[int], int] = {}
        self._plan = np.array(points)
        self.elements: list[Element] = []
        self.webs: list[Web] = []
        for polygon in polygons:
            self._add("PLATE", 0, drawing.t, [corner + 1 for corner in polygon])
        self.plate = list(self.elements)
        self.plate_node_count = len(self._points) - 1
        self.corners = [self.edge(index)[end][end] for index in (0, 1) for end in (0, -1)]  # y varies first
        for index, part in enumerate(self.parts):
            for face, graph in enumerate(part.faces):
                self._add_part(index, face, sections_of(graph, drawing.t, density, grid.element_size))
        for index in range(4):
            self._add_flap(index)
        self.levers: list[Lever] = []
        for axis in (0, 1):
            self._add_levers(axis)
        self.xyz: Floats = np.array(self._points)
        self.node_count = len(self.xyz) - 1

    def middle(self, first: int, second: int) -> int:
        return self._middles[frozenset((first, second))]

    def sides_along(self, start: Point, end: Point) -> list[Side]:
        """The sides of the plate's elements that make up a line of the mesh, in order."""
        return [(first, self.middle(first, last), last) for first, last in pairwise(self._along(start, end))]

    def edge(self, index: int) -> list[Side]:
        """One of x = 0, x = a, y = 0 and y = b, from its lower end."""
        a, b = self.drawing.a, self.drawing.b
        starts, ends = ((0, 0), (a, 0), (0, 0), (0, b)), ((0, b), (a, b), (a, 0), (a, b))
        return self.sides_along(starts[index], ends[index])

    def ribs(self, web: Web, station: int) -> Iterator[Rib]:
        """The nodes of one of its sections, from the plate outwards, less the root."""
        nodes = web.stations[station]
        for segment in web.section.segments:
            inner, outer = nodes[segment.inner], nodes[segment.outer]
            yield from (
                Rib(segment.part, node, inner, segment.closing) for node in (self.middle(inner, outer), outer)
            )
        if gap := web.section.gap:
            following = self.webs[self.webs.index(web) + 1].stations
            for other in following if station not in (0, -1) else [following[station]]:
                if middle := self._middles.get(frozenset((nodes[gap.inner], other[gap.outer]))):
                    yield Rib(gap.part, middle, nodes[gap.inner], closing=True)

    def coordinates(self, imperfection: Displacement | None = None) -> Floats:
        """[node, xyz], in the order of the nodes' numbers."""
        xyz = self.xyz.copy()
        if imperfection is not None:
            for owner in set(self._owners):
                nodes = [node for node, each in enumerate(self._owners) if node and each == owner]
                x, y, z = self.xyz[nodes].T
                if owner is None:  # a flap or a lever moves with its edge
                    y = y.clip(0, self.drawing.b)
                if owner is None or self.parts[owner].stiffener.longitudinal:
                    x = x.clip(0, self.drawing.a)
                xyz[nodes] += np.stack(imperfection(x, y + self.drawing.origin_y, z, owner), axis=-1)
            for link in (element for element in self.elements if element.part in LINKS):
                for first, middle, last in link.sides[1::2]:  # its middle is on no mid-surface
                    xyz[middle] = (xyz[first] + xyz[last]) / 2
        return xyz[1:]

    def _along(self, start: Point, end: Point) -> list[int]:
        line = Line(start, end)
        distance = line.distance(self._plan)
        beyond = np.abs(distance - line.length / 2) - line.length / 2
        (found,) = np.nonzero((np.abs(line.offset(self._plan)) <= CLOSE) & (beyond <= CLOSE))
        return [int(corner) + 1 for corner in found[distance[found].argsort()]]

    def _node(self, point: Floats, owner: int | None) -> int:
        self._points.append(point)
        self._owners.append(owner)
        return len(self._points) - 1

    def _add(self, part: Kind, index: int, thickness: float, corners: list[int]) -> None:
        middles, owner = [], None if part in ("PLATE", "FLAP") else index
        if part == "LEVER":
            owner = self._owners[corners[2]]
        for first, second in pairwise([*corners, corners[0]]):
            side = frozenset((first, second))
            if side not in self._middles:
                self._middles[side] = self._node((self._points[first] + self._points[second]) / 2, owner)
            middles.append(self._middles[side])
        self.elements.append(Element(part, index, thickness, (*corners, *middles)))

    def _add_flap(self, index: int) -> None:
        """A strip outside a clamped or sprung edge, which resists its rotation as a propped beam.

        CalculiX has no rotation at a node of a flat shell for a spring to act on.
        """
        t, outer = self.drawing.t, dict[int, int]()
        reach = FLAP_WIDTH * t * np.eye(3)[index // 2] * (1 if index % 2 else -1)
        for first, middle, last in self.edge(index):
            if condition_at(self.drawing, index, *self._points[middle][:2]).takes_moment:
                inner = [first, last] if index in (0, 3) else [last, first]  # anticlockwise, as the plate
                for node in inner:
                    outer[node] = outer.get(node) or self._node(self._points[node] + reach, None)
                self._add("FLAP", index, t, [*inner, *(outer[node] for node in inner[::-1])])

    def _add_levers(self, axis: int) -> None:
        """On the walls that run on into the next period, and on a girder's flanges at its end posts."""
        d, outer = self.drawing, dict[tuple[int, Kind, float], int]()
        repeats, length = (d.spans, d.bays)[axis] != "single", (d.a, d.b)[axis]
        if not (repeats or (axis == 0 and has_end_posts(d))):
            return
        for element in [each for each in self.elements if each.part in ("PLATE", "WEB", "FLANGE")]:
            owner = None if element.part == "PLATE" else element.index
            runs_on = repeats and (owner is None or d.loads(self.parts[owner].stiffener))
            if not (runs_on or (owner is not None and self.parts[owner].is_flange)):
                continue
            for side, (at, outward) in product(element.sides, ((0.0, -1), (length, 1))):
                if all(abs(self._points[node][axis] - at) < CLOSE for node in side):
                    keys = [(node, element.part, element.thickness) for node in side[::2]]
                    reach = outward * LEVER_WIDTH * element.thickness * np.eye(3)[axis]
                    for key in keys:
                        outer[key] = outer.get(key) or self._node(self._points[key[0]] + reach, owner)
                    first, last = (outer[key] for key in keys)
                    self._add("LEVER", axis, element.thickness, [side[2], side[0], first, last])
                    self.levers.append(Lever(element, axis, side, self.elements[-1].sides[2]))

    def _add_part(self, index: int, face: int, sections: list[Section]) -> None:
        stiffener = self.parts[index].stiffener
        (along, left), webs = axes(stiffener), []
        for section, line in zip(sections, web_lines(self.drawing, stiffener), strict=True):
            offsets = [np.array([*(across * left), z]) for across, z in section.points[1:]]
            stations = [
                [root, *(self._node(self._points[root] + offset, index) for offset in offsets)]
                for root in self._along(*line)
            ]
            webs.append(Web(index, face, section, stations))
            for segment in section.segments:
                i, j = (segment.outer, segment.inner) if segment.backwards else (segment.inner, segment.outer)
                for near, far in pairwise(stations):
                    self._add(segment.part, index, segment.thickness, [near[i], far[i], far[j], near[j]])
        for web, following in pairwise(webs):
            if gap := web.section.gap:
                rims = (
                    [nodes[gap.inner] for nodes in web.stations],
                    [nodes[gap.outer] for nodes in following.stations],
                )
                for corners in self._stitch(along, *rims):
                    self._add(gap.part, index, gap.thickness, corners)
        self.webs += webs

    def _stitch(self, along: Floats, right: list[int], left: list[int]) -> Iterator[list[int]]:
        """Elements between two rows of nodes; triangles where a slanting line has put them out of step."""
        ahead, abreast = ([float(self._points[node][:2] @ along) for node in row] for row in (right, left))
        i = j = 0
        while i < len(right) - 1 or j < len(left) - 1:
            lead = (*ahead, np.inf)[i + 1] - (*abreast, np.inf)[j + 1]
            steps = (*ahead, np.inf)[i + 1] - ahead[i], (*abreast, np.inf)[j + 1] - abreast[j]
            level = abs(lead) < min(steps) / 2
            di, dj = int(level or lead < 0), int(level or lead > 0)
            yield [*right[i : i + di + 1], *left[j : j + dj + 1][::-1]]
            i, j = i + di, j + dj
