from itertools import product

import numpy as np
import pytest
from pytest import approx

from benchmarks.kinds import draw, panels_of
from platesweep.kernels.analysis.collapse import tracing_of
from platesweep.kernels.analysis.critical import find_critical
from platesweep.kernels.analysis.imperfections import amplitudes, choice, make_family
from platesweep.kernels.choice import device_for
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.strips.discretisation import Strips
from tests.kernels.solving import solved_as_written

FLATS = {"a": 3000, "b": 2400, "t": 12, "fy": 355, "sigma_x": 100, "n_stiffeners": 3, "hw": 150, "tw": 12}


def buckled(panel):
    strips = Strips(device_for("cpu", "strips"))
    return strips, next(find_critical(strips, panels_of(panel), shaped=True))


def test_the_default_is_near_the_worst_mode_on_plates():
    for _, panel in draw(40, seed=4, kinds=["plates"]):
        default, worst = solved_as_written(imperfection_shape=["annex-c", "worst-mode"], **panel).alpha_u
        assert default < 1.1 * worst, panel


@pytest.mark.parametrize(
    "along", [{"sigma_y": np.arange(30, 45.0)}, {"a": 800 * 1.01 ** np.arange(0, 130, 2), "sigma_y": 0}]
)
def test_a_plates_strength_does_not_step_where_its_mode_changes(along):
    found = solved_as_written(**{"a": 2400, "b": 800, "t": 10, "sigma_x": 100} | along)
    assert np.abs(np.diff(np.log(found.alpha_u))).max() < 0.025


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
    ],
)
def test_the_search_finds_the_weakest_of_the_whole_family(panel):
    strips, modes = buckled(panel)
    family = make_family(modes)
    members = np.flatnonzero(family.locals[0]), (1, -1), np.flatnonzero(family.bows[0]), range(3)
    every = np.array([[choice(np.True_, *each) for each in product(*members)]])
    [(_, model)] = strips.models(modes.model.panels, modes.reach, 1)
    shapes = model.adopt(family.weights(every) @ family.shapes, modes.model)
    weakest = model.trace(shapes, every >= 0, tracing_of(modes)).peak.min() * yield_factor(model.panels)[0]
    assert solved_as_written(**panel).alpha_u[0] == approx(weakest, rel=0.02)
