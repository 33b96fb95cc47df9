"""The layer `en_width`: the effective width method, sections 4 to 7."""

from dataclasses import dataclass

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay, by_stiffener_count
from platesweep.codes.cases import Cases
from platesweep.codes.en1993 import scope, shear
from platesweep.codes.en1993.curves import shear_reduction
from platesweep.codes.en1993.effective import DirectStress
from platesweep.codes.en1993.girder import Girder, plate_interaction, plate_interaction_factor
from platesweep.codes.en1993.lag import lag_factors
from platesweep.codes.en1993.patch import Patch, patch_resistance, tension_edge_stress
from platesweep.codes.en1993.stiffener import PRECONDITION, largest_ratio
from platesweep.codes.en1993.transverse import support_check
from platesweep.codes.factors import load_factor, pick, weakest
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.settings import Settings

_CHECKS = ("direct", "shear", "patch", "direct_shear", "direct_patch", "patch_yield", "cross_stiffener")


@dataclass(frozen=True)
class _Resistances:
    """All that the partial factors do not affect."""

    p: Bay
    direct: DirectStress
    chi_w: Array
    eta: Array
    patch: Patch

    def girder(self, gamma_m0: float, gamma_m1: float) -> Girder:
        c = self.p.c
        force, moment = self.direct.gross.actions(self.p)
        plastic_shear = c.fy * c.b * c.t / (np.sqrt(3) * gamma_m1)
        return Girder(
            force=np.abs(force),
            moment=np.abs(moment),
            shear=np.abs(c.tau) * c.b * c.t,
            eta1=self.direct.eta1 * gamma_m0,
            depth=c.b,
            lever=c.b + c.girder_tf,
            flange_force=self.direct.together.flange_area * c.girder_fy / gamma_m0,
            web_force=c.b * c.t * c.fy / gamma_m0,
            web_shear=self.chi_w * plastic_shear,
            flange_shear=shear.flange_shear(c) / gamma_m1,
            most_shear=self.eta * plastic_shear,
        )

    def checks(self, gamma_m0: float, gamma_m1: float) -> tuple[list[Array], list[Array]]:
        """The load factor and the left side of each check but the last, in the order of `_CHECKS`."""
        p, c, girder = self.p, self.p.c, self.girder(gamma_m0, gamma_m1)
        given = np.ones(len(c))
        eta1, web_eta3 = girder.eta1, girder.shear / girder.web_shear
        eta2 = np.where(c.patch_force > 0, c.patch_force * gamma_m1 / self.patch.resistance, 0)  # (6.14)
        with_patch = np.where(eta2 > 0, (eta2 + 0.8 * eta1) / 1.4, 0)  # (7.2)
        under_patch = tension_edge_stress(p) * gamma_m0 / c.fy if c.patch_force.any() else eta2

        in_shear, combined = 1 / web_eta3, plate_interaction(eta1, web_eta3)
        together = plate_interaction_factor(eta1, web_eta3)
        flanged = (c.girder_tf > 0) & (c.tau != 0)
        if flanged.any():
            in_shear = np.where(flanged, load_factor(girder.eta3, in_shear), in_shear)
            bent = flanged & ~((p.top > 0) & (p.bottom >= 0))  # else the whole web is compressed, 7.1(4)
            factor = load_factor(girder.interaction, in_shear)
            # Up to half the web's shear resistance (7.1) asks for nothing.
            together = np.where(
                bent, np.where((factor * web_eta3 > 0.5) & (eta1 > 0), factor, np.inf), together
            )
            combined = np.where(bent, girder.interaction(given), combined)
        factors = [1 / eta1, in_shear, 1 / eta2, together, 1 / with_patch, 1 / under_patch]
        return factors, [eta1, girder.eta3(given), eta2, combined, with_patch, under_patch]


def _direct_values(p: Bay, direct: DirectStress, s: Settings) -> dict[str, Array]:
    section, whole = direct.together, direct.together.whole
    lag = lag_factors(p, s.shear_lag)
    shift = (section.moments.centroid - direct.gross.centroid) * np.where(p.turned, -1, 1)
    # A stiffened panel has no overall buckling to report unless a stiffener is compressed.
    buckles = (p.stresses[0] if p.count else p.top) > 0
    steps = {
        "sigma_cr_p": whole.buckling.plate_stress,
        "sigma_cr_c": whole.buckling.column_stress,
        "slenderness": whole.slenderness,
        "column_slenderness": whole.column_slenderness,
        "rho_p": whole.rho_p,
        "chi_c": whole.chi_c,
        "xi": whole.buckling.xi,
    }
    return {
        **{name: np.where(buckles, value, np.nan) for name, value in steps.items()},
        "rho": np.where(buckles, whole.rho, 1),
        "rho_local": np.where(p.top > 0, section.rho_local, 1),
        "effective_area": section.moments.area * lag[1],
        "centroid_shift": np.where(p.outstand, np.nan, shift),
        "shear_lag": np.where(np.isnan(p.c.girder_span), np.nan, lag[0] * lag[1]),
    }


