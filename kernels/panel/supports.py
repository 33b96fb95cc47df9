"""Supports that no model can make sense of."""

import numpy as np

from platesweep.kernels.arrays import Flags
from platesweep.kernels.panel.batch import Panels

NEAR = 1e-6  # of the plate's thickness


def is_mechanism(panels: Panels) -> Flags:
    """Whether some rigid motion w = c0 + c1 x / a + c2 y / b meets no support and no spring."""
    found = np.zeros(len(panels), bool)
    if not (doubtful := panels.edges.free.sum(axis=1) > 2).any():
        return found
    p = panels.take(doubtful)
    each, held = p.stiffeners, ~p.edges.free
    corners = np.array(
        [[[1, 0, 0], [1, 0, 1]], [[1, 1, 0], [1, 1, 1]], [[1, 0, 0], [1, 1, 0]], [[1, 0, 1], [1, 1, 1]]]
    )
    slopes = np.eye(3)[[1, 1, 2, 2]] * ((p.edges.support == "clamped") | (p.edges.spring > 0))[..., None]
    springs = [
        np.stack([np.ones_like(x), x / p.a[:, None], y / p.b[:, None]], axis=2) * (each.spring > 0)[..., None]
        for x, y in ((each.x0, each.y0), (each.x1, each.y1))
    ]
    restraints = np.hstack([(corners * held[..., None, None]).reshape(len(p), -1, 3), slopes, *springs])
    found[doubtful] = np.linalg.matrix_rank(restraints) < 3
    return found


def has_slivers(panels: Panels) -> Flags:
    """Whether a stiffener or a part of an edge is shorter than the plate is thick."""
    p, each, edges = panels, panels.stiffeners, panels.edges
    whole = np.column_stack([p.b, p.b, p.a, p.a])
    stop = np.minimum(edges.stop, whole)
    lengths = np.hstack(
        [np.hypot(each.x1 - each.x0, each.y1 - each.y0), edges.start, stop - edges.start, whole - stop]
    )
    return np.asarray(((NEAR * p.t[:, None] < lengths) & (lengths < p.t[:, None])).any(axis=1))
