"""Each stiffener with its plate as a beam-column: [2.3], and [2.5] for closed ones."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array, Columns
from platesweep.codes.bay import Bay
from platesweep.codes.factors import load_factor_below
from platesweep.codes.s35 import overall
from platesweep.codes.sections import Section, Stiffener
from platesweep.codes.stresses import peak_and_ratio, von_mises

_NEVER = 1e9  # a factor that stands for an infinite one in a search


def proportions(s: Stiffener) -> Array:
    """The largest of the ratios of section 2, [2.1]; 0 for a closed stiffener, which has no such limits."""
    web = np.where(s.bulb, (s.hw + s.tf) / 45, s.hw / np.where(s.bf > 0, 75, 22)) / s.tw
    flanged = (s.bf > 0) & ~s.bulb
    flange = np.where(flanged, (s.flange.width + s.tw / 2) / s.tf / 12, 0)
    ratio = np.maximum(np.maximum(web, flange) * np.sqrt(s.fy / 235), np.where(flanged, 0.2 * s.hw / s.bf, 0))
    return np.where(s.closed, 0, ratio)


def shear_lag(length: Array, width: Array) -> Array:
    """χs, [2.3.5]."""
    return np.where(
        length >= width, np.minimum(1.12 / (1 + 1.75 * (width / length) ** 1.6), 1), 0.407 * length / width
    )


@dataclass(frozen=True)
class Torsion:
    """Of an open stiffener, table 5."""

    half_waves: Array
    stress: Array  # σET
    warping_stress: Array  # σw over its amplifier

    @classmethod
    def of(cls, p: Bay, spacing: Array) -> Self:
        c, s, flat = p.c, p.stiffener, p.stiffener.of_kind("flat")
        web, flange, lever = s.hw * s.tw, s.bf * s.tf, s.hw + s.tf / 2
        polar = web * s.hw**2 / 3 + flange * lever**2
        st_venant = s.twist.st_venant - 0.21 * (s.tw**4 + s.tf**4)
        offset = (flange * s.bf + web * s.tw) / (2 * (web + flange))  # of an angle's centroid, from its heel
        of_angle = (flange * s.bf**2 + web * s.tw**2) / 3 - (web + flange) * offset**2
        angle = s.of_kind("angle")
        warping = np.select(
            [flat, angle],
            [web**3 / 36, (flange**3 + web**3) / 36 + lever**2 * of_angle],
            flange * (s.bf * lever) ** 2 / 12,
        )
        tip = np.select([flat, angle], [s.tw / 2, s.bf - offset], s.bf / 2)
        fixation = 1 / (3 * spacing / c.t**3 + np.where(flat, 0, 2 * s.hw / s.tw**3))

        def critical(waves: Array) -> Array:
            squared = (waves * np.pi / c.a) ** 2
            return np.asarray(
                c.E / polar * (warping * squared + st_venant / (2 * (1 + c.nu)) + fixation / squared)
            )

        fewer = np.maximum(np.floor(c.a / np.pi * (fixation / warping) ** 0.25), 1)
        waves = fewer + (critical(fewer + 1) < critical(fewer))
        bowed = c.E * tip * lever * 1e-4 * c.a / (waves * s.hw) * (waves * np.pi / c.a) ** 2
        return cls(waves, np.where(s.closed, np.inf, critical(waves)), np.where(s.closed, 0, bowed))


@dataclass(frozen=True)
class Fibre(Columns):
    """The stress at a stiffener's tip (SI) or at its plate (PI), [2.3.4], as a function of the factor γ."""

    fy: Array
    held: Array  # by the pressure, M1 / Z
    linear: Array  # σa and M2 / Z, at γ = 1
    bowing: Array  # M0 / Z over its amplifier
    overall: Array  # γGEB
    warping: Array  # σw over its amplifier
    torsional: Array  # σET / σa

    def stress(self, factor: Array | float) -> Array:
        """Infinite from either elastic limit on."""
        amplified = self.bowing / (self.overall / factor - 1) + self.warping / (self.torsional / factor - 1)
        stable = (factor < self.overall) & (factor < self.torsional)
        return np.where(stable, self.held + factor * self.linear + amplified, np.inf)

    def load_factor(self, safety: float, pressure_alone: Array) -> Array:
        """γc. The rule checks only a fibre that the given loads compress."""
        shape = np.broadcast_shapes(*map(np.shape, vars(self).values()))
        flat = Fibre(**{name: np.broadcast_to(value, shape).ravel() for name, value in vars(self).items()})

        def ratio(rows: Array, factor: Array) -> Array:
            part = flat.take(rows)
            # Shifted, so that a pressure that pulls on the fibre does not leave the search a level stretch.
            relief = np.maximum(-part.held, 0)
            return np.asarray((part.stress(factor) + relief) / (part.fy / safety + relief))

        unbowed = np.where(flat.linear > 0, (flat.fy / safety - flat.held) / flat.linear, _NEVER)
        bound = np.clip(np.minimum(np.minimum(flat.overall, flat.torsional), unbowed), 0, _NEVER)
        found = load_factor_below(ratio, bound).reshape(shape)
        found = np.where(
            pressure_alone, self.fy / (safety * self.held), np.where(found < _NEVER, found, np.inf)
        )
        return np.where(self.stress(1.0) > 0, found, np.inf)


