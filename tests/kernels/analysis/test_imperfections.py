from itertools import product

import numpy as np
import pytest
from pytest import approx

from benchmarks.kinds import draw, panels_of
from platesweep.kernels.analysis.collapse import tracing_of
from platesweep.kernels.analysis.critical import find_critical
from platesweep.kernels.analysis.family import choice
from platesweep.kernels.analysis.imperfections import amplitudes, make_family
from platesweep.kernels.cells.discretisation import Cells
from platesweep.kernels.choice import device_for
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.strips.discretisation import Strips
from tests.kernels.solving import buckled, solved_as_written

FLATS = {"a": 3000, "b": 2400, "t": 12, "fy": 355, "sigma_x": 100, "n_stiffeners": 3, "hw": 150, "tw": 12}


# In these the worst mode has short waves, which a gauge would allow only a third or a half of the amplitude.
SHORT_WAVED = [
    {"a": 1270, "b": 1000, "t": 9.2, "sigma_y": 100},
    {"a": 960, "b": 1000, "t": 12.6, "sigma_x": -68, "sigma_y": 83},
    {"a": 1490, "b": 1000, "t": 12, "sigma_x": 100, "psi_x": -0.54, "sigma_y": -16, "long_edges": "straight"},
    {"a": 1010, "b": 1000, "t": 24, "sigma_x": 100, "long_edges": "straight", "edge_y0": "clamped"},
]


def test_the_default_is_near_the_worst_mode_on_plates():
    dented = {"a": 960, "b": 884, "t": 9.4, "fy": 235, "sigma_x": 100, "psi_x": 0, "imperfection_scale": 5}
    for panel in [*SHORT_WAVED, dented, *(panel for _, panel in draw(40, seed=4, kinds=["plates"]))]:
        default, worst = solved_as_written(imperfection_shape=["annex-c", "worst-mode"], **panel).alpha_u
        assert default < 1.1 * worst, panel


def test_the_strength_does_not_step_where_the_third_mode_and_the_fourth_change_places():
    lengths = 1200 * 1.01 ** np.arange(30)
    default, worst = (
        solved_as_written(a=lengths, b=1000, t=9.2, sigma_y=100, imperfection_shape=shape).alpha_u
        for shape in ("annex-c", "worst-mode")
    )
    assert np.abs(np.diff(np.log(worst))).max() > 0.1, "they must change places in this sweep"
    assert np.abs(np.diff(np.log(default))).max() < 0.04


def test_the_strength_does_not_step_where_the_pattern_that_is_like_a_mode_leaves():
    plate = {"b": 1149, "t": 14.95, "fy": 235, "sigma_x": -16.7, "sigma_y": 100, "tau": -5}
    found = solved_as_written(a=730 * 1.01 ** np.arange(8), **plate).alpha_u
    assert np.abs(found[1:] / found[:-1] - 1).max() < 0.025


@pytest.mark.parametrize(
    "plate",
    [
        {"a": 2356.3, "b": 1493.3, "t": 12.393, "sigma_y": 100, "tau": 16.86},
        {"a": 1104.75, "b": 1188.15, "t": 16.22, "fy": 460, "sigma_x": 44.05, "psi_x": 0.595, "sigma_y": 100},
    ],
    ids=["a rim yields", "a step can leap a snap"],
)
def test_a_shape_that_coarse_meshes_overrate_is_not_lost(plate):
    found = solved_as_written(resolution=[1, 2], long_edges="straight", **plate)
    assert found.alpha_u[0] == pytest.approx(found.alpha_u[1], rel=0.015)


@pytest.mark.parametrize(
    "along", [{"sigma_y": np.arange(30, 45.0)}, {"a": 800 * 1.01 ** np.arange(0, 130, 2), "sigma_y": 0}]
)
def test_a_plates_strength_does_not_step_where_its_mode_changes(along):
    found = solved_as_written(**{"a": 2400, "b": 800, "t": 10, "sigma_x": 100} | along)
    assert np.abs(np.diff(np.log(found.alpha_u))).max() < 0.025


@pytest.mark.parametrize(
    "panel",
    [
        {"a": 800 * np.array([[0.995], [1.005]]) * [1, 2, 3, 5], "b": 800, "t": 8},
        {"a": [[2390], [2410]], "b": 3200, "t": 13, "n_stiffeners": 3, "hw": 220, "tw": 20},
    ],
)
def test_the_strength_does_not_step_where_the_length_passes_a_whole_number_of_widths(panel):
    shorter, longer = solved_as_written(sigma_x=100, long_edges="straight", **panel).alpha_u.reshape(2, -1)
    assert longer == approx(shorter, rel=0.01)


def test_a_wide_plates_strength_has_no_saw_tooth_along_its_width():
    found = solved_as_written(a=800, b=800 * 1.03 ** np.arange(40), t=8, sigma_y=100, long_edges="straight")
    assert np.abs(np.diff(np.log(found.alpha_u))).max() < 0.02


