import json
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import platesweep
from platesweep import InputError
from platesweep.checks import annotating, storing
from platesweep.codes.registry import LAYERS
from platesweep.codes.settings import Settings
from platesweep.reports import overview
from platesweep.schema.outputs import flag_names
from platesweep.store.location import Location
from platesweep.store.locks import locked
from platesweep.study import plan

STUDY = """
analyses = []
checks = ["dnv"]
where = "t > 5"
[parameters]
a = 4000
b = [800, 1000]
t = [5, 20, 40]
steel = "S355"
sigma_x = 100
[settings]
dnv_gamma_m = 1.25
"""


def plates(**changes):
    sizes = {"a": 4000, "b": ("b", [800, 1000]), "t": ("t", [10, 20, 40])}
    return xr.Dataset({**sizes, "fy": 355, "sigma_x": 100, **changes})


def winter(dataset):
    slenderness = 0.525 * dataset.b / dataset.t * np.sqrt(dataset.fy / 210_000)
    return xr.where(slenderness > 0.673, (slenderness - 0.22) / slenderness**2, 1) * dataset.fy / 100


def words(flag):
    return [flag_names(flag.attrs)[code] for code in flag.values.ravel()]


@pytest.fixture
def store(folder):
    Path("s.toml").write_text(STUDY)
    platesweep.run("s.toml", "s.zarr")
    return folder / "s.zarr"


def test_a_study_without_analyses_is_checked_in_a_store_as_in_memory(store, monkeypatch):
    for module in (plan, storing):
        monkeypatch.setattr(module, "BLOCK", 2)
    stored, held = platesweep.check(store).load(), platesweep.run("s.toml")
    xr.testing.assert_allclose(stored.dnv_alpha, winter(stored).where(stored.t > 5))
    xr.testing.assert_allclose(stored.dnv_utilisation, 1.25 / stored.dnv_alpha)
    xr.testing.assert_identical(stored.dnv_alpha, held.dnv_alpha)
    assert words(stored.dnv_reason) == ["not_checked", "none", "none"] * 2


def test_any_dataset_is_checked_lazily_and_left_as_it_was(monkeypatch):
    monkeypatch.setattr(annotating, "BLOCK", 2)
    given = plates(fy=("b", [235, 355])).chunk(b=1)

    def refuse(*args, **kwargs):
        raise AssertionError("computed too early")

    with dask.config.set(scheduler=refuse):
        checked = platesweep.check(given, "dnv")
    xr.testing.assert_allclose(checked.dnv_alpha.compute(), winter(given).compute())
    assert "dnv_alpha" not in given


def test_words_grades_and_impossible_rows_of_a_table():
    table = pd.DataFrame({"t": [40, -1, 40], "steel": "s355", "edge_y0": [None, None, "Clamped"]})
    checked = platesweep.check(table.to_xarray().assign(a=900, b=500, sigma_x=100), "dnv")
    assert checked.dnv_alpha.values == approx([3.45, np.nan, np.nan], nan_ok=True)
    assert words(checked.dnv_reason) == ["none", "not_checked", "edges"]


def test_pressure_alone_is_checked():
    panel = {"a": 4000, "b": 1000, "t": 20, "fy": 355, "sigma_x": 0, "pressure": 0.1}
    found = platesweep.run({"analyses": [], "checks": ["dnv"], "parameters": panel})
    # (5.1): the plate carries 4 fy / γM (t / s)² (1 + (s / l)²).
    assert float(found.dnv_utilisation) == approx(0.1 / (4 * 355 / 1.15 * 0.02**2 * (1 + 0.25**2)))


