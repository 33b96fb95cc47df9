"""The motion of a line along a stiffener, where one surface joins another.

In the section, the first axis points to the stiffener's left and the second along the panel's z.
"""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import ROUNDING, Form, Ties
from platesweep.kernels.panel.single import Point


@dataclass(frozen=True)
class Joint:
    """Coefficients along `line`: smooth ones for what bending causes, and continuous ones for the rest."""

    line: Line
    lateral: Form
    lift: Form
    turn: Form  # from the first axis towards the second
    axial: Form
    drift: Form  # lateral, with the plate in its own plane

    def bent_towards(self, direction: Point) -> Form:
        return direction[0] * self.lateral + direction[1] * self.lift

    def moved(self, offset: Point) -> "Joint":
        """At the end of a rigid link."""
        lateral, lift = self.lateral + -offset[1] * self.turn, self.lift + offset[0] * self.turn
        axial = self.axial + self.bent_towards((-offset[0], -offset[1])).through(self.line.from_smooth[1])
        return Joint(self.line, lateral, lift, self.turn, axial, self.drift)

    def at_tip(self, wall: Surface, direction: Point) -> "Joint":
        """Of a wall that starts at this joint."""
        (c, s), sway, w = direction, Form.of(wall.sway), Form.of(wall.w[:, -2])
        turn, axial = Form.of(wall.w[:, -1]), Form.of(wall.u[:, -1])
        return Joint(self.line, c * sway + -s * w, s * sway + c * w, turn, axial, self.drift)

    def carry(self, ties: Ties, wall: Surface, node: int, direction: Point) -> None:
        """Tie one of the wall's node lines to this joint."""
        ties.tie(wall.w[:, 3 * node], self.bent_towards((-direction[1], direction[0])))
        self.guide(ties, wall, node, direction)

    def guide(self, ties: Ties, wall: Surface, node: int, direction: Point) -> None:
        """Tie all but the deflection of that line."""
        ties.tie(wall.w[:, 3 * node + 1], self.turn)
        ties.tie(wall.u[:, 4 * node], self.axial)
        in_plane = self.bent_towards(direction).through(self.line.from_smooth[0])
        ties.tie(wall.v[:, 4 * node], in_plane + direction[0] * self.drift)


def feet_on(plate: Surface, feet: list[tuple[Point, Point, Line]]) -> list[Joint]:
    """Along each line on the plate's mid-plane, from its start and in its direction; all in one go."""
    if not feet:
        return []
    lines, starts_and_directions = (
        [line for *_, line in feet],
        np.array([(*start, *way) for start, way, _ in feet]),
    )

    def placed(points: list[Floats]) -> tuple[Floats, Floats, Floats, list[slice]]:
        at, counts = np.concatenate(points), list(map(len, points))
        x, y, c, s = starts_and_directions.repeat(counts, axis=0).T
        parts = [slice(*bounds) for bounds in pairwise(accumulate(counts, initial=0))]
        return x + c * at, y + s * at, np.array([c, s])[..., None, None], parts

    at_x, at_y, (c, s), parts = placed([line.smooth_points[0] for line in lines])
    (i, x), (j, y) = plate.along.smooth(at_x), plate.across.smooth(at_y)
    index = plate.w[i[:, :, None], j[:, None]]
    sloped = np.concatenate([line.smooth_points[1] for line in lines])[:, None, None] == 1
    w = x[:, None, :, :, None] * y[:, :, None]  # [derivative in x, derivative in y, point, term, term]
    twist = (c * c - s * s) * w[1, 1] + s * c * (w[0, 2] - w[2, 0])
    lifts = _forms(index, np.where(sloped, c * w[1, 0] + s * w[0, 1], w[0, 0]), parts)
    turns = _forms(index, np.where(sloped, twist, c * w[0, 1] - s * w[1, 0]), parts)

    at_x, at_y, _, parts = placed([line.continuous_points for line in lines])
    (i, x), (j, y) = plate.along.continuous(at_x), plate.across.continuous(at_y)
    sampled = _forms(plate.u[i[:, :, None], j[:, None]], x[:, :, None] * y[:, None], parts)
    joints = []
    for (_, (p, q), line), lift, turn, samples in zip(feet, lifts, turns, sampled, strict=True):
        u = samples.through(line.from_samples)
        v = Form(u.index + plate.u.size, u.weight)  # each of v's coefficients comes that long after u's
        joints.append(Joint(line, 0 * lift, lift, turn, p * u + q * v, -q * u + p * v))
    return joints


def _forms(index: Ints, weight: Floats, parts: list[slice]) -> list[Form]:
    """For each part of the rows, without the terms that are zero in all of them."""
    index, weight = index.reshape(len(index), -1), weight.reshape(len(index), -1)
    used = np.maximum.reduceat(np.abs(weight), [part.start for part in parts]) > ROUNDING
    return [
        Form(index[part].compress(own, 1), weight[part].compress(own, 1))
        for part, own in zip(parts, used, strict=True)
    ]
