"""What holds a member's cross-section: at its ends, and where it crosses another."""

from collections.abc import Iterator

import numpy as np

from platesweep.kernels.cells import edges, layout
from platesweep.kernels.cells.members import Member, Wall
from platesweep.kernels.cells.mesh import patch_marks
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import Form, Ties
from platesweep.kernels.panel.parts import patched_edges
from platesweep.kernels.panel.single import Panel

TOUCHING = 1e-3  # of the plate's thickness


def hold_ends(ties: Ties, drawing: Panel, plate: Surface, member: Member, *, for_path: bool) -> None:
    loaded, spread = drawing.loads(member.stiffener), _poissons_spread(drawing, member, for_path)
    supports = {
        0: layout.support_at(drawing, member.stiffener.start),
        -1: layout.support_at(drawing, member.stiffener.end),
    }
    held = [end for end, each in supports.items() if each.support != "free"]
    clamped = [end for end, each in supports.items() if loaded and each.support == "clamped"]
    for wall in member.walls if held else ():
        _keep_shape(ties, wall, [2 * end for end in held] + [2 * end + 1 for end in clamped])
        _keep_depth(ties, wall, held, spread)
    for end, support in supports.items():
        for wall in member.walls if loaded and (for_path or support.takes_moment) else ():
            _keep_plane(ties, wall, end, edges.end_turn(plate, end))


def hold_crossings(ties: Ties, drawing: Panel, members: list[Member], *, for_path: bool) -> None:
    """Where one stiffener rests on another, the force passes over the height of both webs."""
    for member in members:
        places = np.fromiter(_crossings(drawing, member, members), float)
        if len(places) and member.walls:
            spread = _poissons_spread(drawing, member, for_path)
            nodes = set(np.abs(member.line.nodes - places[:, None]).argmin(axis=1).tolist())
            for wall in (each for each in member.walls if each.is_web):
                _keep_depth(ties, wall, [4 * node for node in nodes], spread)


def weld_to_posts(ties: Ties, plate: Surface, flange: Member) -> None:
    """A girder's flange turns with each end post, so that it can form plastic hinges there."""
    (wall,), (index, slopes) = flange.walls, plate.across.continuous(np.array(flange.start[1:]), 1)
    for end in (0, -1):
        ties.tie(wall.surface.w[[2 * end + 1], 3 * wall.joined[0]], Form(plate.u[end, index], slopes))
    _keep_shape(ties, wall, [1, -1])


def bear_patch(ties: Ties, drawing: Panel, flange: Member) -> None:
    """A patch bears on a flange's whole width, so the sections under it stay straight, and may twist."""
    if flange.stiffener.start[1] in patched_edges(drawing):
        (at, is_slope), marks = flange.line.smooth_points, np.array(patch_marks(drawing)) / drawing.t
        first, last = at[np.abs(at - marks[[0, -1], None]).argmin(axis=1)]
        inside = (first < at) & (at < last)
        rows = np.flatnonzero(inside | (((at == first) | (at == last)) & (is_slope == 0)))
        _keep_shape(ties, flange.walls[0], rows.tolist())


def _crossings(drawing: Panel, member: Member, members: list[Member]) -> Iterator[float]:
    """How far along it the webs and line springs of the others meet its own line."""
    c, s = member.direction
    for other in members:
        p, q = other.direction
        if abs(sine := c * q - s * p) < TOUCHING:
            continue
        for foot in other.stiffener.feet:
            dx = other.start[0] - q * foot / drawing.t - member.start[0]
            dy = other.start[1] + p * foot / drawing.t - member.start[1]
            own, others = (dx * q - dy * p) / sine, (dx * s - dy * c) / sine
            reach = TOUCHING + max(member.stiffener.feet) / drawing.t / abs(sine)
            if (
                -TOUCHING < own < member.line.nodes[-1] + TOUCHING
                and -reach < others < other.line.nodes[-1] + reach
            ):
                yield own


def _poissons_spread(drawing: Panel, member: Member, for_path: bool) -> Form:
    """The strain across a loaded wall that goes with its mean strain along it."""
    axial, ratio = member.feet[0].axial, drawing.nu * (for_path and drawing.loads(member.stiffener))
    per_length: float = ratio / member.line.nodes[-1].item()
    return per_length * axial[:1] + -per_length * axial[-1:]


def _keep_shape(ties: Ties, wall: Wall, rows: list[int]) -> None:
    """Make some rows of the wall's deflection coefficients follow its joint rigidly."""
    w, joint = wall.surface.w[rows], 3 * wall.joined[0]
    at, is_slope = wall.surface.across.smooth_points
    others = np.arange(len(at)) != joint
    index, rigid = np.empty((*w.shape, 2), int), np.empty((*w.shape, 2))
    index[...] = w[:, None, joint : joint + 2]  # the joint's deflection and its turn
    rigid[..., 0], rigid[..., 1] = 1 - is_slope, np.where(is_slope, 1, at - at[joint])
    ties.tie(w[:, others].ravel(), Form(index[:, others].reshape(-1, 2), rigid[:, others].reshape(-1, 2)))


def _keep_plane(ties: Ties, wall: Wall, end: int, turn: Form) -> None:
    """Keep the wall's first or last section straight and square to its sway, on an end that may turn."""
    surface, node = wall.surface, wall.joined[0]
    u, across = surface.u[end], surface.across.nodes
    ties.hold(u[surface.across.bubbles > 0])
    rows = np.zeros(len(across), int)
    first = Form.of(u[4 * node + rows])
    if len(wall.joined) == 2:
        slope = 1 / (across[-1] - across[0]).item() * (Form.of(u[rows - 1]) + -1 * first)
    else:
        slope = wall.direction[0] * turn[rows] + -1 * Form.of(surface.sway[rows + 2 * end + 1])
    ties.tie(u[::4], first + (across - across[node]) * slope)


def _keep_depth(ties: Ties, wall: Wall, rows: list[int], spread: Form) -> None:
    """Hold some sections of the wall in the wall's plane, as a diaphragm does, but for the strain `spread`.

    Held at its joint alone, a web would take its whole reaction at one point and be crushed there.
    """
    v, across, node = wall.surface.v[rows], wall.surface.across.nodes, wall.joined[0]
    ties.hold(v[:, wall.surface.across.bubbles > 0])
    first, last = (Form.of(v[:, column].repeat(len(across))) for column in (4 * node, -1))
    if len(wall.joined) == 2:
        strain = 1 / (across[-1] - across[0]).item() * (last + -1 * first)
    else:
        strain = spread[np.zeros(len(rows) * len(across), int)]
    ties.tie(v[:, ::4].ravel(), first + np.concatenate([across - across[node]] * len(rows)) * strain)
