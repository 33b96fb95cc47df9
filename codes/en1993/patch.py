"""A transverse force on a flange: section 6, and the stresses of 3.2.3."""

from dataclasses import dataclass

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.shear import stiffener_inertias


@dataclass(frozen=True)
class Patch:
    coefficient: Array  # kF
    counts_m2: Array
    slenderness: Array  # λF
    chi: Array
    resistance: Array  # N, without its partial factor


def loaded_edges(p: Bay) -> tuple[Array, Array]:
    """Whether the force acts on the top edge, and on the bottom edge."""
    c = p.c
    return np.where(p.turned, c.patch_yb, c.patch_y0), np.where(p.turned, c.patch_y0, c.patch_yb)


def patch_coefficient(p: Bay) -> Array:
    """kF: figure 6.1, types a and b, and (6.6). A stiffener outside the bounds of (6.6) is ignored."""
    c, (on_top, on_bottom) = p.c, loaded_edges(p)
    both = on_top & on_bottom
    plain = np.where(both, 3.5, 6) + 2 * (c.b / c.bay) ** 2
    if not p.count:
        return np.asarray(plain)
    gaps, inertias = p.gaps(clear=True)[1], stiffener_inertias(p)
    clear = np.where(on_top, gaps[0], gaps[-1])
    ratio = clear / c.bay
    gamma = 10.9 * np.where(on_top, inertias[0], inertias[-1]) / (c.b * c.t**3)
    gamma = np.minimum(gamma, 13 * (c.bay / c.b) ** 3 + 210 * (0.3 - ratio))  # (6.7)
    covered = ~both & (ratio >= 0.05) & (ratio <= 0.3) & (clear <= 0.3 * c.b)
    return np.asarray(plain + np.where(covered, (5.44 * ratio - 0.21) * np.sqrt(gamma), 0))


def end_distance(c: Cases) -> Array:
    """c of figure 6.1: from the stiff bearing to the nearer end."""
    return np.asarray(np.minimum(c.patch_x, c.a - c.patch_x) - c.patch_length / 2)


def end_coefficient(c: Cases) -> Array:
    """kF of type c, beside an unstiffened end."""
    return np.asarray(np.minimum(2 + 6 * (np.minimum(c.patch_length, c.b) + end_distance(c)) / c.b, 6))


def critical_force(c: Cases, coefficient: Array) -> Array:
    """Fcr, (6.5)."""
    return np.asarray(0.9 * coefficient * c.E * c.t**3 / c.b)


def _resistance(c: Cases, coefficient: Array, *, at_end: bool) -> Patch:
    critical, tf = critical_force(c, coefficient), c.girder_tf
    bearing = np.minimum(c.patch_length, c.b)  # 6.3(1)
    m1 = c.girder_fy * c.girder_bf / (c.fy * c.t)  # (6.8)

    def loaded_length(m2: Array | float) -> Array:
        inner = np.minimum(bearing + 2 * tf * (1 + np.sqrt(m1 + m2)), c.bay)  # (6.10)
        if not at_end:
            return np.asarray(inner)
        end = np.minimum(coefficient * c.E * c.t**2 / (2 * c.fy * c.b), bearing + end_distance(c))  # (6.13)
        spread = np.minimum(m1 / 2 + (end / tf) ** 2, m1)  # (6.11) and (6.12)
        return np.asarray(np.minimum(inner, end + tf * np.sqrt(spread + m2)))

    # (6.9) counts m2 only if λF exceeds 0.5.
    slender = loaded_length(0.02 * (c.b / tf) ** 2)
    counts_m2 = slender * c.t * c.fy > 0.25 * critical
    length = np.where(counts_m2, slender, loaded_length(0))
    slenderness = np.sqrt(length * c.t * c.fy / critical)  # (6.4)
    chi = np.minimum(0.5 / slenderness, 1)  # (6.3)
    return Patch(coefficient, counts_m2, slenderness, chi, chi * length * c.t * c.fy)


def patch_resistance(p: Bay, end_post: str) -> Patch:
    """Of type a or b; without an end post, of type c if that is lower."""
    inner = _resistance(p.c, patch_coefficient(p), at_end=False)
    if end_post != "none":
        return inner
    end = _resistance(p.c, end_coefficient(p.c), at_end=True)
    lower = end.resistance < inner.resistance
    return Patch(
        *(np.where(lower, *pair) for pair in zip(vars(end).values(), vars(inner).values(), strict=True))
    )


def spread_length(c: Cases) -> Array:
    """se of 3.2.3: the bearing, widened through the flange."""
    return np.asarray(c.patch_length + 2 * c.girder_tf)


def stress_below(c: Cases, depth: Array) -> Array:
    """σz at a depth below the loaded flange, (3.2) and (3.3), without transverse stiffeners."""
    return np.asarray(c.patch_force / (c.t * np.minimum(np.hypot(spread_length(c), depth / 0.636), c.bay)))


def patch_stress(p: Bay, y: Array) -> Array:
    """σz at `y`. An edge that takes no force has none."""
    c, (on_top, on_bottom) = p.c, loaded_edges(p)
    from_top = np.where(on_top & (y < c.b * (1 - 1e-9)), stress_below(c, y), 0)
    return np.maximum(from_top, np.where(on_bottom & (y > 0), stress_below(c, c.b - y), 0))


def tension_edge_stress(p: Bay) -> Array:
    """The von Mises stress under a force on a flange in tension, 7.2(2); 0 if there is none."""
    c, (on_top, on_bottom) = p.c, loaded_edges(p)
    along, across = np.where(on_bottom, p.bottom, p.top), stress_below(c, 0 * c.b)
    stress = np.sqrt(along**2 + across**2 - along * across + 3 * c.tau**2)
    return np.where((on_top | on_bottom) & (along < 0) & (c.patch_force > 0), stress, 0)
