"""Study files: their grids, their chunks and their mistakes."""

import math
import tracemalloc
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import platesweep
from platesweep import InputError
from platesweep.schema.faults import Status
from platesweep.study.loading import load_study
from platesweep.study.plan import BLOCK, chunk_sizes, plan_chunks, regions
from platesweep.study.values import read_values

STUDY = """\
title = "Dëck"
[parameters]
a = 2000
b = 1000
t = [10, 12]
fy = 355
sigma_x = 100
"""
EXAMPLES = sorted(file.name for file in files("platesweep.configs").iterdir() if file.name.endswith(".toml"))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ({"start": 10, "stop": 20, "step": 5}, [10, 15, 20]),
        ({"start": 10, "stop": 19, "step": 5}, [10, 15]),
        ({"start": 20, "stop": 10, "step": -5}, [20, 15, 10]),
        ({"start": 0.1, "stop": 0.3, "step": 0.1}, [0.1, 0.2, 0.3]),
        ({"start": "1 cm", "stop": "2 cm", "num": 3}, [10, 15, 20]),
        ([12, "1 in"], [12, 25.4]),
    ],
)
def test_lists_and_ranges_include_the_stop(value, expected):
    assert read_values("t", value).values.tolist() == expected


def test_derived_values_keep_only_the_dimensions_they_depend_on(toy, study, folder):
    del study["parameters"]["a"]
    study["parameters"]["ratio"] = [2, 3]
    study["derived"] = {"area": "a * t", "a": "ratio * b"}
    found = platesweep.run(study, "out.zarr")
    assert found.a.dims == ("b", "ratio")
    assert found.a.values.tolist() == [[1000, 1500], [1200, 1800]]
    assert found.area.sel(b=600, ratio=3, t=14) == 1800 * 14
    assert found.alpha_cr.sel(b=600, ratio=3, t=14) == 1800_0600_14


def test_where_skips_cases_without_solving_them(toy, study):
    found = platesweep.run({**study, "where": "t > 12 and a != 2000"})
    wanted = (found.t > 12) & (found.a != 2000)
    assert (found.status == Status.SKIPPED * ~wanted).all()
    assert (found.alpha_u.notnull() == wanted).all()
    assert len(toy.solved) == 8


def test_a_formula_that_fails_flags_its_case_and_takes_no_default(toy, study):
    study["parameters"]["imperfection_shape"] = "mode1"
    found = platesweep.run({**study, "derived": {"imperfection": "sqrt(t - 10.5)"}})
    assert found.status.isel(a=0, b=0).values.tolist() == [Status.INVALID, 0, 0, 0, 0]


@given(st.lists(st.integers(1, 7), max_size=4), st.integers(1, 200))
def test_chunks_cover_every_case_once_and_in_order(shape, limit):
    sizes = dict(zip("wxyz", shape, strict=False))
    numbers = np.arange(math.prod(shape)).reshape(shape)
    pieces = [numbers[tuple(r.values())].ravel() for r in regions(sizes, chunk_sizes(sizes, limit))]
    assert np.concatenate(pieces).tolist() == list(range(numbers.size))
    assert max(map(len, pieces)) <= limit


def test_a_billion_cases_are_planned_without_being_generated(study):
    study["parameters"] |= {"t": {"start": 5, "stop": 50, "num": 1000}}
    study["parameters"] |= dict.fromkeys("ab", {"start": 500, "stop": 5000, "num": 1000})
    tracemalloc.start()
    try:
        grid = load_study(study).grid
        chunks = plan_chunks(grid.sizes)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert grid.count == 10**9
    assert math.prod(chunks.values()) <= BLOCK
    assert peak < 50e6


