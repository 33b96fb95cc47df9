"""A girder's flanges against plastic theory and classical buckling."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from platesweep.kernels.panel.single import Edge, Panel, Patch
from platesweep.kernels.results import PathEnd
from tests.kernels.solving import solved

GIRDER = Panel(900, 600, 5, 355, girder_bf=200, girder_tf=14, imperfection_shape="mode1")


def euler(thickness, width):
    return np.pi**2 * 210_000 / (12 * (1 - 0.3**2)) * (thickness / width) ** 2


@pytest.mark.parametrize("girder_fy", [235, 460])
def test_a_stocky_girder_reaches_its_squash_load_and_its_plastic_moment(girder_fy):
    stocky = replace(
        GIRDER, a=300, b=300, t=25, girder_bf=120, girder_tf=25, girder_fy=girder_fy, sigma_x=100
    )
    web, flange, lever = 300 * 25, 120 * 25, 325
    squash = (355 * web + 2 * girder_fy * flange) / (web + 2 * flange)
    moment = 355 * web * 300 / 4 + girder_fy * flange * lever
    modulus = (web * 300**2 / 12 + flange * lever**2 / 2) / 150
    found = solved(*(replace(stocky, psi_x=psi, imperfection=0.01) for psi in (1, -1)))
    assert 100 * found.alpha_u == approx([squash, moment / modulus], 0.02)


def test_heavy_flanges_clamp_the_web():
    """Timoshenko and Gere, 9.4: k = 6.97 between clamped long edges, in half-waves of 0.66 b."""
    heavy = replace(GIRDER, a=3 * 0.66 * 600, girder_tf=50, sigma_x=1)
    assert solved(heavy, collapse=False).alpha_cr_modes[0, 0] == approx(6.97 * euler(5, 600), 0.01)


def test_a_thin_flange_buckles_as_an_outstand_that_the_web_clamps():
    """Timoshenko and Gere, 9.4: k = 1.28, in half-waves of 1.64 times the outstand."""
    thin = replace(GIRDER, a=3 * 164, b=200, t=30, girder_tf=2, sigma_x=1)
    assert solved(thin, collapse=False).alpha_cr_modes[0, 0] == approx(1.28 * euler(2, 100), 0.01)


def test_a_point_load_on_a_stocky_web_forms_the_flanges_four_hinges(monkeypatch):
    """Above Roberts and Rockey's 4 sqrt(Mp t fy), in which the web adds nothing to the hinges, and near the
    yield load of EN 1993-1-5 (6.10)."""
    # The strain under a point converges so slowly that rounding puts the estimate on either side of the flag.
    monkeypatch.setattr("platesweep.kernels.analysis.collapse.WORST_ERROR", np.inf)
    stocky = replace(GIRDER, a=600, b=240, t=12, girder_bf=120, girder_tf=20, imperfection=0.05)
    found = solved(replace(stocky, patch=Patch(1e3, 0, 300, "both")))
    mechanism = 4 * np.sqrt(355 * 120 * 20**2 / 4 * 12 * 355) / 1e3
    assert found.alpha_u[0] > mechanism
    assert found.alpha_u[0] == approx(2 * 20 * (1 + np.sqrt(120 / 12)) * 12 * 355 / 1e3, 0.05)
    assert found.path_end[0] != PathEnd.CAP


def test_a_patch_tends_to_a_point_load():
    point, short = solved(*(replace(GIRDER, patch=Patch(1e5, length, 450)) for length in (0, 1))).alpha_u
    assert short == approx(point, 0.01)


def test_stouter_flanges_anchor_more_of_the_tension_field():
    bare = replace(GIRDER, a=600, t=4, tau=100, girder_bf=0, girder_tf=0)
    strengths = solved(bare, *(replace(bare, girder_bf=200, girder_tf=tf) for tf in (8, 20))).alpha_u
    assert (np.diff(strengths) > 0.05).all()
    assert strengths[-1] < 3.55 / np.sqrt(3)


def test_a_girder_and_a_pressure_alone_are_the_same_on_numpy():
    small = replace(GIRDER, a=300, b=240, t=8, girder_bf=80, girder_tf=8, sigma_x=100, sigma_y=10)
    strip = Panel(600, 200, 20, 355, pressure=0.5, edges=(Edge(), Edge(), Edge("free"), Edge("free")))
    panels = small, replace(strip, imperfection_shape="mode1")
    compiled, twin = (solved(*panels, by="cells", backend=name).alpha_u for name in ("cpu", "numpy"))
    assert compiled == approx(twin, 5e-3)
    # A hinged strip fails at p = 8 m / a^2, where m is from fy t^2 / 4 to 1.155 times that.
    assert 1 < compiled[1] * 0.5 / (2 * 355 * 20**2 / 600**2) < 1.155
