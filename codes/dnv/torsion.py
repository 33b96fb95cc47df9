"""Torsional buckling of stiffeners: 7.5.2."""

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.curves import perry_divisor
from platesweep.codes.dnv.plates import Plate
from platesweep.codes.stresses import von_mises


def elastic_terms(c: Cases, length: Array) -> tuple[Array, Array]:
    """The parts of fET: St Venant's, which β multiplies, and the warping part, which falls as 1/length²."""
    s = c.along
    web, flange = s.hw * s.tw, s.bf * s.tf
    shear = c.E / (2 * (1 + c.nu)) * (s.tw / s.hw) ** 2
    uniform = shear * (web + (s.tf / s.tw) ** 2 * flange) / (web + 3 * flange)
    # Iz of (7.32) is the section's own, with the offset of an angle's flange.
    flanged = np.pi**2 * c.E * s.twist.lateral / (web / 3 + flange)
    return uniform, np.where(s.bf > 0, flanged, 2 * shear * s.hw**2) / length**2


def torsional_strength(fy: Array, elastic: Array) -> Array:
    """fT from fET."""
    squared = fy / elastic
    return np.asarray(fy / perry_divisor(squared, 0.35 * (np.sqrt(squared) - 0.6)))


def plate_usage(plate: Plate, modulus: Array) -> Array:
    """η = σj / fep at the given stresses, before it is limited to 1. Tension does not buckle the plate."""
    unit, power = modulus * (plate.t / plate.s) ** 2, 2 - plate.s / plate.span
    shares = (np.maximum(plate.sigma_x, 0) / 3.62, np.maximum(plate.sigma_y, 0) / 0.9, plate.tau / 5.0)
    elastic = sum((share / unit) ** power for share in shares) ** (1 / power)
    # σj √(1 + λe⁴) / fy, written so that it holds without any stress too.
    return np.asarray(np.hypot(von_mises(plate.sigma_x, plate.sigma_y, plate.tau) / plate.fy, elastic))


def restraint(stiffness: Array, usage: Array) -> Array:
    """β, from C of an unloaded plate and η."""
    remaining = stiffness * np.sqrt(np.maximum(1 - usage, 0))
    return np.asarray((3 * remaining + 0.2) / (remaining + 0.2))
