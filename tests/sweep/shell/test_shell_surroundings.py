"""Decks of continuous panels and of girders, by geometry and in CalculiX against theory."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks.calculix import ccx
from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener
from platesweep.shell import deck_text
from platesweep.shell.loads import edge_forces
from platesweep.shell.mesh import Mesh
from platesweep.shell.period import period_of

needs_ccx = pytest.mark.skipif(shutil.which("ccx") is None, reason="CalculiX is not installed")
EULER_STRESS = np.pi**2 * 210_000 / (12 * (1 - 0.3**2)) / 100**2
PLATE = Panel(1000, 1000, 10, 355, sigma_x=EULER_STRESS)  # so that a factor is k
FLAT = Stiffener((0, 500), (1000, 500), Profile("flat", 80, 8), 355)


def flat(x, *_):
    return (0 * x,) * 3


def test_a_period_has_two_spans_and_two_bays():
    period = period_of(
        replace(PLATE, spans="continuous", bays="continuous", stiffeners=(FLAT,), residual_ratio=0.1)
    )
    assert (period.a, period.b, period.frames, period.girders) == (2000, 2000, (1000,), (1000,))
    assert [(each.start, each.end) for each in period.stiffeners] == [
        ((0, y), (2000, y)) for y in (500, 1500)
    ]
    assert period.weld_lines == [0, 500, 1000, 1500, 2000]


def test_a_wide_field_starts_between_stiffeners_and_its_imperfection_with_it():
    mesh = Mesh(period_of(replace(PLATE, bays="wide", spacing=500, stiffeners=(FLAT,)), 4), 2)
    assert [each.start[1] for each in mesh.drawing.stiffeners] == [250, 750, 1250, 1750]
    _, y, z = mesh.coordinates(lambda x, y, z, _: (0 * x, 0 * x, y))[: mesh.plate_node_count].T
    assert z[y == 250] == approx(500)


def test_what_cannot_repeat_is_refused():
    with pytest.raises(ValueError, match="continuous panel cannot have a patch load"):
        deck_text(replace(PLATE, spans="continuous", patch=Patch(1e5, 100, 500)), "buckling", expected=1)


def test_flanges_carry_their_share_of_the_moment_and_a_point_load_its_place():
    girder = replace(PLATE, sigma_x=100, psi_x=-1, girder_bf=300, girder_tf=20, patch=Patch(5e4, 0, 400))
    mesh = Mesh(girder, 4)
    (x, y, _), forces = mesh.xyz.T, edge_forces(mesh)
    inertia = 10 * 1000**3 / 12 + 2 * 300 * 20 * 510**2
    assert forces[x == 0, 0] @ (500 - y[x == 0]) == approx(100 * inertia / 500)
    assert forces[(x == 400) & (y == 0), 1].sum() == approx(5e4)


@pytest.mark.parametrize("analysis", ["buckling", "collapse"])
def test_a_deck_for_abaqus_has_only_its_elements(analysis):
    panel = replace(PLATE, stiffeners=(replace(FLAT, end=(1000, 700)),))
    deck = deck_text(panel, analysis, 3, expected=4, imperfection=flat, solver="abaqus")
    assert set(re.findall(r"\*ELEMENT, TYPE=(\w+)", deck)) - {"C3D4"} == {"S8R", "STRI65"}


@needs_ccx
def test_spans_buckle_alternately_as_hinged_and_alike_as_clamped():
    """k = 4 and 6.25 for one and two half-waves; 6.74 with the loaded edges clamped (Timoshenko and Gere)."""
    deck = deck_text(replace(PLATE, spans="continuous"), "buckling", 8, expected=4)
    assert ccx.run(deck, "buckling").factors == approx([4, 6.25, 6.74], 0.02)


@needs_ccx
def test_a_wide_field_buckles_between_stiffeners_that_do_not_resist_twist():
    rib = replace(FLAT, profile=Profile("flat", 10, 1), spring=1e3, sniped=True)
    deck = deck_text(replace(PLATE, bays="wide", spacing=1000, stiffeners=(rib,)), "buckling", 6, expected=4)
    assert ccx.run(deck, "buckling").alpha == approx(4, 0.01)


@needs_ccx
def test_pressure_alone_breaks_a_continuous_beam_at_its_plastic_load():
    """p = 16 m / a^2, where m is from fy t^2 / 4 in a narrow strip to 1.155 times that in a wide one."""
    edges = Edge(), Edge(), Edge("free"), Edge("free")
    strip = Panel(600, 100, 20, 355, pressure=4 * 355 * 20**2 / 600**2, spans="continuous", edges=edges)
    deck = deck_text(strip, "collapse", 2, expected=0.9, imperfection=flat, displacements=False)
    assert 1 <= ccx.run(deck, "collapse").alpha < 1.25
