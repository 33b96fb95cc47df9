"""Section properties of a stiffener, from its walls."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from platesweep.kernels.panel.walls import Size, WallGraph


class Moments(NamedTuple):
    """Of one face's stiffener without the plate, about the plate's mid-plane."""

    area: Size
    first: Size
    second: Size

    def with_plate(self, width: Size, t: Size, sides: Size = 1) -> "Moments":
        """Of the stiffener on `sides` faces, together with `width` of plate."""
        return Moments(
            sides * self.area + width * t, (sides == 1) * self.first, sides * self.second + width * t**3 / 12
        )

    @property
    def centroid(self) -> Size:
        return self.first / self.area

    @property
    def inertia(self) -> Size:
        """About the centroid, for bending out of the plate's plane."""
        return self.second - self.first**2 / self.area


def moments(graph: WallGraph) -> Moments:
    area = first = second = 0.0
    for wall in graph.walls:
        own, z, (c, s) = wall.width * wall.thickness, wall.at(0.5)[1], wall.direction
        area, first = area + own, first + own * z
        second = second + own * (z**2 + ((s * wall.width) ** 2 + (c * wall.thickness) ** 2) / 12)
    return Moments(area, first, second)


class Element(NamedTuple):
    """A stiffener's webs, or its flange, as plates that can buckle. All 0 if it has no such wall."""

    width: Size  # clear: between the faces of other walls, or from one to a free edge
    thickness: Size
    internal: Size  # whether both edges are held
    area: Size  # of all such plates on one face


def _web_thickness(graph: WallGraph) -> Size:
    return next(wall.thickness for wall in graph.walls if wall.is_web)


def element(graph: WallGraph, *, web: bool) -> Element:
    walls = [wall for wall in graph.walls if wall.is_web == web]
    if not walls:
        return Element(0.0, 0.0, False, 0.0)
    wall = walls[0]
    clear = wall.width if web else np.maximum(wall.width - _web_thickness(graph), 0)
    return Element(
        clear / (1 + wall.centred), wall.thickness, wall.internal, len(walls) * clear * wall.thickness
    )


class Extent(NamedTuple):
    tip: Size  # from the plate's mid-plane to the stiffener's farthest face
    opening: Size  # between the mid-lines of the outer webs, at the plate


def extent(graph: WallGraph) -> Extent:
    faces = (
        np.maximum(wall.start[1], wall.end[1]) + (not wall.is_web) * wall.thickness / 2
        for wall in graph.walls
    )
    return Extent(reduce(np.maximum, faces), graph.joints[graph.feet - 1][0] - graph.joints[0][0])


class Twist(NamedTuple):
    """Of an open profile that turns about its toe, the line where its web meets the plate's face."""

    st_venant: Size  # IT of thin walls
    polar: Size  # Ip
    lateral: Size  # Iz about the stiffener's own centroid, without the walls' bending across their thickness
    warping: Size  # Iw


def twist(graph: WallGraph) -> Twist:
    toe_y, toe_z = graph.walls[0].start
    area = st_venant = polar = first = second = through = lever = 0.0
    for wall in graph.walls:
        own, (c, s) = wall.width * wall.thickness, wall.direction
        y, z = wall.at(0.5)[0] - toe_y, wall.at(0.5)[1] - toe_z
        area, st_venant = area + own, st_venant + own * wall.thickness**2 / 3
        polar = polar + own * (y**2 + z**2 + (wall.width**2 + wall.thickness**2) / 12)
        first, second = first + own * y, second + own * (y**2 + (c * wall.width) ** 2 / 12)
        # A wall also warps across its thickness, by its distance along itself from the toe.
        through = through + own * wall.thickness**2 / 12 * ((c * y + s * z) ** 2 + wall.width**2 / 12)
        lever = np.maximum(lever, z)
    lateral = second - first**2 / area
    return Twist(st_venant, polar, lateral, lateral * lever**2 + through)
