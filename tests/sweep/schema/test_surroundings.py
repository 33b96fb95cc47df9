"""Spacing, continuity, girder flanges, corrosion and the other parameters that imply values."""

import numpy as np
import pytest
from pytest import approx

import platesweep
from platesweep import InputError
from platesweep.schema.implied import completed
from platesweep.schema.layout import Layout
from platesweep.schema.outputs import flag_names

PLATE = {"a": 3000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}
FIELD = PLATE | {"b": None, "spacing": 600, "hw": 200, "tw": 10}
TROUGH = {"profile": "trapezoid", "hw": 250, "tw": 8, "bf": 150, "opening": 300}
GIRDER = PLATE | {"girder_bf": 400, "girder_tf": 30}


def screened(**parameters):
    return platesweep.analyse(analyses=[], **parameters)


def layout(**parameters):
    return Layout(completed({name: np.asarray(v) for name, v in parameters.items() if v is not None}))


def test_spacing_gives_the_width():
    assert screened(**FIELD, n_stiffeners=[0, 1, 4]).b.values.tolist() == [600, 1200, 3000]


def test_troughs_leave_the_same_clear_width_at_the_edges_as_between_them():
    c = layout(**FIELD | TROUGH, n_stiffeners=3)
    feet = np.add.outer(c.first_y + c.step_y * np.arange(3), [-150, 150]).ravel()
    assert np.diff([0, *feet, c["b"]]).tolist() == [300] * 7


def test_a_wide_field_repeats_one_stiffener():
    found = screened(**FIELD, bays="wide", spans="continuous")
    assert (found.n_stiffeners, found.b, found.status) == (1, 1200, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"b": 1200}, "takes spacing, and not b"),
        ({"n_stiffeners": 5}, "and not n_stiffeners"),
        ({"spacing": None}, "needs spacing"),
        ({"hw": 0}, "need hw and tw"),
        ({"psi_x": 0.5}, "uniform stresses"),
        ({"s1_y": 100, "s1_hw": 50, "s1_tw": 5}, "no single or transverse"),
        ({"edge_y0": "clamped"}, "leave the supports at y = 0"),
    ],
)
def test_what_a_wide_field_cannot_have(change, message):
    with pytest.raises(InputError, match=message):
        screened(**FIELD | change, bays="wide")


def test_the_flanges_have_the_strength_of_their_own_thickness():
    graded = GIRDER | {"fy": None, "steel": "S355", "girder_tf": [16, 100, 100]}
    found = screened(**graded, girder_fy=[np.nan, np.nan, 460])
    assert (found.fy, found.girder_fy.values.tolist()) == (355, [355, 315, 460])
    assert screened(**GIRDER).girder_fy == 355


def test_corrosion_comes_off_every_thickness_after_the_grade_has_given_fy():
    tee = {"n_stiffeners": 1, "hw": 200, "tw": 10, "bf": 100, "tf": 17}
    c = layout(**GIRDER | {"fy": None, "t": 17}, **tee, steel="S355", corrosion=2)
    assert (c["t"], c["fy"]) == (17, 345)
    assert (c.net["t"], c.net["girder_tf"], *c.along.walls) == (15, 28, 200, 8, 100, 15, 0)


def test_forces_act_on_the_net_section():
    found = screened(**PLATE | {"sigma_x": None}, shear_force="400 kN", section_force=8e5, corrosion=[0, 2])
    assert (found.tau.values, found.sigma_x.values) == (approx([40, 50]), approx([80, 100]))


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        (FIELD | {"n_stiffeners": 1, "b": [1200, 1300]}, "b_contradicts_spacing"),
        (FIELD | {"n_stiffeners": 1, "spacing": [600, -1]}, "bad_spacing"),
        (FIELD | {"n_stiffeners": 1, "stiffener_y": [np.nan, 500]}, "position_with_spacing"),
        (FIELD | {"n_stiffeners": 1, "tw": 4, "corrosion": [3, 4]}, "corroded_through"),
        (PLATE | {"shear_force": 1e5, "tau": [10, 11]}, "tau_contradicts_shear_force"),
        (PLATE | {"spans": ["single", "continuous"], "edge_xa": "clamped"}, "supports_of_continuous_spans"),
        (PLATE | {"bays": ["single", "continuous"], "spring_y0": 1e3}, "supports_of_continuous_bays"),
        (GIRDER | {"bays": ["single", "continuous"], "flanges": "modelled"}, "flanges_of_continuous_bays"),
        (GIRDER | {"steel": "S355", "girder_tf": [30, 500]}, "girder_too_thick_for_grade"),
        (
            PLATE | {"imperfection_bow": 0, "imperfection_shape": ["annex-c", "mode1"]},
            "amplitudes_without_annex_c",
        ),
    ],
)
def test_the_second_of_two_cases_is_flagged(parameters, reason):
    found = screened(**parameters).reason
    assert [flag_names(found.attrs)[code] for code in found.values.tolist()] == ["none", reason]


@pytest.mark.parametrize(("flanges", "said"), [("ignored", True), ("modelled", False)])
def test_a_run_says_if_it_ignores_the_flanges(flanges, said, caplog):
    platesweep.analyse(**GIRDER, flanges=flanges, analyses="buckling")
    assert ("ignores the girder's flanges" in caplog.text) == said
