"""The layer `en_stress`: the reduced stress method, section 10, on the whole panel and on its parts."""

from dataclasses import replace

import numpy as np

from platesweep.codes import limits
from platesweep.codes.cases import EIGENVALUES, Array
from platesweep.codes.en1993 import elements, scope, shear
from platesweep.codes.en1993.panel import Panel, by_stiffener_count, stress_ratio
from platesweep.codes.en1993.reduced import Direction, Outcome, combined_critical_factor, verify
from platesweep.codes.en1993.stiffened import stiffened_buckling
from platesweep.codes.en1993.transverse import support_check
from platesweep.codes.factors import pick, weakest
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.settings import Settings

_NO_FORMULA = Limit(
    "no_formula", 'Annex A has no critical transverse stress for a stiffened panel: use critical = "ritz"'
)
# They restrain a bay's ends, which would pass for plate-like behaviour beside the hinged column of 4.5.3.
_CROSS = Limit(
    "eigenvalues_with_cross_stiffeners",
    'the layer checks one hinged bay, which the solver does not: use critical = "formula"',
)
_NO_MODE = Limit("no_mode", "the solver did not give every critical factor that the panel needs")


def _across(p: Panel, span: Array, k_sigma: str) -> Direction:
    larger, smaller = p.transverse
    psi = stress_ratio(larger, smaller)
    # Without compression the coefficient is never used, and the table's is the cheapest.
    choice = k_sigma if (larger > 0).any() else "table"
    return Direction(larger, smaller, elements.internal_buckling(p.c, span, p.c.bay, psi, choice))


def _overall_factor_x(p: Panel) -> Array:
    """A lower bound on a stiffened panel's overall αcr under σx alone, for `alpha_cr_x` may be a local mode.

    Shear and transverse compression only lower `alpha_cr_global`. Transverse tension raises it, by no more
    than it would for the plate without stiffeners, as Rayleigh's quotient shows.
    """
    c = p.c
    weakest_across = elements.internal_buckling(c, c.b, c.bay, np.ones(len(c)), "code").plate_stress
    tension = np.maximum(-p.transverse[1], 0)
    return np.asarray(np.maximum(c.alpha_cr_x, 1 / (1 / c.alpha_cr_global + tension / weakest_across)))


def _whole_panel(p: Panel, s: Settings) -> tuple[Direction, Direction, Array]:
    """Both directions, and αcr."""
    c = p.c
    along = stiffened_buckling(p) if p.count else elements.plain_buckling(p, s.k_sigma)
    x, y = Direction(p.top, p.bottom, along), _across(p, c.b, s.k_sigma)
    if s.critical == "formula":
        return x, y, combined_critical_factor(x, y, np.abs(c.tau) / shear.panel_critical_shear(p))
    along = replace(along, plate_stress=(_overall_factor_x(p) if p.count else c.alpha_cr_x) * p.top)
    if p.count:
        # With free edges the outer half subpanels load the stiffeners too. The solver's value can then lie
        # far below (4.9), and would make the panel look more plate-like than it is.
        along = replace(along, column_stress=np.maximum(c.alpha_cr_column * p.top, along.column_stress))
    across = replace(y.buckling, plate_stress=c.alpha_cr_y * y.larger)
    alpha_cr = c.alpha_cr_global if p.count else c.alpha_cr
    return replace(x, buckling=along), replace(y, buckling=across), alpha_cr


def _weakest_subpanel(p: Panel, s: Settings) -> Outcome:
    c, stress = p.c, p.stresses
    x = Direction(stress[:-1], stress[1:], elements.subpanel_buckling(p, s.k_sigma))
    y = _across(p, p.widths, s.k_sigma)
    if s.critical == "formula":
        alpha_cr = combined_critical_factor(x, y, np.abs(c.tau) / shear.plain_critical_shear(c, p.widths))
    else:
        alpha_cr = np.broadcast_to(c.alpha_cr_local, x.larger.shape)
    each = verify(x, y, c.tau, alpha_cr, c.fy, s)
    which = each.alpha.argmin(axis=0), np.arange(len(c))
    return Outcome(**{name: value[which] for name, value in vars(each).items()})


def _stiffener_factor(p: Panel) -> Array:
    """The walls of the most compressed stiffener are panels too."""
    stress = np.where(p.c.sniped, 0, np.maximum(p.stresses[1], 0))
    rho = np.minimum(*elements.stiffener_reductions(p.c))
    return np.where((rho < 1) & (stress > 0), rho * p.c.fy / stress, np.inf)


def _check(p: Panel, s: Settings) -> Verdict:
    c = p.c
    x, y, alpha_cr = _whole_panel(p, s)
    whole = verify(x, y, c.tau, alpha_cr, c.fy, s)
    never, nothing = np.full(len(c), np.inf), np.full(len(c), np.nan)
    part = _weakest_subpanel(p, s) if p.count else Outcome(*[nothing] * len(vars(whole)))
    buckling = (whole.alpha, part.alpha, _stiffener_factor(p)) if p.count else (whole.alpha, never, never)
    cross_plain, cross_design, cross_side = support_check(p, s.k_sigma, s.gamma_m1)

    # Without V, (10.5) can allow more than the yield criterion does.
    design = [*(factor / s.gamma_m1 for factor in buckling), whole.alpha_ult / s.gamma_m0]
    factor, governing = weakest(*design, cross_design)
    values = {
        **{name: value for name, value in vars(whole).items() if name != "alpha"},
        "panel_alpha": whole.alpha,
        "xi_x": np.where(x.larger > 0, x.buckling.xi, np.nan),
        "xi_y": np.where(y.larger > 0, y.buckling.xi, np.nan),
        **{f"subpanel_{name}": value for name, value in vars(part).items()},
    }
    by_formula = s.critical == "formula"
    alpha = weakest(*buckling, whole.alpha_ult, cross_plain)[0]
    outside = {
        scope.ANNEX_A.name: by_formula & np.isnan(x.buckling.plate_stress),
        _NO_FORMULA.name: (by_formula and p.count > 0) & (y.larger > 0),
        _CROSS.name: (not by_formula) & (c.cross_n > 0),
        _NO_MODE.name: (not by_formula) & np.isnan(alpha),
    }
    interaction = pick(governing, *(1 / each**2 for each in design), cross_side)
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
    relies_on=("en_stiffener_ratio",),
    checks=("panel", "subpanel", "stiffener", "yield", "cross_stiffener"),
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
    },
    limits=(*scope.PLATING, limits.PATCH, scope.ANNEX_A, _NO_FORMULA, _NO_MODE, _CROSS),
    settings=(
        *("gamma_m0", "gamma_m1", "k_sigma", "critical", "curve"),
        *("column_slenderness", "reduction", "biaxial_correction", "end_post"),
    ),
    eigenvalues=lambda s: (
        tuple(n for n in EIGENVALUES if n != "alpha_cr_tau") if s.critical == "ritz" else ()
    ),
)
