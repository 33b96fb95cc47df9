"""One row a panel, and results as tables."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import platesweep
from platesweep import InputError

# So stocky that DNV-RP-C201 (6.1) takes them to yield: the utilisation is 1.15 σ / fy.
TABLE = """panel,load_case,a,b,t,fy,sigma_x
Süd,hog,2000,500,30,230,100
deck,hog,2000,500,30,230,150
Süd,sag,2000,500,30,230,120
deck,sag,2000,500,30,230,220
side,hog,2000,500,30,230,20
side,sag,2000,500,-1,230,20
"""


@pytest.fixture
def store(folder):
    (folder / "t.csv").write_text(TABLE, encoding="utf-8")
    platesweep.run({"cases": "t.csv", "analyses": [], "checks": "dnv"}, "out.zarr")
    return "out.zarr"


def test_panels_come_worst_first_and_one_with_a_gap_cannot_pass(store):
    found = platesweep.summary(store)
    assert found.iloc[:, :6].drop(columns="governed_by").values.tolist() == [
        ["deck", "sag", approx(1.1, 1e-4), "fail", approx(1.1, 1e-4)],
        ["side", "hog", approx(0.1, 1e-4), "incomplete", approx(0.1, 1e-4)],
        ["Süd", "sag", approx(0.6, 1e-4), "pass", approx(0.6, 1e-4)],
    ]
    assert found.governed_by.str.startswith("dnv: ").all()
    assert (found.case.tolist(), found.note.tolist()) == ([3, 4, 2], ["", "no result under sag: bad_t", ""])


def test_the_command_and_a_workbooks_first_sheet_show_the_same(store, cli, folder):
    assert "3 panels: 1 fail, 1 incomplete, 1 pass" in cli(f"summary {store} -o s.csv").out
    assert (folder / "s.csv").read_bytes().startswith(b"\xef\xbb\xbfpanel,governing_load_case,utilisation,")
    platesweep.summary(store, "s.xlsx")
    platesweep.export(store, "all.xlsx")
    assert openpyxl.load_workbook("all.xlsx").sheetnames == ["summary", "cases", "legend", "basis"]
    for file in ("s.xlsx", "all.xlsx"):
        pd.testing.assert_frame_equal(pd.read_excel(file), pd.read_csv("s.csv"))
    assert "has no layer 'din'" in cli(f"summary {store} --layers din").err


def with_strength(dataset, alpha_u):
    return dataset.assign(alpha_u=xr.Variable("case", np.array(alpha_u, float)))


def test_the_solver_can_overrule_a_pass_but_not_give_one(store):
    solved = with_strength(xr.open_zarr(store), [0.8, 2, 2, 2, 2, 2])
    found = platesweep.summary(solved).set_index("panel")
    assert found.loc["Süd"].iloc[:4].tolist() == ["hog", 1.25, "alpha_u", "fail"]
    assert found.verdict.tolist() == ["fail", "fail", "incomplete"]


def test_without_layers_the_solver_judges(store):
    solved = with_strength(xr.open_zarr(store), [4, 2, 5, 2.5, 10, np.nan])
    found = platesweep.summary(solved, layers=[])
    assert found[["panel", "utilisation", "verdict"]].values.tolist() == [
        ["side", 0.1, "incomplete"],
        ["deck", 0.5, "pass"],
        ["Süd", 0.25, "pass"],
    ]


def test_a_study_with_load_cases_has_a_panel_for_each_value_that_is_not_skipped():
    plates = {"a": 2000, "b": 500, "t": [30, 40], "fy": [230, 460]}
    loads = {"low": {"sigma_x": 50}, "high": {"sigma_x": 100}}
    study = {"analyses": [], "parameters": plates, "load_cases": loads, "where": "t == 40"}
    with pytest.raises(InputError, match="neither factors nor code checks"):
        platesweep.summary(platesweep.run(study))
    found = platesweep.summary(platesweep.run(study | {"checks": "dnv"}))
    assert found.iloc[:, :3].values.tolist() == [
        ["t=40,fy=230", "high", approx(0.5, 1e-4)],
        ["t=40,fy=460", "high", approx(0.25, 1e-4)],
    ]


def test_the_table_leads_with_labels_and_verdicts_and_has_flags_as_words(store):
    found = platesweep.table(store)
    assert list(found)[:6] == ["case", "panel", "load_case", "status", "reason", "dnv_utilisation"]
    assert found.reason.tolist() == ["none"] * 5 + ["bad_t"]


def test_plain_ascii_gets_no_byte_order_mark(folder):
    platesweep.export(platesweep.analyse(a=900, b=800, t=10, fy=355, tau=1, analyses=[]), "one.csv")
    assert (folder / "one.csv").read_bytes().startswith(b"status,reason,a,")


def test_a_shell_model_is_written_for_the_solver_that_is_named(store, cli, folder):
    assert cli(f"export {store} one.inp --case 0 --analysis buckling --solver abaqus").code == 0
    assert "model for abaqus" in (folder / "one.inp").read_text()
    assert "--solver is calculix or abaqus" in cli(f"export {store} two.inp --case 0 --solver ansys").err
    assert "are for a shell model" in cli(f"export {store} all.csv --solver abaqus").err
