"""Critical stresses of a plate with longitudinal stiffeners: 4.5.3, A.1 and A.2."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array, at_lowest
from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.coefficients import orthotropic_coefficient
from platesweep.codes.en1993.elements import Buckling, compressed_parts, internal_buckling
from platesweep.codes.sections import Section

# The least share of the edge stress that a stiffener is given. One in the tension zone then has critical
# stresses beyond any load, whose ratio is the limit that it reaches on the neutral axis.
_UNLOADED = 1e-12


def _share(p: Bay, y: Array) -> Array:
    """The stress at `y` over that at the top, by which 4.5.3(3) extrapolates a critical stress."""
    return np.maximum(np.where(p.top > 0, p.stress_at(y) / p.top, 0), _UNLOADED)


@dataclass(frozen=True)
class Struts:
    """Each stiffener with its gross width of plate, figure A.1; [stiffener, case]."""

    width: Array
    section: Section
    stress: Array  # σcr,c at the top edge, (4.9)
    imperfection: Array  # αe, (4.12)

    @classmethod
    def of(cls, p: Bay) -> Self:
        c, s, n = p.c, p.stiffener, p.count
        upper, gaps = compressed_parts(p)[0], p.strips.width[:n]
        first, last = p.footprints(clear=p.clear)
        width = np.where(p.stresses > 0, gaps - upper[:n], 0.6 * gaps) + last - first + upper[1 : n + 1]
        section = s.with_plate(width)
        euler = np.pi**2 * c.E * (section.radius / c.bay) ** 2
        lever = np.maximum(s.moments.centroid - section.centroid, section.centroid)
        imperfection = np.where(s.closed, 0.34, 0.49) + 0.09 * lever / section.radius
        return cls(width, section, euler / _share(p, p.y), imperfection)


def foundation_stress(c: Cases, area: Array, inertia: Array, above: Array, below: Array) -> Array:
    """σcr,sl of a column that the plate supports over spans `above` and `below`, (A.4).

    The standard's line for a ≥ ac is the minimum of the other, so one expression serves for both.
    """
    bending = np.pi**2 * c.E * inertia
    plate = c.E * c.t**3 * (above + below) / (4 * np.pi**2 * (1 - c.nu**2) * (above * below) ** 2)
    squared = np.minimum(c.bay**2, np.sqrt(bending / plate))
    return np.asarray((bending / squared + plate * squared) / area)


def _few_stiffeners(p: Bay, columns: Section) -> Array:
    """σcr,p with one or two stiffeners in the compression zone, A.2.1; those in tension are ignored."""

    def edge_stress(area: Array, inertia: Array, start: Array | float, y: Array, end: Array) -> Array:
        return np.asarray(foundation_stress(p.c, area, inertia, y - start, end - y) / _share(p, y))

    areas, inertias, bottom = columns.area[:2], columns.inertia[:2], p.c.b
    single = edge_stress(areas[0], inertias[0], 0, p.y[0], bottom)
    if p.count == 1:
        return single
    y, forces = p.y[:2], areas * _share(p, p.y[:2])
    each = np.minimum(
        edge_stress(areas[0], inertias[0], 0, y[0], y[1]),
        edge_stress(areas[1], inertias[1], y[0], y[1], bottom),
    )
    resultant = (forces * y).sum(axis=0) / forces.sum(axis=0)
    lumped = edge_stress(areas.sum(axis=0), inertias.sum(axis=0), 0, resultant, bottom)
    return np.where(p.stresses[1] > 0, np.minimum(each, lumped), single)


def _regular(p: Bay) -> Array:
    """Whether the stiffeners are alike and equally spaced. Closed ones may have equal gaps at the edges."""
    s, steps = p.stiffener, np.diff(p.y, axis=0)
    alike = [np.ptp(v, axis=0) <= 1e-3 * v[0] for v in (s.area, s.with_plate(0.0).inertia, steps)]
    outer = np.abs(np.stack([p.y[0], p.c.b - p.y[-1]]) - steps[0]).max(axis=0)
    return np.asarray(np.all(alike, axis=0) & (outer <= s.opening[0] / 2 + 1e-3 * steps[0]))


def _many_stiffeners(p: Bay) -> Array:
    """σcr,p of the equivalent orthotropic plate, A.1; NaN outside its bounds."""
    c, s = p.c, p.stiffener
    inertia = p.count * s.with_plate(c.b / p.count).inertia[0]
    gamma = inertia / (c.b * c.t**3 / (12 * (1 - c.nu**2)))
    k = orthotropic_coefficient(c.bay / c.b, p.psi, gamma, p.count * s.area[0] / (c.b * c.t))
    return np.where((p.psi >= 0.5) & (c.bay >= 0.5 * c.b) & _regular(p), k * c.euler_stress(c.b), np.nan)


def stiffened_buckling(p: Bay, struts: Struts | None = None) -> Buckling:
    """Of the whole panel under the longitudinal stress; σcr,p is NaN where Annex A has no formula."""
    struts = struts or Struts.of(p)
    plate = _few_stiffeners(p, struts.section)
    if p.count >= 3:
        plate = np.where(p.stresses[2] > 0, _many_stiffeners(p), plate)
    column, imperfection = at_lowest(struts.stress, struts.stress, struts.imperfection)
    return Buckling(p.psi, plate, column, imperfection)


def overall_factor_x(p: Bay) -> Array:
    """A lower bound on a stiffened panel's overall αcr under σx alone, for `alpha_cr_x` may be a local mode.

    Shear and transverse compression only lower `alpha_cr_global`. Transverse tension raises it, by no more
    than it would for the plate without stiffeners, as Rayleigh's quotient shows.
    """
    c = p.c
    weakest_across = internal_buckling(c, c.b, c.bay, np.ones(len(c)), "code").plate_stress
    tension = np.maximum(-p.transverse[1], 0)
    return np.asarray(np.maximum(c.alpha_cr_x, 1 / (1 / c.alpha_cr_global + tension / weakest_across)))


def by_eigenvalue(p: Bay, buckling: Buckling) -> Buckling:
    """With the solver's σcr,p. It counts the torsional stiffness of closed stiffeners, which (4.2) was not
    calibrated for, so a panel with any takes (B.1).
    """
    return replace(
        buckling, plate_stress=overall_factor_x(p) * p.top, general=np.asarray(p.stiffener.closed.any(axis=0))
    )
