"""Stores that an earlier platesweep wrote, one of each format. They are never written again."""

import math
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import platesweep
from platesweep.schema.outputs import FORMAT_VERSION, flag_names


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def old(request, folder):
    shutil.unpack_archive(Path(__file__).with_name("stores") / f"format-{request.param}.zip", "old.zarr")
    found = xr.open_zarr("old.zarr", chunks=None).load()
    assert found.attrs["format_version"] == request.param
    return found


def test_it_opens_whole(old, cli):
    assert set(old.variables) == {file.parent.name for file in Path("old.zarr").glob("*/zarr.json")}
    assert "8: 3 ok, 3 out_of_scope, 2 skipped" in cli("info old.zarr").out
    assert cli("export old.zarr old.csv").code == 0
    table = pd.read_csv("old.csv")
    assert set(old.data_vars) - set(table) == {"alpha_cr_modes"}
    assert table.reason.tolist() == [flag_names(old.reason.attrs)[code] for code in old.reason.values.ravel()]
    plates = table.query("n_stiffeners == 0 and edge_y0 == 'hinged'")
    euler = math.pi**2 * 210_000 / (12 * (1 - 0.3**2)) * (plates.t / 1000) ** 2
    assert plates.sigma_cr.tolist() == pytest.approx((4 * euler).tolist(), rel=1e-3)
    assert plates.fy.tolist() == [355, 345]


def test_it_is_checked_and_charted(old):
    checked = platesweep.check("old.zarr", "en_width").load()
    assert checked.en_width_alpha.sel(edge_y0="hinged", t=10).notnull().all()
    xr.testing.assert_identical(checked.dnv_alpha, old.dnv_alpha)
    figure = platesweep.chart("old.zarr", x="t", y="alpha_u")
    drawn = {y for axes in figure.axes for line in axes.lines for y in line.get_ydata()}
    assert set(old.alpha_u.to_series().dropna()) <= drawn


def test_its_own_study_finds_it_complete_and_a_larger_one_reuses_it(old, toy):
    study = tomllib.loads(old.attrs["study"])
    xr.testing.assert_identical(platesweep.run(study, "old.zarr").alpha_u.load(), old.alpha_u)
    study["parameters"] |= {"edge_y0": "hinged", "t": [10, 12, 20]}
    grown = platesweep.run(study, reuse="old.zarr")
    assert len(toy.solved) == 2
    expected = old.alpha_u.sel(edge_y0="hinged", drop=True)
    xr.testing.assert_equal(grown.alpha_u.sel(t=[10, 20]), expected)
