import numpy as np
import pandas as pd
import pytest
from pytest import approx

import platesweep
from platesweep.charts.rays import reach_along

STOCKY = {"a": 600, "b": 600, "t": 40, "fy": 300}


def von_mises(x, y, tau):
    return np.sqrt(x**2 - x * y + y**2 + 3 * tau**2)


@pytest.fixture(scope="module")
def stocky():
    """A plate that yields before it buckles, so that every curve is von Mises' ellipse."""
    flat = platesweep.analyse(**STOCKY, sigma_x=150, sigma_y=50, tau=80, imperfection_scale=0.05)
    return platesweep.check(flat, "en_stress")


def test_a_stocky_plate_has_the_yield_ellipse_with_the_shear_held(stocky):
    found = platesweep.capacity(stocky, points=3)
    assert found.layer.values.tolist() == ["solver", "en_stress"] and found.sizes["direction"] == 4
    assert von_mises(found.sigma_x, found.sigma_y, 80).values == approx(300, rel=0.02)
    # The own loads grow until f² (150² - 150 · 50 + 50²) = 300² - 3 · 80².
    assert found.load_factor.values == approx(np.sqrt(70_800 / 17_500), rel=0.025)


def test_each_curve_has_its_own_points_and_design_applies_the_factor():
    plate = platesweep.analyse(a=3000, b=1000, t=10, fy=235, sigma_x=60, tau=-30, analyses=[])
    checked = platesweep.check(plate, "en_width", gamma_m0=1.25, gamma_m1=1.25)
    plain, design = (platesweep.capacity(checked, axes="sigma_x,tau", design=d) for d in (False, True))
    # Winter's ρ = 0.4973; and χw = 0.83 / λw, with λw = 100 / (37.4 √5.784).
    assert plain.sigma_x[0, 0] == approx(235 * 0.4973, rel=0.004)
    assert plain.tau[0, -1] == approx(-0.83 / 1.1118 * 235 / np.sqrt(3), rel=0.004)
    assert design.sigma_x.values == approx(plain.sigma_x.values / 1.25, rel=0.005)
    assert design.partial_factors.item() == "γM0 = 1.25, γM1 = 1.25"


def test_forces_on_the_section_can_be_axes():
    plate = platesweep.analyse(**STOCKY, section_force=1e6, shear_force=1e6, analyses="buckling")
    found = platesweep.capacity(plate.pipe(platesweep.check, "en_stress"), axes="section_force,shear_force")
    stresses = (found.section_force / 24_000, 0, found.shear_force / 24_000)
    assert von_mises(*stresses).values == approx(300, rel=0.005)


def test_the_search_takes_steps_outright_failures_and_gaps():
    def utilisation(loads):
        kind, size = loads.argmax(axis=1), loads.max(axis=1)
        laws = [(size / 7) ** 3, 0.5 + (size > 0.3), np.where(size > 2, np.inf, 0.1), size * np.nan, 0 * size]
        return np.choose(kind, laws)

    with np.errstate(all="ignore"):
        found = reach_along(utilisation, np.eye(5), 0.0)
    assert found == approx([7, 0.3, 2, np.nan, np.nan], rel=0.003, nan_ok=True)


def test_the_command_draws_and_refuses(cli, folder, snapshot):
    parameters = STOCKY | {"sigma_x": 100, "tau": [10, 500]}
    study = {"analyses": "buckling", "checks": "en_stress", "parameters": parameters}
    platesweep.run(study, "s.zarr")
    done = cli("capacity s.zarr --case tau=10 --whole --points 3 -o c.svg -o c.csv")
    assert done.code == 0 and "held: tau = 10 MPa" in done.out, done.err
    assert "this case's load" in (folder / "c.svg").read_text()
    assert pd.read_csv("c.csv")["sigma_x"].min() == approx(-np.sqrt(300**2 - 300), rel=0.005)
    before = snapshot()
    for options, message in {
        "": "also give tau",
        "--case 0 --axes sigma_x,t": "'t' is not a load",
        "--case 0 --axes tau,tau": "two different loads",
        "--case 0 --axes section_moment,tau": "this case is loaded by sigma_x",
        "--case 0 --points 1": "from 3 to 91",
        "--case 1": "there is no curve by en_stress",
    }.items():
        refused = cli(f"capacity s.zarr -o d.png {options}")
        assert refused.code == 2 and message in refused.err, options
    assert snapshot() == before
