"""Clauses that no published example reaches, against elastic theory and scalar calculations."""

from functools import partial
from math import pi, sqrt

import numpy as np
import pytest

from platesweep.codes.en1993 import EN_STIFFENER, EN_STRESS, EN_WIDTH
from platesweep.codes.en1993.coefficients import direct_coefficient

close = partial(pytest.approx, rel=0.003)
FORMULA = {"critical": "formula"}
CENTRES = {"widths": "centre-lines"}
E, FY = 210_000, 355
EPSILON = sqrt(235 / FY)
WEB = {"a": 3000, "b": 1500, "t": 10, "fy": FY}
GIRDER = WEB | {"girder_bf": 400, "girder_tf": 25}


def _rho(width_over_t, k, psi):
    slenderness = width_over_t / (28.4 * EPSILON * sqrt(k))
    return (slenderness - 0.055 * (3 + psi)) / slenderness**2


def _section(rectangles):
    """Area, centroid and inertia of (from, to, thickness)."""
    area, first, second = (
        sum(t * (end**n - start**n) / n for start, end, t in rectangles) for n in (1, 2, 3)
    )
    return area, first / area, second - first**2 / area


@pytest.mark.parametrize(
    ("psi", "aspect", "k"),
    [(-1, 0.4, 29.1), (-1, 0.5, 25.6), (-1, 1, 25.6), (0, 0.4, 15.1), (0, 0.6, 9.7), (0, 1.5, 8.4)],
)
def test_true_coefficient_against_timoshenko_and_gere_table_9_6(psi, aspect, k):
    assert direct_coefficient(np.array([psi]), np.array([aspect]), "aspect") == pytest.approx(k, rel=0.01)


@pytest.mark.parametrize(("psi", "k"), [(1, 4), (0.5, 5.29), (0, 7.81), (-0.5, 13.4), (-1, 23.9), (-2, 53.8)])
def test_long_plates_take_table_4_1(apply, psi, k):
    assert apply(EN_WIDTH, **WEB, sigma_x=1, psi_x=psi).sigma_cr_p == close(k * 189_800 / 150**2)


def test_web_in_bending_with_the_shift_of_its_centroid(apply):
    rho = _rho(150, 23.9, -1)
    parts = [(-25, 0, 400), (0, 0.4 * rho * 750, 10), (750 - 0.6 * rho * 750, 1500, 10), (1500, 1525, 400)]
    area, centroid, inertia = _section(parts)
    gross = _section([parts[0], (0, 1500, 10), parts[-1]])[2]
    r = apply(EN_WIDTH, **GIRDER, sigma_x=100, psi_x=-1)
    assert (r.rho, r.effective_area, r.centroid_shift) == close((rho, area, centroid - 750))
    assert r.eta1 == close(100 * gross / 750 * (centroid + 12.5) / inertia / FY)


def test_force_and_moment_each_have_their_own_section(apply):
    """A triangle of stress, by 4.3(3) and (4): N = 750 kN and M = 187.5 kNm."""
    kept = _rho(150, 23.9, -1) * 750
    _, centroid, inertia = _section([(0, 0.4 * kept, 10), (750 - 0.6 * kept, 1500, 10)])
    stress = 750e3 / (_rho(150, 4, 1) * 15_000) + 187.5e6 * centroid / inertia
    assert apply(EN_WIDTH, **WEB, sigma_x=100, psi_x=0).eta1 == close(stress / FY)


def test_a_stiffened_web_is_no_stronger_than_its_two_sections_make_it(apply):
    web = WEB | {"n_stiffeners": 1, "hw": 120, "tw": 12}
    force, moment = apply(EN_WIDTH, **web, sigma_x=50, psi_x=[1, -1]).eta1
    assert apply(EN_WIDTH, **web, sigma_x=100, psi_x=0).eta1 == close(force + moment)


