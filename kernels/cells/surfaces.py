"""Flat rectangles of shell, each a grid of cells. Lengths are in plate thicknesses, stresses in its fy.

A surface's own x is along it, y across it, and w along its normal. Its sway is the translation along y
that other surfaces' bending gives it, which strains it at second order as w does.
"""

from dataclasses import dataclass

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells.basis import TRUNK, Line
from platesweep.kernels.cells.ties import ZERO, Form, Ties

# A cell's displacements, as in `cells.cuh`.
W, SWAY, U, V, SLOTS = 0, 25, 30, 47, 64


@dataclass(frozen=True)
class Surface:
    along: Line
    across: Line
    thickness: float
    strength: float
    w: Ints  # coefficients, as [along, across]
    u: Ints
    v: Ints
    sway: Ints

    @classmethod
    def new(cls, ties: Ties, along: Line, across: Line, thickness: float, strength: float) -> "Surface":
        w = ties.new(3 * len(along) + 2, 3 * len(across) + 2)
        u, v = both = ties.new(2, 4 * len(along) + 1, 4 * len(across) + 1)
        ties.hold(both[:, along.bubbles[:, None] * across.bubbles > 1])  # outside the trunk
        return cls(along, across, thickness, strength, w, u, v, ties.new(len(w)))

    @classmethod
    def of_spring(cls, ties: Ties, along: Line, stretch: Form) -> "Surface":
        """No steel, and a sway that stands for the spring's stretch."""
        sway = ties.new(3 * len(along) + 2)
        ties.tie(sway, stretch)
        none = np.full((4 * len(along) + 1, 5), ZERO)
        return cls(along, Line.of(np.array([0.0, 2.0])), 0, 1, none[: len(sway)], none, none, sway)

    def __len__(self) -> int:
        return len(self.along) * len(self.across)

    def per_cell(self, along: Floats | float, across: Floats | float = 1.0) -> Floats:
        """The product of a value for each step along and one for each step across."""
        cells = np.empty((len(self.along), len(self.across)))
        cells.T[...] = along
        cells *= across
        return cells.ravel()

    @property
    def coefficients(self) -> Ints:
        """In the order in which `slots` counts them."""
        return np.concatenate([self.w, self.sway, self.u, self.v], axis=None)


def slots(along: Line, across: Line) -> tuple[Ints, Floats]:
    """[cell and slot]: which of a surface's `coefficients` it has, and the factor on that."""
    grid, rows = (len(along), len(across), SWAY), along.smooth_cells[:, None]
    index, scale = np.empty((*grid[:2], SLOTS), int), np.ones((*grid[:2], SLOTS))
    smooth, smooth_across = 3 * len(along) + 2, 3 * len(across) + 2
    index[..., :SWAY] = (rows[..., None] * smooth_across + across.smooth_cells[:, None]).reshape(grid)
    scale[..., :SWAY] = (along.scale[:, None, :, None] * across.scale[:, None]).reshape(grid)
    index[..., SWAY:U], scale[..., SWAY:U] = smooth * smooth_across + rows, along.scale[:, None]
    trunk = (
        along.continuous_cells[:, None, TRUNK[:, 0]] * len(across.bubbles)
        + across.continuous_cells[:, TRUNK[:, 1]]
    )
    index[..., U:V] = smooth * (smooth_across + 1) + trunk
    index[..., V:] = index[..., U:V] + len(along.bubbles) * len(across.bubbles)
    return index.ravel(), scale.ravel()
