"""The cross-section's topology: its strips and the numbering of their unknowns."""

from dataclasses import dataclass
from enum import IntFlag
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from platesweep.kernels.arrays import Flags, Ints
from platesweep.kernels.panel.walls import Sizes, WallGraph, wall_graph
from platesweep.kernels.strips.elements import ELEMENTS, LOCAL_ROWS, Q_SLOTS, U_SLOTS, V_SLOTS, Kind
from platesweep.kernels.strips.members import Member, make_member, used_unknowns

SPRING, GIRDER = "", "girder"  # lines without walls
_ODD_SIZES = 1.3, Sizes(hw=17.9, tw=0.83, bf=7.1, tf=1.7, opening=12.3)  # no weight is 0 by chance


class Held(IntFlag):
    """When an unknown is held at zero. Of the two bits of a condition, the second is for y = b."""

    NEVER = 0
    ALWAYS = 1
    UNIFORM = 2  # in harmonic 0, where the mean strains take its place
    BETWEEN_ENDS = 4  # in harmonic 0 of a single span, whose u has sines
    SUPPORTED = 8
    CLAMPED = 32
    STRAIGHT = 128  # the long edge cannot pull in


class Line(NamedTuple):
    """A stiffener, a line spring or a girder, and the strips of each of its walls."""

    kind: str
    sides: int = 1
    counts: tuple[int, ...] = ()

    @property
    def has_walls(self) -> bool:
        return self.kind not in (SPRING, GIRDER)


class Topology(NamedTuple):
    """What panels must share to be solved as one batch."""

    subpanels: tuple[int, ...]  # the strips from each foot, or edge, to the next
    lines: tuple[Line, ...]  # by rising y
    wraps: bool  # it starts at the first line, and its last subpanel ends there too


@cache
def typical_graph(kind: str) -> WallGraph:
    return wall_graph(kind, *_ODD_SIZES) if Line(kind).has_walls else WallGraph([(0.0, 0.0)], 1, [])


@cache
def typical_member(line: Line) -> tuple[Member, list[list[int]]]:
    """And the unknowns in each of its strips' slots."""
    member = make_member(typical_graph(line.kind), line.sides, line.counts)
    return member, [used_unknowns(strip) for strip in member.strips]


class Place(NamedTuple):
    """Where a strip lies: `part` of `parts` in a subpanel, or in a wall of the line `owner`."""

    kind: Kind
    owner: int
    part: int
    parts: int
    is_web: bool = False


@dataclass(frozen=True, eq=False)
class Section:
    """The plate's strips come first. Bending (q) and in-plane (u, v) unknowns are numbered apart."""

    topology: Topology
    places: Ints  # [strip, field of Place]
    q_dofs: Ints  # [strip, slot]; -1 marks an unused slot
    membrane_dofs: Ints  # [strip, slot]: u, then v
    weighted: Flags  # [strip, local row, slot]: where a strip's transform can be other than 0
    q_held: Ints
    membrane_held: Ints
    feet: Ints  # [edge or foot, lift or slope]
    foot_owners: Ints  # the line of each; -1 for an edge

    @property
    def kinds(self) -> Ints:
        return self.places[:, 0]

    @cached_property
    def plate_strips(self) -> int:
        return sum(self.topology.subpanels)

    @cached_property
    def lifts(self) -> Ints:
        """The plate's deflection at each foot of a stiffener, and at each line spring."""
        kinds = np.array([*(line.kind for line in self.topology.lines), GIRDER])
        return np.asarray(self.feet[kinds[self.foot_owners] != GIRDER, 0])

    @cached_property
    def strips_of(self) -> dict[Line, tuple[Ints, Ints]]:
        """For each kind of stiffener, its lines and their strips as [line, strip]."""
        lines, owners = self.topology.lines, np.where(self.kinds == Kind.PLATE, -1, self.places[:, 1])
        numbers = {
            line: [n for n, each in enumerate(lines) if each == line] for line in lines if line.has_walls
        }
        return {
            line: (np.array(own), np.array([np.flatnonzero(owners == n) for n in own]))
            for line, own in numbers.items()
        }

    @cached_property
    def wall_unknowns(self) -> Flags:
        """[stiffener, bending unknown]: those that it does not share with the plate."""
        owners, plate = np.where(self.kinds == Kind.PLATE, -1, self.places[:, 1]), self.plate_strips
        unknowns = np.arange(len(self.q_held))
        used = [np.isin(unknowns, self.q_dofs[owners == n]) for n in np.unique(owners[plate:])]
        shared = np.isin(unknowns, self.q_dofs[:plate])
        return np.asarray(np.array(used, bool).reshape(-1, len(unknowns)) & ~shared)


class _Node(NamedTuple):
    w: int
    slope: int
    u: int
    v: int


