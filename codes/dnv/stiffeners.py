"""A stiffener with its plate as a beam-column: 7.2, 7.3 and 7.5 to 7.8."""

from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array, Columns
from platesweep.codes.cases import Cases
from platesweep.codes.curves import perry_divisor, shear_coefficient
from platesweep.codes.dnv.plates import Plate
from platesweep.codes.dnv.torsion import elastic_terms, plate_usage, restraint, torsional_strength


def web_shear_ratio(c: Cases, gamma: float) -> Array:
    """The pressure's shear force at a support over the web's resistance, 7.8."""
    return np.asarray(
        np.abs(c.pressure) * c.spacing * c.a / 2 * gamma * np.sqrt(3) / (c.along.hw * c.along.tw * c.fy)
    )


def proportions(c: Cases) -> Array:
    """The slenderness of web or flange over its limit in 9.1, for welded sections."""
    web, flange = c.along.web, c.along.flange
    ratio = np.fmax(
        web.width / web.thickness / np.where(web.internal, 42, 14), flange.width / flange.thickness / 14
    )
    return np.asarray(ratio * np.sqrt(c.fy / 235))


def shear_resistance(c: Cases, inertia: Array) -> Array:
    """τRd without the material factor, 7.6."""
    s = c.spacing
    local = shear_coefficient(c.a, s) * 0.904 * c.E * (c.t / s) ** 2
    overall = 36 * c.E / (s * c.t * c.a**2) * (c.t**3 * s / 10.9 * inertia**3) ** 0.25
    return np.asarray(np.minimum(c.fy / np.sqrt(3), np.minimum(local, overall)))


def _working_point(values: list[Array], slopes: list[Array]) -> Array:
    """The z* of 7.7.1 that makes the largest of four lines least. The first two fall, and the others rise.

    That is where the pair of lines crosses whose crossing is the highest.
    """
    best, highest = np.zeros(values[0].shape), np.full(values[0].shape, -np.inf)
    for falling, rising in product((0, 1), (2, 3)):
        z = (values[falling] - values[rising]) / (slopes[falling] + slopes[rising])
        value = values[rising] + slopes[rising] * z
        best, highest = np.where(value > highest, z, best), np.fmax(value, highest)
    return best


