"""The whole panel and its strips as section 10 checks them: their stresses and critical factors."""

from dataclasses import dataclass, replace

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay, stress_ratio
from platesweep.codes.en1993 import elements, patch, shear
from platesweep.codes.en1993.effective import with_flanges
from platesweep.codes.en1993.lag import lag_factors
from platesweep.codes.en1993.reduced import Direction, combined_critical_factor
from platesweep.codes.en1993.stiffened import by_eigenvalue, stiffened_buckling
from platesweep.codes.settings import Settings

# A column whose force falls linearly to 0 along it buckles at this multiple of Euler's force.
_FADING_FORCE = 1.88


@dataclass(frozen=True)
class Part:
    x: Direction
    y: Direction
    alpha_cr: Array


def with_shear_lag(p: Bay, s: Settings) -> Bay:
    """With the stresses on the section that shear lag leaves, and critical factors on those."""
    c = p.c
    if np.isnan(c.girder_span).all():
        return p
    of_flanges, of_panel = lag_factors(p, s.shear_lag)
    top, gradient = with_flanges(p, of_flanges).carrying(with_flanges(p), p, of_panel)
    lags = of_flanges * of_panel < 1
    raised = p.stressed(np.where(lags, top, p.top), np.where(lags, gradient, p.gradient))
    rise = np.where(p.top > 0, np.maximum(raised.top / p.top, 1), 1)
    names = ("alpha_cr", "alpha_cr_local", "alpha_cr_global", "alpha_cr_x", "alpha_cr_column")
    return replace(raised, c=replace(c, **{name: getattr(c, name) / rise for name in names}))


def _across(p: Bay, start: Array, span: Array, coefficient: Array, k_sigma: str) -> Direction:
    """Of the plate over `span` from `start`. Under a patch load, it has kF = `coefficient` on that span."""
    c, (larger, smaller) = p.c, p.transverse
    # Without compression the coefficient is never used, and the table's is the cheapest.
    choice = k_sigma if (larger > 0).any() else "table"
    buckling = elements.internal_buckling(c, span, c.bay, stress_ratio(larger, smaller), choice)
    if not (pressed := c.patch_force > 0).any():
        return Direction(larger, smaller, buckling)
    added = patch.patch_stress(p, start), patch.patch_stress(p, start + span)
    inverse = c.patch_force / (patch.critical_force(c, coefficient) * c.b / span)
    # The two loads' inverse factors add up, by Dunkerley.
    inverse = inverse + np.maximum(larger, 0) / buckling.plate_stress
    fading = np.where(np.minimum(*added) > 0, 1, _FADING_FORCE)
    buckling = elements.Buckling(
        psi=np.where(pressed, 1, buckling.psi),
        plate_stress=np.where(pressed, (larger + np.maximum(*added)) / inverse, buckling.plate_stress),
        column_stress=buckling.column_stress * np.where(pressed, fading, 1),
        general=pressed,  # (4.2) is unsafe for a local force
    )
    return Direction(larger, smaller, buckling, added)


def patch_coefficient(p: Bay, s: Settings) -> Array:
    """kF of the whole panel."""
    if not p.c.patch_force.any():
        return np.ones(1)
    inner = patch.patch_coefficient(p)
    return np.minimum(inner, patch.end_coefficient(p.c)) if s.end_post == "none" else inner


def whole_panel(p: Bay, s: Settings) -> Part:
    c = p.c
    along = stiffened_buckling(p) if p.count else elements.plain_buckling(p, s.k_sigma)
    x = Direction(p.top, p.bottom, along)
    y = _across(p, 0 * c.b, c.b, patch_coefficient(p, s), s.k_sigma)
    inverse_shear = np.abs(c.tau) / shear.panel_critical_shear(p)
    if s.critical == "formula":
        return Part(x, y, combined_critical_factor(x, y, inverse_shear))

    pressed = c.patch_force > 0
    across = np.where(pressed, y.buckling.plate_stress, c.alpha_cr_y * y.larger)
    y = replace(y, buckling=replace(y.buckling, plate_stress=across))
    if not p.count:
        x, alpha_cr = replace(x, buckling=replace(along, plate_stress=c.alpha_cr_x * p.top)), c.alpha_cr
    else:
        # With free edges the outer half subpanels load the stiffeners too. The solver's value can then lie
        # far below (4.9), and would make the panel look more plate-like than it is.
        column = np.maximum(c.alpha_cr_column * p.top, along.column_stress)
        x = replace(x, buckling=replace(by_eigenvalue(p, along), column_stress=column))
        # The solver counts all of Isl in shear, and 5.3(4) a third. So τcr is that of A.3, combined with the
        # direct stresses, whose own factor is at least the one under all loads.
        share = np.fmin(combined_critical_factor(x, y, 0.0) / c.alpha_cr_global, 1)
        alpha_cr = np.minimum(c.alpha_cr_global, combined_critical_factor(x, y, inverse_shear, share))
    if s.end_post == "none" and pressed.any():
        # The solver's ends are held out of plane, and that of load type c is not.
        alpha_cr = np.where(
            pressed, np.minimum(alpha_cr, combined_critical_factor(x, y, inverse_shear)), alpha_cr
        )
    return Part(x, y, alpha_cr)


def strips(p: Bay, s: Settings) -> Part:
    """[strip, case]. A patch load passes through each, as load type b does."""
    c, each = p.c, p.strips
    x = Direction(each.larger, each.smaller, elements.strip_buckling(p, s.k_sigma))
    y = _across(p, each.start, each.width, 3.5 + 2 * (each.width / c.bay) ** 2, s.k_sigma)
    if s.critical == "ritz":
        return Part(x, y, np.broadcast_to(c.alpha_cr_local, each.width.shape))
    return Part(
        x, y, combined_critical_factor(x, y, np.abs(c.tau) / shear.plain_critical_shear(c, each.width))
    )
