"""A stiffener's walls as strips, and how its few bending unknowns move each of them.

Bending leaves a wall's width unchanged, and warps the section so that no open wall is sheared:
    sway = translation along the wall,   d(warp)/ds = -sway,   u = warp d(unknown)/dx.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from platesweep.kernels.panel.walls import Point, Size, Wall, WallGraph
from platesweep.kernels.strips.elements import ELEMENTS, W_FUNCTIONS, Kind


class Form(dict[int, Size]):
    """A linear combination of the stiffener's unknowns."""

    def plus(self, weight: Size, other: "Form") -> "Form":
        total = Form(self)
        for unknown, share in other.items():
            total[unknown] = total.get(unknown, 0.0) + weight * share
        return total

    def times(self, weight: Size) -> "Form":
        return Form({unknown: weight * share for unknown, share in self.items()})


class Motion(NamedTuple):
    """Of a point of the section."""

    lateral: Form
    lift: Form
    turn: Form  # from y towards z
    warp: Form

    def along(self, direction: Point) -> Form:
        return self.lateral.times(direction[0]).plus(direction[1], self.lift)

    def normal_to(self, direction: Point) -> Form:
        return self.along((-direction[1], direction[0]))

    def moved(self, start: Point, end: Point) -> "Motion":
        """At the other end of a rigid link."""
        dy, dz = end[0] - start[0], end[1] - start[1]
        lateral, lift = self.lateral.plus(-dz, self.turn), self.lift.plus(dy, self.turn)
        return Motion(lateral, lift, self.turn, self.warp.plus(-1, self.along((dy, dz))))


class Strip(NamedTuple):
    kind: Kind
    wall: Wall
    part: int
    parts: int
    rows: list[Form]  # the LOCAL_ROWS
    nodes: tuple[int, ...]  # at its start and its end; a whole flange has its joint alone

    @property
    def half_width(self) -> Size:
        return self.wall.width / (2 * self.parts)

    @property
    def centre(self) -> Point:
        return self.wall.at((self.part + 0.5) / self.parts)


@dataclass
class Member:
    """Foot n is node n, and its lift and its slope are the unknowns 2 n and 2 n + 1."""

    unknowns: int
    nodes: int
    strips: list[Strip] = field(default_factory=list)

    def new_unknown(self) -> Form:
        self.unknowns += 1
        return Form({self.unknowns - 1: 1.0})

    def new_node(self) -> int:
        self.nodes += 1
        return self.nodes - 1


def make_member(graph: WallGraph, sides: int, counts: tuple[int, ...]) -> Member:
    """With `counts` strips in each wall of a face. A flange with a count of 0 is one strip of a low order."""
    member = Member(2 * graph.feet, graph.feet)
    for face in (graph, graph.mirrored())[:sides]:
        joints = {
            n: (Motion(Form(), Form({2 * n: 1.0}), Form({2 * n + 1: 1.0}), Form()), n)
            for n in range(face.feet)
        }
        # The webs of a closed profile end on a flange that moves sideways as one.
        shared = member.new_unknown() if face.closed else None
        for wall, count in zip(face.walls, counts, strict=True):
            if not count:
                _add_whole_flange(member, wall, face.joints[wall.joints[0]], *joints[wall.joints[0]])
                continue
            middle = wall.at(0.5)
            halves = [wall._replace(start=middle, end=end, centred=False) for end in (wall.start, wall.end)]
            for part in halves if wall.centred else [wall]:
                _add_wall(member, part, count, face.joints, joints, shared)
    return member


def _local_rows(deflection: list[Form], sway: Form, warp: Form, warp_slope: Form, slip: Form) -> list[Form]:
    return [*deflection, *[Form()] * (W_FUNCTIONS - len(deflection)), sway, warp, warp_slope, slip]


def _add_whole_flange(member: Member, wall: Wall, joint: Point, motion: Motion, node: int) -> None:
    root, half = motion.moved(joint, wall.at(0.5 * wall.centred)), wall.width / 2
    sway = root.along(wall.direction)
    deflection = [
        root.normal_to(wall.direction),
        root.turn.times(half),
        member.new_unknown(),
        member.new_unknown(),
    ]
    warp = root.warp if wall.centred else root.warp.plus(-half, sway)
    rows = _local_rows(deflection, sway, warp, sway.times(-half), Form())
    member.strips.append(Strip(Kind.FLANGE if wall.centred else Kind.LEG, wall, 0, 1, rows, (node,)))


def _add_wall(
    member: Member,
    wall: Wall,
    count: int,
    places: list[Point],
    joints: dict[int, tuple[Motion, int]],
    shared: Form | None,
) -> None:
    """Its far joint is added to `joints`, unless it is there and the wall closes a loop."""
    (c, s), width, half = wall.direction, wall.width, wall.width / (2 * count)
    first, node = joints[wall.joints[0]]
    root, far = first.moved(places[wall.joints[0]], wall.start), wall.joints[-1]
    sway, closing = root.along((c, s)), wall.internal and far in joints
    if closing:
        tip, tip_node = joints[far][0].moved(places[far], wall.end), joints[far][1]
    else:
        turn, tip_node = member.new_unknown(), member.new_node()
        if shared is None:
            w = member.new_unknown()
        else:  # lateral = c sway - s w
            w = sway.times(c / s).plus(-1 / s, shared.plus(places[far][1] - wall.end[1], turn))
        tip = Motion(sway.times(c).plus(-s, w), sway.times(s).plus(c, w), turn, root.warp.plus(-width, sway))
        if wall.internal:
            joints[far] = tip.moved(wall.end, places[far]), tip_node

    warping = tip.warp.plus(-1, root.warp).times(1 / width)
    slip, start = sway.plus(1, warping) if closing else Form(), (root.normal_to((c, s)), root.turn)
    for part in range(count):
        last = part == count - 1
        end = (tip.normal_to((c, s)), tip.turn) if last else (member.new_unknown(), member.new_unknown())
        following = tip_node if last else member.new_node()
        bubbles = [member.new_unknown() for _ in ELEMENTS[Kind.WALL].w[4:]]
        deflection = [start[0], start[1].times(half), end[0], end[1].times(half), *bubbles]
        rows = _local_rows(
            deflection, sway, root.warp.plus((2 * part + 1) * half, warping), warping.times(half), slip
        )
        member.strips.append(Strip(Kind.WALL, wall, part, count, rows, (node, following)))
        start, node = end, following


def used_unknowns(strip: Strip) -> list[int]:
    """Of a strip with scalar sizes: those whose weights do not cancel."""
    return sorted(
        {unknown for row in strip.rows for unknown, weight in row.items() if np.abs(weight) > 1e-11}
    )