def test_the_strength_does_not_step_where_a_global_mode_grows_remote():
    section = {
        "n_stiffeners": 3,
        "profile": "angle",
        "hw": 130,
        "tw": 4.35,
        "bf": [76, 77, 78, 79],
        "tf": 6.09,
    }
    loads = {"sigma_x": 13.5, "sigma_y": 100, "tau": 67, "long_edges": "straight"}
    found = solved_as_written(a=2416, b=3078, t=14.29, fy=235, hardening=2100, **section, **loads)
    assert np.abs(np.diff(np.log(found.alpha_u))).max() < 0.02


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, (600 / 200, 2400 / 400, 1 / 50)),  # EN 1993-1-5 table C.2
        ({"imperfection_scale": 0.5}, (1.5, 3, 0.01)),
        ({"imperfection_plate": 2, "imperfection_bow": 9}, (2, 9, 1 / 50)),
    ],
)
def test_each_amplitude_is_the_codes_unless_it_is_given(given, expected):
    local, bow, twist = amplitudes(buckled(FLATS | given)[1].model)
    assert (12 * local[0], 12 * bow[0], twist[0]) == approx(expected)


@pytest.mark.parametrize(
    "panel",
    [
        FLATS,
        FLATS
        | {
            "a": 2000,
            "b": 2000,
            "t": 16,
            "fy": 460,
            "n_stiffeners": 1,
            "hw": 160,
            "tw": 16,
            "long_edges": "straight",
        },
        FLATS | {"a": 1200, "b": 1200, "t": 9, "psi_x": 0.5, "tau": 50, "n_stiffeners": 1, "hw": 70, "tw": 9},
        FLATS
        | {"a": 1340, "b": 1500, "t": 14, "n_stiffeners": 1, "profile": "trapezoid"}
        | {"hw": 90, "tw": 4, "bf": 165, "opening": 300},
        {"a": 2600, "b": 4200, "t": 15, "fy": 315, "n_stiffeners": 5, "profile": "HP200x9"}
        | {"sigma_x": 100, "sigma_y": 35, "pressure": 0.09, "long_edges": "straight"},
        {"a": 1414, "b": 1534, "t": 10.95, "fy": 263, "sigma_x": 100, "n_stiffeners": 1}
        | {"profile": "tee", "hw": 112.7, "tw": 4, "bf": 64.4, "tf": 5.6},
        {"a": 1616, "b": 1102, "t": 8.8, "fy": 235, "n_stiffeners": 1, "hw": 94, "tw": 9.6}
        | {"sigma_x": 44, "sigma_y": 54, "tau": 11, "long_edges": "straight"},
    ],
)
def test_the_search_finds_the_weakest_of_the_whole_family(panel):
    strips, modes = buckled(panel)
    family = make_family(modes)
    members = np.flatnonzero(family.locals[0]), (1, -1), np.flatnonzero(family.bows[0]), range(3)
    every = np.array([[choice(np.True_, *each) for each in product(*members)]])
    [(_, model)] = strips.models(modes.model.panels, modes.reach, 1)
    shapes = model.adopt(family.combined(every), modes.model)
    weakest = model.trace(shapes, every >= 0, tracing_of(modes)).peak.min() * yield_factor(model.panels)[0]
    assert solved_as_written(**panel).alpha_u[0] == approx(weakest, rel=0.02)


def test_a_mode_that_is_much_like_a_pattern_can_still_be_the_weakest():
    plate = {"a": 1137.697, "b": 938.61, "t": 12.564, "sigma_y": 60, "psi_y": -0.915, "tau": 100}
    found = solved_as_written(resolution=[1, 2], **plate)
    assert found.alpha_u[0] == pytest.approx(found.alpha_u[1], rel=0.01)


def test_the_long_half_wave_is_tried_with_a_bow_of_several_waves():
    section = {
        "n_stiffeners": 1,
        "profile": "angle",
        "hw": 89.3,
        "tw": 4.27,
        "bf": 45,
        "tf": [6, 6.1, 6.2, 6.3],
    }
    loads = {"sigma_x": 100, "sigma_y": -12, "pressure": 0.005, "long_edges": "straight"}
    found = solved_as_written(a=3051, b=1619, t=12.17, **section | loads).alpha_u
    assert np.abs(found[1:] / found[:-1] - 1).max() < 0.03


def test_the_strength_does_not_step_where_a_mode_grows_like_a_pattern_across():
    plate = {"a": 1233, "b": 1117, "t": 16.1, "tau": 36.3, "edge_x0": "clamped", "edge_xa": "clamped"}
    found = solved_as_written(sigma_y=100 * 1.02 ** np.arange(5), long_edges="straight", **plate).alpha_u
    assert np.abs(found[1:] / found[:-1] - 1).max() < 0.025


def test_the_strength_does_not_scatter_where_the_troughs_webs_share_one_mode():
    troughs = {"n_stiffeners": 5, "profile": "trapezoid", "tw": 6, "bf": 135, "opening": 300}
    heights = 275 * 1.01 ** np.arange(2, 7)
    found = solved_as_written(a=2500, b=4500, t=22, sigma_x=226, tau=7, hw=heights, **troughs).alpha_u
    assert np.abs(found[1:] / found[:-1] - 1).max() < 0.015


@pytest.mark.parametrize("kind", [Strips, Cells])
def test_every_trough_gets_the_mode_of_its_webs_in_full(kind):
    troughs = {"n_stiffeners": 3, "profile": "trapezoid", "hw": 290, "tw": 6, "bf": 135, "opening": 300}
    panel = panels_of({"a": 900, "b": 2100, "t": 25, "fy": 355, "sigma_x": 200} | troughs)
    found = next(find_critical(kind(device_for("cpu", kind.name)), panel, shaped=True))
    family, model = make_family(found), found.model
    sizes = model.movements(family.shapes[:, family.lowest_mode] * model.wall_unknowns()).anywhere[0]
    assert sizes == approx([sizes.max()] * 3, rel=0.02)
