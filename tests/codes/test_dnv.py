import numpy as np
import pytest
from pytest import approx

from platesweep.codes.dnv.layer import DNV

# A published DNV-RP-C201 worksheet: a tee under 15 m of sea water.
WORKSHEET = {
    **{"a": 4000, "b": 3000, "t": 20, "fy": 300, "E": 200_000, "n_stiffeners": 2},
    **{"hw": 400, "tw": 10, "bf": 180, "tf": 20, "sigma_x": 180, "sigma_y": 50, "pressure": 0.15082875},
}
PLATE = {"a": 4000, "b": 1000, "t": 20, "fy": 300, "E": 200_000}
FLATS = {"a": 5200, "b": 2800, "t": 12, "fy": 355, "n_stiffeners": 3, "hw": 200, "tw": 18}


def test_the_worksheet_as_far_as_it_is_right(apply):
    found = apply(DNV, **WORKSHEET)
    assert (found.slenderness, found.c_x, found.kappa) == approx((1.017, 0.771, 0.180), rel=0.002)
    assert (found.sigma_y_r, found.effective_width, found.force) == approx((95.33, 756.41, 4.968e6), rel=1e-4)
    assert found.effective_area == approx(22_728, rel=1e-4)


def test_the_worksheet_with_its_slips_corrected(apply):
    # It takes the centroid of the full width for Wes, and the plate's area alone for ie.
    found = apply(DNV, **WORKSHEET)
    assert (found.w_es, found.line_load, found.radius) == approx((1.905e6, 227.2, 165.4), rel=0.002)


@pytest.mark.parametrize(
    ("load", "strength"),
    [
        ("sigma_x", 0.771 * 300),
        ("sigma_y", 95.33),
        ("tau", 300 / 3**0.5),  # λw = 0.65
    ],
)
def test_a_plain_plate_under_one_stress(apply, load, strength):
    found = apply(DNV, **PLATE, **{load: 50})
    assert 50 * found.alpha == approx(strength, rel=0.001)
    assert found.utilisation == approx(1.15 / found.alpha)


def test_biaxial_compression_by_hand(apply):
    x, y = 1.15 * 150 / (0.7707 * 300), 1.15 * 40 / 95.33
    expected = x**2 + y**2 - (1 - 50 / 120) * x * y + (1.15 * 30 * 3**0.5 / 300) ** 2
    assert apply(DNV, **PLATE, sigma_x=150, sigma_y=40, tau=30).interaction == approx(expected, rel=0.001)


def test_a_slender_plate_has_no_tension_field_under_transverse_compression(apply):
    slenderness = 0.795 * 200 * (300 / 200_000 / 5.59) ** 0.5
    found = apply(DNV, **PLATE | {"t": 5}, tau=20, sigma_y=[0, 1])
    assert found.c_tau == approx([0.9 / slenderness, 1 / slenderness**2])


def test_varying_stresses(apply):
    slenderness = 0.525 * 200 * (300 / 200_000 * 4 / 23.88) ** 0.5
    bent = apply(DNV, **PLATE | {"t": 5}, sigma_x=100, psi_x=-1)
    assert bent.c_x == approx((slenderness - 0.11) / slenderness**2)
    # The stress that counts is 500 mm in from the end of a plate of 4000.
    assert apply(DNV, **PLATE, sigma_y=50, psi_y=0).alpha == approx(95.33 / (50 * 7 / 8), rel=1e-4)


def test_pressure_alone_is_a_ratio_to_the_yield_line_load(apply):
    resistance = 4 * 300 / 1.15 * (20 / 1000) ** 2 * (1 + 1 / 16)
    found = apply(DNV, **PLATE, pressure=[0.2, -0.2, 0.6])
    assert found.utilisation == approx(np.array([0.2, 0.2, 0.6]) / resistance)
    assert found.alpha == approx(1.15 / found.utilisation) and set(found.governing) == {"pressure"}


@pytest.mark.parametrize(("ends", "divisor"), [("continuous", 12), ("sniped", 8)])
@pytest.mark.parametrize("side", [1, -1])
def test_a_stocky_stiffener_under_pressure_alone_is_a_beam(apply, ends, divisor, side):
    found = apply(
        DNV, a=3000, b=1000, t=20, fy=235, n_stiffeners=1, hw=120, tw=20, ends=ends, pressure=side * 0.02
    )
    centroid = 2400 * 70 / 12_400
    inertia = 500 * 20**3 / 12 + 20 * 120**3 / 12 + 2400 * 70**2 - 12_400 * centroid**2
    stress = 0.02 * 500 * 3000**2 / divisor * (130 - centroid) / inertia
    assert found.utilisation == approx(stress * 1.15 / 235)


def test_a_flat_whose_web_fails_in_shear_has_no_strength(apply):
    found = apply(DNV, **FLATS | {"t": 30, "hw": 80, "tw": 8}, sigma_x=10, pressure=0.1)  # 182 kN on 114 kN
    assert (found.alpha, found.governing) == (0, "web_shear") and found.interaction > 1


