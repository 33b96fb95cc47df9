"""Angles, bulbs, closed and unequal stiffeners, against scalar calculations."""

from functools import partial
from math import hypot, pi, sqrt

import numpy as np
import pytest

from platesweep.codes.en1993 import EN_ANALYSIS, EN_STIFFENER, EN_STRESS, EN_WIDTH

close = partial(pytest.approx, rel=0.003)
FORMULA = {"critical": "formula"}
E, FY = 210_000, 355
EPSILON = sqrt(235 / FY)
EVERY = pytest.mark.parametrize("layer", [EN_WIDTH, EN_STRESS, EN_STIFFENER], ids=lambda layer: layer.name)


def _rho(width_over_t):
    slenderness = width_over_t / (56.8 * EPSILON)
    return 1 if slenderness < 0.673 else (slenderness - 0.22) / slenderness**2


def _chi(slenderness, alpha):
    phi = (1 + alpha * (slenderness - 0.2) + slenderness**2) / 2
    return 1 / (phi + sqrt(phi**2 - slenderness**2))


def test_dlubals_web_with_a_flat_near_one_edge(apply):
    """The panel of Dlubal's knowledge base article 001536, on clear widths."""
    r = apply(EN_WIDTH, a=3000, b=3000, t=15, fy=FY, sigma_x=100, s1_y=500, s1_hw=250, s1_tw=25)
    assert (r.sigma_cr_p, r.sigma_cr_c, r.rho, r.effective_area) == close((958.8, 947.1, 0.848, 21_243))


def test_a_trough_as_a_column(apply):
    slant, gap, inner = hypot(250, 75), 600 - 3, 300 - 6
    webs, back, plate = 2 * slant * 6, 150 * 6, (gap + 306) * 12
    area = webs + back + plate
    centroid = (webs * 131 + back * 259) / area
    inertia = webs * (131**2 + 250**2 / 12) + back * 259**2 + plate * 12 - area * centroid**2
    kept = webs * _rho(slant / 6) + back + (gap * _rho(gap / 12) + inner + 12) * 12
    column = pi**2 * E * inertia / (area * 4000**2)
    lever = (webs * 131 + back * 259) / (webs + back) - centroid
    chi = _chi(sqrt(kept / area * FY / column), 0.34 + 0.09 * lever / sqrt(inertia / area))
    trough = {"profile": "trapezoid", "hw": 250, "tw": 6, "bf": 150, "opening": 300}
    r = apply(EN_WIDTH, a=4000, b=1500, t=12, fy=FY, sigma_x=100, n_stiffeners=1, **trough)
    assert (r.sigma_cr_c, r.chi_c) == close((column, chi))
    assert r.effective_area == close(r.rho * kept + gap * _rho(gap / 12) * 12)
    assert r.ratio == 0  # a closed stiffener does not twist


def test_a_trough_in_shear_has_a_strip_beside_each_web(apply):
    plate = (2 * 15 * EPSILON * 10 + 6) * 2 * 10
    area = 2 * 200 * 6 + 300 * 6 + plate
    centroid = (2400 * 105 + 1800 * 208) / area
    stiffness = (2400 * (105**2 + 200**2 / 12) + 1800 * 208**2 - area * centroid**2) / (10**3 * 3000)
    k = 4.1 + 6.3 + 0.18 * stiffness + 2.2 * stiffness ** (1 / 3)
    channel = {"profile": "channel", "hw": 200, "tw": 6, "bf": 306}
    r = apply(EN_STRESS, FORMULA, a=3000, b=3000, t=10, fy=FY, tau=100, n_stiffeners=1, **channel)
    assert r.alpha_cr == close(k * 189_800 / 300**2 / 100)


def test_an_angle_has_one_outstand_and_warps_about_its_toe(apply):
    web, flange, lever = 3000, 1200, 305
    polar = web * 300**2 / 3 + flange * (lever**2 + 55**2 + 120**2 / 12)
    lateral = (flange * 120**2 + web * 100) / 3 - (flange * 120 + web * 10) ** 2 / (4 * 4200)
    warping = (flange**3 + web**3) / 36 + lever**2 * lateral  # IACS UR S35, section 5, table 5
    critical = (E / 2.6 * 4200 * 100 / 3 + pi**2 * E * warping / 3000**2) / polar
    panel = {"a": 3000, "b": 1500, "t": 15, "fy": FY, "sigma_x": 100, "n_stiffeners": 2}
    r = apply(EN_STIFFENER, **panel, profile=["angle", "tee"], hw=300, tw=10, bf=120, tf=10)
    assert r.torsion_sigma_cr[0] == close(critical, rel=0.01)
    assert list(r.flange_class) == ["class_3", "class_1"]