@pytest.mark.parametrize(
    "data",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.encode("utf-16"),
        STUDY.encode("utf-16-be"),
        STUDY.encode("cp1252"),
        STUDY.replace("\n", "\r\n").encode(),
        STUDY.replace(" ", "\u00a0").encode(),
        STUDY.replace("ë", "e\u0308").encode(),
        STUDY.encode() + "# café".encode("cp1252"),
        f"```toml\n{STUDY}```\n".encode(),
        STUDY.replace("[parameters]", "[Parameters]").replace("t =", "T =").encode(),
    ],
    ids=["bom", "utf-16", "no-bom", "cp1252", "crlf", "no-break", "decomposed", "mixed", "fenced", "case"],
)
def test_a_study_reads_the_same_however_it_was_saved(folder, data):
    (folder / "s.toml").write_bytes(data)
    found = load_study("s.toml")
    assert (found.title, found.grid.given["t"].values.tolist()) == ("Dëck", [10, 12])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[10, 12]", "-10", "line 5, t: t must be above 0 mm, not -10"),
        ("[10, 12]", "[]", "line 5, t: the list is empty"),
        ("[10, 12]", "[10, 10]", "line 5, t: 10.0 is listed more than once"),
        ("[10, 12]", "{ start = 20, stop = 10, step = 2 }", "line 5, t: the range is empty"),
        ("[10, 12]", "{ start = 1, end = 9, step = 2 }", "a range has no key 'end'"),
        ("[10, 12]", "{ start = 1, stop = 9, step = 1e-9 }", "the limit is 1,000,000"),
        ("[10, 12]", "10,5", "line 5.*use a decimal point"),
        ("[10, 12]", '"b / 50"', r"belongs under \[derived\]"),
        ("[10, 12]", '"10,12"', r"line 5, t: .*write 10.12, or \[10, 12]"),
        ("[10, 12]", "10 mm", "line 5.*put words and units in quotation marks"),
        ("[10, 12]", "10\nT = 12", "t and T are the same key"),
        ("[10, 12]", "nan", "not a finite number"),
        ("sigma_x", "sigmax", "line 7, sigmax: .*did you mean 'sigma_x'"),
        ("sigma_x = 100", "", "there is no load"),
        ("fy = 355", "", "no value is given for fy or steel"),
        ("fy = 355", 'steel = "S345"', "line 6, steel: .*choose from S235"),
        ("355", "355\nE = 210", "line 7, E: .*if that is in GPa, write 210000"),
        ("355", "355\nE = 2.1e11", "if that is in Pa, write 210000"),
        ("355", "355\nhw = 100", "hw would have no effect, because n_stiffeners is not given"),
        ("355", "355\npatch_force = 1e5", "needs patch_length above 0"),
        ("355", '355\nwhere = "t > 1"', "belongs at the top of the file"),
        ("title", "titel", "line 1, titel: .*did you mean 'title'"),
        ("title", 'where = "t > 99"\ntitle', "false for every case"),
        ("title", 'where = "t + 1"\ntitle', "line 1, where: .*not a condition"),
        ("title", "where = \"ends == 'snipped'\"\ntitle", "did you mean 'sniped'"),
        ("title", 'analyses = ["first_yield"]\ntitle', "did you mean 'first-yield'"),
        ("title", 'checks = ["en_widht"]\ntitle', "line 1, checks: .*did you mean 'en_width'"),
        ("title", 'analyses = []\nchecks = ["din"]\ntitle', 'line 2, checks: .*critical = "formula"'),
        ("title", 'cases = "absent.csv"\ntitle', "absent.csv: cannot be read"),
        ("x = 100", 'x = 100\n[settings]\nannex = "mars"', r"line \d+, annex: there is no annex 'mars'"),
        ("x = 100", 'x = 100\n[derived]\ntau = "sigmax / 2"', "line 9, tau: .*did you mean 'sigma_x'"),
        ("x = 100", 'x = 100\n[derived]\np = "q"\nq = "p"', "goes round in a circle"),
        ("x = 100", 'x = 100\n[derived]\nt = "b / 50"', "t is given twice"),
        ("x = 100", 'x = 100\n[derived]\nalpha_u = "1"', "the name alpha_u is taken"),
    ],
)
def test_a_mistake_gets_its_file_place_and_cause(folder, old, new, message):
    (folder / "s.toml").write_text(STUDY.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message) as refusal:
        load_study("s.toml")
    assert str(refusal.value).startswith(("s.toml", "absent.csv"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_case_of_an_example_can_be_modelled(name):
    status = load_study(files("platesweep.configs") / name).grid.cases().status
    assert set(status.flat) - {Status.SKIPPED} == {Status.OK}
