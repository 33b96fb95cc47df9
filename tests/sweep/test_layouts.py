"""From the names of edges, stiffeners, profiles and loads to drawings, and what is flagged on the way."""

import math

import numpy as np
import pytest
from pytest import approx

import platesweep
from platesweep import InputError
from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener
from platesweep.kernels.routing import choose
from platesweep.schema.faults import screen
from platesweep.schema.implied import completed
from platesweep.schema.layout import Layout
from platesweep.schema.outputs import OUTPUTS, flag_names
from platesweep.schema.panels import to_panels
from platesweep.store.reading import case_at, stored_drawing
from platesweep.study.loading import load_study

PLATE = {"a": 2000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}
FLATS = {"n_stiffeners": 3, "hw": 100, "tw": 10}
CROSS = {"cross_n": 1, "cross_hw": 100, "cross_tw": 10}
S1, S2 = ({f"s{n}_hw": 100, f"s{n}_tw": 10} for n in (1, 2))
FLAT = Profile("flat", 100, 10)
NAN = math.nan


def described(**parameters):
    return platesweep.analyse(analyses=[], **PLATE | parameters)


def drawing(**parameters):
    return stored_drawing(described(**parameters))


def columns(**parameters):
    return completed({name: np.asarray(value) for name, value in (PLATE | parameters).items()})


def words(variable):
    return [flag_names(variable.attrs)[value] for value in variable.values.ravel().tolist()]


@pytest.mark.parametrize(
    ("change", "stays"),
    [
        ({"edge_xa": ["hinged", "free"]}, False),
        ({"short_edges": ["straight", "free"]}, False),
        ({"psi_y": 0, "sigma_y": [0, 10]}, False),
        ({"edge_y0": ["hinged", "clamped"], "edge_y0_to": 900}, False),
        ({"s1_y": 0, "s1_spring": [0, 1], "edge_y0": "free"}, False),
        ({"patch_force": [0, 1]}, False),
        (CROSS | {"cross_n": [0, 1]}, False),
        ({"spring_y0": [0, 1], "edge_yb": ["hinged", "free"]}, True),
        ({"profile": "HP200x9", "n_stiffeners": [0, 1]}, True),
        ({"s1_y": 500, "s1_spring": [0, 1]}, True),
        *(({name: [0, 0.1]}, True) for name in ("pressure", "hardening", "residual_ratio")),
    ],
)
def test_only_a_case_that_varies_along_its_length_leaves_the_strips(change, stays):
    assert choose(to_panels(columns(**change), np.ones(2, bool))).tolist() == [1, 1 if stays else 2]


def test_edges_loads_and_material_reach_the_drawing():
    edges = {"edge_x0": "clamped", "edge_yb": "free", "edge_yb_from": "0.5 m", "edge_yb_to": 1500}
    springs = {"spring_y0": "2 kNm/m/rad", "edge_y0_to": 2000, "short_edges": "free"}
    loads = {"sigma_y": 30, "psi_y": 0.5, "pressure": "-50 kPa", "patch_force": "80 kN", "patch_length": 200}
    assert drawing(**edges, **springs, **loads, hardening=2100, residual_ratio=0.2) == Panel(
        **PLATE,
        hardening=2100,
        residual_ratio=0.2,
        sigma_y=30,
        psi_y=0.5,
        pressure=-0.05,
        patch=Patch(80_000, 200, 1000, "y0"),
        edges=(Edge("clamped"), Edge(), Edge(spring=2000), Edge("free", 0, 500, 1500)),
        straight_short=False,
    )


def test_each_stiffener_has_its_own_place_section_and_steel():
    cross = CROSS | {"cross_ends": "sniped", "cross_fy": 275}
    partial = S1 | {"s1_y": 300, "s1_x0": 500, "s1_steel": "S235", "s1_tw": 20, "s1_sides": 2}
    inclined = S2 | {"s2_x0": 2000, "s2_y0": 0, "s2_x1": 0, "s2_y1": 1000}
    assert drawing(**cross, **partial, **inclined, s7_x=400, s7_spring=3).stiffeners == (
        Stiffener((1000, 0), (1000, 1000), FLAT, 275, sniped=True),
        Stiffener((500, 300), (2000, 300), Profile("flat", 100, 20), 225, sides=2),
        Stiffener((0, 1000), (2000, 0), FLAT, 355),
        Stiffener((400, 0), (400, 1000), None, 355, spring=3),
    )


