"""Buckling coefficients of hinged plates."""

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.curves import shear_coefficient
from platesweep.codes.en1993.halfwave import excess


def internal_coefficient(psi: Array) -> Array:
    """kσ of an internal element, table 4.1."""
    bending = np.where(psi >= -1, 7.81 - 6.29 * psi + 9.78 * psi**2, 5.98 * (1 - psi) ** 2)
    return np.where(psi > 0, 8.2 / (1.05 + psi), bending)


def direct_coefficient(psi: Array, aspect: Array, k_sigma: str) -> Array:
    """kσ of an internal element whose length is `aspect` times its width, by the setting `k_sigma`."""
    # Table 4.1 ends at ψ = -3. Cutting off the rest of the tension zone is on the safe side.
    kept = np.minimum(4 / (1 - psi), 1)
    psi = np.maximum(psi, -3)
    table = internal_coefficient(psi) / kept**2
    if k_sigma == "table":
        return np.asarray(table)
    return np.asarray(table * excess(psi, aspect / kept, short_only=k_sigma == "code"))


def outstand_coefficient(psi: Array, free_edge_leads: Array) -> Array:
    """kσ of an outstand, table 4.2; more tension than the table covers earns nothing."""
    tip, root = np.maximum(psi, -3), np.maximum(psi, -1)
    supported = np.where(root > 0, 0.578 / (root + 0.34), 1.7 - 5 * root + 17.1 * root**2)
    return np.where(free_edge_leads | (psi == 1), 0.57 - 0.21 * tip + 0.07 * tip**2, supported)


def orthotropic_coefficient(aspect: Array, psi: Array, gamma: Array, delta: Array) -> Array:
    """kσ,p of a plate with three or more stiffeners, (A.2); its second line is the minimum of the first."""
    squared = np.minimum(aspect**2, np.sqrt(gamma))
    return np.asarray(2 * ((1 + squared) ** 2 + gamma - 1) / (squared * (psi + 1) * (1 + delta)))


def stiffened_shear_coefficient(aspect: Array, stiffness: Array, count: int) -> Array:
    """kτ by (A.5) or (A.6), where `stiffness` is Isl / (t³ hw) of all `count` stiffeners."""
    root = np.cbrt(stiffness)
    general = shear_coefficient(aspect, np.ones(1)) + np.maximum(9 / aspect**2 * stiffness**0.75, 2.1 * root)
    few = 4.1 + (6.3 + 0.18 * stiffness) / aspect**2 + 2.2 * root
    return np.asarray(np.where((count <= 2) & (aspect < 3), few, general))
