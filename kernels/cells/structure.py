"""A drawing's surfaces on one mesh, with every tie between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells import edges, ends, layout
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.members import Member, Wall, make_flange, make_members
from platesweep.kernels.cells.mesh import Mesh
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import ZERO, Form, Ties
from platesweep.kernels.panel.in_plane import Release, has_end_posts
from platesweep.kernels.panel.parts import parts_of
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
    members: list[Member]  # the stiffeners, and then a girder's flanges
    springs: list[Spring]
    long_edges: Ints  # the coefficients that they hold
    released: dict[int, float]  # the force in N, at a load factor of 1, on the coefficient of each `Release`

    @cached_property
    def diaphragms(self) -> Ints:
        """The plate's v along each straight, supported end, which keeps its width in a buckling mode."""
        held = [-n for n in (0, 1) if self.drawing.straight_short and not layout.is_free(self.drawing, n)]
        return self.plate.v[held].ravel()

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
    plate = Surface.new(ties, Line.of(mesh.x / t), Line.of(mesh.y / t), 1, 1)
    ties.hold(plate.sway)
    held = [edges.supported(drawing, plate, number) for number in range(4)]
    ties.hold(np.concatenate(held if for_path else held[:2]))
    edges.stop_rigid_motion(ties, plate)
    if not (
        for_path or drawing.patch or drawing.girder_bf or any(each.profile for each in drawing.stiffeners)
    ):
        ties.hold(np.stack([plate.u, plate.v]))  # nothing joins them to the deflection
    springs = [_edge_spring(ties, drawing, plate, n) for n, edge in enumerate(drawing.edges) if edge.spring]
    releases: dict[int, Release] = {}

    def freed(release: Release) -> Form:
        coefficient = ties.new(1) if release.gearing else np.array([ZERO])
        releases[coefficient.item()] = release
        return release.gearing * Form.of(coefficient)

    if for_path:
        edges.hold_in_plane(ties, drawing, plate, freed)
    for number, edge in enumerate(drawing.edges[:2]):
        if drawing.straight_short and edge.support == "clamped" and not for_path:
            edges.keep_straight(ties, plate, number)  # the plate takes the stiffeners' end moments

    parts = parts_of(drawing)
    members = make_members(drawing, parts[: len(drawing.stiffeners)], mesh, plate, ties)
    ends.hold_crossings(ties, drawing, members, for_path=for_path)
    for part in parts[len(members) :]:
        members.append(make_flange(drawing, part, mesh, plate, ties, for_path=for_path))
        ends.bear_patch(ties, drawing, members[-1])
        if for_path and has_end_posts(drawing):
            ends.weld_to_posts(ties, plate, members[-1])
    for member in members:
        ends.hold_ends(ties, drawing, plate, member, for_path=for_path)
        springs += _line_springs(ties, drawing, member, for_path)
    springs += [_release_spring(ties, drawing, *each) for each in releases.items() if 0 < each[1].gearing < 1]
    forces = {coefficient: release.force for coefficient, release in releases.items()}
    return Structure(drawing, ties, plate, members, springs, np.concatenate([[ZERO], *held[2:]]), forces)


def _line_springs(ties: Ties, drawing: Panel, member: Member, for_path: bool) -> Iterator[Spring]:
    """Buckling holds a stiffener's line by its upright web's sway. Any other needs a spring, if only of 0."""
    if member.stiffener.spring or not (for_path or member.upright):
        stiffness = member.stiffener.spring / drawing.fy / len(member.feet)
        for foot, offset in zip(member.feet, member.stiffener.feet, strict=True):
            x, y = member.position(member.line.middle, offset / drawing.t)
            surface = Surface.of_spring(ties, member.line, foot.lift)
            yield Spring(surface, stiffness, x, y, on_stiffener=not member.upright)


def _release_spring(ties: Ties, drawing: Panel, coefficient: int, release: Release) -> Spring:
    line = Line.of(np.array([0.0, 1.0]))
    stretch = (1.0 - line.smooth_points[1]) * Form.of(np.full(5, coefficient))
    stiffness = release.stiffness / (drawing.fy * drawing.t)
    return Spring(Surface.of_spring(ties, line, stretch), stiffness, np.zeros(1), np.zeros(1))


def _edge_spring(ties: Ties, drawing: Panel, plate: Surface, number: int) -> Spring:
    line, slope = edges.edge_line(plate, number), edges.edge_coefficients(plate, number)[1]
    stiffness = drawing.edges[number].spring / (drawing.fy * drawing.t**2)
    fixed = np.full(len(line), number % 2 * layout.sizes(drawing)[number // 2] / drawing.t)
    x, y = (fixed, line.middle) if number < 2 else (line.middle, fixed)
    surface = Surface.of_spring(ties, line, Form.of(slope))
    return Spring(surface, stiffness * edges.within_extent(drawing, plate, number), x, y, number >= 2)