@pytest.mark.parametrize(
    ("given", "settings", "message"),
    [
        (plates().drop_vars("a"), {}, "has no a"),
        (plates(a=((), 4, {"units": "m"})), {}, "a: is in m"),
        (plates(a="long"), {}, "a must hold numbers"),
        (plates(s31_hw=100), {}, "numbered s1 to s30"),
        (plates(), {"layers": "din"}, 'din needs alpha_cr.*critical = "formula"'),
        (plates(), {"layers": "en_analysis"}, "needs the setting gamma_fe, which has no default"),
        (plates(), {"layers": "dvn"}, "no layer 'dvn'"),
        (plates(), {"gama_m1": 1}, "did you mean 'gamma_m1'"),
        (plates(), {"dnv_gamma_m": 11.5}, "from 1 to 3"),
        (plates(), {"end_post": "soft"}, "choose from non-rigid, rigid"),
        (plates(), {"annex": "lost.toml"}, "lost.toml: cannot be read"),
    ],
)
def test_bad_input_is_refused_with_its_cause(given, settings, message):
    with pytest.raises(InputError, match=message):
        platesweep.check(given, **{"layers": "dnv", **settings})


@pytest.mark.parametrize(
    ("settings", "gamma"),
    [
        ({}, 1),
        ({"annex": "DE"}, 1.1),
        ({"annex": "NL"}, 1),
        ({"annex": "EN 1993-2"}, 1.1),
        ({"annex": "own.toml"}, 1.3),
        ({"gamma_m1": 1.2, "annex": "norway"}, 1.2),
    ],
)
def test_partial_factors_come_from_the_annex_unless_overridden(folder, settings, gamma):
    Path("own.toml").write_text("gamma_M1 = 1.3", encoding="utf-16")
    checked = platesweep.check(plates().isel(t=0), "en_stress", critical="formula", **settings)
    assert (checked.en_stress_alpha * checked.en_stress_utilisation).values == approx(gamma)
    assert json.loads(checked.attrs["en_stress_settings"])["gamma_m1"] == gamma


def test_the_command_replaces_a_layer_and_keeps_the_others(store, cli):
    assert cli("check s.zarr --layers din --set critical=formula").code == 0
    done = cli("check s.zarr --set dnv_gamma_m=1,5")
    assert done.code == 0 and "4 checked" in done.out
    found = xr.open_zarr(store)
    assert float((found.dnv_alpha * found.dnv_utilisation).max()) == approx(1.5)
    assert json.loads(found.attrs["dnv_settings"]) == {"dnv_gamma_m": 1.5, "dnv_z_star": "zero"}
    assert cli("export s.zarr s.csv").code == 0
    assert pd.read_csv("s.csv").din_governing.tolist()[:2] == ["none", "panel"]


def test_a_refused_check_changes_nothing(store, cli, snapshot):
    before = snapshot()
    for options in ("--layers dnv,din", "--set eta", "--set annex=mars"):
        assert cli(f"check s.zarr {options}").code == 2
    assert snapshot() == before


def test_a_second_check_at_the_same_time_is_refused(store):
    with locked(Location.of(store), "check"), pytest.raises(InputError, match="another check"):
        platesweep.check(store)


