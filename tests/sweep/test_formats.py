"""Stores that an earlier platesweep wrote, at least one of each format. They are never written again."""

import math
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import platesweep
from platesweep.schema.outputs import flag_names
from platesweep.store.root import FORMAT_VERSION

# Beside the first of each format, one of the release 0.1.0, which had gained variables since.
STORES = [*(f"format-{number}" for number in range(1, FORMAT_VERSION + 1)), "format-1-released"]


@pytest.fixture(params=STORES)
def old(request, folder):
    shutil.unpack_archive(Path(__file__).with_name("stores") / f"{request.param}.zip", "old.zarr")
    found = xr.open_zarr("old.zarr", chunks=None).load()
    assert request.param.startswith(f"format-{found.attrs['format_version']}")
    return found


def test_it_opens_whole(old, cli):
    assert set(old.variables) == {file.parent.name for file in Path("old.zarr").glob("*/zarr.json")}
    said = cli("info old.zarr").out
    assert f"8: {int((old.status == 0).sum())} ok" in said and "2 skipped" in said
    assert cli("export old.zarr old.csv").code == 0
    table = pd.read_csv("old.csv")
    assert set(old.variables) - set(table) == {"alpha_cr_modes", "mode"}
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


def test_its_own_study_finds_it_complete(old, toy):
    found = platesweep.run(tomllib.loads(old.attrs["study"]), "old.zarr")
    xr.testing.assert_identical(found.alpha_u.load(), old.alpha_u)
    assert toy.solved == []


@pytest.mark.parametrize("old", ["format-1-released"], indirect=True)
def test_results_of_the_first_release_are_never_mixed_with_ours(old, toy, folder, snapshot, caplog):
    study = tomllib.loads(old.attrs["study"])
    next(file for file in (folder / "old.zarr/status/c").rglob("*") if file.is_file()).unlink()
    before = snapshot()
    with pytest.raises(platesweep.InputError, match="platesweep 0.1.0.*that version.*--overwrite.*path$"):
        platesweep.run(study, "old.zarr")
    expected = platesweep.run(study)
    xr.testing.assert_identical(platesweep.run(study, reuse="old.zarr"), expected)
    assert "none is copied" in caplog.text and snapshot() == before
    xr.testing.assert_equal(
        platesweep.run(study, "old.zarr", overwrite=True).alpha_u.load(), expected.alpha_u
    )
    assert not (folder / "old.zarr/status/c").exists()
