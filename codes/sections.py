"""Stiffeners of any profile, with the section properties that their walls give."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from platesweep.codes.arrays import Array, Columns
from platesweep.kernels.panel import properties
from platesweep.kernels.panel.walls import PROFILES, Sizes, WallGraph, wall_graph

KINDS = tuple(PROFILES)
_Properties = TypeVar("_Properties", bound=tuple[Any, ...])


@dataclass(frozen=True)
class Section:
    """A stiffener with a width of plate, bending out of the plate's plane."""

    area: Array
    centroid: Array  # from the plate's mid-plane towards the stiffener
    inertia: Array  # about that centroid

    @property
    def radius(self) -> Array:
        return np.asarray(np.sqrt(self.inertia / self.area))


@dataclass(frozen=True)
class Stiffener(Columns):
    """On a plate of thickness `t`, with the `Sizes` of its wall graph. They are 0 where there is none."""

    t: Array
    kind: Array  # an index into KINDS
    hw: Array
    tw: Array
    bf: Array
    tf: Array
    opening: Array
    bulb: Array  # it is the angle that stands for a bulb flat
    sides: Array
    sniped: Array
    fy: Array
    y: Array  # of its middle; of the first, in a row of equal ones

    def of_kind(self, kind: str) -> Array:
        return np.asarray(self.kind == KINDS.index(kind))

    def _from_walls(self, find: Callable[[WallGraph], _Properties]) -> _Properties:
        sizes = Sizes(self.hw, self.tw, self.bf, self.tf, self.opening)
        found: list[Any] = []
        for kind in [kind for kind in KINDS if self.of_kind(kind).any()] or KINDS[:1]:
            with np.errstate(all="ignore"):
                own = find(wall_graph(kind, self.t, sizes))
            chosen = self.of_kind(kind) & (self.hw > 0)
            others = found or [False] * len(own)
            found = [np.where(chosen, new, old) for new, old in zip(own, others, strict=True)]
        return type(own)(*found)

    @cached_property
    def moments(self) -> properties.Moments:
        return self._from_walls(properties.moments)

    @cached_property
    def web(self) -> properties.Element:
        return self._from_walls(partial(properties.element, web=True))

    @cached_property
    def flange(self) -> properties.Element:
        return self._from_walls(partial(properties.element, web=False))

    @cached_property
    def twist(self) -> properties.Twist:
        """It has no meaning for a closed profile."""
        return self._from_walls(properties.twist)

    @cached_property
    def tip(self) -> Array:
        return np.asarray(self._from_walls(properties.extent).tip)

    @property
    def closed(self) -> Array:
        return np.asarray(self.opening > 0)

    @cached_property
    def area(self) -> Array:
        """Of both faces, without the plate."""
        return np.asarray(self.sides * self.moments.area)

    @property
    def loaded_area(self) -> Array:
        """What the longitudinal stress acts on."""
        return np.asarray(self.area * ~self.sniped)

    def with_plate(self, width: Array | float) -> Section:
        """With `width` of plate; 0 gives the stiffener alone."""
        whole = self.moments.with_plate(width, self.t, self.sides)
        return Section(whole.area, whole.centroid, whole.inertia)
