"""The layer `slender_web`: whether a sniped tee, whose web may be class 4, holds up its plate."""

import numpy as np

from platesweep.codes import limits
from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.classes import wall_class
from platesweep.codes.en1993.curves import column_reduction
from platesweep.codes.factors import load_factor_below, weakest
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.settings import Settings
from platesweep.codes.slender_web import web
from platesweep.codes.slender_web.strut import Strut

_SHARES = np.array([1.0, 0.8, 0.6, 0.4, 0.2])  # of the spacing that takes part, 5.2.1
_THETA = 6  # (5-22)
_CURVE_C = 0.49
_CHECKS = {
    "plate_stress": "second-order stress in the plate",
    "flange_stress": "second-order stress in the flange",
    "deflection": "added deflection",
    "web_shear": "shear in the web",
    "torsion": "torsional buckling",
    "web_flange_induced": "the web as a panel, with the flange-induced stress",
    "web_arch": "the web as a panel, with the arch stress",
}


def _web_factor(whole: Strut, strength: Array, curve: str, *, arch: bool) -> Array:
    c = whole.c
    along = whole.force / whole.section.area  # (5-27)
    across = whole.force * whole.curvature / c.along.tw if arch else web.flange_induced_stress(c)  # (5-26)

    def interaction(rows: Array, factor: Array) -> Array:
        part = c if len(rows) == len(c) else c.take(rows)
        # The arch's force and its curvature both grow with the load. Zero load has no slenderness.
        pressing = across[rows] * (factor**2 if arch else 1)
        stress = web.biaxial_stress(part, along[rows] * np.maximum(factor, 1e-12), pressing, curve)
        return np.asarray(stress / strength[rows])

    # Von Mises' ellipse reaches no further than 2/√3 along an axis.
    return load_factor_below(interaction, 2 * strength / along)


def _evaluate(c: Cases, settings: Settings) -> Verdict:
    struts, whole = Strut.of(c, _SHARES[:, None] * c.spacing), Strut.of(c, c.spacing)
    restraint = web.plate_restraint(c)
    twisting = web.torsional_stress(c, 1 / (1 / restraint + 1 / web.web_restraint(c)))
    chi, shear = column_reduction(np.sqrt(c.fy / twisting), _CURVE_C), web.shear_resistance(c)

    def factors(gamma: float) -> list[Array]:
        """In the order of the checks. The last three take the whole width, which loads the tee most."""
        strength = c.fy / gamma
        return [
            struts.plate_factor(strength).min(axis=0),
            struts.flange_factor(strength).min(axis=0),
            struts.deflection_factor().min(axis=0),
            struts.shear_factor(shear / gamma).min(axis=0),
            chi * strength * whole.section.area / whole.force,
            _web_factor(whole, strength, settings.curve, arch=False),
            _web_factor(whole, strength, settings.curve, arch=True),
        ]

    design = factors(settings.gamma_m1)
    factor, governing = weakest(*design)
    rigid_web = web.torsional_stress(c, restraint)
    values = {
        **{check: 1 / each for check, each in zip(_CHECKS, design, strict=True)},
        "ratio": web.flange_induced_ratio(c),
        "width_share": _SHARES[struts.plate_factor(c.fy / settings.gamma_m1).argmin(axis=0)],
        "rho": whole.rho,
        "effective_area": whole.section.area,
        "inertia": whole.section.inertia,
        "eccentricity": whole.section.centroid,
        "torsion_sigma_cr": rigid_web,
        "torsion_ratio": _THETA * c.fy / rigid_web,
    }
    alpha = factor if settings.gamma_m1 == 1 else weakest(*factors(1))[0]
    return Verdict(alpha, 1 / factor, 1 / factor, governing, values)


SLENDER_WEB = Layer(
    name="slender_web",
    title="Beju's checks of a tee with a slender web",
    evaluate=_evaluate,
    checks=tuple(_CHECKS),
    values={
        **{check: Value(f"utilisation by {meaning}") for check, meaning in _CHECKS.items()},
        "ratio": Value("web slenderness over its limit for flange-induced buckling"),
        "width_share": Value("participating share of the spacing that is worst for the plate's stress"),
        "rho": Value("reduction factor ρ of the web, with the whole spacing"),
        "effective_area": Value("effective area with the whole spacing", "mm2"),
        "inertia": Value("second moment of that area", "mm4"),
        "eccentricity": Value("distance of its centroid from the plate's mid-plane", "mm"),
        "torsion_sigma_cr": Value("torsional critical stress with the plate's restraint", "MPa"),
        "torsion_ratio": Value("6 fy over that stress; for information"),
    },
    limits=(
        limits.SINGLES,
        Limit("not_a_tee", "the checks are for tee stiffeners", lambda c: c.along.bf == 0),
        limits.EDGES,
        limits.SHORT_EDGES,
        limits.PROFILE,
        limits.PRESSURE,
        limits.PATCH,
        limits.CROSS,
        limits.TWO_SIDED,
        limits.UNEQUAL,
        Limit("continuous", "the checks are for sniped stiffeners", lambda c: ~c.along.sniped),
        Limit(
            "other_loads",
            "the checks are for uniform compression along the stiffeners",
            lambda c: (c.psi_x != 1) | (c.sigma_x <= 0) | (c.tau != 0) | (c.sigma_y != 0),
        ),
        Limit(
            "slender_flange",
            "the flange must not be class 4",
            lambda c: wall_class(c, c.along.flange, c.fy) == 4,
        ),
        Limit("short_web", "the web must be longer than it is high", lambda c: c.a < c.along.hw),
    ),
    settings=("gamma_m1", "curve"),
    whole_panel=False,
    edition="Beju, MSc thesis, TU Delft (2013), chapter 5",
)
