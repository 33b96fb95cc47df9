"""The cross-section's topology: its strips and the numbering of their unknowns."""

from dataclasses import dataclass
from enum import IntFlag
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from platesweep.kernels.arrays import Ints
from platesweep.kernels.strips.elements import ELEMENTS, Q_SLOTS, U_SLOTS, V_SLOTS, Kind


class Held(IntFlag):
    """When an unknown is held at zero."""

    NEVER = 0
    ALWAYS = 1
    SUPPORTED = 2  # the long edges carry the plate
    STRAIGHT = 4  # the long edges cannot pull in
    UNIFORM = 8  # in harmonic 0, where the mean strains take its place


class Topology(NamedTuple):
    """What panels must share to be solved as one batch."""

    stiffeners: int
    first_strips: int  # between y = 0 and the first stiffener
    other_strips: int  # in each further subpanel
    web_strips: int
    flanged: int
    sides: int


class Place(NamedTuple):
    """Where a strip lies: `part` of `parts` in subpanel or stiffener `member`."""

    kind: Kind
    member: int
    part: int
    parts: int
    side: int


@dataclass(frozen=True, eq=False)
class Section:
    """Bending unknowns (q) and in-plane unknowns (u and v) are numbered apart; -1 marks an unused slot."""

    topology: Topology
    places: Ints  # [strip, field of Place]
    q_dofs: Ints  # [strip, slot]
    membrane_dofs: Ints  # [strip, slot]: u, then v
    q_held: Ints
    membrane_held: Ints
    lifts: Ints  # the plate's deflection at each stiffener

    @property
    def kinds(self) -> Ints:
        return self.places[:, 0]

    @property
    def support_slopes(self) -> Ints:
        """The plate's slope at y = 0 and at each stiffener."""
        return np.asarray(self.q_dofs[(self.kinds == Kind.PLATE) & (self.places[:, 2] == 0), 1])


class _Node(NamedTuple):
    w: int
    slope: int
    u: int
    v: int


class _Builder:
    def __init__(self) -> None:
        self.q_held: list[Held] = []
        self.membrane_held: list[Held] = []
        self.places: list[Place] = []
        self.q_dofs: list[list[int]] = []
        self.membrane_dofs: list[list[int]] = []

    def new_q(self, held: Held = Held.NEVER) -> int:
        self.q_held.append(held)
        return len(self.q_held) - 1

    def new_v(self, held: Held = Held.NEVER) -> int:
        self.membrane_held.append(held)
        return len(self.membrane_held) - 1

    def new_u(self) -> int:
        return self.new_v(Held.UNIFORM)

    def node(self, edge: bool = False) -> _Node:
        w, v = (Held.SUPPORTED, Held.STRAIGHT | Held.UNIFORM) if edge else (Held.NEVER, Held.NEVER)
        return _Node(self.new_q(w), self.new_q(), self.new_u(), self.new_v(v))

    def strip(self, place: Place, q: list[int], u: list[int], v: list[int]) -> None:
        """Add a strip on the given shared unknowns; the rest of its slots are its own."""
        element = ELEMENTS[place.kind]
        q = q + [self.new_q() for _ in range(element.q_slots - len(q))]
        u = u + [self.new_u() for _ in element.u[len(u) :]]
        v = v + [self.new_v() for _ in element.v[len(v) :]]
        self.places.append(place)
        self.q_dofs.append(_padded(q, Q_SLOTS))
        self.membrane_dofs.append(_padded(u, U_SLOTS) + _padded(v, V_SLOTS))

    def span(self, place: Place, start: _Node, end: _Node, *lift: int) -> None:
        self.strip(place, [start.w, start.slope, end.w, end.slope, *lift], [start.u, end.u], [start.v, end.v])

    def stiffener(self, topology: Topology, member: int, side: int, foot: _Node) -> None:
        # The root stands half a plate above the mid-plane, so the plate's slope also moves it sideways.
        start = _Node(foot.slope, foot.slope, foot.u, self.new_v(Held.ALWAYS))
        for index in range(topology.web_strips):
            end = self.node()
            self.span(Place(Kind.WEB, member, index, topology.web_strips, side), start, end, foot.w)
            start = end
        if topology.flanged:
            self.strip(Place(Kind.FLANGE, member, 0, 1, side), [foot.w, start.w, start.slope], [start.u], [])


def _padded(dofs: list[int], slots: int) -> list[int]:
    return dofs + [-1] * (slots - len(dofs))


@lru_cache(maxsize=512)
def build_section(topology: Topology) -> Section:
    builder, lifts = _Builder(), []
    start = builder.node(edge=True)
    for member in range(topology.stiffeners + 1):
        count = topology.other_strips if member else topology.first_strips
        last = member == topology.stiffeners
        for index in range(count):
            end = builder.node(edge=last and index == count - 1)
            builder.span(Place(Kind.PLATE, member, index, count, 0), start, end)
            start = end
        if not last:
            lifts.append(start.w)
            for side in (1, -1)[: topology.sides]:
                builder.stiffener(topology, member, side, start)
    tables = builder.places, builder.q_dofs, builder.membrane_dofs, builder.q_held, builder.membrane_held
    places, q_dofs, membrane_dofs, q_held, membrane_held = (np.array(table, int) for table in tables)
    return Section(topology, places, q_dofs, membrane_dofs, q_held, membrane_held, np.array(lifts, int))
