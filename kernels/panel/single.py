"""One panel of any layout, in N and mm, compression positive."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import hypot, inf
from typing import Literal, TypeVar

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.quantities import Quantities
from platesweep.kernels.panel.walls import Sizes, WallGraph, wall_graph

Point = tuple[float, float]
_Position = TypeVar("_Position", float, Floats)


@dataclass(frozen=True)
class Profile:
    """A key of `walls.PROFILES` and its `Sizes`. Left is as one looks from a stiffener's start to its end."""

    kind: str
    hw: float
    tw: float
    bf: float = 0.0
    tf: float = 0.0
    opening: float = 0.0

    def graph(self, t: float) -> WallGraph:
        return wall_graph(self.kind, t, Sizes(self.hw, self.tw, self.bf, self.tf, self.opening))


@dataclass(frozen=True)
class Stiffener:
    """It starts at its lower x, or at its lower y if transverse. One face's stiffeners stand on z > 0."""

    start: Point
    end: Point
    profile: Profile | None  # None: a line spring alone
    fy: float
    sides: int = 1
    sniped: bool = False
    spring: float = 0.0  # against deflection, N/mm²

    @property
    def length(self) -> float:
        return hypot(self.end[0] - self.start[0], self.end[1] - self.start[1])

    @cached_property
    def feet(self) -> list[float]:
        """How far to its left each web meets the plate."""
        if self.profile is None:
            return [0.0]
        graph = self.profile.graph(0.0)
        return [y for y, _ in graph.joints[: graph.feet]]

    @property
    def longitudinal(self) -> bool:
        return self.start[1] == self.end[1]

    @property
    def transverse(self) -> bool:
        return self.start[0] == self.end[0]


@dataclass(frozen=True)
class Edge:
    """The support or the spring acts from `start` to `stop` along the edge; the rest is hinged."""

    support: Literal["hinged", "clamped", "free"] = "hinged"
    spring: float = 0.0  # N mm/mm/rad, on a hinged edge
    start: float = 0.0
    stop: float = inf

    @property
    def takes_moment(self) -> bool:
        return self.support == "clamped" or self.spring > 0


@dataclass(frozen=True)
class Patch:
    """Spread evenly over `length`. On one edge alone it is carried by parabolic shear at x = 0 and a."""

    force: float
    length: float
    x: float  # of its centre
    edges: Literal["y0", "yb", "both"] = "y0"

    @property
    def ends(self) -> tuple[float, float]:
        return self.x - self.length / 2, self.x + self.length / 2


@dataclass(frozen=True)
class Panel(Quantities[float, bool, int, str]):
    patch: Patch | None = None
    edges: tuple[Edge, Edge, Edge, Edge] = (Edge(), Edge(), Edge(), Edge())  # x = 0, x = a, y = 0, y = b
    stiffeners: tuple[Stiffener, ...] = ()

    def sigma_y_at(self, x: _Position) -> _Position:
        stress: _Position = self.sigma_y * (1 + (self.psi_y - 1) * x / self.a)
        return stress

    def runs_through(self, stiffener: Stiffener) -> bool:
        return stiffener.longitudinal and stiffener.start[0] == 0 and stiffener.end[0] == self.a

    def loads(self, stiffener: Stiffener) -> bool:
        """Whether sigma_x acts on it."""
        return self.runs_through(stiffener) and not stiffener.sniped

    @property
    def weld_lines(self) -> list[float]:
        """y of the supported long edges and of the webs that run the whole length."""
        lines = {y for y, edge in zip((0.0, self.b), self.edges[2:], strict=True) if edge.support != "free"}
        for stiffener in self.stiffeners:
            if stiffener.profile and self.runs_through(stiffener):
                lines |= {stiffener.start[1] + side * stiffener.profile.opening / 2 for side in (-1, 1)}
        return sorted(lines)

    @property
    def tension_blocks(self) -> list[tuple[float, float]]:
        """The ranges of y at yield in tension. Each subpanel's balance the compression in the rest of it."""
        welds = self.weld_lines if self.residual_ratio else []
        lines = sorted({0.0, self.b, *welds})
        blocks = []
        for low, high in pairwise(lines):
            count = max((low in welds) + (high in welds), 1)
            width = (high - low) * self.residual_ratio / (1 + self.residual_ratio) / count
            blocks += [(low, low + width)] * (low in welds) + [(high - width, high)] * (high in welds)
        return blocks
