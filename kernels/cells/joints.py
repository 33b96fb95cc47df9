"""The motion of a line along a stiffener, where one surface joins another.

In the section, the first axis points to the stiffener's left and the second along the panel's z.
"""

from dataclasses import dataclass, replace

import numpy as np

from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import Form, Ties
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

    @classmethod
    def on_plate(cls, plate: Surface, start: Point, direction: Point, line: Line) -> "Joint":
        (c, s), (at, is_slope) = direction, line.smooth_points
        (i, x), (j, y) = plate.along.smooth(start[0] + c * at), plate.across.smooth(start[1] + s * at)
        index, sloped = plate.w[i[:, :, None], j[:, None]], is_slope[:, None, None] == 1
        w = x[:, None, :, :, None] * y[:, :, None]  # [derivative in x, derivative in y, point, term, term]
        lift = Form.without_zeros(index, np.where(sloped, c * w[1, 0] + s * w[0, 1], w[0, 0]))
        twist = (c * c - s * s) * w[1, 1] + s * c * (w[0, 2] - w[2, 0])
        turn = Form.without_zeros(index, np.where(sloped, twist, c * w[0, 1] - s * w[1, 0]))

        at = line.continuous_points
        (i, x), (j, y) = plate.along.continuous(start[0] + c * at), plate.across.continuous(start[1] + s * at)
        u, v = (
            Form.without_zeros(field[i[:, :, None], j[:, None]], x[:, :, None] * y[:, None]).through(
                line.from_samples()
            )
            for field in (plate.u, plate.v)
        )
        return cls(line, 0 * lift, lift, turn, c * u + s * v, -s * u + c * v)

    def bent_towards(self, direction: Point) -> Form:
        return direction[0] * self.lateral + direction[1] * self.lift

    def moved(self, offset: Point) -> "Joint":
        """At the end of a rigid link."""
        return replace(
            self,
            lateral=self.lateral + -offset[1] * self.turn,
            lift=self.lift + offset[0] * self.turn,
            axial=self.axial + -1 * self.bent_towards(offset).through(self.line.from_smooth(1)),
        )

    def at_tip(self, wall: Surface, direction: Point) -> "Joint":
        """Of a wall that starts at this joint."""
        (c, s), sway, w = direction, Form.of(wall.sway), Form.of(wall.w[:, -2])
        turn, axial = Form.of(wall.w[:, -1]), Form.of(wall.u[:, -1])
        return replace(self, lateral=c * sway + -s * w, lift=s * sway + c * w, turn=turn, axial=axial)

    def carry(self, ties: Ties, wall: Surface, node: int, direction: Point) -> None:
        """Tie one of the wall's node lines to this joint."""
        ties.tie(wall.w[:, 3 * node], self.bent_towards((-direction[1], direction[0])))
        self.guide(ties, wall, node, direction)

    def guide(self, ties: Ties, wall: Surface, node: int, direction: Point) -> None:
        """Tie all but the deflection of that line."""
        ties.tie(wall.w[:, 3 * node + 1], self.turn)
        ties.tie(wall.u[:, 4 * node], self.axial)
        in_plane = self.bent_towards(direction).through(self.line.from_smooth())
        ties.tie(wall.v[:, 4 * node], in_plane + direction[0] * self.drift)
