"""Plate elements without longitudinal stiffeners, 4.4: subpanels, and the walls of stiffeners and flanges."""

from dataclasses import dataclass

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993 import curves
from platesweep.codes.en1993.coefficients import direct_coefficient, outstand_coefficient
from platesweep.kernels.panel.properties import Element


def epsilon(c: Cases, fy: Array | None = None) -> Array:
    """ε of 4.4(2), of the plate unless `fy` is given, with the modulus that its 235 MPa implies."""
    return np.asarray(np.sqrt(235 / (c.fy if fy is None else fy) * c.E / 210_000))


@dataclass(frozen=True)
class Buckling:
    """Of a plate under one direct stress. The critical stresses are those at its more compressed edge."""

    psi: Array
    plate_stress: Array  # σcr,p
    column_stress: Array  # σcr,c
    imperfection: Array | float = curves.PLATE_IMPERFECTION  # of the column curve
    outstand: Array | bool = False
    general: Array | bool = False  # it takes (B.1), whatever the settings say

    @property
    def xi(self) -> Array:
        # 4.5.4 is for plates held on both long edges. With the kσ of a long outstand, it would make a short
        # one the weaker.
        return np.where(self.outstand, 1.0, curves.plate_weight(self.plate_stress, self.column_stress))

    @property
    def plateau(self) -> Array:
        """λp0 of table B.1 under a longitudinal stress."""
        return np.where(self.psi >= 0, 0.7, 0.8)

    def plate_reduction(self, slenderness: Array, plateau: Array | float | None = None) -> Array:
        """ρ by 4.4(2), or by (B.1)."""
        rho = curves.internal_reduction(slenderness, self.psi)
        if np.any(self.outstand):
            rho = np.where(self.outstand, curves.outstand_reduction(slenderness), rho)
        if np.any(self.general):
            general = curves.general_reduction(slenderness, self.plateau if plateau is None else plateau)
            rho = np.where(self.general, general, rho)
        return rho


@dataclass(frozen=True)
class Reduction:
    """The steps of 4.5.2 to 4.5.4."""

    buckling: Buckling
    slenderness: Array
    column_slenderness: Array
    rho_p: Array
    chi_c: Array
    rho: Array


def reduce(buckling: Buckling, plate_yield: Array, column: tuple[Array, Array] | None = None) -> Reduction:
    """`plate_yield` is βA,c fy of (4.7). A stiffened plate gives λc and χc of its `column` too."""
    slenderness = np.sqrt(plate_yield / buckling.plate_stress)
    if column is None:
        own = np.sqrt(plate_yield / buckling.column_stress)
        column = own, curves.column_reduction(own, buckling.imperfection)
    rho = buckling.plate_reduction(slenderness)
    return Reduction(
        buckling,
        slenderness,
        column[0],
        rho,
        column[1],
        curves.interpolated_reduction(rho, column[1], buckling.xi),
    )


def internal_buckling(c: Cases, length: Array, width: Array, psi: Array, k_sigma: str) -> Buckling:
    """Of a hinged piece of the plate that is compressed along `length`; σcr,c by (4.8)."""
    plate = direct_coefficient(psi, length / width, k_sigma) * c.euler_stress(width)
    return Buckling(psi, plate, c.euler_stress(length))


def plain_buckling(p: Bay, k_sigma: str) -> Buckling:
    """Of a panel without longitudinal stiffeners, under the longitudinal stress."""
    c = p.c
    internal = internal_buckling(c, c.bay, c.b, p.psi, k_sigma)
    free = outstand_coefficient(p.psi, p.free_top) * c.euler_stress(c.b)
    plate = np.where(p.outstand, free, internal.plate_stress)
    return Buckling(p.psi, plate, internal.column_stress, outstand=p.outstand)


def strip_buckling(p: Bay, k_sigma: str) -> Buckling:
    """[strip, case], under the longitudinal stress."""
    return internal_buckling(p.c, p.c.bay, p.strips.width, p.strips.psi, k_sigma)


def compressed_parts(p: Bay) -> tuple[Array, Array]:
    """Each strip's compressed width, split as table 4.1 splits be1 from be2; [strip, case]."""
    s = p.strips
    compressed = np.where(s.present & (s.larger > 0), s.width / (1 - np.minimum(s.psi, 0)), 0)
    upper = compressed * 2 / (5 - np.maximum(s.psi, 0))
    return upper, compressed - upper


def wall_reduction(c: Cases, wall: Element, fy: Array) -> Array:
    """ρ of a long wall in uniform compression; 1 for a wall that is not there."""
    critical = np.where(wall.internal, 4, 0.43) * c.euler_stress(wall.width) * (wall.thickness / c.t) ** 2
    slenderness = np.where(wall.area > 0, np.sqrt(fy / critical), 0)
    internal = curves.internal_reduction(slenderness, np.ones(1))
    return np.where(wall.internal, internal, curves.outstand_reduction(slenderness))


def girder_outstands(c: Cases) -> Element:
    """Of one of the girder's flanges."""
    both = np.maximum(c.girder_bf - c.t, 0)
    return Element(both / 2, c.girder_tf, False, both * c.girder_tf)
