from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from platesweep.codes.s35 import overall
from platesweep.codes.s35.layer import S35
from platesweep.codes.s35.plates import coefficient_across

E, R = 210_000, 315
PLATE = {
    "a": 3400,
    "b": 1350,
    "t": 12,
    "fy": 235,
    "sigma_x": 37.14,
    "sigma_y": 25.12,
    "tau": 16.34,
}
PANEL = {"a": 3200, "b": 4000, "t": 14, "fy": R, "n_stiffeners": 4, "long_edges": "straight"}


def test_sdc_verifiers_benchmark(apply):
    r = apply(S35, **PLATE, long_edges="straight")
    assert (r.utilisation, r.c_x, r.c_y, r.c_tau) == approx((0.567, 0.5075, 0.2495, 0.6824), rel=0.002)
    assert apply(S35, **PLATE).c_y < 0.9 * r.c_y  # method B


def test_a_plate_is_turned_to_its_longer_side(apply):
    turned = PLATE | {"a": 1350, "b": 3400, "sigma_x": 25.12, "sigma_y": 37.14}
    assert apply(S35, **turned, psi_x=0.3).alpha == approx(apply(S35, **PLATE, psi_y=0.3).alpha)


def test_with_tension_the_first_limit_state_is_yield(apply):
    r = apply(S35, a=2000, b=500, t=30, fy=R, sigma_x=-200, sigma_y=50, tau=40)
    assert r.alpha == approx(R / sqrt(200**2 + 50**2 + 200 * 50 + 3 * 40**2))


@pytest.mark.filterwarnings("ignore:divide by zero")  # in the branch that is not taken
@pytest.mark.parametrize("aspect", [1, 1.2, 1.5, 2, 4, 6, 10])
def test_the_transverse_coefficient_joins_up_across_its_ranges(aspect):
    k = coefficient_across(np.linspace(-15, 1, 16_000), np.array(float(aspect)))
    assert np.abs(np.diff(np.log(k))).max() < 0.03
    assert k[-1] == approx((1 + aspect**-2) ** 2)


def test_a_square_plate_across_has_the_coefficients_of_one_along():
    assert coefficient_across(np.array([1e-9, -1.0]), np.array(1.0)) == approx([7.81, 23.9], rel=0.002)


def test_the_number_of_half_waves_is_that_of_a_search():
    rng, n = np.random.default_rng(35), np.arange(1, 400)[:, None]
    along, n_x, n_y = 10 ** rng.uniform(0, 4, 500), rng.uniform(0, 1, 500), rng.uniform(0, 1, 500) ** 4
    each = pi**2 * (along / 3**4 + 2 * n**2 / 12**2 + n**4 / 4**4) / (n_x / 3**2 + n_y * n**2 / 4**2)
    assert overall.direct_factor((along, 1.0, 1.0), 3.0, 4.0, n_x, n_y) == approx(each.min(axis=0))


def _stiffener_by_hand(kind, hw, tw, bf, tf, *, sniped, pressure, sx=130, sy=30, tau=25):
    """γGEB and the two γc of section 5, [2.1] and [2.3], for PANEL."""
    span, s, t, d = 3200, 800, 14, E * 14**3 / 10.92
    f_long = 1 if sniped else 1 + {"flat": 0.1, "tee": 0.3, "angle": 0.4}[kind] * min(tw / t, 1) ** 3
    slenderness = sqrt(R / (4 * f_long * pi**2 * d / (t * s**2)))
    b1 = s * 1.13 * (1 / slenderness - 0.22 / slenderness**2)
    width = min(b1, s * 1.12 / (1 + 1.75 * (s / span * (1 if sniped else sqrt(3))) ** 1.6))
    web = hw * tw * (1 - 2 * pi**2 / 3 * (hw / s) ** 2 * (1 - b1 / s) * (kind == "flat"))
    parts = [(width * t, 0, t), (web, (t + hw) / 2, hw), (bf * tf, t / 2 + hw + tf / 2, tf)]
    centroid = sum(a * z for a, z, _ in parts) / sum(a for a, _, _ in parts)
    inertia = sum(a * ((z - centroid) ** 2 + h**2 / 12) for a, z, h in parts)
    own = web + bf * tf
    average, d11 = sx - 0.3 * sy * own / (s * t + own), E * inertia / s
    biaxial = min(
        pi**2
        * (d11 / span**4 + 2 * d * (n / span / (6 * s)) ** 2 + d * (n / (6 * s)) ** 4)
        / (average * (t + own / s) / span**2 + sy * t * (n / (6 * s)) ** 2)
        for n in range(1, 99)
    )
    shear = (d11**3 * d) ** 0.25 * (8.125 + 5.64 * sqrt(d / d11) - 0.6 * d / d11) / (tau * t * span**2 / 4)
    elastic = shear**2 / 2 * (sqrt(biaxial**-2 + 4 / shear**2) - 1 / biaxial)
    fourth = (R / sqrt(average**2 + sy**2 - average * sy + 3 * tau**2) / elastic) ** 2
    bow = pi**2 * E * inertia / span / 1000 * (1 - fourth / 12 if fourth < 1.56**4 else 3 / fourth)

    aw, af, ef = hw * tw, bf * tf, hw + tf / 2
    torsion = hw * tw**3 / 3 * (1 - 0.63 * tw / hw) + (bf and bf * tf**3 / 3 * (1 - 0.63 * tf / bf))
    lateral = (af * bf**2 + aw * tw**2) / 3 - (af * bf + aw * tw) ** 2 / (4 * (af + aw))
    warping, tip = {
        "flat": (aw**3 / 36, tw / 2),
        "tee": (tf * bf**3 * ef**2 / 12, bf / 2),
        "angle": ((af**3 + aw**3) / 36 + ef**2 * lateral, bf - (aw * tw + af * bf) / (2 * (aw + af))),
    }[kind]
    spring = 1 / (3 * s / t**3 + 2 * hw / tw**3 * (kind != "flat"))
    twisting, m = min(
        (E * (warping * k**2 + torsion / 2.6 + spring / k**2) / (aw * hw**2 / 3 + af * ef**2), m)
        for m in range(1, 99)
        for k in [m * pi / span]
    )
    axial = sx * (s * t + own) / (b1 * t + own)

    def stress(g, sign):
        moment = pressure * s * span**2 / (8 if sniped else 24) + sniped * 1.2 * centroid * g * sx * (
            s * t + own
        )
        lever = centroid + t / 2 if sign > 0 else t / 2 + hw + tf - centroid
        warped = E * tip * ef * 1e-4 * m * pi**2 / (hw * span) * (1 / (1 - g * axial / twisting) - 1)
        return g * axial + (bow * g / (elastic - g) + sign * moment) * lever / inertia + warped * (sign < 0)

    limits = {-1: min(elastic, twisting / axial), 1: elastic}
    roots = [
        brentq(lambda g, sign=sign: stress(g, sign) - R, 0, limit * (1 - 1e-9))
        for sign, limit in limits.items()
        if stress(1, sign) > 0
    ]
    return elastic, min(roots)