def test_an_interrupt_while_computing_keeps_the_old_layer(store, cli, snapshot, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    before = snapshot()
    monkeypatch.setattr(storing, "check_block", interrupt)
    assert cli("check s.zarr --set dnv_gamma_m=2").code == 1
    assert snapshot() == before


@pytest.mark.parametrize(("owner", "step"), [(storing, "remove_array"), (Location, "move")])
def test_an_interrupt_while_replacing_never_shows_a_mixed_layer(store, monkeypatch, owner, step):
    """Part-way through removing the old variables, and part-way through moving in the new."""
    allowed, original = iter(range(3)), getattr(owner, step)

    def failing(*args):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return original(*args)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(owner, step, failing)
        platesweep.check(store, dnv_gamma_m=2)
    left = xr.open_zarr(store, chunks=None).load()
    assert not [name for name in (*left, *left.attrs) if name.startswith("dnv")]
    again = platesweep.check(store, dnv_gamma_m=2)
    assert float((again.dnv_alpha * again.dnv_utilisation).max()) == approx(2)


def test_the_manual_explains_every_layer_and_setting():
    docs = Path(__file__).parents[2] / "docs"
    pages = "".join(page.read_text(encoding="utf-8") for page in docs.rglob("*.md"))
    assert [name for name in (*LAYERS, *vars(Settings())) if f"`{name}" not in pages] == []


def test_the_summary_counts_a_stiffener_that_fails_whatever_the_load(cli):
    """A flat meets 9.2.1(8) up to hw / tw of about 10.5 in S355."""
    sizes = "a = 3000\nb = 1600\nt = 12\nfy = 355\nsigma_x = 1\nn_stiffeners = 1\ntw = 12\nhw = [100, 200]"
    Path("flats.toml").write_text(f"analyses = []\n[parameters]\n{sizes}")
    assert cli("run flats.toml -o flats.zarr").code == 0
    said = cli("check flats.zarr --layers en_stiffener").out
    assert "2 checked, 1 fail" in said and "1 fail a limit on proportions" in said


def test_a_web_beyond_dnvs_proportions_fails_in_a_report_and_is_never_chosen(folder):
    """Both flats carry the stress, but the lighter is too slender."""
    sizes = "a = 3000\nb = 1600\nt = 12\nfy = 355\nsigma_x = 1\nn_stiffeners = 1\nhw = 200\ntw = [8, 20]"
    Path("flats.toml").write_text(f"analyses = []\nchecks = ['dnv']\n[parameters]\n{sizes}")
    flats = platesweep.run("flats.toml")
    assert (flats.dnv_utilisation < 1).all() and (flats.dnv_proportions > 1).values.tolist() == [True, False]
    assert overview._layer(flats, "dnv")["failing"] == 1
    assert platesweep.optimize(flats, "dnv").tw.values.tolist() == [20]


def test_all_layers_are_those_whose_settings_are_known():
    assert "en_analysis_alpha" not in platesweep.check(plates(), critical="formula")
    checked = platesweep.check(plates(), critical="formula", gamma_fe=1.1)
    assert set(words(checked.en_analysis_reason)) == {"no_strength"}


def test_a_users_own_variable_is_neither_read_nor_replaced():
    own = {name: ((), 7.0, {"long_name": name}) for name in ("s35_utilisation", "corrosion")}
    checked = platesweep.check(plates(**own), "s35,dnv")
    assert checked.s35_utilisation == 7 and "s35_alpha" not in checked
    xr.testing.assert_allclose(checked.dnv_alpha, winter(checked))


def test_light_stiffeners_in_shear_get_no_more_than_the_collapse_load():
    panel = {"a": 3000, "b": 2000, "t": 10, "fy": 355, "n_stiffeners": 2, "hw": 60, "tw": 12, "tau": 100}
    found = platesweep.run(
        {"checks": ["en_stress", "en_analysis"], "parameters": panel, "settings": {"gamma_fe": 1.2}}
    )
    assert float(found.en_stress_alpha) == approx(0.78, rel=0.01) and found.en_stress_alpha < found.alpha_u
    assert float(found.en_analysis_utilisation * found.alpha_u) == approx(1.2)


def test_a_bridges_flange_and_web_get_every_check_from_the_solvers_eigenvalues(folder):
    Path("t.csv").write_text(
        "b,psi_x,n_stiffeners,profile,hw,tw,bf,opening,s1_y,s1_profile\n"
        "4200,1,5,trapezoid,220,7,160,300,,\n"
        "2800,-0.4,4,flat,150,15,,,250,HP140x8\n"
    )
    shared = {"a": 2000, "t": 15, "fy": 355, "sigma_x": 150, "tau": 30}
    layers = ["en_width", "en_stress", "en_stiffener", "din"]
    found = platesweep.run(
        {"cases": "t.csv", "analyses": ["buckling"], "checks": layers, "parameters": shared}
    )
    assert [words(found[f"{name}_reason"]) for name in layers] == [["none", "none"]] * 4
    # So short and stocky a flange all but yields.
    assert 0.85 * 355 / 150 < found.en_width_alpha[0] <= 355 / 150
