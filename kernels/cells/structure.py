"""A drawing's surfaces on one mesh, with every tie between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells import edges, layout
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.members import Member, Wall, keep_depth, keep_plane, keep_shape, make_member
from platesweep.kernels.cells.mesh import Mesh
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import ZERO, Form, Ties
from platesweep.kernels.panel.single import Panel


@dataclass(frozen=True)
class Spring:
    surface: Surface
    stiffness: Floats | float  # for each step along it
    x: Floats  # of each step's middle
    y: Floats
    on_long_edge: bool = False
    on_stiffener: bool = False


@dataclass(frozen=True)
class Structure:
    drawing: Panel
    ties: Ties
    plate: Surface
    members: list[Member]
    springs: list[Spring]
    long_edges: Ints  # the coefficients that they hold

    @cached_property
    def walls(self) -> list[tuple[Member, Wall]]:
        return [(member, wall) for member in self.members for wall in member.walls]

    @cached_property
    def surfaces(self) -> list[Surface]:
        walls, springs = (wall.surface for _, wall in self.walls), (each.surface for each in self.springs)
        return [self.plate, *walls, *springs]


def make_structure(drawing: Panel, mesh: Mesh, *, for_path: bool) -> Structure:
    """For buckling, the long edges are left for each eigen-solve to hold or not."""
    ties, t = Ties(), drawing.t
    plate = Surface.new(ties, Line(mesh.x / t), Line(mesh.y / t), 1, 1)
    ties.hold(plate.sway)
    held = [edges.supported(drawing, plate, number) for number in range(4)]
    ties.hold(np.concatenate(held if for_path else held[:2]))
    edges.stop_rigid_motion(ties, plate)
    if not (for_path or drawing.patch or any(each.profile for each in drawing.stiffeners)):
        ties.hold(np.stack([plate.u, plate.v]))  # nothing joins them to the deflection
    for number, edge in enumerate(drawing.edges):
        if edges.is_straight(drawing, number) and (for_path or (number < 2 and edge.takes_moment)):
            edges.keep_straight(ties, drawing, plate, number)
    if for_path:
        edges.keep_parallel(ties, drawing, plate)

    members = [make_member(drawing, stiffener, mesh, plate, ties) for stiffener in drawing.stiffeners]
    springs = [_edge_spring(ties, drawing, plate, n) for n, edge in enumerate(drawing.edges) if edge.spring]
    for member in members:
        _hold_ends(ties, drawing, plate, member, for_path)
        if member.stiffener.spring:
            stiffness = member.stiffener.spring / drawing.fy / len(member.feet)
            for foot, offset in zip(member.feet, member.stiffener.feet, strict=True):
                x, y = member.position(member.line.middle, offset / t)
                surface = Surface.of_spring(ties, member.line, foot.lift)
                springs.append(Spring(surface, stiffness, x, y, on_stiffener=not member.walls))
    return Structure(drawing, ties, plate, members, springs, np.concatenate([[ZERO], *held[2:]]))


def _hold_ends(ties: Ties, drawing: Panel, plate: Surface, member: Member, for_path: bool) -> None:
    loaded = drawing.loads(member.stiffener)
    for end, point in ((0, member.stiffener.start), (-1, member.stiffener.end)):
        support = layout.support_at(drawing, point)
        for wall in member.walls:
            if support.support != "free":
                keep_shape(ties, wall, 2 * end)
                if not for_path:  # there it would stop the loaded wall from spreading
                    keep_depth(ties, wall, end)
            if loaded and support.support == "clamped":
                keep_shape(ties, wall, 2 * end + 1)
            if loaded and (for_path or support.takes_moment):
                keep_plane(ties, wall, end, edges.end_turn(plate, end))


def _edge_spring(ties: Ties, drawing: Panel, plate: Surface, number: int) -> Spring:
    line, slope = edges.edge_line(plate, number), edges.edge_coefficients(plate, number)[1]
    stiffness = drawing.edges[number].spring / (drawing.fy * drawing.t**2)
    fixed = np.full(len(line), number % 2 * layout.sizes(drawing)[number // 2] / drawing.t)
    x, y = (fixed, line.middle) if number < 2 else (line.middle, fixed)
    surface = Surface.of_spring(ties, line, Form.of(slope))
    return Spring(surface, stiffness * edges.within_extent(drawing, plate, number), x, y, number >= 2)
