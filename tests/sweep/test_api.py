"""`platesweep.analyse` and `platesweep.run`."""

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import platesweep
from platesweep import InputError

PLATE = {"a": 2000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}


def test_a_plate_buckles_at_k_4_and_a_stocky_one_yields():
    t = np.array([10, 100])
    found = platesweep.analyse(**{**PLATE, "t": t})
    np.testing.assert_allclose(found.sigma_cr, 4 * np.pi**2 * 210_000 / 10.92 * (t / 1000) ** 2, rtol=3e-3)
    assert found.sigma_cr[0] < found.sigma_u[0] < 355
    assert float(found.sigma_u[1]) == pytest.approx(355, rel=0.03)


def test_scalars_give_scalars(toy):
    assert platesweep.analyse(**PLATE).alpha_cr.item() == 2000_1000_10


def test_arrays_broadcast_as_in_numpy(toy):
    found = platesweep.analyse(**{**PLATE, "a": [[1000], [3000]], "t": [10, 12]})
    assert found.alpha_cr.values.tolist() == [[1000_1000_10, 1000_1000_12], [3000_1000_10, 3000_1000_12]]


def test_labelled_arrays_broadcast_by_name(toy):
    a = xr.DataArray([1000, 3000], coords={"bay": ["fore", "aft"]})
    found = platesweep.analyse(**{**PLATE, "a": a, "t": xr.DataArray([10, 12, 14], dims="t")})
    assert found.alpha_cr.sel(bay="aft", t=12) == 3000_1000_12


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"t": -1}, "t must be above 0"),
        ({"t": []}, "t is empty"),
        ({"thickness": 1}, "did you mean 't'"),
        ({"a": [1000, 2000], "t": [10, 11, 12]}, r"do not broadcast .*a \(2,\), t \(3,\)"),
        ({"backend": "gpu"}, "there is no backend 'gpu'"),
        ({"analyses": "colapse"}, "did you mean 'collapse'"),
    ],
)
def test_bad_keywords_raise_input_error(change, message):
    with pytest.raises(InputError, match=message):
        platesweep.analyse(**PLATE | change)


def test_a_dask_client_gives_the_same_store_as_threads(study, folder):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with LocalCluster(n_workers=1, processes=False, **loopback) as cluster, Client(cluster) as client:
        found = platesweep.run(study, "out.zarr", analyses="buckling", client=client).load()
    xr.testing.assert_identical(found, platesweep.run(study, analyses="buckling"))


def test_analyse_takes_checks_and_its_result_is_selected_by_value():
    plates = {"a": 2000, "b": 500, "t": [30, 40], "fy": 230, "sigma_x": 100}
    found = platesweep.analyse(**plates, analyses=[], checks="dnv", settings={"dnv_gamma_m": 1.38})
    assert found.sel(t=40).dnv_utilisation == pytest.approx(1.38 * 100 / 230, 1e-4)


@pytest.mark.parametrize("out", [None, "out.zarr"])
def test_text_does_not_hinder_xarray(folder, out):
    plates = {"a": 2000, "b": 900, "t": [10, 12], "steel": "S355"}
    study = {"parameters": plates, "load_cases": {"light": {"tau": 5}, "heavy": {"tau": 50}}}
    found = platesweep.run(study, out, analyses="buckling").compute()
    assert found.where(found.status == 0).mean("t").min("load_case").alpha_cr == found.alpha_cr[:, 1].mean()
    assert found.alpha_cr.idxmin("load_case").values.tolist() == ["heavy"] * 2