@dataclass(frozen=True)
class BeamColumns:
    """[stiffener, case]."""

    spacing: Array
    effective_width: Array
    section: Section
    sigma_a: Array
    torsion: Torsion
    tip: Fibre
    plate: Fibre

    @classmethod
    def of(cls, p: Bay, c_x: Array, *, from_elements: bool) -> Self:
        """`c_x` is that of each strip. Stresses `from_elements` hold Poisson's part of σy, [2.3.6]."""
        c, s, sigma_x = p.c, p.stiffener, p.stresses
        beside, enclosed = p.tributary(p.strips.width)
        spacing, length = beside + enclosed, np.where(s.sniped, c.a, c.a / np.sqrt(3))
        buckled = p.tributary(p.strips.width * c_x)
        buckled = (np.where(sigma_x > 0, buckled[0], beside), np.where(sigma_x > 0, buckled[1], enclosed))
        unlagged = buckled[0] + buckled[1]  # beff1
        width = sum(
            np.minimum(kept, shear_lag(length, whole) * whole)
            for kept, whole in zip(buckled, (beside, enclosed), strict=True)
        )
        # [2.3.2] thins a flat, and [2.5.2] stands the webs of a closed stiffener upright.
        thinning = 2 * np.pi**2 / 3 * (s.hw / spacing) ** 2 * (1 - unlagged / spacing)
        thinned = replace(s, tw=s.tw * np.where(s.of_kind("flat"), 1 - thinning, 1), opening=s.closed * s.bf)
        area, section = spacing * c.t + thinned.area, thinned.with_plate(width)
        section = replace(section, inertia=np.maximum(section.inertia, spacing * c.t**3 / 12))

        sigma_y, psi_y = peak_and_ratio(*p.transverse)
        sigma_y = np.maximum(sigma_y, 0)
        mean_y = sigma_y * np.where(psi_y >= 0, (1 + psi_y) / 2, 0.5 / (1 - psi_y))
        average = np.maximum(sigma_x - c.nu * mean_y * thinned.area / area, 0)
        d = _rigidities(p, section.inertia, spacing)
        elastic = overall.combined_factor(
            overall.direct_factor(d, c.a, 6 * spacing, average * area / spacing, mean_y * c.t),
            overall.shear_factor(d, c.a, np.abs(c.tau) * c.t),
        )
        yielding = np.minimum(c.fy, s.fy) / von_mises(average, sigma_y, c.tau)
        fourth = np.fmax(yielding / elastic, 0) ** 2  # λG⁴
        deformation = np.where(fourth <= 1.56**4, 1 - fourth / 12, 3 / fourth)  # Csl
        bowing = (np.pi / c.a) ** 2 * c.E * section.inertia * deformation * c.a / 1000

        if from_elements:
            sigma_x = np.where(sigma_x > 0, np.maximum(sigma_x - c.nu * sigma_y, 0), sigma_x)
        sigma_a, torsion = sigma_x * area / (unlagged * c.t + thinned.area), Torsion.of(p, spacing)
        # Both moments are positive where they compress the plate.
        pressed = c.pressure * spacing * c.a**2 / np.where(s.sniped, 8, 24)
        eccentric = s.sniped * 1.2 * section.centroid * sigma_x * area

        def fibre(fy: Array, lever: Array, warping: Array, torsional: Array) -> Fibre:
            """`lever` runs from the centroid towards the plate."""
            per_moment = lever / section.inertia
            linear = sigma_a + eccentric * per_moment
            return Fibre(
                fy, pressed * per_moment, linear, bowing * np.abs(per_moment), elastic, warping, torsional
            )

        twisting = np.where(sigma_a > 0, torsion.stress / sigma_a, np.inf)
        tip = fibre(s.fy, section.centroid - s.tip, torsion.warping_stress, twisting)
        plate = fibre(c.fy, section.centroid + c.t / 2, np.zeros(1), np.full(1, np.inf))
        return cls(spacing, np.asarray(width), section, sigma_a, torsion, tip, plate)


def _rigidities(p: Bay, inertia: Array, spacing: Array) -> overall.Rigidities:
    c, s = p.c, p.stiffener
    plate = c.E * c.t**3 / (12 * (1 - c.nu**2))
    frame = 4.8 * np.minimum(s.opening**2 / (s.web.width * spacing), 1) * np.minimum(s.tw / c.t, 1) ** 3
    across = plate * np.where(s.closed, 1.2 + frame, 1)
    return c.E * inertia / spacing, c.nu * across + (1 - c.nu) * plate, across