@dataclass(frozen=True)
class BeamColumn(Columns):
    """All that a factor on the stresses leaves as it is, and the loads at a factor of 1."""

    span: Array
    s: Array
    t: Array
    fy: Array
    E: Array
    sniped: Array
    pressure: Array
    # The stiffener alone; moments of area and the tip's distance are from the plate's mid-plane.
    area: Array
    first_moment: Array
    second_moment: Array
    tip: Array
    flange_centre: Array
    force: Array
    c_xs: Array
    tension_y: Array  # σy / fy where it is tension
    c_ys_loss: Array  # 1 - Cys² where it is compression
    p0_per_modulus: Array
    shear_ratio: Array  # without the material factor
    uniform_torsion: Array
    warping: Array
    plate_stiffness: Array
    plate_usage: Array

    @classmethod
    def of(cls, c: Cases, plate: Plate) -> Self:
        s, gross = c.spacing, c.along
        inertia, alone = gross.with_plate(s).inertia, gross.with_plate(0.0)
        y = np.where(plate.sigma_y > 0, plate.sigma_y / plate.sigma_y_r, 0)
        k_c = 2 * (1 + np.sqrt(1 + 10.9 * inertia / (c.t**3 * s)))
        transverse = np.maximum(plate.sigma_y_peak, 0) * np.maximum(0.6 + 0.4 * plate.psi_y, 0)
        uniform, warping = elastic_terms(c, c.a)
        return cls(
            span=c.a,
            s=s,
            t=c.t,
            fy=c.fy,
            E=c.E,
            sniped=c.along.sniped,
            pressure=c.pressure,
            area=alone.area,
            first_moment=alone.area * alone.centroid,
            second_moment=alone.inertia + alone.area * alone.centroid**2,
            tip=gross.tip,
            flange_centre=gross.tip - gross.tf / 2,
            force=plate.sigma_x * (gross.area + s * c.t),
            c_xs=plate.c_x,
            tension_y=np.minimum(plate.sigma_y, 0) / c.fy,
            c_ys_loss=y**2 - plate.c_i * y * plate.sigma_x / (plate.c_x * c.fy),
            p0_per_modulus=transverse * c.fy * np.where(c.along.sniped, 8.9, 13.3) / (k_c * c.E * c.t**2 * s),
            shear_ratio=plate.tau / shear_resistance(c, inertia),
            uniform_torsion=uniform,
            warping=warping,
            plate_stiffness=c.along.hw / s * (c.t / c.along.tw) ** 3,
            plate_usage=plate_usage(plate, c.E),
        )

    def thinned(self, c: Cases, gamma: float) -> Self:
        """7.8 reduces the web above half its shear resistance, without saying how: EN 1993-1-1, 6.2.8."""
        thinning = np.clip(2 * web_shear_ratio(c, gamma) - 1, 0, 1) ** 2
        lost, middle = thinning * c.along.hw * c.along.tw, (c.t + c.along.hw) / 2
        return replace(
            self,
            area=self.area - lost,
            first_moment=self.first_moment - lost * middle,
            second_moment=self.second_moment - lost * (middle**2 + c.along.hw**2 / 12),
        )

    def effective_width(self, factor: Array | float) -> Array:
        """se, 7.3."""
        tension = 0.5 * factor * self.tension_y
        stretched = np.sqrt(np.maximum(1 - 3 * tension**2, 0)) + tension
        c_ys = np.maximum(stretched, 0) * np.sqrt(np.maximum(1 - factor**2 * self.c_ys_loss, 0))
        return np.asarray(self.s * np.minimum(self.c_xs * c_ys, 1))

    def line_loads(self, p0: Array) -> tuple[Array, Array]:
        """The highest and lowest qSd, 7.2: p0 acts with the pressure, and alone against a smaller one."""
        signed = np.copysign(p0, self.pressure)
        along = self.pressure + signed
        against = along - (np.abs(self.pressure) < p0) * (along + signed)
        return np.maximum(along, against) * self.s, np.minimum(along, against) * self.s

    def analyse(self, factor: Array | float, gamma: float, optimise: bool) -> dict[str, Array]:
        """The interactions of 7.7 on the stiffener's side and the plate's, and the steps to them."""
        width = self.effective_width(factor)
        flange = width * self.t
        area = self.area + flange
        z_p = self.first_moment / area
        z_t = self.tip - z_p
        inertia = self.second_moment + flange * self.t**2 / 12 - self.first_moment * z_p
        radius, w_es, w_ep = np.sqrt(inertia / area), inertia / z_t, inertia / z_p
        force, span_squared, design = factor * self.force, self.span**2, self.fy / gamma
        high, low = self.line_loads(factor * self.p0_per_modulus * w_es)

        # 7.7.3: the pressure shortens the buckling length of a continuous stiffener, at most to a half.
        yielding = 12 * np.minimum(w_es, w_ep) * design / (span_squared * self.s)
        shortening = 0.5 * np.minimum(np.abs(self.pressure) / yielding, 1) * ~self.sniped
        length = self.span * (1 - shortening)
        euler = self.E * (np.pi * radius / length) ** 2

        uniform = restraint(self.plate_stiffness, factor * self.plate_usage) * self.uniform_torsion
        f_t = torsional_strength(self.fy, uniform + self.warping)
        f_support, f_field = (torsional_strength(self.fy, uniform + self.warping * k**-2) for k in (0.4, 0.8))

        def buckling_strength(strength: Array, fibre: Array) -> Array:
            """fk, 7.5.1."""
            squared = strength / euler
            return strength / perry_divisor(squared, (0.34 + fibre * per_fibre) * (np.sqrt(squared) - 0.2))

        per_fibre = 0.08 / radius
        f_ks, f_kp = buckling_strength(f_t, z_t), buckling_strength(self.fy, z_p)
        stress = force / area
        compression, tension = np.maximum(stress, 0), np.minimum(stress, 0) / design
        n_s, n_p = (gamma * compression / strength + tension for strength in (f_ks, f_kp))
        relief = 2 * stress / design

        amplifier = 1 / (1 - compression / euler)
        at_tip, at_plate = amplifier / (w_es * design), amplifier / (w_ep * design)

        def sides(hogging: Array, sagging: Array, strength: Array, z: Array | float) -> list[Array]:
            """Hogging compresses the flange, of that `strength`. The force acts `z` nearer the plate."""
            hogging, sagging = hogging - force * z, sagging + force * z
            return [
                n_s + at_tip * self.fy / strength * hogging,
                n_p - relief + at_plate * hogging,
                n_s - relief + at_tip * sagging,
                n_p + at_plate * sagging,
            ]

        def continuous(hogging: Array, sagging: Array, strength: Array) -> tuple[list[Array], Array]:
            """(7.50) to (7.53), or (7.54) to (7.57), and their z*."""
            at_centroid = sides(hogging, sagging, strength, 0.0)
            if not optimise:
                return at_centroid, 0 * z_p
            slopes = (at_tip * self.fy / strength, at_plate, at_tip, at_plate)
            best = _working_point(at_centroid, [force * slope for slope in slopes])
            z = np.where(force > 0, np.clip(best, z_p - self.flange_centre, z_p), 0)
            return sides(hogging, sagging, strength, z), z

        on_plate, on_stiffener = high * span_squared, -low * span_squared
        from_plate, z_plate = continuous(on_plate / 12, on_plate / 24, f_support)
        from_stiffener, z_stiffener = continuous(on_stiffener / 24, on_stiffener / 12, f_field)
        first = [np.where(high >= 0, side, -np.inf) for side in from_plate]
        second = [np.where(low <= 0, side, -np.inf) for side in from_stiffener]
        found = [np.maximum(*pair) for pair in zip(first, second, strict=True)]
        z = np.where(reduce(np.maximum, first) >= reduce(np.maximum, second), z_plate, z_stiffener)
        if self.sniped.any():
            # A sniped stiffener takes its force in the plate's mid-plane.
            hinged = sides(on_stiffener / 8, on_plate / 8, f_field, z_p)
            found = [np.where(self.sniped, *pair) for pair in zip(hinged, found, strict=True)]
            z = np.where(self.sniped, z_p, z)
        stiffener, plate = np.maximum(found[0], found[2]), np.maximum(found[1], found[3])
        # Beyond the Euler load the amplifier turns negative, and the formulas would pass anything.
        shear = np.where((compression < euler) & (z_p > 0), (factor * gamma * self.shear_ratio) ** 2, np.nan)
        return {
            "stiffener_side": stiffener + shear,
            "plate_side": plate + shear,
            "effective_width": width,
            "effective_area": area,
            "radius": radius,
            "w_es": w_es,
            "w_ep": w_ep,
            "force": force,
            "highest_load": high,
            "lowest_load": low,
            "buckling_length": length,
            "f_t": f_t,
            "f_ks": f_ks,
            "f_kp": f_kp,
            "z_star": z,
            "z_plate": z_plate,
            "z_stiffener": z_stiffener,
        }
