"""Section properties of a stiffener, from its walls."""

from typing import NamedTuple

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