@EVERY
@pytest.mark.parametrize("psi", [1, 0.7, -1])
def test_single_stiffeners_give_what_a_row_of_the_same_does(apply, layer, psi):
    panel = {"a": 3000, "b": 2400, "t": 12, "fy": FY, "sigma_x": 100, "psi_x": psi, "tau": 30}
    singles = {"s1_y": 1800, "s1_profile": "HP160x8", "s3_y": 600, "s3_profile": "HP160x8"}
    row = apply(layer, FORMULA, **panel, n_stiffeners=3, profile="HP160x8")
    mixed = apply(layer, FORMULA, **panel, **singles, n_stiffeners=1, profile="HP160x8")
    assert (mixed.alpha, mixed.ratio) == close((row.alpha, row.ratio), rel=1e-9)


def test_the_weaker_of_two_stiffeners_sets_the_column(apply):
    panel = {"a": 3000, "b": 1800, "t": 14, "fy": FY, "sigma_x": 100}
    places = {"s1_y": 600, "s2_y": 1200, "s1_tw": 14, "s2_tw": 14}
    r = apply(EN_WIDTH, **panel, **places, s1_hw=[100, 100, 150], s2_hw=[100, 150, 100])
    assert r.chi_c == close([r.chi_c[0]] * 3) and r.alpha[1] == close(r.alpha[2])


def test_a_stiffener_of_weaker_steel_bounds_the_stress(apply):
    panel = {"a": 600, "b": 600, "t": 30, "fy": FY, "sigma_x": 100, "s1_y": 300, "s1_hw": 150, "s1_tw": 20}
    for layer in (EN_WIDTH, EN_STRESS):
        assert apply(layer, FORMULA, **panel, s1_fy=235).alpha == close(2.35)


def test_three_stiffeners_beyond_annex_a_take_the_eigenvalue(apply):
    panel = {"a": 3000, "b": 3000, "t": 12, "fy": FY, "sigma_x": 100, "psi_x": 0, "n_stiffeners": 4}
    modes = {"alpha_cr_x": 2, "alpha_cr_global": 4}
    r = apply(EN_WIDTH, **panel, **modes, hw=120, tw=12)
    assert (r.reason, r.sigma_cr_p) == ("none", 400)
    assert r.rho_p == close((r.slenderness - 0.165) / r.slenderness**2)
    r = apply(EN_WIDTH, **panel, **modes, profile="channel", hw=60, tw=6, bf=100)
    phi = (1 + 0.34 * (r.slenderness - 0.7) + r.slenderness) / 2
    assert r.rho_p == close(1 / (phi + sqrt(phi**2 - r.slenderness)))
    assert apply(EN_WIDTH, FORMULA, **panel, **modes, hw=120, tw=12).reason == "annex_a"


@EVERY
def test_corrosion_thins_every_wall(apply, layer):
    panel = {"a": 3000, "b": 1500, "fy": FY, "sigma_x": 100, "n_stiffeners": 1, "hw": 200, "bf": 90}
    net = {"t": 10, "tw": 6, "tf": 9, "girder_tf": 18}
    gross = {name: size + 2 for name, size in net.items()}
    one, other = (apply(layer, FORMULA, **panel, girder_bf=300, **t) for t in (net, gross | {"corrosion": 2}))
    assert (one.alpha, one.ratio) == close((other.alpha, other.ratio), rel=1e-9)


SOLVED = {"a": 3000, "b": 1500, "t": 10, "fy": FY, "sigma_x": 100, "n_stiffeners": 2, "hw": 100, "tw": 10}
SOLVED |= {"alpha_u": 2.0, "alpha_first_peak": 2.0, "alpha_u_error": 0.01}


def test_a_computed_strength_takes_both_factors(apply):
    r = apply(EN_ANALYSIS, {"gamma_fe": 1.2, "gamma_m1": 1.1}, **SOLVED | {"alpha_first_peak": [2, 1.5]})
    assert [*r.utilisation, *r.first_peak_utilisation] == close([0.66, 0.66, 0.66, 0.88])
    assert list(r.governing) == ["collapse", "beyond_dip"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"alpha_u": np.nan}, "no_strength"),
        ({"alpha_u_error": np.nan}, "no_error_estimate"),
        ({"alpha_u_error": 0.06}, "error_too_large"),
        ({"hardening": 2200}, "hardening"),
        ({"imperfection_shape": "mode1"}, "imperfection"),
        ({"imperfection_scale": 0.9}, "imperfection"),
        ({"imperfection_plate": 2.4}, "imperfection"),
        ({"imperfection_bow": 3.7}, "imperfection"),
        ({"imperfection_twist": 0.01}, "imperfection"),
        ({"imperfection_plate": 2.5, "imperfection_bow": 3.75, "imperfection_scale": 1.5}, "none"),
    ],
)
def test_only_a_qualified_analysis_is_a_resistance(apply, change, reason):
    r = apply(EN_ANALYSIS, {"gamma_fe": 1.0}, **SOLVED | change)
    assert (r.reason, np.isnan(r.utilisation)) == (reason, reason != "none")