@pytest.mark.parametrize(
    "sizes", [("flat", 250, 16, 0, 0), ("tee", 300, 10, 120, 15), ("angle", 235, 10, 90, 15)]
)
@pytest.mark.parametrize(("sniped", "pressure"), [(False, 0.15), (False, -0.15), (True, 0.04), (True, -0.04)])
def test_a_stiffener_against_a_scalar_calculation(apply, sizes, sniped, pressure):
    profile = dict(zip(("profile", "hw", "tw", "bf", "tf"), sizes, strict=True))
    loads = {"sigma_x": 130, "sigma_y": 30, "tau": 25, "pressure": pressure}
    r = apply(S35, **PANEL, **profile, **loads, ends="sniped" if sniped else "continuous")
    expected = _stiffener_by_hand(*sizes, sniped=sniped, pressure=pressure)
    assert (r.overall_alpha, r.stiffener_alpha) == approx(expected, rel=1e-4)
    assert r.alpha == min(r.plate_alpha, r.stiffener_alpha)


def test_a_wide_field_is_any_stiffener_of_a_panel(apply):
    given = {"a": 3200, "t": 14, "fy": R, "profile": "HP240x11", "sigma_x": 130, "pressure": 0.1}
    wide = apply(S35, **given, bays="wide", spacing=800, sigma_y=20)
    assert wide.alpha == approx(apply(S35, **PANEL | given, sigma_y=20).alpha)


def test_pressure_alone_has_the_factor_at_first_yield_of_the_stiffener(apply):
    r = apply(S35, **PANEL, hw=200, tw=20, pressure=-0.1)
    centroid = 4000 * 107 / (4000 + 14 * r.effective_width)
    assert r.alpha == approx(R * r.inertia / (207 - centroid) / (0.1 * 800 * 3200**2 / 24))
    assert apply(S35, a=2400, b=700, t=12, fy=R, pressure=0.1).reason == "pressure_alone"


def test_troughs(apply):
    trough = {"profile": "trapezoid", "hw": 250, "tw": 4, "bf": 150, "opening": 300, "spacing": 900}
    r = apply(S35, a=4000, t=8, fy=R, n_stiffeners=4, sigma_x=100, **trough)
    slenderness = sqrt(R / (4 * (1.55 - 0.55 / 2) * (1 + 0.2 / 8) * 189_800 / 75**2))
    assert r.c_x == approx(1.13 * (slenderness - 0.22) / slenderness**2, rel=1e-4)
    r = apply(S35, a=1000, t=20, fy=R, n_stiffeners=4, sigma_x=100, **trough)
    slenderness = sqrt(R / (4 * 189_800 * 4**2 / (250**2 + 75**2)))
    assert r.governing == "closed_wall"
    assert r.alpha == approx(3.15 * 1.13 * (slenderness - 0.22) / slenderness**2, rel=1e-4)
    assert (r.proportions, r.sigma_et) == (0, np.inf)


@pytest.mark.parametrize(
    ("profile", "ratio"),
    [
        ({"hw": 220, "tw": 10}, 1),
        ({"profile": "HP180x8"}, 0.5),
        ({"hw": 300, "tw": 4, "bf": 100, "tf": 20}, 1),
        ({"profile": "angle", "hw": 200, "tw": 10, "bf": 125, "tf": 5}, 2),
        ({"hw": 400, "tw": 12, "bf": 40, "tf": 20}, 2),
    ],
)
def test_proportions(apply, profile, ratio):
    assert apply(S35, **PANEL | {"fy": 235}, **profile, sigma_x=50).proportions == approx(ratio)


def test_the_settings(apply):
    given = PANEL | {"profile": "HP240x11", "sigma_x": 130, "sigma_y": 30}
    plain = apply(S35, **given)
    r = apply(S35, {"s35_safety_factor": 1.1, "s35_allowable": 0.8}, **given)
    assert r.alpha == plain.alpha and r.utilisation > plain.utilisation * 1.05 / 0.8
    r = apply(S35, {"s35_safety_factor": 1.1, "s35_allowable": 0.8}, **PLATE)
    assert r.utilisation == approx(1.1 / (0.8 * r.alpha))
    assert apply(S35, {"s35_stresses": "fe"}, **given).sigma_a == approx(plain.sigma_a * 121 / 130)
