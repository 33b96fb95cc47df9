"""One of a panel's mirror images stands for all, so that they get exactly the same results."""

from dataclasses import replace

import numpy as np

from platesweep.kernels.arrays import Flags
from platesweep.kernels.panel.batch import Panels


def _is_own_kind_mirrored(p: Panels) -> Flags:
    """Whether only stresses and stiffeners' positions tell it from its mirror images."""
    each = p.stiffeners
    symmetric = ~each.present | (p.runs_through & (each.kind != "angle"))
    uniform = (p.patch.force == 0) & ((p.psi_y == 1) | (p.sigma_y == 0))
    return np.asarray(symmetric.all(axis=1) & p.edges.hinged.all(axis=1) & uniform & (p.bays == "single"))


def mirrors(panels: Panels) -> tuple[Flags, Flags]:
    """Whether `oriented` turns x end for end, and whether it turns y."""
    gradient, each = panels.sigma_x * (panels.psi_x - 1), panels.stiffeners
    beyond_middle = (each.present * (each.y0 / panels.b[:, None] - 0.5)).sum(axis=1) > 1e-9
    allowed = _is_own_kind_mirrored(panels)
    across = allowed & np.where(gradient == 0, beyond_middle, gradient > 0)
    return allowed & (panels.spans == "single") & np.where(across, panels.tau > 0, panels.tau < 0), across


def oriented(panels: Panels) -> Panels:
    """Where it can be, with positive shear and the more compressed edge at y = 0."""
    along, across = mirrors(panels)
    if not (along | across).any():
        return panels
    # A far edge with no stress at all cannot be described by a ratio to it.
    ratio, each = np.where(panels.psi_x == 0, 1e-30, panels.psi_x), panels.stiffeners
    y0, y1 = (np.where(across[:, None] & each.present, panels.b[:, None] - y, y) for y in (each.y0, each.y1))
    return replace(
        panels,
        sigma_x=np.where(across, panels.sigma_x * ratio, panels.sigma_x),
        psi_x=np.where(across, 1 / ratio, panels.psi_x),
        tau=np.where(along != across, -panels.tau, panels.tau),
        stiffeners=replace(each, y0=y0, y1=y1),
    )
