"""One of a panel's mirror images stands for all, so that they get exactly the same results."""

from dataclasses import replace

import numpy as np

from platesweep.kernels.arrays import Flags
from platesweep.kernels.panels import Panels


def mirrored_across(panels: Panels) -> Flags:
    """Whether `oriented` turns y end for end."""
    gradient = panels.sigma_x * (panels.psi_x - 1)
    beyond_middle = (panels.n_stiffeners == 1) & (panels.stiffener_y > panels.b / 2)
    return np.where(gradient == 0, beyond_middle, gradient > 0)


def mirrored_along(panels: Panels) -> Flags:
    """Whether `oriented` turns x end for end."""
    return np.where(mirrored_across(panels), panels.tau > 0, panels.tau < 0)


def oriented(panels: Panels) -> Panels:
    """With positive shear, and the more compressed edge at y = 0."""
    across = mirrored_across(panels)
    # A far edge with no stress at all cannot be described by a ratio to it.
    ratio = np.where(panels.psi_x == 0, 1e-30, panels.psi_x)
    return replace(
        panels,
        sigma_x=np.where(across, panels.sigma_x * ratio, panels.sigma_x),
        psi_x=np.where(across, 1 / ratio, panels.psi_x),
        stiffener_y=np.where(across, panels.b - panels.stiffener_y, panels.stiffener_y),
        tau=np.abs(panels.tau),
    )
