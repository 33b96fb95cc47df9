"""Named load cases, and the one that governs."""

import numpy as np
import pandas as pd
import pytest
import tomli_w
import xarray as xr

import platesweep
from platesweep import InputError
from platesweep.schema.faults import Status
from platesweep.store.reading import select_case
from platesweep.study import governing
from platesweep.study.loading import load_study

pytestmark = pytest.mark.usefixtures("folder")

STUDY = """\
[parameters]
a = 2000
b = 1000
t = [10, 20, 30]
fy = 355

[load_cases.sagging]
sigma_x = 100

[load_cases."LC #2"]
sigma_x = "4 kN/cm2"
tau = 20
"""
# By the factors of the fixture below.
BY_COLLAPSE, BY_BUCKLING = ["LC #2"] * 3, ["sagging", "LC #2", "LC #2"]


@pytest.fixture
def loaded(toy, folder):
    """Writes s.toml. The toy's factors tell the load cases apart, differently in the two analyses."""

    def tamper(panels, results):
        sheared = panels.tau != 0
        results.alpha_cr_modes[:] = np.where(sheared, panels.t * 15, panels.t**2)[:, None]
        results.alpha_u[:] = panels.t / np.where(sheared, 16, 8)

    toy.tamper, toy.chunk = tamper, 2
    (folder / "s.toml").write_text(STUDY)
    return toy


def test_load_cases_are_the_last_dimension_and_a_load_left_out_is_its_default(loaded):
    found = platesweep.run("s.toml")
    assert found.alpha_u.dims == ("t", "load_case")
    assert found.load_case.values.tolist() == ["sagging", "LC #2"]
    assert (found.sigma_x.values.tolist(), found.tau.values.tolist()) == ([100, 40], [0, 20])


@pytest.mark.parametrize(("analyses", "expected"), [("collapse", BY_COLLAPSE), ("buckling", BY_BUCKLING)])
@pytest.mark.parametrize("out", [None, "out.zarr"])
def test_the_lowest_factor_governs(loaded, analyses, expected, out):
    found = platesweep.run("s.toml", out, analyses=analyses)
    assert found.governing_load_case.values.tolist() == expected


def test_the_lowest_real_critical_factor_governs(study):
    """k is 4 in compression and 6.3 in shear at a/b = 2; tension cannot buckle a plate."""
    study["parameters"] = {"a": 2000, "b": 1000, "t": 10, "fy": 355, "shear": [140, 180]}
    study["load_cases"] = {"pull": {"sigma_x": -300}, "push": {"sigma_x": 100}, "twist": {"sigma_x": 0}}
    study["derived"] = {"tau": "shear if load_case == 'twist' else 0"}
    found = platesweep.run(study, analyses="buckling")
    assert found.governing_load_case.values.tolist() == ["push", "twist"]


def test_none_governs_where_a_load_case_has_no_result(monkeypatch):
    monkeypatch.setattr(governing, "BLOCK", 4)  # counted in several blocks
    ok, skipped, pending = Status.OK, Status.SKIPPED, Status.PENDING
    panels = [
        ([2, 1], [ok, ok], "two"),
        ([1, 1], [ok, ok], "one"),
        ([np.inf, 3], [ok, ok], "two"),
        ([np.inf, np.inf], [ok, ok], ""),
        ([1, 2], [ok, pending], ""),  # a chunk that was cut short
        ([1, np.nan], [ok, skipped], ""),
        ([np.nan, np.nan], [skipped, skipped], ""),
    ]
    factors, statuses, expected = map(list, zip(*panels, strict=True))
    dims = ("case", "load_case")
    dataset = xr.Dataset({"alpha_cr": (dims, factors), "status": (dims, statuses)}, {dims[1]: ["one", "two"]})
    assert governing.with_governing(dataset).governing_load_case.values.tolist() == expected
    assert list(governing.describe_governing(dataset)) == [
        "by alpha_cr: two in 2 panels, one in 1 panel",
        "by alpha_cr: none in 2 panels, where a load case has no result",
        "by alpha_cr: none in 1 panel, where it is infinite in every one",
    ]


def test_a_load_case_that_fails_unloaded_governs_whatever_the_others_give():
    ok, failed, pending = Status.OK, Status.FAILS_UNLOADED, Status.PENDING
    dims = ("case", "load_case")
    variables = {
        "alpha_u": (dims, [[0.5, np.nan], [np.nan, np.nan], [np.nan, np.nan]]),
        "status": (dims, [[ok, failed], [pending, failed], [failed, failed]]),
        "dnv_utilisation": (dims, [[2, 1]] * 3),
    }
    dataset = xr.Dataset(variables, {dims[1]: ["one", "two"]})
    assert governing.with_governing(dataset).governing_load_case.values.tolist() == ["two", "two", "one"]
    assert list(governing.describe_governing(dataset)) == ["by alpha_u: two in 2 panels, one in 1 panel"]
    assert list(governing.describe_governing(dataset, "dnv")) == ["by dnv_utilisation: one in 3 panels"]


def test_load_cases_are_crossed_with_a_table_and_used_in_expressions(toy, folder):
    (folder / "t.csv").write_text("a,b,t,fy\n2000,1000,10,355\n2000,500,20,355\n")
    found = platesweep.run(
        {
            "cases": "t.csv",
            "where": "load_case != 'LC #2' or t > 10",
            "load_cases": {"LC #1": {"force": "1 MN"}, "LC #2": {"force": "500 kN"}},
            "derived": {"sigma_x": "force / (b * t)"},
        }
    )
    assert found.sigma_x.values.tolist() == [[100, 50], [100, 50]]
    assert found.force.units == "N"
    assert found.status.values.tolist() == [[Status.OK, Status.SKIPPED], [Status.OK, Status.OK]]