def test_the_plates_grade_goes_by_the_thickest_part_without_a_steel_of_its_own():
    found = described(fy=None, steel="S355", **S1 | {"s1_tw": 20}, s1_y=500, s1_fy=[NAN, 460])
    assert found.fy.values.tolist() == [345, 355]


def test_rows_of_a_table_have_different_stiffeners_and_derived_ones_follow(folder):
    (folder / "t.csv").write_text(
        "S1_y [m],s1_profile,s1_hw,s1_tw\n0.4,hp 200 × 9,,\n,,0,\n0.6,,80,8\n", "utf-8"
    )
    derived = {"s2_x": "a / 4", "s2_hw": "50 + s1_hw / 2", "s2_y1": "b / 49 * 49"}
    study = {"cases": "t.csv", "analyses": [], "parameters": PLATE | {"s2_tw": 8}, "derived": derived}
    found = platesweep.run(study, "out.zarr")
    stiffeners = [stored_drawing(case_at(found, row)).stiffeners for row in range(3)]
    assert [[s.start for s in each] for each in stiffeners] == [
        [(0, 400), (500, 0)],
        [(500, 0)],
        [(0, 600), (500, 0)],
    ]
    assert [(each[-1].profile.hw, each[-1].end) for each in stiffeners] == [
        (h, (500, 1000)) for h in (150, 50, 90)
    ]


@pytest.mark.parametrize(
    ("given", "profile", "area"),
    [
        ({"profile": "L150x90x10"}, Profile("angle", 140, 10, 90, 10), 2300),
        (
            {"profile": "channel", "hw": 70, "tw": 10, "bf": 200, "tf": 8},
            Profile("closed", 70, 10, 190, 8, 190),
            3000,
        ),
        (
            {"profile": "trapezoid", "hw": 117, "tw": 6, "bf": 100, "opening": 200},
            Profile("closed", 117, 6, 100, 6, 200),
            6 * (130 + 100 + 130),
        ),
    ],
)
def test_profiles_have_their_walls_and_area(given, profile, area):
    assert drawing(n_stiffeners=1, **given).stiffeners[0].profile == profile
    assert Layout(columns(n_stiffeners=1, **given)).along.area == approx(area)


@pytest.mark.parametrize(
    ("name", "area", "centroid"),  # cm² and cm, from a transcription of EN 10067
    [("HP80x6", 6.21, 4.84), ("HP120x8", 11.72, 6.99), ("HP200x9", 23.66, 12.13), ("HP430x15", 94.14, 27.46)],
)
def test_the_equivalent_angle_is_close_to_the_rolled_bulb_flat(name, area, centroid):
    s = drawing(n_stiffeners=1, profile=name).stiffeners[0].profile
    web, flange = s.hw * s.tw, s.bf * s.tf
    assert (web + flange) / 100 == approx(area, rel=0.02)
    assert (web * s.hw / 2 + flange * (s.hw + s.tf / 2)) / (web + flange) / 10 == approx(centroid, rel=0.02)


def test_force_and_moment_on_a_plain_plate_follow_beam_theory():
    modulus = 10 * 1000**2 / 6
    loads = {"section_force": [5e5, 0, 5e5, 5e5], "section_moment": np.array([0, 100, 100, -50]) * modulus}
    found = described(sigma_x=None, **loads)
    assert found.sigma_x.values == approx([50, 100, 150, 0], abs=1e-6)
    assert (found.sigma_x * found.psi_x).values == approx([50, -100, -50, 100])
    assert words(found.status) == ["ok"] * 4


def test_the_stresses_on_the_loaded_parts_give_back_force_and_moment():
    parts = (
        FLATS | S1 | S2 | {"s1_y": 100, "s2_y": 900, "s2_ends": "sniped", "girder_bf": 200, "girder_tf": 20}
    )
    p = drawing(sigma_x=None, section_force="1000 kN", section_moment="300 kNm", **parts)
    # Fibres of 1 mm through the flanges and the plate, then the four loaded flats.
    fibres = np.arange(-20, 1020) + 0.5
    y = np.r_[fibres, 100, 250, 500, 750]
    area = np.r_[np.where((fibres < 0) | (fibres > 1000), 200, 10), [1000] * 4]
    force = area * p.sigma_x * (1 + (p.psi_x - 1) * y / 1000)
    assert (force.sum(), force @ (np.average(y, weights=area) - y)) == approx((1e6, 3e8), rel=1e-5)