def test_the_torsional_strength_of_a_tee_by_hand(apply):
    found = apply(DNV, **WORKSHEET | {"sigma_x": 300})  # the plate has no restraint left: β = 1
    uniform = (4000 + 4 * 3600) / (4000 + 3 * 3600) * 200_000 / 2.6 * (10 / 400) ** 2
    squared = 300 / (uniform + np.pi**2 * 200_000 * 9.72e6 / ((4000 / 3 + 3600) * 4000**2))
    term = 1 + 0.35 * (squared**0.5 - 0.6) + squared
    assert found.f_t == approx(300 * (term - (term**2 - 4 * squared) ** 0.5) / (2 * squared))


def test_a_panel_beyond_its_euler_load_fails(apply):
    found = apply(DNV, **FLATS, sigma_x=80, sigma_y=110)
    assert found.utilisation > 1 and found.interaction > 1 and found.alpha < 1


def test_no_overload_passes_again(apply):
    scale = np.geomspace(0.05, 100, 400)
    found = apply(DNV, **FLATS | {"a": 12_000}, sigma_x=80 * scale, sigma_y=5 * scale)
    assert found.alpha * scale == approx(found.alpha[0] * scale[0], rel=1e-6)
    assert np.array_equal(found.interaction > 1, found.utilisation > 1)


def test_pressure_is_held_while_the_stresses_grow(apply):
    found = apply(DNV, **WORKSHEET)
    limit = {name: WORKSHEET[name] / found.utilisation for name in ("sigma_x", "sigma_y")}
    assert apply(DNV, **WORKSHEET | limit).interaction == approx(1, rel=1e-6)


@pytest.mark.parametrize("ends", ["sniped", "continuous"])
def test_a_pressure_never_makes_a_stiffener_stronger(apply, ends):
    pressures = np.linspace(-0.05, 0.05, 41)
    found = apply(DNV, **FLATS, ends=ends, sigma_x=80, pressure=pressures)
    assert found.alpha.max() <= found.alpha[20] and found.utilisation.min() >= found.utilisation[20]
    assert ends == "continuous" or found.pressure_left_out[18] == "yes"


@pytest.mark.parametrize("pressure", [0.15, -0.15])
def test_the_best_working_point_is_that_of_a_search(apply, pressure):
    """(7.50) to (7.57) from the stored steps, for a stiffener that is too stocky to twist."""
    panel = WORKSHEET | {"hw": 250, "tw": 20, "bf": 250, "sigma_y": 0, "pressure": pressure}
    r = apply(DNV, {"dnv_z_star": "optimised"}, **panel)
    design, stress = 300 / 1.15, r.force / r.effective_area
    amplifier = 1 / (1 - stress * (r.buckling_length / np.pi / r.radius) ** 2 / 200_000)
    z, moment = np.linspace(-150, 50, 200_001), abs(r.line_load) * 4000**2 / 24
    hogging, sagging = (
        moment * (1 + (pressure > 0)) - r.force * z,
        moment * (1 + (pressure < 0)) + r.force * z,
    )
    lines = [
        1.15 * stress / r.f_ks + amplifier * hogging / (r.w_es * design),
        1.15 * stress / r.f_kp - 2 * stress / design + amplifier * hogging / (r.w_ep * design),
        1.15 * stress / r.f_ks - 2 * stress / design + amplifier * sagging / (r.w_es * design),
        1.15 * stress / r.f_kp + amplifier * sagging / (r.w_ep * design),
    ]
    largest = np.max(lines, axis=0)
    assert (max(r.stiffener_side, r.plate_side), r.z_star) == approx(
        (largest.min(), z[largest.argmin()]), 1e-3
    )
    assert r.alpha > 1.05 * apply(DNV, **panel).alpha


def test_a_bulb_twists_as_its_equivalent_angle(apply):
    tf, bf = 200 / 9.2 - 2, 10 + 200 / 6.7 - 2
    web, flange = (200 - tf) * 10, bf * tf
    lateral = flange * bf**2 / 12 + ((bf - 10) / 2) ** 2 * flange / (1 + flange / web)  # Iz of (7.32)
    uniform = (web + (tf / 10) ** 2 * flange) / (web + 3 * flange) * 210_000 / 2.6 * (10 / (200 - tf)) ** 2
    squared = 355 / (uniform + np.pi**2 * 210_000 * lateral / ((web / 3 + flange) * 5200**2))
    term = 1 + 0.35 * (squared**0.5 - 0.6) + squared
    found = apply(DNV, **FLATS | {"tw": 10}, profile="bulb", sigma_x=300)  # β = 1
    assert found.f_t == approx(355 * (term - (term**2 - 4 * squared) ** 0.5) / (2 * squared))
