"""Continuous spans and bays against plastic theory and against the whole panel."""

import numpy as np
import pytest
from pytest import approx

from tests.kernels.solving import solved_as_written

CONTINUOUS = {"spans": "continuous", "bays": "continuous"}
WIDE = {"spans": "continuous", "bays": "wide"}
FLATS = {"a": 3000, "t": 12, "hw": 120, "tw": 12}


def test_a_continuous_beam_collapses_with_hinges_at_the_frames_and_between():
    a, spacing, t, hw, tw = 4000, 300, 20, 100, 25
    # The plastic neutral axis lies in the plate, and halves the area.
    depth = (spacing * t + hw * tw) / (2 * spacing)
    modulus = spacing * (depth**2 + (t - depth) ** 2) / 2 + hw * tw * (hw / 2 + t - depth)
    limit = 16 * 355 * modulus / (spacing * a**2)
    found = solved_as_written(a=a, spacing=spacing, t=t, hw=hw, tw=tw, pressure=limit, **WIDE)
    assert found.alpha_u[0] == approx(1, abs=0.06)


def test_a_long_plate_over_many_bays_collapses_as_a_clamped_strip():
    b, t = 600, 30
    limit = 16 * (2 / np.sqrt(3)) * 355 * t**2 / 4 / b**2  # in plane strain
    found = solved_as_written(a=8 * b, b=b, t=t, pressure=limit, curves=True, **CONTINUOUS)
    # Membrane action carries more later. At four times the elastic deflection the hinges have formed,
    # and the load lies between the strip's and that of the yield lines of a plate eight times as long.
    yield_lines = 3 / (np.sqrt(3 + 1 / 64) - 1 / 8) ** 2
    assert 1 < np.interp(4, found.curve_shortening[0], found.curve_alpha[0]) < yield_lines


@pytest.mark.parametrize("stress", ["sigma_x", "sigma_y"])
def test_spans_and_bays_buckle_alternately_as_a_hinged_plate_does(stress):
    a, b, t = 2000, 800, 10
    waves = np.arange(1, 6)
    stiffness = np.pi**2 * 210_000 * t**2 / (12 * 0.91) * ((waves / a) ** 2 + b**-2) ** 2
    expected = (stiffness / ((waves / a) ** 2 if stress == "sigma_x" else b**-2)).min()
    found = solved_as_written(a=a, b=b, t=t, **{stress: 1}, **CONTINUOUS, collapse=False)
    assert found.alpha_cr_modes[0, 0] == approx(expected, rel=0.003)


@pytest.mark.parametrize("stress", ["sigma_y", "tau"])
def test_a_wide_field_finds_the_overall_mode_of_a_panel_with_many_stiffeners(stress):
    light = {"a": 4000, "t": 16, "hw": 60, "tw": 10, stress: 100, "collapse": False}
    wide = solved_as_written(spacing=500, bays="wide", **light)
    whole = solved_as_written(b=31 * 500, n_stiffeners=30, **light)
    assert wide.alpha_cr_modes[0, 0] < 0.5 * wide.alpha_cr_local[0]
    assert 0.93 < wide.alpha_cr_modes[0, 0] / whole.alpha_cr_modes[0, 0] < 1.01


def test_continuity_carries_a_pressure_that_breaks_a_hinged_span():
    panel = {"spacing": 600, "bays": "wide", "sigma_x": 100, "pressure": 0.06, **FLATS}
    hinged, continuous = solved_as_written(spans=["single", "continuous"], **panel).alpha_u
    assert continuous > 2 * np.nan_to_num(hinged)


def test_the_numpy_twin_agrees_on_a_wide_field():
    panel = {"spacing": 500, "sigma_x": 100, "pressure": 0.05, "imperfection_shape": "mode1", **FLATS, **WIDE}
    compiled, twin = (solved_as_written(backend=backend, **panel) for backend in ("cpu", "numpy"))
    assert compiled.alpha_cr_modes == approx(twin.alpha_cr_modes, rel=1e-3)
    assert compiled.alpha_u == approx(twin.alpha_u, rel=3e-3)
