"""Reactions pass over whole sections, and no support switches on a value."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from platesweep.kernels.cells import loads
from platesweep.kernels.cells.mesh import path_mesh
from platesweep.kernels.cells.model import make_model
from platesweep.kernels.cells.shell import Cholesky, Shell
from platesweep.kernels.cells.structure import make_structure
from platesweep.kernels.panel.single import Edge, Panel, Profile, Stiffener
from tests.kernels.solving import solved

HINGED, FREE = Edge(), Edge("free")
PLATE = Panel(1200, 800, 12, 355, imperfection_shape="mode1")
TEE, TROUGH = Profile("tee", 200, 8, 80, 10), Profile("closed", 120, 6, 100, 6, 200)


def along(profile, panel=PLATE):
    return Stiffener((0, panel.b / 2), (panel.a, panel.b / 2), profile, 355)


def elastic_stresses(panel, forces_on, fineness=1.0):
    """The model, and [cell, component, point] over fy."""
    model = make_model(make_structure(panel, path_mesh(panel, np.inf, 0, fineness), for_path=True))
    shell = Shell.of(model)
    moved = Cholesky.of(shell.stiffness(model.cells.spring)).solve(forces_on(model))
    return model, shell.hooke @ shell.strains(shell.slots(moved))


def nominal_forces(model):
    return loads.edge_forces(model, loads.nominal_stresses(model))


@pytest.mark.parametrize(
    "changes",
    [
        {"sigma_x": 100, "stiffeners": (along(TEE),)},
        {"sigma_x": 100, "psi_x": -0.5, "sigma_y": 40, "psi_y": 0.6, "tau": 30, "straight_long": True},
        {
            "sigma_x": 100,
            "psi_x": 0.2,
            "sigma_y": 40,
            "psi_y": 0.9,
            "straight_long": True,
            "straight_short": False,
        },
        {"sigma_x": 100, "psi_x": -0.3, "edges": (HINGED, HINGED, HINGED, FREE)},
        {"sigma_x": 100, "psi_x": -1, "girder_bf": 200, "girder_tf": 10},
        {"sigma_y": 10, "sigma_x": 100, "nu": 0, "girder_bf": 200, "girder_tf": 10},
    ],
    ids=[
        "held web",
        "straight edges",
        "warping ends",
        "outstand",
        "girder in bending",
        "girder under sigma_y",
    ],
)
def test_the_supports_leave_the_flat_panel_its_nominal_stresses(changes):
    model, stresses = elastic_stresses(replace(PLATE, **changes), nominal_forces)
    steel = model.first[1] if "girder_bf" in changes else None  # a flange also bends about its own mid-plane
    assert stresses[:steel] == approx(loads.nominal_stresses(model)[:steel], abs=2e-3)


@pytest.mark.parametrize("crossed", [False, True], ids=["at its ends", "on a cross girder"])
def test_a_reaction_is_spread_over_the_webs_height(crossed):
    """A point support's shear would grow without bound on finer meshes. None exceeds the whole load."""
    girder = Stiffener((600, 0), (600, 800), Profile("tee", 500, 20, 200, 20), 355)
    panel = replace(PLATE, sigma_x=100, pressure=0.1, stiffeners=(along(TEE), *[girder] * crossed))
    largest = []
    for fineness in (0.7, 2):
        model, stresses = elastic_stresses(panel, lambda model: 0.1 * loads.pressure_forces(model), fineness)
        largest.append(np.abs(stresses[model.first[1] : model.first[2], 1:]).max())
    assert largest[1] < min(1.4 * largest[0], 0.1 * 1200 * 800 / (200 * 8))


def test_a_deep_web_under_heavy_pressure_is_not_crushed():
    """Its reaction is a third of what the web carries in shear, so the panel keeps most of its strength."""
    panel = Panel(3600, 1400, 18, 355, sigma_x=100, imperfection_shape="mode1")
    panel = replace(panel, stiffeners=(along(Profile("tee", 400, 12, 240, 14), panel),))
    strengths = solved(*(replace(panel, pressure=p) for p in (0, 0.25, 0.4)), by="cells").alpha_u
    assert strengths[0] > strengths[1] > strengths[2] > 0.7 * strengths[0]


OUTSTAND = replace(PLATE, b=250, t=10, sigma_x=100, edges=(HINGED, HINGED, HINGED, FREE))
LOPSIDED = replace(PLATE, t=8, sigma_x=100, edges=(HINGED, HINGED, Edge("clamped"), HINGED))
ACROSS = replace(PLATE, t=8, sigma_y=100, straight_long=True, edges=(HINGED, FREE, HINGED, HINGED))
RIBBED = replace(PLATE, sigma_x=100, stiffeners=(along(Profile("tee", 30, 6, 40, 6)),))


@pytest.mark.parametrize(
    ("panel", "changes"),
    [
        (OUTSTAND, {"psi_x": 0.999}),
        (OUTSTAND, {"psi_x": 1.001}),
        (LOPSIDED, {"psi_x": 0.999}),
        (ACROSS, {"psi_y": 0.999}),
        (replace(LOPSIDED, straight_long=True, psi_y=-1), {"sigma_y": 0.01}),
        (replace(PLATE, t=8, tau=100, girder_bf=200, girder_tf=12), {"sigma_y": 0.01}),
        (RIBBED, {"edges": (Edge(spring=1e-3), Edge(spring=1e-3), HINGED, HINGED)}),
    ],
)
def test_a_hairs_change_of_a_load_or_a_spring_changes_no_support(panel, changes):
    found = solved(panel, replace(panel, **changes), by="cells")
    assert found.alpha_cr_modes[1, 0] == approx(found.alpha_cr_modes[0, 0], 3e-3)
    assert found.alpha_u[1] == approx(found.alpha_u[0], 6e-3)


def test_holding_the_ends_of_a_free_edge_does_not_weaken_an_outstand():
    held = replace(OUTSTAND, edges=(HINGED, HINGED, HINGED, Edge("free", start=15, stop=1185)))
    whole, partly = solved(OUTSTAND, held, by="cells").alpha_u
    assert whole < partly < 1.15 * whole


@pytest.mark.parametrize("profile", [TEE, TROUGH, Profile("flat", 150, 14)], ids=lambda each: each.kind)
def test_a_stiffened_column_is_that_of_the_strips(profile):
    lines = (Stiffener((0, y), (1500, y), profile, 355) for y in (700, 1400))
    panel = Panel(1500, 2100, 12, 355, sigma_x=100, stiffeners=tuple(lines))
    strips, cells = (solved(panel, by=by, collapse=False).alpha_cr_column for by in ("strips", "cells"))
    assert cells == approx(strips, 0.03)


def test_each_level_of_fineness_divides_plate_and_walls_further():
    panel = replace(PLATE, sigma_x=100, stiffeners=(along(TEE),))
    meshes = [path_mesh(panel, np.inf, 0, fineness) for fineness in (0.7, 1.4, 2.8)]
    counts = np.array([(len(m.x), len(m.y), len(m.across(200, 8, centred=False))) for m in meshes])
    assert (np.diff(counts, axis=0) > 0).all()