def test_a_thick_flange_yields_at_its_own_stress(apply):
    """S355 has 315 MPa at 100 mm."""
    girder = {"a": 4000, "b": 2000, "t": 16, "steel": "S355", "girder_bf": 800, "girder_tf": 100}
    kept = _rho(125, 23.9, -1) * 1000
    parts = [(-100, 0, 800), (0, 0.4 * kept, 16), (1000 - 0.6 * kept, 2000, 16), (2000, 2100, 800)]
    _, centroid, inertia = _section(parts)
    expected = 57e9 * (centroid + 50) / inertia / 315
    assert apply(EN_WIDTH, **girder, section_moment=57e9).utilisation == close(expected)
    r = apply(EN_STRESS, FORMULA, **girder | {"t": 40}, sigma_x=300, psi_x=-1)
    assert (r.utilisation, r.governing) == (close(300 * 1.05 / 315), "flange")


def test_the_flanges_steel_counts_in_shear_under_a_patch_and_in_their_proportions(apply):
    weak = GIRDER | {"girder_fy": 235}
    hinges = 3000 * (0.25 + 1.6 * 400 * 25**2 * 235 / (10 * 1500**2 * FY))
    assert apply(EN_WIDTH, **weak, tau=50).shear_resistance == close(
        WEB_SHEAR * 15_000 + 400 * 25**2 * 235 / hinges
    )
    length = 200 + 50 * (1 + sqrt(40 * 235 / FY + 72))
    r = apply(EN_WIDTH, **PATCH | weak)
    assert r.patch_resistance == close(0.5 * sqrt(length * 10 * FY * 0.9 * 6.5 * E * 10**3 / 1500))
    assert apply(EN_WIDTH, **weak, sigma_x=100).ratio == close(150 / (0.55 * E / 235 * sqrt(1.5)))


@pytest.mark.parametrize("layer", [EN_WIDTH, EN_STRESS])
def test_a_short_outstand_is_as_strong_as_a_long_one(apply, layer):
    plate = {"b": 300, "t": 10, "fy": FY, "sigma_x": 100, "edge_yb": "free"}
    assert apply(layer, FORMULA, **plate, a=[100, 450, 6000]).alpha == close([1.622] * 3)


def test_an_eigenvalue_in_shear_counts_a_third_of_the_stiffeners(apply):
    panel = {"a": 3000, "b": 2000, "t": 10, "fy": FY, "n_stiffeners": 2, "hw": 60, "tw": 12, "tau": 100}
    modes = dict.fromkeys(("alpha_cr_x", "alpha_cr_y", "alpha_cr_column"), np.inf)
    modes |= {"alpha_cr": 0.8, "alpha_cr_global": 0.8, "alpha_cr_local": 2.4}
    stiffness = 2 * _section([(0, 10, 300 * EPSILON + 12), (10, 70, 12)])[2] / 2e6
    critical = (4.1 + (6.3 + 0.18 * stiffness) / 1.5**2 + 2.2 * stiffness ** (1 / 3)) * 189_800 / 200**2
    expected = 0.83 * sqrt(critical * FY / sqrt(3)) / 100
    assert apply(EN_STRESS, **panel, **modes).alpha == close(expected)


@pytest.mark.parametrize(("bending", "beta"), [("sagging", 1 / 1.256), ("hogging", 1 / 2.252)])
def test_shear_lag_of_a_panel_that_is_a_flange(apply, bending, beta):
    """κ = 750 / 3750 = 0.2."""
    for layer in (EN_WIDTH, EN_STRESS):
        whole, lagged = apply(
            layer, FORMULA | {"shear_lag": bending}, **WEB, sigma_x=100, girder_span=[np.nan, 3750]
        ).alpha
        assert lagged / whole == close(beta**0.2)


def test_shear_lag_of_a_girders_flanges(apply):
    kept = (1 / (1 + 6.4 * 0.195**2)) ** 0.195
    girder = GIRDER | {"t": 10, "b": 200, "sigma_x": -100, "girder_span": 1000}
    assert apply(EN_WIDTH, **girder).alpha == close(3.55 * (20_000 * kept + 2000) / 22_000)


