"""Whole decks: their syntax, and what CalculiX makes of them against theory and publications."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES
from platesweep.kernels.panels import Panels
from platesweep.shell import deck_text, write_deck
from platesweep.shell.collapse import CELL_OVER_PANEL, movements
from platesweep.shell.output import critical_factors, load_path

needs_ccx = pytest.mark.skipif(shutil.which("ccx") is None, reason="CalculiX is not installed")
EULER_STRESS = np.pi**2 * 210_000 / (12 * (1 - 0.3**2)) / 100**2  # at b/t = 100
TEE = {"n_stiffeners": 1, "hw": 100, "tw": 8, "bf": 60, "tf": 10}


def panel(**given):
    return Panels.of(**{"a": 1000, "b": 1000, "t": 10, "fy": 355} | given)


def one_wave(size, amplitude):
    return lambda x, y, z, _: (0 * x, 0 * x, amplitude * np.sin(np.pi * x / size) * np.sin(np.pi * y / size))


def calculix(deck, folder):
    (folder / "job.inp").write_text(deck)
    subprocess.run(["ccx", "job"], cwd=folder, env=os.environ | {"OMP_NUM_THREADS": "1"}, capture_output=True)
    return (folder / "job.dat").read_text()


def collapse_path(deck, folder, increments):
    shortened = deck.replace("INC=1000", f"INC={increments}")
    return [factor for _, factor in load_path(deck, calculix(shortened, folder))]


@pytest.mark.parametrize("analysis", ["buckling", "collapse"])
def test_lines_keep_within_both_solvers_limits(analysis):
    given = panel(**TEE, sigma_x=1e-3 / 3, psi_x=1 / 3, sigma_y=-1e-3 / 7, tau=1e-3 / 9, sniped=True)
    deck = deck_text(given, analysis, expected=3e5, imperfection=one_wave(1000, 1e-7))
    data = [line for line in deck.splitlines()[2:] if not line.startswith("*")]
    assert max(map(len, deck.splitlines())) <= 132
    assert max(len(field.strip()) for line in data for field in line.split(",")) <= 20
    assert all(re.fullmatch(r"[-+\d.e, ]*|.*(PLATE|WEB|FLANGE|BASE).*|U|RF", line) for line in data)


def test_collapse_takes_the_solvers_imperfection(tmp_path):
    given = panel(sigma_x=100, imperfection_shape=IMPERFECTION_SHAPES.index("mode1"), imperfection=3)
    write_deck(given, tmp_path / "case.inp", "collapse", density=4)
    rows = (tmp_path / "case.inp").read_text().split("*NODE, NSET=SHELL\n")[1].split("\n*")[0]
    _, x, y, z = np.loadtxt(rows.splitlines(), delimiter=",").T
    np.testing.assert_allclose(np.abs(z), one_wave(1000, 3)(x, y, z, None)[2], atol=0.1)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        ({"sigma_x": [100, 200]}, {}, "one panel, not 2"),
        ({"sigma_x": -100}, {}, "no finite buckling load"),
        ({"sigma_x": 100}, {"density": 0}, "at least 1"),
        ({"sigma_x": 100}, {"analysis": "vibration"}, "not 'vibration'"),
    ],
)
def test_what_cannot_be_modelled_is_refused_and_nothing_written(tmp_path, given, options, message):
    with pytest.raises(ValueError, match=message):
        write_deck(panel(**given), tmp_path / "case.inp", **{"analysis": "buckling"} | options)
    assert not list(tmp_path.iterdir())


@needs_ccx
@pytest.mark.parametrize(
    ("given", "k"),
    [
        ({"sigma_x": 1}, 4),
        ({"sigma_x": 1, "sigma_y": 1}, 2),
        ({"tau": 1}, 9.325),
        ({"sigma_x": 1, "psi_x": -1, "a": 2000 / 3}, 23.88),
    ],
)
def test_classical_buckling_coefficients(tmp_path, given, k):
    deck = deck_text(panel(**given), "buckling", 8, expected=100)
    assert critical_factors(deck, calculix(deck, tmp_path))[0] == pytest.approx(k * EULER_STRESS, rel=0.01)


@needs_ccx
def test_a_load_far_above_critical_loses_no_mode(tmp_path):
    deck = deck_text(panel(sigma_x=1e4), "buckling", density=6)
    assert critical_factors(deck, calculix(deck, tmp_path))[0] == pytest.approx(4e-4 * EULER_STRESS, rel=0.01)


@needs_ccx
@pytest.mark.parametrize("sniped", [False, True])
def test_a_light_stiffener_follows_timoshenkos_formula(tmp_path, sniped):
    """Theory of Elastic Stability, one central rib, first approximation. A sniped rib has no load."""
    height, tw = 2 * 12 + 10, 20
    rigidity = tw * (height**3 - 10**3) / 12 / (1000 * 10**3 / (12 * (1 - 0.3**2)))
    area = 0 if sniped else tw * (height - 10) / (1000 * 10)
    k = (4 + 2 * rigidity) / (1 + 2 * area)
    given = panel(sigma_x=1, n_stiffeners=1, hw=12, tw=tw, sides=2, sniped=sniped)
    deck = deck_text(given, "buckling", density=4, expected=100)
    assert critical_factors(deck, calculix(deck, tmp_path))[0] == pytest.approx(k * EULER_STRESS, rel=0.015)


@needs_ccx
def test_collapse_passes_the_peak_of_a_published_plate(tmp_path):
    """Derik (2013), Abaqus, table 7-4: 190.08 MPa."""
    given = panel(a=1500, b=1500, t=20, sigma_x=100)
    deck = deck_text(given, "collapse", 4, expected=2.2, imperfection=one_wave(1500, 3), step=1.5)
    path = collapse_path(deck, tmp_path, increments=9)
    assert max(path) == pytest.approx(1.9008, rel=0.03)
    assert path[-1] < max(path)


@needs_ccx
def test_mixed_loads_stay_in_proportion_up_to_von_mises_yield(tmp_path):
    given = panel(t=20, sigma_x=100, sigma_y=-50, tau=60, straight=True)
    limit = 355 / np.sqrt(100**2 + 50**2 + 100 * 50 + 3 * 60**2)
    deck = deck_text(given, "collapse", 2, expected=limit, imperfection=one_wave(1000, 0))
    path = collapse_path(deck, tmp_path, increments=8)
    first_movement = movements(1)[1] / (1 + 1 / CELL_OVER_PANEL)  # less what the load cell takes up
    assert path[0] == pytest.approx(first_movement * limit, rel=0.02)
    assert max(path) == pytest.approx(limit, rel=0.005)
