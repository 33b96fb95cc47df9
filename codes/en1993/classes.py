"""Section classes, EN 1993-1-1 table 5.2. A part that is not there has class 0."""

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.effective import web_section
from platesweep.codes.en1993.elements import epsilon, girder_outstands
from platesweep.kernels.panel.properties import Element


def _classify(slenderness: Array, bounds: tuple[Array | float, ...]) -> Array:
    return np.asarray(1 + sum(slenderness > bound for bound in bounds))


def _outstand_class(slenderness: Array) -> Array:
    """In uniform compression; `slenderness` is c / (t ε)."""
    return _classify(slenderness, (9, 10, 14))


def _internal_class(slenderness: Array, psi: Array, alpha: Array) -> Array:
    """`psi` is the elastic stress ratio, and `alpha` the compressed share of the width when plastic."""
    first = np.where(alpha > 0.5, 396 / (13 * alpha - 1), 36 / alpha)
    second = np.where(alpha > 0.5, 456 / (13 * alpha - 1), 41.5 / alpha)
    third = np.where(psi > -1, 42 / (0.67 + 0.33 * psi), 62 * (1 - psi) * np.sqrt(-psi))
    return _classify(slenderness, (first, second, third))


def wall_class(c: Cases, wall: Element, fy: Array) -> Array:
    """In uniform compression."""
    slenderness = wall.width / (wall.thickness * epsilon(c, fy))
    found = np.where(wall.internal, _classify(slenderness, (33, 38, 42)), _outstand_class(slenderness))
    return np.where(wall.thickness > 0, found, 0)


def girder_flange_class(c: Cases) -> Array:
    return wall_class(c, girder_outstands(c), c.girder_fy)


def plate_class(p: Bay) -> Array:
    """The worst strip's under the longitudinal stress; 1 where none is compressed."""
    c, strips = p.c, p.strips
    alpha = np.ones(1)
    if not p.count:
        # The plate takes the whole axial force that the girder has at first yield.
        force = web_section(p).actions(p)[0] + c.girder_bf * c.girder_tf * (p.top + p.bottom)
        share = force / (c.b * c.t * np.maximum(p.top, -p.bottom))
        alpha = np.minimum(np.maximum((1 + share) / 2, 1 / (1 - np.minimum(strips.psi, 0))), 1)
    slenderness = strips.width / (c.t * epsilon(c))
    found = np.where(
        p.outstand, _outstand_class(slenderness), _internal_class(slenderness, strips.psi, alpha)
    )
    return np.asarray(np.where(strips.larger > 0, found, 1).max(axis=0))