def test_slender_flanges_lose_area(apply):
    slenderness = 295 / 12 / (28.4 * EPSILON * sqrt(0.43))
    flange = (10 + 590 * (slenderness - 0.188) / slenderness**2) * 12
    r = apply(EN_WIDTH, **WEB, girder_bf=600, girder_tf=12, sigma_x=100)
    assert r.alpha == close(FY / 100 * (2 * flange + _rho(150, 4, 1) * 15_000) / (14_400 + 15_000))


@pytest.mark.parametrize(
    ("edge", "psi", "k"),
    [("yb", 1, 0.43), ("yb", 0, 1.7), ("y0", 0, 0.57), ("y0", -1, 0.85), ("yb", 0.5, 0.688)],
)
def test_outstand(apply, edge, psi, k):
    plate = {"a": 6000, "b": 300, "t": 10, "fy": FY, "sigma_x": 100, "psi_x": psi, f"edge_{edge}": "free"}
    slenderness = 30 / (28.4 * EPSILON * sqrt(k))
    expected = (slenderness - 0.188) / slenderness**2 * FY / 100
    assert (apply(EN_WIDTH, **plate).alpha, apply(EN_STRESS, FORMULA, **plate).alpha) == close(
        (expected,) * 2
    )


@pytest.mark.parametrize("a", [2000, 20_000])
def test_two_stiffeners_buckle_together(apply, a):
    area, _, inertia = _section([(0, 10, 500), (10, 110, 10)])
    area, inertia, supports = 2 * area, 2 * inertia, 750**2
    if a > 4.33 * (inertia * supports**2 / (10**3 * 1500)) ** 0.25:
        lumped = 1.05 * E / area * sqrt(inertia * 10**3 * 1500) / supports
    else:
        plate = E * 10**3 * 1500 * a**2 / (4 * pi**2 * 0.91 * area * supports**2)
        lumped = pi**2 * E * inertia / (area * a**2) + plate
    r = apply(EN_WIDTH, CENTRES, **WEB | {"a": a}, n_stiffeners=2, hw=100, tw=10, sigma_x=100)
    assert r.sigma_cr_p == close(lumped)


SHEAR_SLENDERNESS = 150 / (37.4 * EPSILON * sqrt(5.34 + 4 / 2**2))
WEB_SHEAR = 0.83 / SHEAR_SLENDERNESS * FY / sqrt(3)  # MPa


def test_shear_by_end_post_and_steel(apply):
    r = apply(EN_WIDTH, **WEB, tau=-50)
    assert (r.shear_slenderness, r.alpha, r.governing) == (
        close(SHEAR_SLENDERNESS),
        close(WEB_SHEAR / 50),
        "shear",
    )
    assert apply(EN_WIDTH, {"end_post": "rigid"}, **WEB, tau=50).chi_w == close(
        1.37 / (0.7 + SHEAR_SLENDERNESS)
    )
    assert apply(EN_WIDTH, a=3000, b=300, t=20, fy=[460, 500], tau=50).chi_w == close([1.2, 1])


def test_a_subpanel_bounds_the_shear_slenderness(apply):
    r = apply(EN_WIDTH, **WEB, tau=50, n_stiffeners=1, stiffener_y=300, hw=300, tw=30)
    assert r.shear_slenderness == close(118.5 / (37.4 * EPSILON * sqrt(5.34 + 4 * 0.395**2)))


def test_shear_with_three_stiffeners(apply):
    inertia = 3 * _section([(0, 10, 300 * EPSILON + 6), (10, 60, 6)])[2]
    k = 6.34 + max(9 / 4 * (inertia / 1.5e6) ** 0.75, 0.21 * (inertia / 1500) ** (1 / 3))
    r = apply(EN_WIDTH, **WEB, tau=50, n_stiffeners=3, hw=50, tw=6)
    assert r.shear_slenderness == close(150 / (37.4 * EPSILON * sqrt(k)))


