"""Intermediate transverse stiffeners as rigid supports, 9.2.1 and 9.3.3."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.elements import plain_buckling
from platesweep.codes.en1993.shear import acting_width, shear_slenderness
from platesweep.codes.en1993.stiffened import stiffened_buckling
from platesweep.codes.sections import Section


def cross_width(c: Cases) -> Array:
    """Of the plate that acts with a transverse stiffener."""
    room = (c.bay - c.across.opening - c.across.tw) / 2
    return acting_width(c, c.across, room, room)


def _section(c: Cases) -> Section:
    return c.across.with_plate(cross_width(c))


def stiffness_ratio(c: Cases) -> Array:
    """The inertia that (9.6) asks for over the one provided; NaN without such stiffeners or without shear."""
    if not c.cross_n.any():
        return np.full(len(c), np.nan)
    needed = c.b * c.t**3 * np.maximum(1.5 * (c.b / c.bay) ** 2, 0.75)
    return np.where((c.cross_n > 0) & (c.tau != 0), needed / _section(c).inertia, np.nan)


def panel_compression(p: Bay) -> Array:
    """NEd of 9.2.1(5), on the gross section."""
    c = p.c
    top, stresses = np.maximum(p.top, 0), np.maximum(p.stresses, 0)
    plate = c.b * c.t / (1 - np.minimum(p.psi, 0))
    areas = p.stiffener.loaded_area
    resultant = plate * (top + np.maximum(p.bottom, 0)) / 2 + (areas * stresses).sum(axis=0)
    return np.asarray(np.maximum(resultant, top * (plate + (areas * (stresses > 0)).sum(axis=0)) / 2))


def column_share(p: Bay, k_sigma: str) -> Array:
    """σcr,c / σcr,p of 9.2.1(5). It cannot exceed 1, which also stands in where Annex A has no σcr,p."""
    buckling = stiffened_buckling(p) if p.count else plain_buckling(p, k_sigma)
    return np.asarray(np.fmin(buckling.column_stress / buckling.plate_stress, 1))


@dataclass(frozen=True)
class Beam:
    """A transverse stiffener, hinged at the long edges and bowed as a sine."""

    present: Array
    fy: Array
    span: Array
    area: Array
    eccentricity: Array  # of its centroid from the plate
    modulus: Array  # I / emax
    euler_force: Array
    bow: Array  # w0, 9.2.1(2)
    deviation: Array  # the axial force that bends it as the panels' compression does, σm b² / π²: 9.2.1(6)
    shear: Array  # VEd
    critical_shear: Array  # what the web carries without a tension field, 9.3.3(3)

    @classmethod
    def of(cls, p: Bay, k_sigma: str) -> Self:
        c, section = p.c, _section(p.c)
        tip = c.across.tip
        sigma_m = column_share(p, k_sigma) * panel_compression(p) / c.b * 2 / c.bay
        return cls(
            present=c.cross_n > 0,
            fy=np.minimum(c.fy, c.across.fy),
            span=c.b,
            area=section.area,
            eccentricity=section.centroid,
            modulus=section.inertia / np.maximum(tip - section.centroid, section.centroid + c.t / 2),
            euler_force=np.pi**2 * c.E * section.inertia / c.b**2,
            bow=np.minimum(c.bay, c.b) / 300,
            deviation=sigma_m * (c.b / np.pi) ** 2,
            shear=np.abs(c.tau) * c.b * c.t,
            critical_shear=c.fy * c.b * c.t / (np.sqrt(3) * shear_slenderness(p) ** 2),
        )

    def response(self, factor: Array, gamma_m1: float) -> tuple[Array, Array]:
        """The second-order stress and the added deflection; inf from the Euler load on."""
        axial = np.maximum(factor * self.shear - self.critical_shear / gamma_m1, 0)
        total, end_moment = axial + factor * self.deviation, axial * self.eccentricity
        # 4 / π is the first Fourier coefficient of the end moments, and bounds the secant formula.
        push = total * self.bow + 4 / np.pi * end_moment
        deflection = np.where(total < self.euler_force, push / (self.euler_force - total), np.inf)
        moment = end_moment + total * (self.bow + deflection)
        return axial / self.area + moment / self.modulus, deflection

    def ratios(self, factor: Array, gamma_m1: float) -> tuple[Array, Array]:
        """The stress and the deflection over their limits, 9.2.1(4)."""
        stress, deflection = self.response(factor, gamma_m1)
        return stress * gamma_m1 / self.fy, deflection * 300 / self.span

    def interaction(self, factor: Array, gamma_m1: float) -> Array:
        return np.where(self.present, np.maximum(*self.ratios(factor, gamma_m1)), 0)

    def _reserve(self, start: Array | float, shear: Array | float, gamma_m1: float) -> Array:
        """The further factor that meets a limit of 9.2.1(4), while the forces grow linearly.

        The total force begins at `start`, and the axial force at 0 with the rate `shear`. Times the force
        left to the Euler load, the deflection's limit is linear in the factor and the stress's quadratic.
        """
        rate, left, limit = shear + self.deviation, self.euler_force - start, self.span / 300
        push, bowed = 4 / np.pi * self.eccentricity * shear, self.bow * self.euler_force
        deflected = (limit * left - start * self.bow) / (rate * (self.bow + limit) + push)
        strength = self.modulus * self.fy / gamma_m1
        direct = shear * (self.modulus / self.area + self.eccentricity)
        square, constant = rate * (direct - push), strength * left - start * bowed
        linear = rate * (strength + bowed) + direct * left + start * push
        yielded = 2 * constant / (linear + np.sqrt(linear**2 - 4 * square * constant))
        return np.asarray(np.minimum(deflected, yielded))

    def factor(self, gamma_m1: float) -> Array:
        """At which `interaction` is 1: before the tension field begins to push, or after."""
        before, onset = self._reserve(0, 0, gamma_m1), self.critical_shear / (gamma_m1 * self.shear)
        after = onset + self._reserve(onset * self.deviation, self.shear, gamma_m1)
        return np.where(self.present, np.where(before <= onset, before, after), np.inf)


def support_check(
    p: Bay, k_sigma: str, gamma_m1: float, beam: Beam | None = None
) -> tuple[Array, Array, Array]:
    """The stiffeners' load factor without and with the partial factor, and their ratio at the given load."""
    given = np.ones(len(p.c))
    if not p.c.cross_n.any():
        return np.inf * given, np.inf * given, 0 * given
    beam = beam or Beam.of(p, k_sigma)
    plain = beam.factor(1)
    return plain, plain if gamma_m1 == 1 else beam.factor(gamma_m1), beam.interaction(given, gamma_m1)
