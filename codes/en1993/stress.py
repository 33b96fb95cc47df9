"""The layer `en_stress`: the reduced stress method, section 10, on the whole panel and on its parts."""

import numpy as np

from platesweep.codes import limits
from platesweep.codes.arrays import Array, at_lowest
from platesweep.codes.bay import Bay, by_stiffener_count
from platesweep.codes.cases import EIGENVALUES, Cases
from platesweep.codes.en1993 import elements, parts, scope
from platesweep.codes.en1993.patch import spread_length
from platesweep.codes.en1993.reduced import Outcome, verify
from platesweep.codes.en1993.stiffener import PRECONDITION, largest_ratio
from platesweep.codes.en1993.transverse import support_check
from platesweep.codes.factors import pick, weakest
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.settings import Settings

_NO_FORMULA = Limit(
    "no_formula", 'Annex A has no critical transverse stress for a stiffened panel: use critical = "ritz"'
)
# They restrain a bay's edges, which would pass for plate-like behaviour beside the hinged column of 4.5.3.
_CROSS = Limit(
    "eigenvalues_with_cross_stiffeners",
    'the layer checks one hinged bay, which the solver does not: use critical = "formula"',
)
_NO_MODE = Limit("no_mode", "the solver did not give every critical factor that the panel needs")
_POINT_LOAD = Limit(
    "patch_load",
    "the stress under a patch load needs patch_length above 0, or the flange",
    lambda c: (c.patch_force > 0) & (spread_length(c) == 0),
)


def _weakest_strip(p: Bay, s: Settings) -> Outcome:
    part = parts.strips(p, s)
    each = verify(part.x, part.y, p.c.tau, part.alpha_cr, p.c.fy, s)
    return Outcome(*at_lowest(np.where(p.strips.present, each.alpha, np.inf), *vars(each).values()))


def _stiffener_factor(p: Bay) -> Array:
    """The walls of a stiffener are panels too, and its steel may be weaker than the plate's."""
    s = p.stiffener
    rho = np.minimum(*(elements.wall_reduction(p.c, wall, s.fy) for wall in (s.web, s.flange)))
    strength = np.where(p.stresses > 0, rho, 1) * s.fy
    weaker = ~s.sniped & (strength < np.maximum(s.fy, p.c.fy))
    return np.asarray(np.where(weaker, strength / np.abs(p.stresses), np.inf).min(axis=0))


def _flange_factor(p: Bay) -> Array:
    """So are the outstands of the girder's flanges, with the stress in their mid-planes."""
    c, stresses = p.c, p.stress_at(p.flange_centres)
    rho = np.where(stresses > 0, elements.wall_reduction(c, elements.girder_outstands(c), c.girder_fy), 1)
    return np.where(c.girder_bf > 0, (rho * c.girder_fy / np.abs(stresses)).min(axis=0), np.inf)


def _check(c: Cases, s: Settings) -> Verdict:
    p = parts.with_shear_lag(scope.bay_of(c, s), s)
    panel = parts.whole_panel(p, s)
    x, y, whole = panel.x, panel.y, verify(panel.x, panel.y, c.tau, panel.alpha_cr, p.fy, s)
    never, nothing = np.full(len(c), np.inf), np.full(len(c), np.nan)
    part = _weakest_strip(p, s) if p.count else Outcome(*[nothing] * len(vars(whole)))
    buckling = (whole.alpha, part.alpha, _stiffener_factor(p)) if p.count else (whole.alpha, never, never)
    flange = _flange_factor(p) if c.girder_bf.any() else never
    cross_plain, cross_design, cross_side = support_check(p, s.k_sigma, s.gamma_m1)

    # Without V, (10.5) can allow more than the yield criterion does.
    design = [*(factor / s.gamma_m1 for factor in buckling), whole.alpha_ult / s.gamma_m0]
    factor, governing = weakest(*design, cross_design, flange / s.gamma_m1)
    values = {
        **{name: value for name, value in vars(whole).items() if name != "alpha"},
        "panel_alpha": whole.alpha,
        "xi_x": np.where(x.peak > 0, x.buckling.xi, np.nan),
        "xi_y": np.where(y.peak > 0, y.buckling.xi, np.nan),
        **{f"subpanel_{name}": value for name, value in vars(part).items()},
        "ratio": largest_ratio(p),
    }
    by_formula = s.critical == "formula"
    alpha = weakest(*buckling, whole.alpha_ult, cross_plain, flange)[0]
    outside = {
        scope.ANNEX_A.name: by_formula & np.isnan(x.buckling.plate_stress),
        _NO_FORMULA.name: (by_formula and p.count > 0) & (y.larger > 0),
        _CROSS.name: (not by_formula) & (c.cross_n > 0),
        limits.FLANGES.name: (not by_formula) & c.flanges_modelled,
        _NO_MODE.name: (not by_formula) & np.isnan(alpha),
    }
    interaction = pick(governing, *(1 / each**2 for each in design), cross_side, (s.gamma_m1 / flange) ** 2)
    return Verdict(alpha, 1 / factor, interaction, governing, values, outside)


_STEPS = {
    "alpha_ult": "factor αult,k at first yield",
    "alpha_cr": "critical factor αcr",
    "slenderness": "slenderness λp",
    "rho_x": "longitudinal reduction factor ρx",
    "rho_y": "transverse reduction factor ρz",
    "chi_w": "shear reduction factor χw",
}

EN_STRESS = Layer(
    name="en_stress",
    title="EN 1993-1-5, reduced stress method",
    evaluate=by_stiffener_count(_check),
    edition=scope.EDITION,
    relies_on=("en_stiffener_ratio",),
    checks=("panel", "subpanel", "stiffener", "yield", "cross_stiffener", "flange"),
    values={
        "panel_alpha": Value("factor at which the whole panel's check is just met"),
        **{name: Value(f"{meaning} of the whole panel") for name, meaning in _STEPS.items()},
        "xi_x": Value("weight ξ of plate-like behaviour along the whole panel"),
        "xi_y": Value("weight ξ of plate-like behaviour across the whole panel"),
        "subpanel_alpha": Value("factor at which the weakest subpanel's check is just met"),
        **{
            f"subpanel_{name}": Value(f"{meaning} of the weakest subpanel")
            for name, meaning in _STEPS.items()
        },
        "ratio": PRECONDITION,
    },
    limits=(*scope.PLATING, _POINT_LOAD, scope.ANNEX_A, _NO_FORMULA, _NO_MODE, _CROSS, limits.FLANGES),
    settings=(
        *("gamma_m0", "gamma_m1", "k_sigma", "critical", "curve"),
        *("column_slenderness", "reduction", "biaxial_correction", "end_post", "widths", "shear_lag"),
    ),
    eigenvalues=lambda s: (
        tuple(n for n in EIGENVALUES if n != "alpha_cr_tau") if s.critical == "ritz" else ()
    ),
)
