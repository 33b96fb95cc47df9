"""What a panel has beyond a bare hinged plate, by name, so that a discretisation can say what it takes."""

from typing import Any

import numpy as np

from platesweep.kernels.arrays import Flags
from platesweep.kernels.panel.batch import DEFAULTS, Panels

# Of the plate's thickness: lines closer than this cannot both be nodes of a mesh.
CLOSEST = 0.2


def features(panels: Panels) -> dict[str, Flags]:
    """Each quantity that has left its default is a feature, so a new one is refused until it is listed."""
    found: dict[str, Any] = {}
    for name, default in DEFAULTS.items():
        values = getattr(panels, name)
        found[name] = (values != default) & (values == values)
    found["psi_y"] &= panels.sigma_y != 0
    edges, each = panels.edges, panels.stiffeners
    layout: dict[str, Any] = {
        "patch": panels.patch.force != 0,
        "short_edge_supports": ~edges.hinged[:, :2].all(axis=1),
        "long_edge_supports": ~edges.hinged[:, 2:].all(axis=1),
        "partial_edges": ~edges.whole.all(axis=1),
        "longitudinal_stiffeners": panels.runs_through.any(axis=1),
        "other_stiffeners": (each.present & ~panels.runs_through).any(axis=1),
        "coincident_lines": _coincident_lines(panels),
    }
    return found | layout


def _coincident_lines(panels: Panels) -> Flags:
    """A line spring may lie on an edge, on a stiffener or inside a closed one."""
    each, through = panels.stiffeners, panels.runs_through
    if not (through & (each.kind == "")).any():
        return np.zeros(len(panels), bool)
    reach = each.opening / 2 + CLOSEST * panels.t[:, None]
    low, high = (np.where(through, each.y0 + side * reach, np.nan) for side in (-1, 1))
    low, high = np.sort(low, axis=1), np.sort(high, axis=1)
    outside = (low < 0) | (high > panels.b[:, None])
    return np.asarray(outside.any(axis=1) | (low[:, 1:] < high[:, :-1]).any(axis=1))
