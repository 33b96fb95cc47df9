"""A stiffener or a girder's flange as walls of shell, tied to the plate and to each other."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.joints import Joint, feet_on
from platesweep.kernels.cells.mesh import Mesh
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import Form, Ties
from platesweep.kernels.panel.in_plane import straight_long_edges
from platesweep.kernels.panel.parts import Part
from platesweep.kernels.panel.single import Panel, Point, Stiffener
from platesweep.kernels.panel.walls import WallGraph


@dataclass(frozen=True)
class Wall:
    surface: Surface
    origin: Point  # in the section, where its own y is 0
    direction: Point  # of its own y
    joined: tuple[int, ...]  # the node lines that other surfaces carry
    is_web: bool


@dataclass(frozen=True)
class Member:
    stiffener: Stiffener
    start: Point
    direction: Point
    feet: list[Joint]  # on the plate's mid-plane
    walls: list[Wall]

    @property
    def line(self) -> Line:
        return self.feet[0].line

    @property
    def upright(self) -> bool:
        """Whether it has walls, and none of its webs leans."""
        return bool(self.walls) and not any(wall.direction[0] for wall in self.walls if wall.is_web)

    def position(self, along: Floats, lateral: Floats | float) -> tuple[Floats, Floats]:
        (x, y), (c, s) = self.start, self.direction
        return x + c * along - s * lateral, y + s * along + c * lateral


def make_members(drawing: Panel, parts: list[Part], mesh: Mesh, plate: Surface, ties: Ties) -> list[Member]:
    t, members, lines = drawing.t, [], []
    for stiffener in (part.stiffener for part in parts):
        x, y = stiffener.start[0] / t, stiffener.start[1] / t
        c, s = ((stiffener.end[n] - stiffener.start[n]) / stiffener.length for n in (0, 1))
        line = Line.of(mesh.along(stiffener) / t)
        members.append(Member(stiffener, (x, y), (c, s), [], []))
        lines += [((x - s * (foot / t), y + c * (foot / t)), (c, s), line) for foot in stiffener.feet]
    feet = iter(feet_on(plate, lines))
    for member, part in zip(members, parts, strict=True):
        member.feet.extend(islice(feet, len(part.stiffener.feet)))
        for face in part.faces:
            _add_walls(drawing, member, face, mesh, ties)
    return members


def _add_walls(drawing: Panel, member: Member, graph: WallGraph, mesh: Mesh, ties: Ties) -> None:
    """A wall is carried by those of its joints that already move, and moves the one that does not yet."""
    t, joints = drawing.t, dict(enumerate(member.feet))

    def link(start: Point, end: Point) -> Point:
        return float(end[0] - start[0]) / t, float(end[1] - start[1]) / t

    for wall in graph.walls:
        direction = float(wall.direction[0]), float(wall.direction[1])
        across = Line.of(mesh.across(float(wall.width), wall.thickness, centred=wall.centred) / t)
        surface = Surface.new(ties, member.line, across, wall.thickness / t, member.stiffener.fy / drawing.fy)
        shares = (0.5,) if wall.centred else (0.0, 1.0)
        carriers: dict[int, Joint] = {}
        for number, share in zip(wall.joints, shares, strict=False):
            if number in joints:
                node = round(share * len(across))
                carriers[node] = joints[number].moved(link(graph.joints[number], wall.at(share)))
                carriers[node].carry(ties, surface, node, direction)
            else:
                joints[number] = (
                    carriers[0].at_tip(surface, direction).moved(link(wall.end, graph.joints[number]))
                )
        first, *others = (joint.bent_towards(direction) for joint in carriers.values())
        ties.tie(surface.sway, 1 / len(carriers) * sum(others, first))
        origin = link((0.0, 0.0), wall.at(shares[0]))
        member.walls.append(Wall(surface, origin, direction, tuple(carriers), wall.is_web))


def make_flange(
    drawing: Panel, part: Part, mesh: Mesh, plate: Surface, ties: Ties, *, for_path: bool
) -> Member:
    """A girder's flange on a long edge, whose -v is its deflection.

    The flange's deflection must be smooth and the plate's v need not be, so the flange leads the edge between
    the corners. An edge that is kept straight leads the flange.
    """
    t, line, y, (shape,) = drawing.t, plate.along, part.stiffener.start[1], part.faces[0].walls
    across, side = Line.of(mesh.across(float(shape.width), shape.thickness, centred=True) / t), int(y > 0)
    surface, node = (
        Surface.new(ties, line, across, shape.thickness / t, part.stiffener.fy / drawing.fy),
        len(across) // 2,
    )
    deflection, edge = surface.w[:, 3 * node], plate.v[:, -side]
    if for_path and 2 + side in straight_long_edges(drawing):
        at, is_slope = line.smooth_points
        (index, values), (_, slopes) = line.continuous(at), line.continuous(at, 1)
        ties.tie(deflection, Form(edge[index], -np.where(is_slope[:, None], slopes, values)))
    else:
        ties.tie(deflection[[0, -2]], -1 * Form.of(edge[[0, -1]]))
        ties.tie(edge[1:-1], (-1 * Form.of(deflection)).through(line.from_smooth[0])[1:-1])

    (foot,), offset = feet_on(plate, [((0, y / t), (1, 0), line)]), (shape.start[0] / t, 0.0)
    joint = replace(foot, lateral=-1 * Form.of(deflection)).moved(offset)
    joint.guide(ties, surface, node, (0, 1))
    ties.tie(surface.sway, joint.lift)
    wall = Wall(surface, offset, (0, 1), (node,), is_web=False)
    return Member(part.stiffener, (0, y / t), (1, 0), [foot], [wall])
