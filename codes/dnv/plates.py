"""Unstiffened plates: sections 5 and 6. The span `l` is the longer side and `s` the shorter."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array, Columns
from platesweep.codes.cases import Cases
from platesweep.codes.curves import perry, shear_coefficient, winter
from platesweep.codes.stresses import peak_and_ratio


def stress_coefficient(psi: Array) -> Array:
    """kσ under a varying longitudinal stress, 6.6."""
    bent = np.where(psi >= -1, 7.81 - 6.29 * psi + 9.78 * psi**2, 5.98 * (1 - psi) ** 2)
    return np.where(psi >= 0, 8.2 / (1.05 + psi), bent)


def column_reduction(slenderness: Array) -> Array:
    """κ of a strip across the plate, 6.3."""
    return np.where(
        slenderness < 2, perry(slenderness, 0.21 * (slenderness - 0.2)), 0.5 / slenderness**2 + 0.07
    )


def shear_reduction(slenderness: Array, transverse_compression: Array) -> Array:
    """Cτ of 6.4, or Cτe of 6.5, which counts on no tension field."""
    free = np.where(slenderness <= 1.2, 1 - 0.625 * (slenderness - 0.8), 0.9 / slenderness)
    elastic = np.where(slenderness <= 1.25, 1 - 0.8 * (slenderness - 0.8), 1 / slenderness**2)
    return np.asarray(np.minimum(np.where(transverse_compression, elastic, free), 1))


@dataclass(frozen=True)
class Plate(Columns):
    """A plain plate, or the plate between two stiffeners, with its characteristic strengths."""

    span: Array
    s: Array
    t: Array
    fy: Array
    pressure: Array
    sigma_x: Array  # the larger compression along the span
    psi_x: Array
    sigma_y_peak: Array
    psi_y: Array
    sigma_y: Array  # the uniform stress that stands for a varying one
    tau: Array
    slenderness: Array
    c_x: Array
    kappa: Array
    sigma_y_r: Array
    c_tau: Array
    c_i: Array

    @classmethod
    def of(cls, c: Cases) -> Self:
        turned = c.a < c.spacing
        span, s = np.maximum(c.a, c.spacing), np.minimum(c.a, c.spacing)
        along = peak_and_ratio(c.sigma_x, c.sigma_x * c.psi_x)
        across = peak_and_ratio(c.sigma_y, c.sigma_y * c.psi_y)
        sigma_x, psi_x = np.where(turned, across, along)
        peak, psi_y = np.where(turned, along, across)
        # 6.8: the stress a short way in from the more compressed end.
        sigma_y = peak * np.maximum(1 - (1 - psi_y) * np.minimum(0.25, 0.5 * s / span), 0.75)

        beta = s / c.t * np.sqrt(c.fy / c.E)
        psi = np.where(c.stiffened, 1.0, psi_x)
        slenderness = 0.525 * beta * np.sqrt(4 / stress_coefficient(psi))  # 6.2 and 6.6
        kappa = column_reduction(1.1 * beta)
        end_strips = np.minimum(1.3 * c.t / span * np.sqrt(c.E / c.fy), 1)
        overload = np.maximum(np.abs(c.pressure) / c.fy - 2 * (c.t / s) ** 2, 0)
        k_p = np.maximum(1 - np.maximum(0.05 * s / c.t - 0.75, 0) * overload, 0)
        return cls(
            span=span,
            s=s,
            t=c.t,
            fy=c.fy,
            pressure=c.pressure,
            sigma_x=sigma_x,
            psi_x=psi_x,
            sigma_y_peak=peak,
            psi_y=psi_y,
            sigma_y=sigma_y,
            tau=np.abs(c.tau),
            slenderness=slenderness,
            c_x=winter(slenderness, 0.055 * (3 + psi)),
            kappa=kappa,
            sigma_y_r=(end_strips + kappa * (1 - end_strips)) * c.fy * k_p,  # 6.3
            c_tau=shear_reduction(0.795 * beta / np.sqrt(shear_coefficient(span, s)), sigma_y > 0),
            c_i=np.maximum(1 - s / (120 * c.t), 0),
        )

    def biaxial(self) -> Array:
        """The left side of the interaction of 6.5, without the material factor."""
        x = self.sigma_x / np.where(self.sigma_x > 0, self.c_x * self.fy, self.fy)
        y = self.sigma_y / np.where(self.sigma_y > 0, self.sigma_y_r, self.fy)
        c_i = np.where((x > 0) & (y > 0), self.c_i, 1)
        shear = np.sqrt(3) * self.tau / (self.c_tau * self.fy)
        return np.where(np.isinf(y), np.inf, x**2 + y**2 - c_i * x * y + shear**2)

    def transverse_factor(self, gamma: float) -> Array:
        """The load factor at which σy reaches ksp σy,Rd between stiffeners, 7.4."""
        share = gamma * self.sigma_y / self.sigma_y_r
        return np.where(self.sigma_y > 0, 1 / np.sqrt(share**2 + 3 * (self.tau / self.fy) ** 2), np.inf)

    def transverse_ratio(self, gamma: float) -> Array:
        k_sp = np.sqrt(np.maximum(1 - 3 * (self.tau / self.fy) ** 2, 0))
        return np.where(self.sigma_y > 0, gamma * self.sigma_y / (k_sp * self.sigma_y_r), 0)

    def pressure_ratio(self, gamma: float) -> Array:
        """The pressure over the plate's resistance to it without any stress, section 5."""
        resistance = 4 * self.fy / gamma * (self.t / self.s) ** 2 * (1 + (self.s / self.span) ** 2)
        return np.asarray(np.abs(self.pressure) / resistance)

    def pressure_share(self, rows: Array, factor: Array | float) -> Array:
        """What the stresses leave of that resistance, by Ψy and Ψx; 0 once they yield the plate."""
        scale, weight = factor / self.fy[rows], (self.s[rows] / self.span[rows]) ** 2
        x, y, tau = (scale * stress[rows] for stress in (self.sigma_x, self.sigma_y, self.tau))
        beside_shear = 1 - 3 * tau**2
        reserve = beside_shear - x * (x - y) - y**2
        psi_y, psi_x = (reserve / np.sqrt(beside_shear - 0.75 * stress**2) for stress in (x, y))
        return np.asarray(np.fmax((psi_y + weight * psi_x) / (1 + weight), 0))