def test_a_run_resumes_and_an_added_load_case_reuses_the_rest(loaded, cli, folder):
    whole = platesweep.run("s.toml", "out.zarr").load()
    (folder / "out.zarr/status/c.1.0").unlink()
    assert "none in 1 panel, where a load case has no result" in cli("info out.zarr").out
    loaded.solved = []
    xr.testing.assert_identical(platesweep.run("s.toml", "out.zarr").load(), whole)
    assert len(loaded.solved) == 2

    added = "[load_cases.docking]\nsigma_y = 30\n[load_cases.sagging]"
    (folder / "s.toml").write_text(STUDY.replace("[load_cases.sagging]", added))
    assert "a different study" in cli("run s.toml -o out.zarr").err
    assert "Cases       9 in" in cli("run s.toml -o new.zarr --reuse out.zarr --dry-run").out
    loaded.solved = []
    grown = platesweep.run("s.toml", "new.zarr", reuse="out.zarr")
    assert len(loaded.solved) == 3
    np.testing.assert_array_equal(grown.alpha_u[:, 1:], whole.alpha_u)

    (folder / "s.toml").write_text(STUDY.replace("tau = 20", "tau = 21"))
    loaded.solved = []
    platesweep.run("s.toml", reuse="out.zarr")
    assert len(loaded.solved) == 3  # the name alone does not make it the same


def test_the_commands_name_the_governing_load_case(loaded, cli, folder):
    ours, codes = "by alpha_u: LC #2 in 3 panels", "by en_width_utilisation: sagging in 3 panels"
    assert ours in cli("run s.toml -o out.zarr").out
    assert ours in cli("info out.zarr").out
    assert codes in cli("check out.zarr --layers en_width").out
    assert cli("export out.zarr out.csv").code == 0
    assert pd.read_csv("out.csv").governing_load_case.tolist() == ["LC #2"] * 6
    assert cli("report out.zarr -o out.html").code == 0
    page = (folder / "out.html").read_text(encoding="utf-8")
    assert f"<li>{ours}</li>" in page and f"<li>{codes}</li>" in page


def test_one_design_must_carry_every_load_case(loaded):
    """10 mm would do for sagging alone."""
    front = platesweep.optimize(platesweep.run("s.toml"))
    best = front.isel(design=front.chosen)
    assert (best.t.item(), best.utilisation.item(), best.governing_load_case.item()) == (20, 0.8, "LC #2")


def test_a_case_is_found_by_a_name_with_a_comma_and_by_a_word_in_any_spelling(study):
    study["parameters"] = {"a": 2000, "b": 1000, "t": 10, "fy": 355, "edge_y0": ["hinged", "clamped"]}
    study["load_cases"] = {"LC 2": {"sigma_x": 10}, "LC 2, docking": {"sigma_x": 30}}
    case = select_case(platesweep.run(study, analyses=[]), "load_case=LC 2, docking, edge_y0=Clamped")
    assert (case.sigma_x.item(), case.edge_y0.item()) == (30, "clamped")


def test_a_chart_has_a_curve_for_each_load_case(loaded):
    figure = platesweep.chart(platesweep.run("s.toml"), x="t", y="alpha_u", lines="load_case")
    curves = [np.asarray(line.get_ydata()).tolist() for line in figure.axes[0].lines]
    assert curves == [[1.25, 2.5, 3.75], [0.625, 1.25, 1.875]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tau = 20", "tau = [20, 30]", "line 12, LC #2.tau: a load case takes single values"),
        ("tau = 20", "E = 200000", "line 12, LC #2.E: E is not a load"),
        ("tau = 20", "tua = 20", "line 12, LC #2.tua: .*did you mean 'tau'"),
        ("4 kN/cm2", "4 m", "line 11, LC #2.sigma_x: 'm' is not a unit of this quantity"),
        ('sigma_x = "4 kN/cm2"', "psi_x = -1", "line 11, .*no effect, because this load case has no sigma_x"),
        ("fy = 355", "fy = 355\ntau = 5", "line 13, LC #2.tau: tau is given twice"),
        ("fy = 355", "fy = 355\nload_case = 1", r"line 6, load_case: that name is taken by \[load_cases]"),
        ("sigma_x = 100", "", "line 7, sagging: a load case is a section"),
        ("sagging", '" "', "a load case needs a name"),
        ("sagging", '"LC #2"', "line 10.*given twice"),
        ("[param", "where = \"load_case == 'saging'\"\n[param", "line 1, where: .*did you mean 'sagging'"),
        ("tau = 20", 'q = 2\n[derived]\ntau = "q"', "line 7, sagging: q is missing"),
    ],
)
def test_a_mistake_in_a_load_case_gets_its_line_and_cause(folder, old, new, message):
    (folder / "s.toml").write_text(STUDY.replace(old, new))
    with pytest.raises(InputError, match=f"^s.toml.*{message}"):
        load_study("s.toml")


def test_the_order_of_keys_in_a_load_case_does_not_change_the_study(folder, study):
    del study["parameters"]["sigma_x"]
    digests = set()
    for loads in ({"sigma_x": 100, "tau": 5}, {"Tau": 5, "SIGMA_X": "0.1 GPa"}):
        (folder / "s.toml").write_text(tomli_w.dumps({**study, "load_cases": {"one": loads}}))
        digests.add(load_study("s.toml").digest)
    assert len(digests) == 1
