"""A sniped tee with a width of plate, as a strut that is loaded through the plate: Beju's 5.2 and 5.3."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.coefficients import internal_coefficient
from platesweep.codes.en1993.curves import internal_reduction
from platesweep.codes.en1993.elements import epsilon
from platesweep.codes.sections import Section

_BOW = 400  # length over initial bow, EN 1993-1-5 table C.2
_DEFLECTION = 300  # length over added deflection, EN 1993-1-5, 9.2.1(4)
_SETTLED, _MOST_ROUNDS = 1e-4, 50


def effective_section(c: Cases, width: Array) -> tuple[Section, Array]:
    """The section without the web's ineffective part, and the web's ρ by EN 1993-1-5, 4.4: figure 5.5."""
    gross = section = c.along.with_plate(width)
    rho = np.ones(gross.area.shape)
    for _ in range(_MOST_ROUNDS):
        gradient = (section.centroid + c.a / _BOW) / section.inertia
        toe, top = (
            1 / section.area + gradient * (section.centroid - z) for z in (c.t / 2, c.t / 2 + c.along.hw)
        )
        psi = np.clip(top / toe, -3, 1)
        slenderness = c.along.hw / c.along.tw / (28.4 * epsilon(c) * np.sqrt(internal_coefficient(psi)))
        previous, rho = rho, internal_reduction(slenderness, psi)
        # Table 4.1: the gap begins after the first effective strip, counted from the toe.
        compressed = c.along.hw / (1 - np.minimum(psi, 0))
        gap = (1 - rho) * compressed
        middle = c.t / 2 + np.where(psi < 0, 0.4, 2 / (5 - psi)) * rho * compressed + gap / 2
        lost = gap * c.along.tw
        area = gross.area - lost
        centroid = (gross.area * gross.centroid - lost * middle) / area
        about_plate = gross.inertia + gross.area * gross.centroid**2 - lost * (middle**2 + gap**2 / 12)
        section = Section(area, centroid, about_plate - area * centroid**2)
        if not np.any(np.abs(rho - previous) > _SETTLED):
            break
    return section, rho


@dataclass(frozen=True)
class Strut:
    c: Cases
    section: Section
    rho: Array
    force: Array  # at the given stress
    critical: Array  # Euler's force

    @classmethod
    def of(cls, c: Cases, width: Array) -> Self:
        section, rho = effective_section(c, width)
        return cls(c, section, rho, c.sigma_x * width * c.t, np.pi**2 * c.E * section.inertia / c.a**2)

    def _lever(self, gain: float) -> Array:
        """The bow and the eccentricity, which bends more than a sine of its size would."""
        return np.asarray(self.c.a / _BOW + gain * self.section.centroid)

    @property
    def curvature(self) -> Array:
        """At the given stress, from the moment (5-2)."""
        return np.asarray(self.force * self._lever(1) / (self.c.E * self.section.inertia))

    def _second_order_factor(self, direct: Array | float, amplified: Array, limit: Array) -> Array:
        """The factor at which N (direct + amplified / (1 - N / Ncr)) reaches `limit`."""
        half = (direct + amplified + limit / self.critical) / 2
        return np.asarray(limit / (half + np.sqrt(half**2 - direct * limit / self.critical)) / self.force)

    def plate_factor(self, strength: Array) -> Array:
        """Yield of the plate's outer face, (5-7)."""
        s = self.section
        bending = (s.centroid + self.c.t / 2) * self._lever(1.11) / s.inertia
        return self._second_order_factor(1 / s.area, bending, strength)

    def flange_factor(self, strength: Array) -> Array:
        """Yield of the flange in tension, (5-10), with the second-order moment of (5-7)."""
        c, s = self.c, self.section
        bending = (c.t / 2 + c.along.hw + c.along.tf - s.centroid) * self._lever(1.11) / s.inertia
        return self._second_order_factor(-1 / s.area, bending, strength)

    def deflection_factor(self) -> Array:
        """(5-8)."""
        return self._second_order_factor(0.0, self._lever(1.25) / self.critical, self.c.a / _DEFLECTION)

    def shear_factor(self, resistance: Array) -> Array:
        """The end shear is N times the end slope of the bow and of the deflection (5-8), taken as a sine."""
        slope, lever = np.pi / self.c.a, self._lever(1.25)
        return self._second_order_factor(slope * (self._lever(0) - lever), slope * lever, resistance)
