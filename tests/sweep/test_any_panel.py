"""Panels of both models through a whole run: results, flags, curves, shapes and reports."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import platesweep
from platesweep import InputError
from platesweep.charts.style import house_style
from platesweep.execution import isolation
from platesweep.kernels.results import Outcome, Results
from platesweep.reports.drawing import draw_panel
from platesweep.schema.outputs import flag_names
from platesweep.store.reading import stored_drawing

CONFIGS = Path(__file__).parents[2] / "configs"
SQUARE = {"a": 1000, "b": 1000, "t": 10, "fy": 235, "sigma_x": 100}
EULER = np.pi**2 * 210_000 / (12 * (1 - 0.3**2)) * (10 / 1000) ** 2


def words(variable):
    return [flag_names(variable.attrs)[value] for value in variable.values.ravel().tolist()]


@pytest.fixture
def toy_cells(toy):
    """In the toy, a panel's `hardening` is its outcome, and its `nu` that of first yield."""

    def tamper(panels, results):
        results.outcome[:] = panels.hardening
        if (panels.t == 13).any():
            raise ZeroDivisionError

    def first_yield(panels, backend):
        results = Results.blank(len(panels))
        results.outcome[:] = Outcome.NOT_CONVERGED * (panels.nu == 0)
        results.alpha_y[:] = np.where(panels.nu > 0, panels.t, np.nan)
        return results

    toy.tamper, isolation.solver.first_yield = tamper, first_yield


def test_a_case_that_raises_loses_only_its_own_results(toy_cells):
    found = platesweep.run(
        {"analyses": ["curves", "first-yield"], "parameters": SQUARE | {"t": [11, 12, 13]}}
    )
    np.testing.assert_array_equal(found.alpha_cr, [1000_1000_11, 1000_1000_12, np.nan])
    np.testing.assert_array_equal(found.alpha_y, [11, 12, np.nan])
    assert words(found.reason) == ["none", "none", "solver_error"]


def test_a_discretisation_that_cannot_take_a_panel_flags_it():
    lists = {"edge_x0": ["hinged", "clamped"], "discretisation": ["auto", "strips", "cells"]}
    found = platesweep.run({"analyses": ["buckling"], "parameters": SQUARE | lists})
    assert words(found.discretisation_used) == ["strips", "strips", "cells", "cells", "none", "cells"]
    assert words(found.reason.sel(edge_x0="clamped")) == ["none", "no_discretisation", "none"]


def test_each_outcome_has_its_status_and_reason(toy_cells):
    outcomes = [Outcome.OUT_OF_SCOPE, Outcome.MECHANISM, Outcome.FAILS_UNLOADED, 0]
    found = platesweep.analyse(**SQUARE, analyses="first-yield", hardening=outcomes, nu=0)
    assert words(found.status) == ["out_of_scope", "mechanism", "fails_unloaded", "not_converged"]
    assert words(found.reason) == ["beyond_theory", "mechanism", "fails_unloaded", "no_first_yield"]


def test_point_is_a_free_name_unless_there_are_curves(toy):
    study = {"parameters": SQUARE | {"point": [1, 2]}, "derived": {"tau": "point"}}
    assert platesweep.run(study).alpha_u.dims == ("point",)
    with pytest.raises(InputError, match="point is taken by the analysis curves"):
        platesweep.run(study, analyses="curves")


def test_the_column_on_a_spring_follows_euler_and_beju():
    study = (CONFIGS / "column-on-a-spring.toml").read_text(encoding="utf-8")
    found = platesweep.run(tomllib.loads(study) | {"where": "stiffness <= 2000 or stiffness == 16000"})
    euler = np.pi**2 * 1e13 / 5000**2 / 1000
    assert found.alpha_cr.sel(stiffness=[0, 2000, 16000]).values == approx(
        [euler, 5973, 4 * euler], rel=0.005
    )


def test_curves_are_stored_exported_and_peak_at_the_collapse_factor(cli, folder):
    study = {"analyses": ["curves"], "parameters": SQUARE | {"edge_y0": ["hinged", "clamped"]}}
    found = platesweep.run(study, "out.zarr").load()
    assert found.curve_alpha.max("point").values == approx(found.alpha_u.values, rel=0.005)
    assert words(found.governs) == ["plate", "plate"]
    assert cli("export out.zarr out.csv").code == cli("export out.zarr out.xlsx").code == 0
    assert pd.read_csv("out.csv").curve_alpha_31.values == approx(found.curve_alpha.values[:, 31])
    assert "point" not in cli("info out.zarr").out


@pytest.mark.parametrize("by", ["strips", "cells"])
def test_the_fields_of_a_square_plate_follow_theory(by):
    plate = platesweep.analyse(**SQUARE, discretisation=by, imperfection_shape="mode1", imperfection=2)
    found = platesweep.fields(plate, x=[250, 500], y=101)
    wave = np.sin(np.pi * found.y / 1000) * np.sin(np.pi * found.x / 1000)
    assert found.alpha_cr_modes.values[:2] * 100 == approx([4 * EULER, 6.25 * EULER], rel=0.005)
    assert abs(found.modes.sel(mode=1)).values == approx(wave.values, abs=0.01)
    assert abs(found.imperfection).values == approx(2 * wave.values, abs=0.1)
    # Each section carries the whole load, most of it beside the supports.
    assert found.sigma_x.integrate("y").values / 1000 == approx([100 * float(plate.alpha_u)] * 2, rel=0.03)
    assert found.sigma_x.sel(x=500, y=50) > 2 * found.sigma_x.sel(x=500, y=500)
    with pytest.raises(InputError, match="x must be .* from 0 to 1000 mm"):
        platesweep.fields(plate, x=[1001])


def test_any_panel_is_reported_with_its_modes(folder):
    closed = {"s1_y": 300, "s1_profile": "channel", "s1_hw": 40, "s1_tw": 5, "s1_bf": 100}
    others = {
        "s2_x": 500,
        "s2_profile": "HP80x5",
        "edge_yb": "clamped",
        "patch_force": 1e4,
        "patch_length": 200,
    }
    platesweep.report(platesweep.analyse(**SQUARE, **closed, **others, analyses="buckling"), "case.html")
    page = (folder / "case.html").read_text()
    assert page.count("<img") == 2 and 'class="warning"' not in page and "HP80x5" in page


def test_the_labels_beside_a_long_panel_stay_in_the_picture():
    outstand = {"a": 1500, "b": 200, "psi_x": -0.123456, "edge_y0": "clamped", "edge_yb": "free"}
    with house_style():
        figure = draw_panel(stored_drawing(platesweep.analyse(**SQUARE | outstand, analyses=[])))
        figure.draw_without_rendering()
        assert max(text.get_window_extent().x1 for text in figure.axes[0].texts) < figure.bbox.x1


def test_eigenvalues_of_a_whole_grid_are_not_taken_for_those_of_one_bay():
    found = platesweep.analyse(**SQUARE, cross_n=[0, 1], cross_hw=120, cross_tw=12, analyses="buckling")
    reasons = words(platesweep.check(found, "en_stress").en_stress_reason)
    assert reasons == ["none", "eigenvalues_with_cross_stiffeners"]
