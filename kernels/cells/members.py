"""A stiffener as walls of shell, tied to the plate and to each other."""

from dataclasses import dataclass
from math import ceil, hypot

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.joints import Joint
from platesweep.kernels.cells.mesh import Mesh
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import Form, Ties
from platesweep.kernels.panel.single import Panel, Point, Stiffener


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

    def position(self, along: Floats, lateral: Floats | float) -> tuple[Floats, Floats]:
        (x, y), (c, s) = self.start, self.direction
        return x + c * along - s * lateral, y + s * along + c * lateral


def make_member(drawing: Panel, stiffener: Stiffener, mesh: Mesh, plate: Surface, ties: Ties) -> Member:
    t, profile = drawing.t, stiffener.profile
    start = stiffener.start[0] / t, stiffener.start[1] / t
    c, s = ((stiffener.end[n] - stiffener.start[n]) / stiffener.length for n in (0, 1))
    line = Line(mesh.along(stiffener) / t)
    offsets = [offset / t for offset in stiffener.feet]
    feet = [Joint.on_plate(plate, (start[0] - s * y, start[1] + c * y), (c, s), line) for y in offsets]
    member = Member(stiffener, start, (c, s), feet, [])
    if profile is None:
        return member
    hw, tw, bf, tf = (size / t for size in (profile.hw, profile.tw, profile.bf, profile.tf))

    def wall(across: Floats, thickness: float) -> Surface:
        return Surface.new(ties, line, Line(across), thickness, stiffener.fy / drawing.fy)

    def divided(width: float, thickness: float) -> Floats:
        return np.linspace(0, width, mesh.times * ceil(width / thickness / mesh.wall_slenderness) + 1)

    for side in (1, -1)[: stiffener.sides]:
        tips = []
        for foot, y in zip(feet, offsets, strict=True):
            lean = np.sign(y).item() * bf / 2 - y
            direction = lean / hypot(lean, hw), side * hw / hypot(lean, hw)
            web, root = wall(divided(hypot(lean, hw), tw), tw), foot.moved((0, side / 2))
            root.carry(ties, web, 0, direction)
            ties.tie(web.sway, root.bent_towards(direction))
            member.walls.append(Wall(web, (y, side / 2), direction, (0,), is_web=True))
            tips.append(root.at_tip(web, direction))
        if profile.kind == "flat":
            continue
        heel = -tw / 2 if profile.kind == "angle" else 0
        if profile.kind == "tee":
            half = divided(bf / 2, tf)
            flange, joined = wall(np.concatenate([-half[:0:-1], half]), tf), [len(half) - 1]
        else:
            flange = wall(divided(bf, tf) + (heel or -bf / 2), tf)
            joined = [0, len(flange.across)][: len(tips)]
        tips = [tip.moved((heel, side * tf / 2)) for tip in tips]
        for tip, node in zip(tips, joined, strict=True):
            tip.carry(ties, flange, node, (1, 0))
        ties.tie(flange.sway, 1 / len(tips) * sum((tip.lateral for tip in tips[1:]), tips[0].lateral))
        member.walls.append(
            Wall(flange, (0, side * (0.5 + hw + tf / 2)), (1, 0), tuple(joined), is_web=False)
        )
    return member


def keep_shape(ties: Ties, wall: Wall, row: int) -> None:
    """Make a row of the wall's deflection coefficients follow its joint rigidly."""
    w, node = wall.surface.w[row], wall.joined[0]
    at, is_slope = wall.surface.across.smooth_points
    value, turn = (Form.of(np.full(len(w), w[3 * node + n])) for n in (0, 1))
    ties.tie(w, (1.0 - is_slope) * value + np.where(is_slope, 1, at - at[3 * node]) * turn)


def keep_plane(ties: Ties, wall: Wall, end: int, turn: Form) -> None:
    """Keep the wall's first or last section straight and square to its sway, on an end that may turn."""
    surface, node = wall.surface, wall.joined[0]
    u, across = surface.u[end], surface.across.nodes
    ties.hold(u[np.arange(len(u)) % 4 > 0])
    rows = np.zeros(len(across), int)
    first = Form.of(u[4 * node + rows])
    if len(wall.joined) == 2:
        slope = 1 / np.ptp(across).item() * (Form.of(u[rows - 1]) + -1 * first)
    else:
        slope = wall.direction[0] * turn[rows] + -1 * Form.of(surface.sway[rows + 2 * end + 1])
    ties.tie(u[::4], first + (across - across[node]) * slope)


def keep_depth(ties: Ties, wall: Wall, end: int) -> None:
    """Keep the wall's first or last section from stretching in its plane, as a diaphragm does."""
    v = wall.surface.v[end]
    ties.hold(v[np.arange(len(v)) % 4 > 0])
    ties.tie(v[::4], Form.of(np.full(len(v[::4]), v[4 * wall.joined[0]])))
