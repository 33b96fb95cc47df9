"""Elementary plate panels with hinged edges: [2.2], and cases 1, 2 and 15 of table 3."""

from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.curves import winter
from platesweep.codes.stresses import peak_and_ratio, von_mises

Edges = tuple[Array, Array]  # the two values of a stress that varies linearly


def coefficient_along(psi: Array) -> Array:
    """Kx of case 1, without Flong."""
    bent = np.where(psi > -1, 7.63 - 6.26 * psi + 10 * psi**2, 5.975 * (1 - psi) ** 2)
    return np.where(psi >= 0, 8.4 / (psi + 1.1), bent)


def _partly_in_tension(psi: Array, aspect: Array) -> Array:
    """Ky for ψ < 0."""
    beta, omega, f4 = (1 - psi) / aspect, np.minimum(aspect, 3), np.maximum(1.5 - aspect, 0) ** 2
    waves, long = 1 / beta, aspect > 1.5
    near_square = 2 * np.where(long, waves - 16 * (1 - omega / 3) ** 4, 1.5 / (1 - psi) - 1) * (waves - 1)
    f1 = np.select(
        [waves > 6, waves >= 3, waves >= 1.5, waves >= 1],
        [
            np.minimum(0.6 * (waves + 14 * beta), 14.5 - 0.35 * beta**2),
            waves - 1,
            waves - (2 - omega * beta) ** 4 - 9 * (omega * beta - 1) * (2 / 3 - beta),
            near_square,
        ],
    )
    # A square plate is in this range only at ψ = 0, where the quotient has no value.
    short = psi * (1 - 16 * f4**2) / np.minimum(1 - aspect, -1e-12)
    f2 = np.select(
        [waves >= 1.5, waves >= 1],
        [0, np.where(long, 3 * beta - 2, short)],
        1 + 2.31 * (beta - 1) - 48 * (4 / 3 - beta) * f4**2,
    )
    f3 = np.where(waves < 1, 3 * f4 * (beta - 1) * (f4 / 1.81 - (aspect - 1) / 1.31), 0)
    f5 = 9 / 16 * (1 + np.maximum(psi, -1)) ** 2
    k: Array = np.where(
        waves >= 0.75,
        200 * (1 + beta**2) ** 2 / ((1 - f3) * (100 + 2.4 * beta**2 + 6.9 * f1 + 23 * f2)),
        5.972 * beta**2 / (1 - f5 * (f5 / 1.81 + (1 + 3 * psi) / 5.24)),
    )
    return k


def coefficient_across(psi: Array, aspect: Array) -> Array:
    """Ky of case 2, with Ftran = 1."""
    long = np.minimum(0.6 * (1 - 6 * psi / aspect) * (aspect + 14 / aspect), 14.5 - 0.35 / aspect**2)
    f1 = np.where(aspect <= 6, (1 - psi) * (aspect - 1), long)
    k = 2 * (1 + aspect**-2.0) ** 2 / (1 + psi + (1 - psi) / 100 * (2.4 / aspect**2 + 6.9 * f1))
    return np.where(psi >= 0, k, _partly_in_tension(psi, aspect)) if (psi < 0).any() else np.asarray(k)


def _gain(psi: Array) -> Array:
    """c of table 3."""
    return np.asarray(np.minimum(1.25 - 0.12 * psi, 1.25))


def reduction_across(slenderness: Array, psi: Array, k: Array, c1: Array) -> Array:
    """Cy of case 2, between the plate's curve and the column's."""
    c = _gain(psi)
    r = np.where(slenderness < c / 2 * (1 + np.sqrt(1 - 0.88 / c)), slenderness * (1 - slenderness / c), 0.22)
    f = np.maximum(c1 * (1 - (k / 0.91 - 1) / np.clip(slenderness**2 - 0.5, 1, 3)), 0)
    t = slenderness + 14 / (15 * slenderness) + 1 / 3
    h = np.maximum(slenderness - 2 * slenderness / (c * (t + np.sqrt(t**2 - 4))), r)
    return np.asarray(c * (1 / slenderness - (r + f**2 * (h - r)) / slenderness**2))


@dataclass(frozen=True)
class Plate:
    """In its own axes: x runs along its longer side."""

    c_x: Array
    c_y: Array
    c_tau: Array
    factor: Array  # γc with S = 1, [2.2.1]

    @classmethod
    def of(
        cls,
        c: Cases,
        sizes: tuple[Array, Array, Array],
        stresses: tuple[Edges, Edges, Array],
        fy: Array,
        f_long: Array | float,
        method_a: Array | bool,
    ) -> Self:
        """`sizes` are its length, width and thickness, and `stresses` σx, σy and τ in the panel's axes."""
        (length, width, t), (along, across, tau) = sizes, stresses
        turned = length < width
        b, aspect = np.minimum(length, width), np.maximum(length / width, width / length)
        along, across = (
            (np.where(turned, other[0], own[0]), np.where(turned, other[1], own[1]))
            for own, other in ((along, across), (across, along))
        )
        (sigma_x, psi_x), (sigma_y, psi_y) = peak_and_ratio(*along), peak_and_ratio(*across)
        relative = fy / (c.euler_stress(b) * (t / c.t) ** 2)  # λ² K
        k_x, k_y = f_long * coefficient_along(psi_x), coefficient_across(psi_y, aspect)
        c_x = np.where(sigma_x > 0, winter(np.sqrt(relative / k_x), gain=_gain(psi_x)), 1)
        c1 = np.where(method_a, 1 - 1 / aspect, 1)
        c_y = np.where(sigma_y > 0, reduction_across(np.sqrt(relative / k_y), psi_y, k_y, c1), 1)
        c_tau = np.minimum(0.84 * np.sqrt(np.sqrt(3) * (5.34 + 4 / aspect**2) / relative), 1)

        beta = b / t * np.sqrt(fy / c.E)
        power, coupling = 2 / beta**0.25, 0.7 - 0.3 * beta / aspect**2
        x, y = ((np.maximum(s, 0) / (k * fy)) ** power for s, k in ((sigma_x, c_x), (sigma_y, c_y)))
        z = (np.sqrt(3) * np.abs(tau) / (c_tau * fy)) ** power
        # With a stress in tension taken as 0, these three hold all four limit states for buckling.
        buckling = (np.maximum(x + y - coupling * np.sqrt(x * y), np.maximum(x, y)) + z) ** (1 / power)
        # Wherever a stress is tension, the first limit state is yield.
        corners = (np.where((u < 0) | (w < 0), von_mises(u, w, tau), 0) for u in along for w in across)
        return cls(c_x, c_y, c_tau, 1 / np.maximum(buckling, reduce(np.maximum, corners) / fy))