ANGLE = {"s1_profile": "L100x100x10"}
DIAGONAL = {"s1_x0": 0, "s1_y0": 0, "s1_x1": 1000, "s1_y1": 1000, "s2_y0": 0, "s2_y1": 1000}
PATCH = {"patch_force": 1e5, "patch_length": 100}
FLAGGED = {
    "bad_single_hw": [S1 | {"s1_y": 500, "s1_hw": [100, -1]}],
    "no_single_web": [S1 | {"s1_y": 500, "s1_hw": [100, 0]}],
    "no_leg": [FLATS | {"profile": "angle", "tf": 10, "bf": [50, 10]}],
    "bulb_too_low": [FLATS | {"profile": "bulb", "hw": [60, 18]}],
    "no_closed_section": [FLATS | {"profile": "trapezoid", "bf": 100, "opening": [200, 0]}],
    "size_contradicts_profile": [{"n_stiffeners": 1, "profile": "HP200x9", "tw": [9, 10]}],
    "unknown_single_steel": [S1 | {"s1_y": 500, "s1_steel": "St 52", "s1_fy": [355, NAN]}],
    "stiffeners_do_not_fit": [{"n_stiffeners": 1, "profile": "L100x100x10", "stiffener_y": [10, 910]}],
    "cross_stiffeners_do_not_fit": [{"cross_profile": "L200x200x16", "cross_n": [8, 9]}],
    "empty_single": [{"s1_y": 500, "s1_spring": [0, NAN]}],
    "single_misplaced": [
        S1 | {"s1_y": [500, NAN]},
        S1 | {"s1_y": 500, "s1_x": [NAN, 100]},
        S1 | {"s1_x0": 0, "s1_y0": 0, "s1_x1": 900, "s1_y1": [900, NAN]},
    ],
    "single_has_no_length": [S1 | {"s1_y": 500, "s1_x0": [0, 2000]}],
    "single_off_the_panel": [
        S1 | {"s1_y": [994, 995]},
        S1 | {"s1_y": 500, "s1_x1": [2000, 2001]},
        ANGLE | {"s1_x": [1990, 90]},
    ],
    "spring_on_a_support": [{"s1_y": 0, "s1_spring": 1, "edge_y0": ["free", "hinged"]}],
    "single_overlaps_others": [FLATS | ANGLE | {"s1_y": [511, 420]}, CROSS | ANGLE | {"s1_x": [989, 1080]}],
    "singles_overlap": [
        S1 | S2 | {"s1_y": 500, "s2_y": [489, 491]},
        S1 | S2 | {"s1_y": 500, "s2_y": 500, "s1_x1": 800, "s2_x0": [800, 799]},
        S1 | S2 | DIAGONAL | {"s2_x0": [15, 14], "s2_x1": [1015, 1014]},
    ],
    "spring_xa_not_hinged": [{"spring_xa": 5, "edge_xa": ["hinged", "clamped"]}],
    "edge_x0_part_off_the_edge": [
        {"edge_x0": "clamped", "edge_x0_to": [1000, 1001]},
        {"spring_x0": 5, "edge_x0_from": [0, 1000]},
    ],
    "stress_contradicts_section_loads": [{"section_force": [0, 1e5]}],
    "hardening_not_below_e": [{"hardening": [2100, 210_000]}],
    "point_load": [PATCH | {"patch_length": [100, 0]}],
    "patch_on_straight_edge": [PATCH | {"long_edges": ["free", "straight"]}],
    "residual_across": [
        CROSS | {"residual_ratio": [0, 0.1]},
        S1 | {"residual_ratio": 0.1, "s1_y": 500, "s1_x0": [0, 100]},
    ],
    "residual_without_weld": [{"residual_ratio": 0.1, "edge_y0": "free", "edge_yb": ["hinged", "free"]}],
    "too_many_cross_stiffeners": [CROSS | {"cross_n": [30, 31]}],
}