def test_flanges_add_to_the_shear_resistance(apply):
    hinges = 3000 * (0.25 + 1.6 * 400 * 25**2 / (10 * 1500**2))
    r = apply(EN_WIDTH, {"gamma_m1": 1.1}, **GIRDER, tau=50)
    assert r.shear_resistance == close((WEB_SHEAR * 15_000 + 400 * 25**2 * FY / hinges) / 1.1)
    assert r.utilisation == close(50 * 15_000 / r.shear_resistance)


def test_shear_with_compression_and_with_bending(apply):
    """Each load is put on the curve of (7.1), at η3 = 0.9."""
    r = apply(EN_WIDTH, **WEB, sigma_x=0.36 * _rho(150, 4, 1) * FY, tau=0.9 * WEB_SHEAR)
    assert (r.alpha, r.interaction, r.governing) == (close(1), close(1), "direct_shear")
    flanges = 400 * 25 * FY * 1525
    plastic = flanges + 10 * 1500**2 / 4 * FY
    moment = plastic - (plastic - flanges) * 0.8**2
    inertia = _section([(-25, 0, 400), (0, 1500, 10), (1500, 1525, 400)])[2]
    r = apply(EN_WIDTH, **GIRDER, sigma_x=moment * 750 / inertia, psi_x=-1, tau=0.9 * WEB_SHEAR)
    assert (r.alpha, r.interaction, r.governing) == (close(1), close(1), "direct_shear")


def _patch_resistance(k):
    length = 200 + 2 * 25 * (1 + sqrt(400 / 10 + 0.02 * 60**2))
    return 0.5 * sqrt(length * 10 * FY * 0.9 * k * E * 10**3 / 1500)


PATCH = GIRDER | {"patch_force": 3e5, "patch_length": 200}


@pytest.mark.parametrize(("edges", "k"), [("y0", 6.5), ("yb", 6.5), ("both", 4)])
def test_patch_load(apply, edges, k):
    r = apply(EN_WIDTH, **PATCH, patch_edges=edges)
    assert (r.patch_resistance, r.alpha * 3e5) == close((_patch_resistance(k),) * 2)
    assert r.governing == "patch"


def test_only_a_stiffener_near_the_patch_load_counts(apply):
    inertia = _section([(0, 10, 300 * EPSILON + 10), (10, 110, 10)])[2]
    k = 6.5 + (5.44 * 0.1 - 0.21) * sqrt(10.9 * inertia / 1.5e6)
    r = apply(EN_WIDTH, **PATCH, n_stiffeners=1, stiffener_y=1195, hw=100, tw=10, patch_edges=["yb", "y0"])
    assert r.patch_resistance == close([_patch_resistance(k), _patch_resistance(6.5)])


def test_stocky_web_under_a_patch_load_takes_no_m2(apply):
    r = apply(EN_WIDTH, **PATCH | {"b": 300, "t": 25})
    assert r.patch_resistance == close((200 + 50 * (1 + 4)) * 25 * FY)


def test_patch_load_beside_an_unstiffened_end(apply):
    k = 2 + 6 * (200 + 50) / 1500
    end = k * E * 100 / (2 * FY * 1500)
    length = end + 25 * sqrt(min(20 + (end / 25) ** 2, 40) + 72)
    r = apply(EN_WIDTH, {"end_post": "none"}, **PATCH, patch_x=[150, 2850])
    assert r.patch_resistance == close([0.5 * sqrt(length * 10 * FY * 0.9 * k * E * 10**3 / 1500)] * 2)


