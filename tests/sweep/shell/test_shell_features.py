"""What CalculiX makes of each kind of support, layout, load and steel, against theory."""

import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from platesweep.kernels.panel.single import Edge, Panel, Profile, Stiffener
from platesweep.shell import deck_text
from platesweep.shell.collapse import CELL_OVER_PANEL, movements
from platesweep.shell.output import critical_factors, load_path

pytestmark = pytest.mark.skipif(shutil.which("ccx") is None, reason="CalculiX is not installed")
E, FY = 210_000, 355
RIGIDITY = E * 10**3 / (12 * (1 - 0.3**2))
PLATE = Panel(1000, 1000, 10, FY, sigma_x=np.pi**2 * RIGIDITY / 1e7)  # so that a factor is k
HINGED, CLAMPED, FREE = Edge(), Edge("clamped"), Edge("free")


@pytest.fixture
def calculix(tmp_path):
    def run(deck):
        (tmp_path / "job.inp").write_text(deck)
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        subprocess.run(["ccx", "job"], cwd=tmp_path, env=environment, capture_output=True)
        return (tmp_path / "job.dat").read_text()

    return run


@pytest.fixture
def critical(calculix):
    def lowest(drawing, density):
        deck = deck_text(drawing, "buckling", density, expected=2, displacements=False)
        return critical_factors(deck, calculix(deck))[0]

    return lowest


def flat_deck(drawing, density, expected, increments):
    deck = deck_text(drawing, "collapse", density, expected=expected, imperfection=lambda x, *_: (0 * x,) * 3)
    return deck.replace("INC=1000", f"INC={increments}")


def test_clamped_long_edges(critical):
    drawing = replace(PLATE, a=660, edges=(HINGED, HINGED, CLAMPED, CLAMPED))
    assert critical(drawing, 6) == pytest.approx(6.97, rel=0.01)


def test_sprung_long_edges_follow_levys_solution(critical):
    spring, wave = 1e5, np.pi / 1000

    def determinant(k):
        p, q = wave * np.sqrt(np.sqrt(k) + 1), wave * np.sqrt(np.sqrt(k) - 1)
        return p * np.tanh(500 * p) + q * np.tan(500 * q) + RIGIDITY * (p**2 + q**2) / spring

    drawing = replace(PLATE, edges=(HINGED, HINGED, Edge(spring=spring), Edge(spring=spring)))
    assert critical(drawing, 6) == pytest.approx(brentq(determinant, 4.001, 9), rel=0.01)


def test_a_free_edge(critical):
    """Timoshenko and Gere, Theory of Elastic Stability: k = 0.698 at a/b = 2 and nu = 0.25."""
    drawing = replace(PLATE, a=2000, nu=0.25, edges=(HINGED, HINGED, HINGED, FREE))
    assert critical(drawing, 4) == pytest.approx(0.698 * (1 - 0.3**2) / (1 - 0.25**2), rel=0.01)


def test_a_column_on_a_spring(critical):
    """A strut held at mid-length by K: K L / P = 4 u / (u - tan u), where u is L/2 times sqrt(P / EI)."""
    bending, u = E * 200 * 10**3 / 12, 2.2
    load = bending * (2 * u / 1000) ** 2
    spring = Stiffener((500, 0), (500, 200), None, FY, spring=4 * u / (u - np.tan(u)) * load / 1000 / 200)
    drawing = replace(
        PLATE, b=200, nu=0.0, sigma_x=1, edges=(HINGED, HINGED, FREE, FREE), stiffeners=(spring,)
    )
    assert critical(drawing, 2) == pytest.approx(load / 2000, rel=0.01)


def test_a_stiffener_acts_alike_along_across_and_at_a_slight_slant(critical):
    tee = Profile("tee", 30, 6, 30, 6)
    along = replace(PLATE, stiffeners=(Stiffener((0, 500), (1000, 500), tee, FY, sniped=True),))
    across = replace(
        PLATE, sigma_x=0, sigma_y=PLATE.sigma_x, stiffeners=(Stiffener((500, 0), (500, 1000), tee, FY),)
    )
    slanting = replace(PLATE, stiffeners=(Stiffener((0, 490), (1000, 510), tee, FY),))
    k = critical(along, 3)
    assert critical(across, 3) == pytest.approx(k, rel=0.002)
    assert critical(slanting, 6) == pytest.approx(k, rel=0.02)


def test_a_pressure_bends_the_plate_as_navier_found(calculix):
    """w = 0.00406 q a^4 / D at the centre, and it is still there when the edges are loaded."""
    deck = flat_deck(replace(PLATE, pressure=-1e-3), 4, expected=1e-3, increments=2)
    dat = calculix(deck.replace("*NODE PRINT, NSET=DRIVER\nRF", "*NODE PRINT, NSET=SHELL\nU"))
    deflections = np.loadtxt(dat.rsplit("displacements", 1)[1].splitlines()[1:])[:, 3]
    assert deflections.min() == pytest.approx(-0.00406 * 1e-3 * 1e12 / RIGIDITY, rel=0.02)


def test_welding_stress_and_hardening_shape_the_squash_curve(calculix):
    """A fifth of the width starts at yield in tension, the rest at a quarter of that in compression."""
    drawing = Panel(400, 400, 10, FY, sigma_x=FY, residual_ratio=0.25, hardening=0.1 * E)
    deck = flat_deck(drawing, 2, expected=1.5, increments=7)
    times, loads = np.transpose(load_path(deck, calculix(deck)))
    stations = movements(1)
    strains = 1.5 * np.interp(times - 2, range(len(stations)), stations) - loads / CELL_OVER_PANEL

    def stress(strain):
        return np.minimum(strain, 1) + 0.1 * np.maximum(strain - 1, 0)

    assert strains[-1] > 1.5
    np.testing.assert_allclose(
        loads, 0.8 * stress(strains + 0.25) + 0.2 * stress(strains - 1), rtol=0.01, atol=1e-4
    )