@pytest.mark.parametrize(("reason", "change"), [(why, each) for why in FLAGGED for each in FLAGGED[why]])
def test_a_case_is_flagged_by_name_beside_one_that_is_not(reason, change):
    codes = screen(columns(**change), np.ones(2, bool))[1]
    assert codes.tolist() == [0, OUTPUTS["reason"].flags[reason]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"s2_y": 500}, "s2_y would have no effect, because s2 has neither"),
        (
            {"s1_y": 500, "s1_spring": 1, "s1_fy": 235},
            "s1_fy would have no effect, because s1 has no section",
        ),
        (FLATS | {"opening": 200}, "opening would have no effect, because profile is not trapezoid"),
        (FLATS | {"profile": "bulb", "bf": 30}, "bf would have no effect, because profile is bulb"),
        ({"edge_y0_to": 500}, "edge_y0 is hinged and has no spring"),
        ({"psi_y": 0}, "psi_y would have no effect"),
        ({"cross_fy": 235}, "cross_n is not given"),
        ({"n_stiffeners": 1, "profile": "HP200"}, "choose from flat, .*HP200x11 and their like"),
        ({"s3_prophile": "flat"}, "did you mean 's3_profile'"),
        ({"s0_y": 1}, "numbered s1 to s30"),
        ({"long_edges": "Clamped"}, "the supports are edge_y0 and edge_yb"),
        (S1 | S2 | {"s1_y": 500, "s2_y": 505}, "the stiffeners s1 and s2 overlap"),
        (S1 | S2 | {"s1_y": 500, "s2_y": 1500}, "^s2 reaches past"),
    ],
)
def test_a_study_with_an_idle_key_or_no_usable_case_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        platesweep.analyse(**PLATE | change)


@pytest.mark.parametrize(
    ("analyses", "left_out"),
    [("buckling", ["pressure, hardening"]), ("first-yield", ["hardening"]), ("collapse", []), ([], [])],
)
def test_a_notice_names_what_the_analyses_leave_out(caplog, analyses, left_out):
    load_study({"parameters": PLATE | {"pressure": 0.01, "hardening": 2100, "residual_ratio": 0}}, analyses)
    assert [message.partition("leaves out ")[2].rstrip(".") for message in caplog.messages] == left_out


GRID = FLATS | CROSS
TEES = FLATS | {"bf": 60, "tf": 10, "ends": "sniped"}


@pytest.mark.parametrize(
    ("layers", "panel", "change", "reason"),
    [
        (
            "en_width,en_stress,en_stiffener,din,dnv",
            {},
            {"s1_y": 500, "s1_spring": [0, 1]},
            "single_stiffeners",
        ),
        ("orthotropic", GRID, {"s1_y": 400, "s1_spring": [0, 1]}, "single_stiffeners"),
        ("slender_web", TEES, {"s1_y": 400, "s1_spring": [0, 1]}, "single_stiffeners"),
        ("en_width,en_stress,en_stiffener", {"edge_y0": "free"}, {"edge_y0_to": [2000, 1000]}, "edges"),
        ("en_width,en_stress,din,dnv", {}, {"short_edges": ["straight", "free"]}, "short_edges"),
        (
            "dnv",
            FLATS | {"bf": 60, "tf": 10},
            {"profile": ["tee", "channel"]},
            "profile",
        ),
        ("orthotropic", GRID, {"cross_fy": [355, 235]}, "own_steel"),
        ("orthotropic", GRID, {"cross_ends": ["continuous", "sniped"]}, "sniped"),
    ],
)
def test_a_layer_gives_no_number_for_a_feature_that_it_lacks(layers, panel, change, reason):
    found = platesweep.check(described(**panel, **change), layers, critical="formula")
    for layer in layers.split(","):
        assert words(found[f"{layer}_reason"]) == ["none", reason]
        assert np.isnan(found[f"{layer}_alpha"]).values.tolist() == [False, True]


def test_mass_and_welds_count_every_stiffener():
    brace = S1 | {"s1_x0": 0, "s1_y0": 0, "s1_x1": 600, "s1_y1": 800, "s1_sides": 2}
    found = described(n_stiffeners=1, profile=["L100x100x10", "L150x90x10"], s2_x=1500, s2_spring=1, **brace)
    front = platesweep.optimize(found.assign(alpha_u=("case", [0.9, 1.1])), over="case")
    assert front.mass.values == approx(7850e-9 * (2e7 + 2 * 1000 * 1000 + 2000 * np.array([1900, 2300])))
    assert front.weld_length.values == approx([2 * 2 + 4 * 1] * 2)
