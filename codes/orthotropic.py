"""Plates stiffened both ways under uniform compression: the layer `orthotropic`.

Numbers in brackets are equations of J. Farkas, Periodica Polytechnica Civil Engineering 51/2 (2007) 19-22.
"""

import numpy as np

from platesweep.codes import limits
from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.curves import winter
from platesweep.codes.dnv.torsion import elastic_terms, torsional_strength
from platesweep.codes.factors import weakest
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.settings import Settings


def width_ratios(c: Cases, spacing: Array) -> dict[str, Array]:
    """The effective share of the plate between stiffeners, by each rule."""
    beta = spacing / c.t * np.sqrt(c.fy / c.E)
    at_least_one = np.maximum(beta, 1)
    return {
        "dnv-1995": 1.8 / at_least_one - 0.8 / at_least_one**2,  # (8), (9)
        "dnv-2002": winter(0.525 * beta),  # (10) to (12)
        "eurocode": winter(spacing / c.t / (56.8 * np.sqrt(235 / c.fy))),  # (13) to (15)
        "karman": np.minimum(1 / (0.525 * beta), 1),  # (16)
    }


def critical_force(c: Cases, along: Array, across: Array) -> Array:
    """NE for each mm of width (5), for the weakest number of half-waves rather than for one."""

    def force(length: Array) -> Array:
        return np.asarray(np.pi**2 * (along / length**2 + across * length**2 / c.b**4))

    waves = np.maximum(np.floor(c.a / c.b * (across / along) ** 0.25), 1)
    smeared = np.minimum(force(c.a / waves), force(c.a / (waves + 1)))
    # Transverse stiffeners that stay straight add nothing, however stiff they are.
    return np.asarray(np.minimum(smeared, np.pi**2 * along / c.bay**2))


def reduced_strength(strength: Array, elastic: Array) -> Array:
    """σcr, (4) and (5)."""
    return np.asarray(strength / np.sqrt(1 + (strength / elastic) ** 2))


def _evaluate(c: Cases, settings: Settings) -> Verdict:
    gamma, rule = settings.orthotropic_gamma_m, settings.effective_width
    ratios, stiffener = width_ratios(c, c.spacing), c.along
    along = stiffener.with_plate(ratios[rule] * c.spacing)  # (6)
    across = c.across.with_plate(width_ratios(c, c.bay)[rule] * c.bay)
    modulus = c.E / (1 - c.nu**2)
    b_x, b_y = modulus * along.inertia / c.spacing, modulus * across.inertia / c.bay  # (2)
    force = critical_force(c, b_x, b_y)
    elastic = force * c.spacing / along.area
    uniform, warping = elastic_terms(c, c.bay)
    torsional = torsional_strength(c.fy, uniform + warping)

    stress = c.sigma_x * (stiffener.area + c.spacing * c.t) / along.area  # (23)
    overall = reduced_strength(c.fy / gamma, elastic)
    resistance, governing = weakest(overall, torsional / gamma)
    return Verdict(
        alpha=np.minimum(reduced_strength(c.fy, elastic), torsional) / stress,
        utilisation=stress / resistance,
        interaction=stress / resistance,
        governing=governing,
        values={
            **{f"width_{name.replace('-', '_')}": ratio for name, ratio in ratios.items()},
            "effective_area": along.area,
            "b_x": b_x,
            "b_y": b_y,
            "n_e": force,
            "sigma_e": elastic,
            "slenderness": np.sqrt(c.fy / gamma / elastic),
            "sigma_cr": overall,
            "sigma_t": torsional / gamma,
        },
    )


ORTHOTROPIC = Layer(
    name="orthotropic",
    title="Farkas's method for plates stiffened both ways",
    evaluate=_evaluate,
    checks=("overall", "torsional"),
    values={
        "width_dnv_1995": Value("effective share of the plate by DNV 1995"),
        "width_dnv_2002": Value("effective share of the plate by DNV 2002"),
        "width_eurocode": Value("effective share of the plate by EN 1993-1-5"),
        "width_karman": Value("effective share of the plate by von Kármán"),
        "effective_area": Value("area of a longitudinal stiffener with its effective plate", "mm2"),
        "b_x": Value("bending stiffness along x", "N mm"),
        "b_y": Value("bending stiffness along y", "N mm"),
        "n_e": Value("elastic critical force for each mm of width", "N/mm"),
        "sigma_e": Value("elastic critical stress on the effective area", "MPa"),
        "slenderness": Value("slenderness for overall buckling, with the partial factor"),
        "sigma_cr": Value("design strength for overall buckling", "MPa"),
        "sigma_t": Value("design strength for torsional buckling", "MPa"),
    },
    limits=(
        limits.SINGLES,
        Limit(
            "not_a_grid", "the method needs stiffeners both ways", lambda c: ~c.stiffened | (c.cross_n == 0)
        ),
        limits.EDGES,
        limits.SHORT_EDGES,
        limits.PROFILE,
        limits.STEEL,
        limits.PRESSURE,
        limits.PATCH,
        limits.SNIPED,
        limits.UNEQUAL,
        Limit(
            "not_uniform_compression",
            "the method takes a uniform compressive sigma_x alone",
            lambda c: (c.sigma_x <= 0) | (c.psi_x != 1) | (c.sigma_y != 0) | (c.tau != 0),
        ),
        limits.WIDE,
    ),
    settings=("orthotropic_gamma_m", "effective_width"),
    edition="J. Farkas, Periodica Polytechnica Civil Engineering 51/2 (2007)",
)
