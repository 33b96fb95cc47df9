"""A mode of the stiffeners' own walls, made as large in each stiffener.

A thick plate hardly couples them, so their modes share one factor, and the lowest is any mixture of these.
"""

import numpy as np

from platesweep.kernels.arrays import Floats, pieces
from platesweep.kernels.discretisation import Model, Movements

# Between these shares of the plate in its displacement, a mode ceases to be the walls' own.
PLATE_SHARES = (0.1, 0.25)
MOST_GAIN = 20  # a stiffener that moves less than that may hold only rounding errors


def even_out(model: Model, modes: Floats, moved: Movements) -> bool:
    """Changes [panel, 1, unknown] in place, and tells whether it did."""
    own = np.interp(moved.plate / np.maximum(moved.anywhere, 1e-30), PLATE_SHARES, (1, 0))
    rows = np.flatnonzero(own * moved.anywhere)
    if not len(rows) or len(walls := model.wall_unknowns()) < 2:
        return False
    for some in (rows[each] for each in pieces(len(rows), walls.size)):
        apart = modes[some] * walls
        sizes = model.take(some).movements(apart).anywhere
        gains = np.minimum(sizes.max(axis=1, keepdims=True) / np.maximum(sizes, 1e-30), MOST_GAIN)
        modes[some, 0] += (apart * (own[some] * np.maximum(gains - 1, 0))[..., None]).sum(axis=1)
    return True
