"""The nominal stresses of the flat panel, and the loads at which it yields."""

from itertools import product

import numpy as np

from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.properties import moments


def corner_stresses(panels: Panels, patch_spread: Floats | float = 0.0) -> Floats:
    """[sigma_x or sigma_y or tau, corner, panel]. A patch counts as a beam's stresses, and as sigma_y."""
    p, patch, one = panels, panels.patch, np.ones(len(panels))
    if not patch.force.any():
        corners = [
            (p.sigma_x * x, p.sigma_y * y, np.abs(p.tau)) for x in (one, p.psi_x) for y in (one, p.psi_y)
        ]
        return np.array(corners).swapaxes(0, 1)
    pressing = patch.force / (p.t * _bearing_length(p, patch_spread))
    carried = np.abs(patch.force) * (patch.edges != "both")
    lever = np.maximum(patch.x * (1 - patch.x / p.a) - patch.length / 8, 0)
    bending = carried * lever / (p.t * p.b**2 / 6 + p.girder_bf * p.girder_tf * p.b)
    shear = carried * np.maximum(patch.x, p.a - patch.x) / (p.a * p.t * p.b)
    corners = [
        (p.sigma_x * x + sign * bending, p.sigma_y * y + pressing * (sign > 0), np.abs(p.tau) + shear)
        for x, y, sign in product((one, p.psi_x), (one, p.psi_y), (1, -1))
    ]
    return np.array(corners).swapaxes(0, 1)


def _bearing_length(p: Panels, spread: Floats | float) -> Floats:
    """A flange spreads the patch as in EN 1993-1-5 (6.10), with m2 = 0."""
    through_flange = 2 * p.girder_tf * (1 + np.sqrt(p.girder_bf / p.t))
    return np.asarray(np.clip(p.patch.length + through_flange + spread, 1e-9 * p.a, p.a))


@once_for_each
def yield_factor(panels: Panels) -> Floats:
    """The factor on the loads at which the flat plate starts to yield; roughly, for a patch or a pressure."""
    x, y, shear = corner_stresses(panels)
    stress = np.sqrt((x**2 - x * y + y**2 + 3 * shear**2).max(axis=0))
    if (pressed := stress == 0).any():
        stress[pressed] = _bending_stress(panels.take(pressed))
    return np.asarray(panels.fy / stress)


def _bending_stress(p: Panels) -> Floats:
    """Under the pressure, of the plate between stiffeners or of the stiffeners as hinged beams."""
    modulus = np.zeros(p.stiffeners.kind.shape)
    for chosen, graph in p.stiffeners.graphs(p.t):
        modulus[chosen] = moments(graph).second / p.stiffeners.hw[chosen]
    spacing = np.minimum(p.a, p.b / (1 + p.runs_through.sum(axis=1)))
    overall = 8 * modulus.sum(axis=1) / (p.b * p.a**2) + (p.t / np.minimum(p.a, p.b)) ** 2 / 0.75
    return np.asarray(np.abs(p.pressure) / np.minimum(overall, (p.t / spacing) ** 2 / 0.75))


@once_for_each
def principal_compression(panels: Panels) -> Floats:
    """The largest that acts over a buckle's area. Without any, a panel cannot buckle."""
    spread = np.minimum(panels.a, panels.b) / 2
    x, y, shear = corner_stresses(panels, spread)
    radius = np.hypot((x - y) / 2, shear)
    largest = ((x + y) / 2 + radius).max(axis=0)
    if panels.patch.force.any():  # it compresses the plate somewhere, whichever way it acts
        bearing = panels.t * _bearing_length(panels, spread)
        largest = np.maximum(largest, np.abs(panels.patch.force) / bearing)
    return np.where(largest > 1e-12 * radius.max(axis=0), largest, 0)


@once_for_each
def longitudinal_compression(panels: Panels) -> Floats:
    return np.asarray(np.maximum(np.maximum(panels.sigma_x, panels.sigma_x * panels.psi_x), 0))


def euler_stress(panels: Panels, thickness: Floats, width: Floats | float) -> Floats:
    return np.asarray(np.pi**2 * panels.E / (12 * (1 - panels.nu**2)) * (thickness / width) ** 2)


def has_tension_field(p: Panels) -> Flags:
    """Straight edges to anchor it, and tau over a third of fy at the load that yields the flat panel."""
    return np.asarray(p.held_straight & (np.abs(p.tau) * yield_factor(p) > p.fy / 3))


@once_for_each
def transverse_share(p: Panels) -> Floats:
    """Compressive sigma_y and twice tau, over the yield stress, at the load that yields the flat panel."""
    return np.asarray((np.maximum(p.sigma_y, 0) + 2 * np.abs(p.tau)) * yield_factor(p) / p.fy)