def test_patch_load_by_reduced_stress(apply):
    """σz = F / (250 t) at the flange; the web is plate-like under so short a load, and takes (B.1)."""
    alpha_ult, alpha_cr = FY * 2500 / 3e5, 0.9 * 6.5 * E * 10**3 / 1500 / 3e5
    slenderness = sqrt(alpha_ult / alpha_cr)
    phi = (1 + 0.34 * (slenderness - 0.8) + slenderness) / 2
    expected = alpha_ult / (phi + sqrt(phi**2 - slenderness))
    assert apply(EN_STRESS, FORMULA, **PATCH, patch_edges=["y0", "yb"]).alpha == close([expected] * 2)
    modes = {"alpha_cr": alpha_cr, "alpha_cr_x": np.inf, "alpha_cr_y": np.inf}
    assert apply(EN_STRESS, **PATCH, **modes).alpha == close(expected)


def test_patch_load_with_bending(apply):
    r = apply(EN_WIDTH, **PATCH | {"patch_force": 5e5}, sigma_x=250, psi_x=-1)
    assert r.governing == "direct_patch"
    assert r.alpha == close(1.4 / (5e5 / _patch_resistance(6.5) + 0.8 * r.eta1))
    r = apply(EN_WIDTH, **PATCH, sigma_x=250, psi_x=-1, patch_edges="yb")
    assert (r.alpha, r.governing) == (close(FY / sqrt(250**2 + 120**2 + 250 * 120)), "patch_yield")


def test_ways_to_combine_reductions(apply):
    """A square plate under equal stresses: both ρ are alike, and αcr is half that of either stress."""
    plate = {"a": 1500, "b": 1500, "t": 10, "fy": FY, "sigma_x": 10, "sigma_y": 10}
    rho = _rho(150, 2, 1)
    assert apply(EN_STRESS, FORMULA, **plate).alpha == close(35.5 * rho / sqrt(2 - rho**2))
    for choice in ({"biaxial_correction": False}, {"reduction": "smallest"}):
        assert apply(EN_STRESS, FORMULA | choice, **plate).alpha == close(35.5 * rho)


def test_subpanel_and_panel_each_have_their_own_mode(apply):
    panel = WEB | {"a": 9000, "n_stiffeners": 2, "hw": 150, "tw": 15, "sigma_x": FY}
    modes = {"alpha_cr": 0.25, "alpha_cr_local": 0.25, "alpha_cr_x": 0.25, "alpha_cr_global": 1}
    r = apply(EN_STRESS, **panel, **modes, alpha_cr_column=0.5)
    assert (r.panel_alpha, r.subpanel_alpha, r.alpha) == close((0.78, 0.445, 0.445))
    assert r.governing == "subpanel"


def test_a_low_column_mode_does_not_make_the_panel_plate_like(apply):
    area, _, inertia = _section([(0, 10, 500), (10, 110, 10)])
    column = pi**2 * E * inertia / (area * 3000**2) / FY  # (4.9)
    modes = dict.fromkeys(("alpha_cr", "alpha_cr_local", "alpha_cr_x", "alpha_cr_global"), 1.5 * column)
    panel = WEB | {"n_stiffeners": 2, "hw": 100, "tw": 10, "sigma_x": FY}
    r = apply(EN_STRESS, CENTRES, **panel, **modes, alpha_cr_column=[0.5 * column, 1.2 * column])
    assert r.xi_x == close([0.5, 0.25])


def test_a_slender_flat_governs_the_reduced_stress(apply):
    slenderness = 30 / (28.4 * EPSILON * sqrt(0.43))
    r = apply(EN_STRESS, FORMULA, **WEB | {"t": 25}, n_stiffeners=2, hw=300, tw=10, sigma_x=FY)
    assert (r.alpha, r.governing) == (close((slenderness - 0.188) / slenderness**2), "stiffener")