class _Builder:
    def __init__(self) -> None:
        self.q_held: list[int] = []
        self.membrane_held: list[int] = []
        self.strips: list[tuple[Place, list[int], list[int], Flags]] = []

    def new_q(self, held: int = Held.NEVER) -> int:
        self.q_held.append(held)
        return len(self.q_held) - 1

    def new_v(self, held: int = Held.NEVER) -> int:
        self.membrane_held.append(held)
        return len(self.membrane_held) - 1

    def new_u(self) -> int:
        return self.new_v(Held.BETWEEN_ENDS)

    def node(self) -> _Node:
        return _Node(self.new_q(), self.new_q(), self.new_u(), self.new_v())

    def strip(self, place: Place, q: list[int], u: list[int], v: list[int], weighted: Flags) -> None:
        """Add a strip on the given in-plane unknowns; the rest of those slots are its own."""
        element = ELEMENTS[place.kind]
        u = u + [self.new_u() for _ in element.u[len(u) :]]
        v = v + [self.new_v() for _ in element.v[len(v) :]]
        self.strips.append((place, _padded(q, Q_SLOTS), _padded(u, U_SLOTS) + _padded(v, V_SLOTS), weighted))

    def subpanel(self, number: int, count: int, start: _Node, last: _Node | None) -> _Node:
        for part in range(count):
            bubbles = [self.new_q() for _ in ELEMENTS[Kind.PLATE].w[4:]]
            end = last if last and part == count - 1 else self.node()
            q, place = (
                [start.w, start.slope, end.w, end.slope, *bubbles],
                Place(Kind.PLATE, number, part, count),
            )
            self.strip(place, q, [start.u, end.u], [start.v, end.v], _PLATE_WEIGHTS)
            start = end
        return start

    def stiffener(self, number: int, line: Line, feet: list[_Node]) -> None:
        member, slots = typical_member(line)
        q = [unknown for foot in feet for unknown in (foot.w, foot.slope)]
        q += [self.new_q() for _ in range(member.unknowns - len(q))]
        u = [foot.u for foot in feet] + [self.new_u() for _ in range(member.nodes - len(feet))]
        v: list[int] = []
        for strip, used, weighted in zip(member.strips, slots, _weighted(line), strict=True):
            if strip.kind != Kind.WALL:
                v = []
            else:  # a wall's v counts from its start, which its sway carries
                v = [v[1] if strip.part else self.new_v(Held.ALWAYS), self.new_v()]
            place = Place(strip.kind, number, strip.part, strip.parts, strip.wall.is_web)
            self.strip(place, [q[n] for n in used], [u[n] for n in strip.nodes], v, weighted)

    def edge(self, node: _Node, side: int, wraps: bool) -> None:
        self.membrane_held[node.u] |= Held.UNIFORM
        self.membrane_held[node.v] |= Held.UNIFORM
        if not wraps:
            self.q_held[node.w], self.q_held[node.slope] = Held.SUPPORTED << side, Held.CLAMPED << side
            self.membrane_held[node.v] |= Held.STRAIGHT << side


_PLATE_WEIGHTS = np.eye(LOCAL_ROWS, Q_SLOTS, dtype=bool) & (np.arange(Q_SLOTS) < 6)


@cache
def _weighted(line: Line) -> list[Flags]:
    member, slots = typical_member(line)
    return [
        np.array([[abs(row.get(n, 0)) > 1e-11 for n in _padded(used, Q_SLOTS)] for row in strip.rows])
        for strip, used in zip(member.strips, slots, strict=True)
    ]


def _padded(dofs: list[int], slots: int) -> list[int]:
    return dofs + [-1] * (slots - len(dofs))


@lru_cache(maxsize=512)
def build_section(topology: Topology) -> Section:
    builder, lines, wraps = _Builder(), topology.lines, topology.wraps
    owners = [n for n, line in enumerate(lines) for _ in range(typical_graph(line.kind).feet)]
    owners = owners if wraps else [-1, *owners, -1]
    feet = [builder.node()]
    # Each stiffener is numbered beside its feet, which keeps the band of the stiffness narrow.
    for number, owner in enumerate(owners):
        if owner >= 0 and owner not in owners[number + 1 : number + 2]:
            builder.stiffener(owner, lines[owner], feet[owners.index(owner) :])
            if lines[owner].kind == GIRDER:
                builder.q_held[feet[-1].w] = Held.SUPPORTED
        if number < len(topology.subpanels):
            last = feet[0] if number == len(owners) - 1 else None
            feet.append(builder.subpanel(number, topology.subpanels[number], feet[-1], last))
    builder.edge(feet[0], 0, wraps)
    builder.edge(feet[-1], 1, wraps)
    strips = sorted(builder.strips, key=lambda strip: strip[0].kind != Kind.PLATE)
    places, q_dofs, membrane_dofs, weighted = map(np.array, zip(*strips, strict=True))
    held = np.array(builder.q_held, int), np.array(builder.membrane_held, int)
    lifts_and_slopes = np.array(feet[: len(owners)])[:, :2]
    return Section(
        topology, places, q_dofs, membrane_dofs, weighted, *held, lifts_and_slopes, np.array(owners)
    )
