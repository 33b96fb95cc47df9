"""Each profile as a graph of flat walls. A new profile is one function here, and its entry in `PROFILES`.

Points are (y, z) in the section: y to the stiffener's left, z up from the plate's mid-plane. Sizes are
arrays that broadcast against each other, so one call describes a batch.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Size = Any  # a number, or an array of them
Point = tuple[Size, Size]


class Sizes(NamedTuple):
    """`hw` is the clear height from the plate's face to the flange's.

    An angle's `bf` includes the web. A closed profile has two webs: `opening` is between their mid-lines
    at the plate, and `bf` at the flange.
    """

    hw: Size
    tw: Size
    bf: Size = 0.0
    tf: Size = 0.0
    opening: Size = 0.0


class Wall(NamedTuple):
    """A mid-line, whose ends are rigidly linked to joints so that no steel is counted twice."""

    start: Point
    end: Point
    thickness: Size
    joints: tuple[int, ...]  # of its start and of its end; with one alone, the wall has a free edge
    is_web: bool
    centred: bool = False  # its one joint is at its middle, and both edges are free

    @property
    def width(self) -> Size:
        return np.hypot(self.end[0] - self.start[0], self.end[1] - self.start[1])

    @property
    def direction(self) -> Point:
        return (self.end[0] - self.start[0]) / self.width, (self.end[1] - self.start[1]) / self.width

    @property
    def internal(self) -> bool:
        """Whether both edges are held by other walls."""
        return len(self.joints) == 2

    @property
    def buckling_width(self) -> Size:
        """Between its joints, or from its joint to a free edge."""
        return self.width / (1 + self.centred)

    def at(self, share: Size) -> Point:
        (y0, z0), (y1, z1) = self.start, self.end
        return y0 + share * (y1 - y0), z0 + share * (z1 - z0)


class WallGraph(NamedTuple):
    """Each wall starts at a foot, or at a joint that an earlier wall ends at."""

    joints: list[Point]
    feet: int  # the first joints lie on the plate's mid-plane, from right to left
    walls: list[Wall]

    @property
    def closed(self) -> bool:
        return self.feet > 1

    def mirrored(self) -> "WallGraph":
        """The same stiffener on the plate's other face."""

        def below(point: Point) -> Point:
            return point[0], -point[1]

        walls = [wall._replace(start=below(wall.start), end=below(wall.end)) for wall in self.walls]
        return WallGraph(list(map(below, self.joints)), self.feet, walls)


def _flat(t: Size, s: Sizes) -> WallGraph:
    return WallGraph([(0.0, 0.0)], 1, [Wall((0.0, t / 2), (0.0, t / 2 + s.hw), s.tw, (0,), is_web=True)])


def _flanged(t: Size, s: Sizes, heel: Size, centred: bool) -> WallGraph:
    z = t / 2 + s.hw + s.tf / 2
    web = Wall((0.0, t / 2), (0.0, t / 2 + s.hw), s.tw, (0, 1), is_web=True)
    flange = Wall((heel, z), (heel + s.bf, z), s.tf, (1,), is_web=False, centred=centred)
    return WallGraph([(0.0, 0.0), (0.0, z)], 1, [web, flange])


def _tee(t: Size, s: Sizes) -> WallGraph:
    return _flanged(t, s, -s.bf / 2, centred=True)


def _angle(t: Size, s: Sizes) -> WallGraph:
    return _flanged(t, s, -s.tw / 2, centred=False)


def _closed(t: Size, s: Sizes) -> WallGraph:
    z = t / 2 + s.hw + s.tf / 2
    feet, corners = [(side * s.opening / 2, 0.0) for side in (-1, 1)], [(-s.bf / 2, z), (s.bf / 2, z)]
    webs = [
        Wall((feet[n][0], t / 2), (corners[n][0], t / 2 + s.hw), s.tw, (n, n + 2), is_web=True)
        for n in (0, 1)
    ]
    return WallGraph([*feet, *corners], 2, [*webs, Wall(corners[0], corners[1], s.tf, (2, 3), is_web=False)])


# A bulb flat is modelled as its equivalent angle, and a channel with welded toes as a closed profile.
PROFILES: dict[str, Callable[[Size, Sizes], WallGraph]] = {
    "flat": _flat,
    "tee": _tee,
    "angle": _angle,
    "closed": _closed,
}


def wall_graph(kind: str, t: Size, sizes: Sizes) -> WallGraph:
    """The walls of one face's stiffener on a plate of thickness `t`."""
    return PROFILES[kind](t, sizes)