def _check(c: Cases, s: Settings) -> Verdict:
    p = scope.bay_of(c, s)
    direct = DirectStress.of(p, s)
    patch = patch_resistance(p, s.end_post) if c.patch_force.any() else Patch(*np.full((5, len(c)), np.nan))
    slenderness, eta = shear.shear_slenderness(p), s.eta_for(c.fy)
    chi_w = shear_reduction(slenderness, eta, rigid_end_post=s.end_post == "rigid")
    resistances = _Resistances(p, direct, chi_w, eta, patch)
    design, sides = resistances.checks(s.gamma_m0, s.gamma_m1)
    plain = design if s.gamma_m0 == s.gamma_m1 == 1 else resistances.checks(1, 1)[0]
    cross_plain, cross_design, cross_side = support_check(p, s.k_sigma, s.gamma_m1)
    factor, governing = weakest(*design, cross_design)

    in_shear = {
        "shear_slenderness": slenderness,
        "chi_w": chi_w,
        "shear_resistance": resistances.girder(s.gamma_m0, s.gamma_m1).shear_resistance(np.ones(1)),
    }
    under_patch = {
        "patch_slenderness": patch.slenderness,
        "chi_f": patch.chi,
        "patch_resistance": patch.resistance / s.gamma_m1,
    }
    values = {
        **_direct_values(p, direct, s),
        **{name: np.where(p.outstand, np.nan, value) for name, value in in_shear.items()},
        **{name: np.where(c.patch_force > 0, value, np.nan) for name, value in under_patch.items()},
        **{"eta1": sides[0], "eta2": sides[2], "eta3": sides[1], "ratio": largest_ratio(p)},
    }
    outside = {scope.ANNEX_A.name: np.isnan(direct.together.whole.buckling.plate_stress)}
    alpha = weakest(*plain, cross_plain)[0]
    return Verdict(alpha, 1 / factor, pick(governing, *sides, cross_side), governing, values, outside)


EN_WIDTH = Layer(
    name="en_width",
    title="EN 1993-1-5, effective width method",
    evaluate=by_stiffener_count(_check),
    edition=scope.EDITION,
    counts_flanges=True,
    relies_on=("en_stiffener_ratio",),
    checks=_CHECKS,
    values={
        "sigma_cr_p": Value("plate-like critical stress σcr,p at the more compressed edge", "MPa"),
        "sigma_cr_c": Value("column-like critical stress σcr,c at the more compressed edge", "MPa"),
        "slenderness": Value("plate slenderness λp of the whole panel"),
        "column_slenderness": Value("column slenderness λc"),
        "rho_p": Value("plate-like reduction factor ρ"),
        "chi_c": Value("column-like reduction factor χc"),
        "xi": Value("weight ξ of plate-like behaviour"),
        "rho": Value("reduction factor ρc of the whole panel"),
        "rho_local": Value("smallest reduction factor of a subpanel"),
        "effective_area": Value(
            "area of the effective cross-section, with its tension zone and flanges", "mm2"
        ),
        "centroid_shift": Value("shift eN of the centroid towards y = b", "mm"),
        "shear_slenderness": Value("shear slenderness λw"),
        "chi_w": Value("shear reduction factor χw"),
        "shear_resistance": Value("design shear resistance Vb,Rd at the given stresses", "N"),
        "patch_slenderness": Value("slenderness λF under the patch load"),
        "chi_f": Value("reduction factor χF under the patch load"),
        "patch_resistance": Value("design resistance FRd to the patch load", "N"),
        "eta1": Value("utilisation η1 in direct stress"),
        "eta2": Value("utilisation η2 under the patch load"),
        "eta3": Value("utilisation η3 in shear"),
        "shear_lag": Value("share of the flange that shear lag leaves effective"),
        "ratio": PRECONDITION,
    },
    limits=(
        *scope.PLATING,
        Limit("transverse_stress", "sections 4 to 7 take no transverse stress", lambda c: c.sigma_y != 0),
        Limit(
            "patch_without_flange",
            "section 6 needs the loaded flange: give girder_bf and girder_tf",
            lambda c: (c.patch_force > 0) & (c.girder_bf * c.girder_tf == 0),
        ),
        scope.ANNEX_A,
    ),
    settings=("gamma_m0", "gamma_m1", "eta", "k_sigma", "end_post", "critical", "widths", "shear_lag"),
    optional=lambda s: ("alpha_cr_x", "alpha_cr_global") if s.critical == "ritz" else (),
)
