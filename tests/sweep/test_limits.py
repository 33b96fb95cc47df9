"""Input past the stated limits is refused by name, before anything is written."""

import os
import zipfile

import openpyxl
import pytest

import platesweep
from platesweep.schema.faults import Status
from platesweep.study import grid, values, workbooks

PLATE = "[parameters]\na = 2000\nb = 1000\nt = 10\nfy = 355\nsigma_x = 100\n"
THOUSAND = "{ start = 1000, stop = 2000, num = 1000 }"
BILLION = f"[parameters]\na = {THOUSAND}\nb = {THOUSAND}\nfy = {THOUSAND}\nt = 10\nsigma_x = 100\n"


def with_dimensions(count):
    names = [f"p{number}" for number in range(count)]
    return PLATE + "".join(f"{name} = [1]\n" for name in names) + f'[derived]\ntau = "{"+".join(names)}"'


def derived(text):
    return f'{PLATE}[derived]\ntau = "{text}"'


TOO_MUCH = {
    "2,000,000,000 cases; the limit is 1,000,000,000": BILLION + "tau = [1, 2]",
    "31 dimensions; the limit is 30": with_dimensions(31),
    "line 7, tau: the range has 1,000,001 values": PLATE + "tau = { start = 0, stop = 1, step = 1e-6 }",
    "line 7, tau: the range is wider": PLATE + "tau = { start = -1e308, stop = 1e308, num = 3 }",
    "line 7, n_stiffeners: n_stiffeners must be a whole number from 0 to 30": PLATE + "n_stiffeners = 31",
    "line 7, resolution: resolution must be a whole number from 1 to 2": PLATE + "resolution = 3",
    "line 7: a number has more than 1,000 digits": PLATE + "ends = 0x" + "9" * 5000,
    "its brackets are nested too deeply": PLATE + "tau = " + "[" * 5000 + "]" * 5000,
    "line 8, tau: an expression may have 1000 characters": derived("t" + " " * 1000),
    "line 8, tau: an expression may be nested 50 deep": derived("(" * 400 + "t" + ")" * 400),
    "line 8, tau: 9 ** 9 ** 9 is infinite": derived("t * 9**9**9"),
}


@pytest.fixture
def refusal(cli, folder):
    def of(name):
        done = cli(f"run {name} -o out.zarr")
        assert (done.code, done.err.count("\n"), (folder / "out.zarr").exists()) == (2, 1, False)
        assert done.err.startswith(f"error: {name}")
        return done.err

    return of


@pytest.mark.parametrize("message", TOO_MUCH)
def test_a_study_past_a_limit_is_refused(refusal, folder, message):
    (folder / "s.toml").write_text(TOO_MUCH[message])
    assert message in refusal("s.toml")


def test_a_list_has_the_limit_of_a_range(refusal, folder, monkeypatch):
    monkeypatch.setattr(values, "MAX_VALUES", 2)
    (folder / "s.toml").write_text(PLATE + "tau = [1, 2, 3]")
    assert "line 7, tau: the list has 3 values; the limit is 2" in refusal("s.toml")


@pytest.mark.parametrize(("name", "megabytes"), [("s.toml", 20), ("t.csv", 200), ("t.xlsx", 200)])
def test_a_file_past_its_limit_is_refused(refusal, folder, name, megabytes):
    (folder / name).touch()
    os.truncate(name, megabytes * 2**20 + 1)
    assert f"is larger than the limit of {megabytes} MB" in refusal(name)


def test_a_workbook_is_measured_unpacked(refusal, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_BYTES", 2**20)
    with zipfile.ZipFile("t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * (2**20 + 1))
    assert "unpacks to more than the limit of 1 MB" in refusal("t.xlsx")


def test_a_column_that_is_merged_to_the_bottom_is_refused(refusal):
    book = openpyxl.Workbook()
    book.active.merged_cells.add("H1:H1048576")
    book.save("t.xlsx")
    assert "H1:H1048576 merges 1,048,576 cells; the limit is 100,000" in refusal("t.xlsx")


def test_a_where_that_is_never_true_is_seen_without_going_through_the_cases(refusal, folder, monkeypatch):
    seen, evaluate = [], grid.Grid.cases

    def counted(block):
        seen.append(block.count)
        assert sum(seen) < 100_000
        return evaluate(block)

    monkeypatch.setattr(grid.Grid, "cases", counted)
    (folder / "s.toml").write_text(f'where = "a / t > 200"\n{BILLION}')
    assert "`where` is false for every case" in refusal("s.toml")


def test_a_study_may_have_as_many_dimensions_as_the_limit(toy, folder):
    (folder / "s.toml").write_text(with_dimensions(30))
    found = platesweep.run("s.toml", "out.zarr")
    assert (found.alpha_cr.ndim, found.tau.values.item()) == (30, 30)
    assert found.alpha_cr.values.item() == 2000_1000_10


def test_a_panel_that_needs_too_many_harmonics_is_flagged_beside_one_that_does_not():
    found = platesweep.analyse(a=[2000, 1e7, 1e300], b=1000, t=10, fy=355, sigma_x=100, analyses="buckling")
    assert found.status.values.tolist() == [Status.OK, Status.OUT_OF_SCOPE, Status.OUT_OF_SCOPE]