def test_torsion_of_a_flat_and_of_a_tee(apply):
    panel = WEB | {"n_stiffeners": 2, "sigma_x": 100, "tw": 10}
    assert apply(EN_STIFFENER, **panel | {"fy": 235}, hw=130).torsion_ratio == close(5.3 * 235 * 13**2 / E)
    polar = 200**3 * 10 / 3 + 2000 * 205**2 + 10 * 200**3 / 12
    critical = (E / 2.6 * 400 * 10**3 / 3 + pi**2 * E * 10 * 200**3 / 12 * 205**2 / 1000**2) / polar
    r = apply(EN_STIFFENER, **panel | {"a": 1000}, hw=200, bf=200, tf=10)
    assert (r.torsion_sigma_cr, r.ratio) == close((critical, 6 * FY / critical))
    assert r.torsion_simple_ratio > 1 > r.ratio


def test_flange_induced_buckling(apply):
    r = apply(EN_STIFFENER, **GIRDER, sigma_x=100, psi_x=-1)
    assert (r.ratio, r.governing) == (close(150 / (0.55 * E / FY * sqrt(1.5))), "flange_induced")


CROSSED = WEB | {"cross_tw": 10, "cross_sides": 2}


def _cross_section(height):
    return _section([(-5 - height, -5, 10), (-5, 5, 300 * EPSILON + 10), (5, 5 + height, 10)])


@pytest.mark.parametrize(("a", "needed"), [(2000, 1.5 * 1500**3 / 1000**2), (6000, 0.75 * 1500)])
def test_cross_stiffness_in_shear(apply, a, needed):
    r = apply(EN_STIFFENER, **CROSSED | {"a": a}, cross_n=1, cross_hw=80, tau=10)
    assert r.cross_stiffness_ratio == close(needed * 10**3 / _cross_section(80)[2])


@pytest.mark.parametrize("height", [40, 400])
def test_second_order_analysis_meets_the_closed_form_9_1(apply, height):
    u = max(pi**2 * E * (height + 5) / (FY * 300 * 1500), 1)
    sigma_m = _cross_section(height)[2] * E * (pi / 1500) ** 4 / (1 + 1000 / 1500 * u)
    column_over_plate = 1.5**2 / (1.5 + 1 / 1.5) ** 2
    force = sigma_m * 1500 / (column_over_plate * 2 / 1000)
    r = apply(EN_STIFFENER, **CROSSED, cross_n=2, cross_hw=height, sigma_x=1)
    assert r.alpha == close(force / 15_000)


def test_tension_field_loads_the_cross_stiffener(apply):
    area, _, inertia = _cross_section(80)
    force = (150 - FY / sqrt(3) / SHEAR_SLENDERNESS**2) * 15_000
    amplifier = 1 / (1 - force * 1500**2 / (pi**2 * E * inertia))
    r = apply(EN_STIFFENER, **CROSSED | {"a": 6000}, cross_n=1, cross_hw=80, tau=150)
    assert r.cross_stress == close(force / area + force * 5 * amplifier * 85 / inertia)
    assert r.cross_deflection == close(5 * (amplifier - 1))


def test_section_classes(apply):
    steps = ["class_1", "class_2", "class_2", "class_3", "class_3", "class_4"]
    plate = {"a": 3000, "t": 10, "fy": 235, "sigma_x": 100}
    panel = plate | {"b": 3000, "n_stiffeners": 1, "tw": 10}
    outstand, internal = np.array([90, 91, 100, 101, 140, 141]), [330, 331, 380, 381, 420, 421]
    assert list(apply(EN_STIFFENER, **panel, hw=outstand).web_class) == steps
    tee = apply(EN_STIFFENER, **panel, hw=internal, bf=2 * outstand + 10, tf=10)
    assert list(tee.web_class) == list(tee.flange_class) == steps
    assert list(apply(EN_STIFFENER, **plate, b=internal).plate_class) == steps
    assert (
        list(apply(EN_STIFFENER, **plate, b=[720, 721, 830, 831, 1240, 1241], psi_x=-1).plate_class) == steps
    )
    assert apply(EN_STIFFENER, **plate, b=500).web_class == "none"
