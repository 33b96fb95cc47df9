"""The reduced stress check of one panel or subpanel, section 10."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.en1993 import curves
from platesweep.codes.en1993.elements import Buckling
from platesweep.codes.settings import Settings


@dataclass(frozen=True)
class Direction:
    """A direct stress that varies across the part, and how the part buckles under it alone."""

    larger: Array
    smaller: Array
    buckling: Buckling
    # What a patch load adds to `larger`, at the part's upper edge and at its lower one.
    patch: tuple[Array, Array] | None = None

    @property
    def peak(self) -> Array:
        return self.larger if self.patch is None else self.larger + np.maximum(*self.patch)

    @property
    def inverse_factor(self) -> Array:
        """1 / αcr of this stress alone; tension is given no credit."""
        return np.where(self.peak > 0, self.peak / self.buckling.plate_stress, 0)


@dataclass(frozen=True)
class Outcome:
    alpha: Array
    alpha_ult: Array
    alpha_cr: Array
    slenderness: Array
    rho_x: Array
    rho_y: Array
    chi_w: Array


def combined_critical_factor(
    x: Direction, y: Direction, inverse_shear: Array | float, share: Array | float = 1.0
) -> Array:
    """αcr from those of the single stresses, (10.6), with a `share` of the direct stresses."""
    mean = sum((1 + d.buckling.psi) / 4 * share * d.inverse_factor for d in (x, y))
    bending = sum((1 - d.buckling.psi) / 2 * (share * d.inverse_factor) ** 2 for d in (x, y))
    return np.asarray(1 / (mean + np.sqrt(mean**2 + bending + inverse_shear**2)))


def _reduction(d: Direction, slenderness: Array, plateau: Array | float, fy: Array, s: Settings) -> Array:
    """ρx or ρz with column-like behaviour, 10(5); 1 where the stress compresses nothing."""
    if not (d.peak > 0).any():
        return np.ones(slenderness.shape)
    buckling = replace(d.buckling, general=True) if s.curve == "annex-b" else d.buckling
    rho = buckling.plate_reduction(slenderness, plateau)
    column = slenderness if s.column_slenderness == "plate" else np.sqrt(fy / buckling.column_stress)
    chi = curves.column_reduction(column, buckling.imperfection)
    return np.where(d.peak > 0, curves.interpolated_reduction(rho, chi, buckling.xi), 1)


def corners(x: Direction, y: Direction) -> list[tuple[Array, Array]]:
    """The pairs of direct stresses to check. A stress that is uniform gives only one value."""

    def values(larger: Array, smaller: Array) -> tuple[Array, ...]:
        return (larger,) if np.array_equal(larger, smaller) else (larger, smaller)

    if y.patch is None:
        return [(u, w) for u in values(x.larger, x.smaller) for w in values(y.larger, y.smaller)]
    edges = zip((x.larger, x.smaller), y.patch, strict=True)
    return [(u, w) for u, added in edges for w in (y.larger + added, y.smaller)]


def _equivalent_stress(
    x: Direction, y: Direction, tau: Array, rho_x: Array | float, rho_y: Array | float, v: Array | float
) -> Array:
    """The root of (10.5) times fy, at the worst corner. Tension is not reduced, and takes no V."""

    def squared(along: Array, across: Array) -> Array:
        u_c, w_c = np.maximum(along, 0) / rho_x, np.maximum(across, 0) / rho_y
        u, w = u_c + np.minimum(along, 0), w_c + np.minimum(across, 0)
        return np.asarray(u * (u - w) + w**2 + (1 - v) * u_c * w_c)

    return np.asarray(np.sqrt(reduce(np.maximum, (squared(*pair) for pair in corners(x, y))) + 3 * tau**2))


def verify(x: Direction, y: Direction, tau: Array, alpha_cr: Array, fy: Array, s: Settings) -> Outcome:
    alpha_ult = fy / _equivalent_stress(x, y, tau, 1, 1, 1)  # (10.3)
    slenderness = np.where(
        np.isinf(alpha_cr) | np.isinf(alpha_ult), 0, np.sqrt(alpha_ult / alpha_cr)
    )  # (10.2)
    rho_x = _reduction(x, slenderness, x.buckling.plateau, fy, s)
    rho_y = _reduction(y, slenderness, 0.8, fy, s)
    # η above 1 would let the stresses pass the yield criterion that the method starts from.
    chi_w = np.where(
        tau != 0, curves.shear_reduction(slenderness, 1, rigid_end_post=s.end_post == "rigid"), 1
    )
    if s.reduction == "smallest":
        alpha = alpha_ult * np.minimum(np.minimum(rho_x, rho_y), chi_w)  # (10.4)
    else:
        v = rho_x * rho_y if s.biaxial_correction else 1
        alpha = fy / _equivalent_stress(x, y, tau / chi_w, rho_x, rho_y, v)
    return Outcome(alpha, alpha_ult, alpha_cr, slenderness, rho_x, rho_y, chi_w)
