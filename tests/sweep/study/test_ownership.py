"""A name that a study had as its own keeps its meaning when a parameter or a result comes to bear it."""

import pandas as pd
import pytest
import xarray as xr

import platesweep

PLATE = {"a": 2000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}
TROUGHS = {"n_stiffeners": 2, "profile": "trapezoid", "hw": 200, "tw": 8, "bf": 150, "opening": 300}


def without(*names):
    return {name: value for name, value in PLATE.items() if name not in names}


def utilisation(study, out=None):
    return platesweep.run({"analyses": [], "checks": "dnv", **study}, out).dnv_utilisation.values.item()


@pytest.mark.parametrize("name", ["spacing", "Spacing"])
def test_a_spacing_that_derives_the_width(folder, name):
    study = {"parameters": without("b") | TROUGHS | {name: [600, 700]}, "derived": {"b": f"3 * {name}"}}
    found = platesweep.run(study, "out.zarr", analyses=[])
    assert (found.b.dims, found.b.values.tolist(), found.status.values.tolist()) == (
        (name,),
        [1800, 2100],
        [0, 0],
    )


def test_derived_names_are_stored_and_do_nothing(folder):
    derived = {"spacing": "b / 3", "spans": "a / 500", "corrosion": "t / 5", "s35_alpha": "7"}
    assert utilisation({"parameters": PLATE, "derived": derived}, "out.zarr") == utilisation(
        {"parameters": PLATE}
    )
    found = xr.open_zarr("out.zarr")
    assert [float(found[name]) for name in derived] == [1000 / 3, 4, 2, 7]


def test_corrosion_is_not_taken_off_twice():
    parameters = without("t") | {"corrosion": 2, "discretisation": "auto"}
    assert utilisation({"parameters": parameters, "derived": {"t": "12 - corrosion"}}) == utilisation(
        {"parameters": PLATE}
    )


def test_carried_columns_stay_carried_until_the_study_says_otherwise(folder, caplog):
    columns = {"corrosion": 2, "Bays": 3, "span": 9, "alpha_u_error": 0.5, "s": 600}
    pd.DataFrame([PLATE | columns]).to_csv("t.csv", index=False)
    assert utilisation({"cases": "t.csv"}, "out.zarr") == utilisation({"parameters": PLATE})
    assert "corrosion: taken as a name of your own" in caplog.text
    assert {name: xr.open_zarr("out.zarr")[name].values.item() for name in columns} == columns
    thinner = utilisation({"parameters": PLATE | {"t": 8}})
    assert utilisation({"cases": "t.csv", "columns": {"corrosion": "corrosion"}}) == thinner
    assert utilisation({"cases": "t.csv", "own_names": ["Bays"]}) == thinner


def test_a_later_parameter_makes_the_columns_parameters_too():
    girder = pd.DataFrame([PLATE | {"girder_bf": 300, "girder_tf": 20, "girder_fy": 235}])
    found = platesweep.run({"cases": girder, "parameters": {"Flanges": "modelled"}}, analyses=[])
    assert found.girder_fy.long_name == "yield stress of the girder's flanges"
    assert (found.girder_fy, found.flanges) == (235, "modelled")


def test_a_dimension_of_ones_own():
    b = xr.DataArray([1200, 1400], {"spacing": [400, 500]})
    found = platesweep.analyse(**PLATE | {"b": b}, analyses=[])
    assert (found.status.dims, found.status.values.tolist()) == (("spacing",), [0, 0])
