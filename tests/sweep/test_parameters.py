"""Numbers, grades and the screening of cases."""

import numpy as np
import pytest

import platesweep
from platesweep import InputError
from platesweep.schema.numbers import read_number
from platesweep.schema.outputs import flag_names

PLATE = {"a": 2000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}
STIFFENED = {**PLATE, "n_stiffeners": 1, "hw": 100, "tw": 10}


def words(variable):
    return [flag_names(variable.attrs)[value] for value in variable.values.tolist()]


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("12,5", "mm", 12.5),
        ("1 500", "mm", 1500),
        ("1'500.5", "mm", 1500.5),
        ("1.234,5", "mm", 1234.5),
        ("0,125", "1", 0.125),
        ("−3e2", "MPa", -300),
        ("1.1 m", "mm", 1100),
        ("2 in", "mm", 50.8),
        ("210 GPa", "MPa", 210_000),
        ("35,5 kN/cm²", "MPa", 355),
        ("50 ksi", "MPa", pytest.approx(344.738, abs=1e-3)),
    ],
)
def test_numbers_as_people_type_them(text, unit, expected):
    assert read_number(text, unit) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,500", "could be 1500 or 1.5"), ("10³", "not a number"), ("1,2,3", "not a"), ("5 MPa", "not a unit")],
)
def test_doubtful_numbers_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_number(text, "mm")


def test_a_grade_steps_down_with_thickness_as_in_en_10025_2(toy):
    thickness = [16, 16.1, 20, 40, 41, 151]
    found = platesweep.analyse(**{**PLATE, "fy": None, "steel": "s355 J2+N", "t": thickness})
    np.testing.assert_array_equal(found.fy, [355, 345, 345, 345, 335, np.nan])
    assert words(found.reason)[-1] == "too_thick_for_grade"


def test_a_grade_follows_the_thickest_part_that_the_panel_has(toy):
    parts = {"n_stiffeners": [0, 1, 1, 1], "tw": [20, 20, 10, 10], "bf": [0, 0, 80, 0], "tf": 45}
    found = platesweep.analyse(**{**STIFFENED, "fy": None, "steel": "S235", **parts})
    assert found.fy.values.tolist() == [235, 225, 215, 235]


@pytest.mark.parametrize(
    ("change", "status", "reason"),
    [
        ({"t": [10, -1]}, "invalid", "bad_t"),
        ({"t": [10, 1000]}, "invalid", "not_a_plate"),
        ({"sigma_x": [100, 0]}, "invalid", "no_load"),
        ({"n_stiffeners": [1, 1.5]}, "invalid", "bad_n_stiffeners"),
        ({"n_stiffeners": [30, 31]}, "invalid", "bad_n_stiffeners"),
        ({"hw": [100, 0]}, "invalid", "no_web"),
        ({"bf": 50, "tf": [10, 0]}, "invalid", "no_flange"),
        ({"stiffener_y": [990, 996]}, "invalid", "stiffeners_do_not_fit"),
        ({"n_stiffeners": 3, "tf": 10, "bf": [249, 250]}, "invalid", "stiffeners_do_not_fit"),
        ({"stiffener_y": 300, "n_stiffeners": [1, 2]}, "invalid", "position_of_several"),
        ({"steel": "St 52", "fy": [355, np.nan]}, "invalid", "unknown_steel"),
        (
            {"imperfection": 2, "imperfection_shape": ["mode1", "annex-c"]},
            "invalid",
            "amplitude_with_annex_c",
        ),
        ({"cross_n": [0, 1]}, "invalid", "no_cross_web"),
        ({"patch_force": [0, 1e5], "patch_x": 10, "patch_length": 50}, "invalid", "patch_off_the_panel"),
        ({"girder_bf": [0, 300]}, "invalid", "no_girder_flange"),
        ({"patch_force": [0, 1e5]}, "out_of_scope", "point_load"),
    ],
)
def test_a_case_that_cannot_be_modelled_is_flagged_beside_one_that_can(toy, change, status, reason):
    found = platesweep.analyse(**STIFFENED | change)
    assert words(found.status) == ["ok", status]
    assert words(found.reason) == ["none", reason]
    assert np.isnan(found.alpha_u).values.tolist() == [False, True]


def test_words_reach_the_solver_and_absent_parts_do_not(toy):
    seen = []
    toy.tamper = lambda panels, results: seen.append(panels)
    choices = {"ends": "Sniped", "long_edges": ["free", "straight", "free"], "imperfection_shape": "mode2"}
    parts = {"n_stiffeners": [0, 1, 1], "profile": ["tee", "flat", "tee"], "bf": 80, "tf": 12}
    platesweep.analyse(**STIFFENED | choices | parts)
    (panels,) = seen
    hw, bf = panels.stiffeners.hw[:, 0], panels.stiffeners.bf[:, 0]
    order = np.argsort(hw + bf)  # a run may take the costliest first
    assert panels.stiffeners.sniped[order, 0].tolist() == [False, True, True]
    assert panels.straight_long[order].tolist() == [False, True, False]
    assert panels.imperfection_shape.tolist() == ["mode2"] * 3
    assert (hw[order].tolist(), bf[order].tolist()) == ([0, 100, 100], [0, 0, 80])


def test_stresses_are_von_mises_at_the_most_stressed_corner(toy):
    found = platesweep.analyse(**PLATE, psi_x=-1, sigma_y=50, tau=20)
    corner = np.sqrt(100**2 + 100 * 50 + 50**2 + 3 * 20**2)  # at y = b, where sigma_x is tension
    assert float(found.sigma_cr / found.alpha_cr) == pytest.approx(corner)
    assert float(found.sigma_u / found.alpha_u) == pytest.approx(corner)
