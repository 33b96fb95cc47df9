"""Shear buckling, section 5 and A.3."""

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.curves import shear_coefficient
from platesweep.codes.en1993.coefficients import stiffened_shear_coefficient
from platesweep.codes.en1993.elements import epsilon
from platesweep.codes.sections import Stiffener


def acting_width(c: Cases, s: Stiffener, before: Array, after: Array) -> Array:
    """15 ε t of plate beyond each face of each web, or what there is room for: figures 5.3 and 9.1."""
    strip = 15 * epsilon(c) * c.t
    inside = np.where(s.closed, s.tw + np.minimum(s.opening - s.tw, 2 * strip), 0)
    return np.asarray(np.minimum(strip, before) + s.tw + inside + np.minimum(strip, after))


def stiffener_inertias(p: Bay) -> Array:
    """Isl of each longitudinal stiffener, [stiffener, case]."""
    room = p.gaps(clear=True)[1]
    room[1:-1] /= 2
    return p.stiffener.with_plate(acting_width(p.c, p.stiffener, room[:-1], room[1:])).inertia


def plain_critical_shear(c: Cases, width: Array) -> Array:
    """τcr of a subpanel, (5.4) with (A.5)."""
    return np.asarray(shear_coefficient(c.bay, width) * c.euler_stress(width))


def panel_critical_shear(p: Bay) -> Array:
    """τcr of the whole panel. The formulas of A.3 hold the reduction of Isl to a third, 5.3(4)."""
    c = p.c
    if not p.count:
        return plain_critical_shear(c, c.b)
    stiffness = stiffener_inertias(p).sum(axis=0) / (c.t**3 * c.b)
    return np.asarray(stiffened_shear_coefficient(c.bay / c.b, stiffness, p.count) * c.euler_stress(c.b))


def shear_slenderness(p: Bay) -> Array:
    """λw, (5.3); not less than that of the widest subpanel, 5.3(5)."""
    critical = np.minimum(panel_critical_shear(p), plain_critical_shear(p.c, p.strips.width.max(axis=0)))
    return np.asarray(0.76 * np.sqrt(p.c.fy / critical))


def flange_shear(c: Cases) -> Array:
    """Vbf of flanges that carry no moment, (5.8), without its partial factor."""
    width = np.minimum(c.girder_bf, 30 * epsilon(c, c.girder_fy) * c.girder_tf + c.t)
    hinges = width * c.girder_tf**2 * c.girder_fy
    return np.asarray(hinges / (c.bay * (0.25 + 1.6 * hinges / (c.t * c.b**2 * c.fy))))
