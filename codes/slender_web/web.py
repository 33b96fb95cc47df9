"""The web of a tee as a hinged panel, and the tee's twisting: Beju's 5.4 and 5.5."""

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.curves import shear_coefficient
from platesweep.codes.en1993 import curves


def _euler_stress(c: Cases) -> Array:
    """Of the web across its height, (5-24)."""
    return np.asarray(c.euler_stress(c.along.hw) * (c.along.tw / c.t) ** 2)


def flange_induced_stress(c: Cases) -> Array:
    """Across the web, when the flange has yielded, (5-23)."""
    return np.asarray(3 * c.along.bf * c.along.tf / (c.along.hw * c.along.tw) * c.fy**2 / c.E)


def flange_induced_ratio(c: Cases) -> Array:
    """hw / tw over its limit, (5-25)."""
    return np.asarray(
        c.along.hw
        / c.along.tw
        / (0.55 * c.E / c.fy * np.sqrt(c.along.hw * c.along.tw / (c.along.bf * c.along.tf)))
    )


def biaxial_stress(c: Cases, along: Array, across: Array, curve: str) -> Array:
    """What must stay below fy by the reduced stress method, (5-28) and (5-29)."""
    # EN 1993-1-5 (10.2) and (10.6), with kσ = 4 along the web; across it, the long web is a column.
    equivalent = np.sqrt(along**2 + across**2 - along * across)
    slenderness = np.sqrt(c.fy / equivalent * (along / 4 + across) / _euler_stress(c))
    if curve == "4.4":
        x = along / curves.internal_reduction(slenderness, np.ones(1))
    else:
        x = along / curves.general_reduction(slenderness, 0.7)
    y = across / curves.column_reduction(slenderness, curves.PLATE_IMPERFECTION)
    return np.asarray(np.sqrt(x**2 + y**2 - x * y))


def shear_resistance(c: Cases) -> Array:
    """Of the web, by EN 1993-1-5 (5.2) with η = 1 and no end post."""
    slenderness = 0.76 * np.sqrt(c.fy / (shear_coefficient(c.a, c.along.hw) * _euler_stress(c)))
    chi = curves.shear_reduction(slenderness, 1, rigid_end_post=False)
    return np.asarray(chi * c.fy / np.sqrt(3) * c.along.hw * c.along.tw)


def plate_restraint(c: Cases) -> Array:
    """cθ of (5-19), cut to a third for the compression in the plate, as in 5.4.3."""
    return np.asarray(c.E * c.t**3 / (3 * c.spacing) / 3)


def web_restraint(c: Cases) -> Array:
    """3 D / hw: what a web that bends can pass from the plate to the flange."""
    return np.asarray(c.E * c.along.tw**3 / (4 * (1 - c.nu**2) * c.along.hw))


def torsional_stress(c: Cases, restraint: Array) -> Array:
    """σcr of twisting about the toe against a continuous spring, (5-17) and (5-18)."""
    tee = c.along
    warping = c.E * c.along.tf * c.along.bf**3 / 12 * (c.along.hw + c.along.tf / 2) ** 2
    # (5-18) is the least value of (5-17), which it has at the length Lcr.
    wave = np.minimum(c.a / np.pi, (warping / restraint) ** 0.25)
    uniform = c.E / (2 * (1 + c.nu)) * tee.twist.st_venant
    return np.asarray((warping / wave**2 + restraint * wave**2 + uniform) / tee.twist.polar)
