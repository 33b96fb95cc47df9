"""Reduction factors as functions of slenderness."""

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.curves import perry

PLATE_IMPERFECTION = 0.21  # curve a, 4.5.3(5)


def internal_reduction(slenderness: Array, psi: Array) -> Array:
    """ρ of an internal compression element, (4.2)."""
    psi = np.maximum(psi, -3)
    limit = 0.5 + np.sqrt(0.085 - 0.055 * psi)
    return np.where(slenderness <= limit, 1.0, (slenderness - 0.055 * (3 + psi)) / slenderness**2)


def outstand_reduction(slenderness: Array) -> Array:
    """ρ of an outstand compression element, (4.3)."""
    return np.where(slenderness <= 0.748, 1.0, np.minimum((slenderness - 0.188) / slenderness**2, 1))


def general_reduction(slenderness: Array, plateau: Array | float) -> Array:
    """ρ of (B.1) for a welded panel; `plateau` is λp0 of table B.1."""
    slenderness = np.maximum(slenderness, plateau)
    phi = 0.5 * (1 + 0.34 * (slenderness - plateau) + slenderness)
    return np.asarray(np.minimum(1 / (phi + np.sqrt(phi**2 - slenderness)), 1))


def column_reduction(slenderness: Array, imperfection: Array | float) -> Array:
    """χc, EN 1993-1-1 (6.49)."""
    return perry(slenderness, imperfection * (slenderness - 0.2))


def plate_weight(plate_stress: Array, column_stress: Array) -> Array:
    """ξ of 4.5.4(1), from the two critical stresses; 1 for a panel that cannot buckle as a plate."""
    return np.where(np.isinf(plate_stress), 1.0, np.clip(plate_stress / column_stress - 1, 0, 1))


def interpolated_reduction(rho: Array, chi: Array, xi: Array) -> Array:
    """ρc between plate-like and column-like buckling, (4.13)."""
    return np.asarray((rho - chi) * xi * (2 - xi) + chi)


def shear_reduction(slenderness: Array, eta: Array | float, *, rigid_end_post: bool) -> Array:
    """χw, table 5.1."""
    chi = np.minimum(0.83 / slenderness, eta)
    return np.where(rigid_end_post & (slenderness >= 1.08), 1.37 / (0.7 + slenderness), chi)
