"""The layer `en_stiffener`: flange-induced buckling and the rules for stiffeners, sections 8 and 9."""

import numpy as np

from platesweep.codes.arrays import Array, at_lowest
from platesweep.codes.bay import Bay, by_stiffener_count
from platesweep.codes.cases import Cases
from platesweep.codes.en1993 import classes, scope
from platesweep.codes.en1993.effective import flange_areas
from platesweep.codes.en1993.transverse import Beam, stiffness_ratio, support_check
from platesweep.codes.factors import pick
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.sections import Stiffener
from platesweep.codes.settings import Settings

_THETA = 6  # recommended in 9.2.1(9)
_ELASTIC_K = 0.55  # of (8.1), for a girder whose elastic moment resistance is used
_CLASSES = ("none", "class_1", "class_2", "class_3", "class_4")
PRECONDITION = Value("largest ratio of sections 8 and 9 that no load factor affects")


def torsion_ratios(c: Cases, s: Stiffener, length: Array) -> list[Array]:
    """Demand over supply by 9.2.1(8) and by 9.2.1(9), and σcr for twisting about the toe.

    They are NaN for a stiffener that is absent or closed.
    """
    twist = s.twist
    rigidity = c.E / (2 * (1 + c.nu)) * twist.st_venant + np.pi**2 * c.E * twist.warping / length**2
    critical = np.where(s.closed, np.nan, rigidity / twist.polar)
    simple = np.where(s.closed, np.nan, 5.3 * s.fy / c.E * twist.polar / twist.st_venant)
    return [simple, _THETA * s.fy / critical, critical]


def _worst_torsion(p: Bay) -> list[Array]:
    ratios = torsion_ratios(p.c, p.stiffener, p.c.bay)
    return at_lowest(-np.fmax(np.minimum(*ratios[:2]), 0), *ratios)


def flange_induced_ratio(p: Bay) -> Array:
    """hw / tw over its limit, (8.1); NaN without a flange in compression."""
    c, flange = p.c, flange_areas(p)[0]
    limit = _ELASTIC_K * c.E / c.girder_fy * np.sqrt(c.b * c.t / flange)
    return np.where((flange > 0) & (p.top > 0), c.b / c.t / limit, np.nan)


def fixed_ratios(p: Bay) -> dict[str, Array]:
    """The checks that no load factor affects; NaN where one does not apply."""
    c, absent = p.c, np.full(len(p.c), np.nan)
    crossed = c.cross_n.any()
    return {
        # Either criterion is enough, 9.2.1(9).
        "torsion_ratio": np.minimum(*_worst_torsion(p)[:2]) if p.count else absent,
        "cross_torsion_ratio": np.minimum(*torsion_ratios(c, c.across, c.b)[:2]) if crossed else absent,
        "cross_stiffness_ratio": stiffness_ratio(c),
        "flange_induced_ratio": flange_induced_ratio(p) if c.girder_bf.any() else absent,
    }


def largest_ratio(p: Bay) -> Array:
    return np.asarray(np.fmax(list(fixed_ratios(p).values()), 0).max(axis=0))


def _check(c: Cases, s: Settings) -> Verdict:
    p = scope.bay_of(c, s)
    ratios, (simple, warping, critical) = fixed_ratios(p), _worst_torsion(p)
    fixed = np.fmax(list(ratios.values()), 0)
    beam = Beam.of(p, s.k_sigma) if c.cross_n.any() else None
    alpha, factor, side = support_check(p, s.k_sigma, s.gamma_m1, beam)
    response = np.full((2, len(c)), np.nan)
    if beam:
        response = np.where(c.cross_n > 0, beam.response(np.ones(1), s.gamma_m1), np.nan)
    values = {
        **ratios,
        "ratio": fixed.max(axis=0),
        "torsion_simple_ratio": simple,
        "torsion_warping_ratio": warping,
        "torsion_sigma_cr": critical,
        "cross_stress": response[0],
        "cross_deflection": response[1],
        "plate_class": classes.plate_class(p),
        "web_class": classes.wall_class(c, p.stiffener.web, p.stiffener.fy).max(axis=0),
        "flange_class": classes.wall_class(c, p.stiffener.flange, p.stiffener.fy).max(axis=0),
        "girder_flange_class": classes.girder_flange_class(c),
    }
    demands = np.vstack([fixed, 1 / factor])
    governing = demands.argmax(axis=0)
    interaction = pick(governing, *fixed, side)
    # Index -1 is the flag `none`: a plain plate has nothing to check.
    return Verdict(alpha, 1 / factor, interaction, np.where(demands.any(axis=0), governing, -1), values)


EN_STIFFENER = Layer(
    name="en_stiffener",
    title="EN 1993-1-5, stiffeners and flange-induced buckling",
    evaluate=by_stiffener_count(_check),
    checks=("torsion", "cross_torsion", "cross_stiffness", "flange_induced", "cross_stiffener"),
    values={
        "ratio": Value("largest ratio of the checks that no load factor affects"),
        "torsion_ratio": Value("torsional buckling of the longitudinal stiffeners: the better of two ratios"),
        "torsion_simple_ratio": Value("5.3 fy / E over IT / Ip, 9.2.1(8)"),
        "torsion_warping_ratio": Value("6 fy over the torsional critical stress, 9.2.1(9)"),
        "torsion_sigma_cr": Value("torsional critical stress of a longitudinal stiffener", "MPa"),
        "cross_torsion_ratio": Value(
            "torsional buckling of the transverse stiffeners: the better of two ratios"
        ),
        "cross_stiffness_ratio": Value("inertia that a transverse stiffener needs in shear, over its own"),
        "cross_stress": Value("second-order stress in a transverse stiffener", "MPa"),
        "cross_deflection": Value("added deflection of a transverse stiffener", "mm"),
        "flange_induced_ratio": Value("web slenderness over its limit for flange-induced buckling"),
        "plate_class": Value("section class of the plate", flags=_CLASSES),
        "web_class": Value("section class of a longitudinal stiffener's web", flags=_CLASSES),
        "flange_class": Value("section class of a longitudinal stiffener's flange", flags=_CLASSES),
        "girder_flange_class": Value("section class of the girder's flanges in compression", flags=_CLASSES),
    },
    limits=(
        *scope.COMMON,
        Limit(
            "patch_on_cross_stiffeners",
            "the layer does not check transverse stiffeners under a patch load, 9.4",
            lambda c: (c.cross_n > 0) & (c.patch_force != 0),
        ),
    ),
    settings=("gamma_m1", "k_sigma", "widths"),
    edition=scope.EDITION,
    whole_panel=False,
)
