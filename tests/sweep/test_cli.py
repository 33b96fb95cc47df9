"""The commands: their output, exit codes and files."""

import os
import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import tomli_w
import xarray as xr

import platesweep
from platesweep import shell


@pytest.fixture
def study_file(study, folder):
    study["parameters"]["long_edges"] = ["straight"]
    study["derived"] = {"tau": "10 ** (t - 8.5)"}  # out of range at t = 14
    (folder / "s.toml").write_text(tomli_w.dumps(study))


@pytest.fixture
def store(toy, study_file, tmp_path_factory):
    """A fresh copy of one finished run."""
    master = tmp_path_factory.getbasetemp() / "master.zarr"
    if not master.exists():
        platesweep.run("s.toml", master)
    shutil.copytree(master, "out.zarr")
    return xr.open_zarr("out.zarr", chunks=None)


def python(*arguments, **env):
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | env, timeout=300)


def test_a_run_on_worker_processes_in_an_ascii_terminal(folder):
    (folder / "s.toml").write_text(
        'title = "σ"\n[parameters]\na = 1000\nb = 1000\nt = [10, 20]\nsteel = "S355"\ntau = 50\n', "utf-8"
    )
    arguments = ["run", "s.toml", "-o", "out.zarr", "--workers", "1"]
    done = python("-m", "platesweep", *arguments, PYTHONIOENCODING="ascii")
    assert done.returncode == 0, done.stderr
    assert "2: 2 ok" in done.stdout and "cases a second" in done.stdout
    found = xr.open_zarr("out.zarr")
    euler = np.pi**2 * 210_000 / 10.92 * (found.t / 1000) ** 2
    np.testing.assert_allclose(found.alpha_cr * 50 / euler, 9.325, rtol=3e-3)
    assert (found.sigma_u < 1.001 * found.fy).all()


def test_help_loads_nothing_heavy(folder):
    done = python("-X", "importtime", "-m", "platesweep", "--help")
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "export" in done.stdout and "typer" in loaded
    assert not loaded & {"numpy", "xarray", "dask", "pandas", "pydantic"}


def test_the_summary_counts_flagged_cases_and_a_second_run_solves_nothing(cli, toy, study_file):
    first = cli("run s.toml -o out.zarr")
    assert first.code == 0
    for text in ("30: 24 ok, 6 invalid", "bad_tau", "first at a=1000,b=500,t=14", "platesweep export"):
        assert text in first.out
    second = cli("run s.toml -o out.zarr")
    assert (second.code, len(toy.solved)) == (0, 24)
    assert "already complete" in second.out


def test_info_describes_a_store(cli, store):
    text = cli("info out.zarr").out
    for part in ("Plates", "t (5): 10, 11, 12, 13, 14 mm", "fy = 355 MPa", "tau(t)", "alpha_u", "format 2"):
        assert part in text


def test_info_lists_the_backends(cli):
    assert {"cuda", "cpu", "numpy", "available"} <= set(cli("info").out.split())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run absent.toml -o new.zarr", "absent.toml: cannot be read"),
        ("run s.toml -o s.toml --overwrite", "not a platesweep store"),
        ("run s.toml -o s.toml/new.zarr", "cannot be written"),
        ("run s.toml -o new.zarr --backend gpu", "no backend 'gpu'"),
        ("run s.toml -o new.zarr --workers 2 --scheduler s.json", "cannot be combined"),
        ("run s.toml -o out.zarr --analyses buckling", "a different study"),
        ("info s.toml", "is not a platesweep store"),
        ("export absent.zarr r.csv", "does not exist"),
        ("export out.zarr r.pdf", "must end in"),
        ("export out.zarr absent/r.csv", "cannot be written"),
        ("export out.zarr r.csv --case 1", "for a shell model"),
        ("export out.zarr r.inp", "also give a, b, t"),
        ("export out.zarr r.inp --case 30", "numbered 0 to 29"),
        ("export out.zarr r.inp --case t=15", "no case has t = 15"),
        ("export out.zarr r.inp --case 4", "cannot be modelled: tau"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(cli, store, snapshot, line, message):
    before = snapshot()
    done = cli(line)
    (error,) = [text for text in done.err.splitlines() if text.startswith("error: ")]
    assert (done.code, done.out) == (2, "")
    assert message in error
    assert snapshot() == before


def test_without_a_compiler_cpu_is_refused_and_auto_falls_back_with_one_notice(folder, study_file):
    script = """
import platesweep
for t in (10, 12):
    print(platesweep.analyse(a=900, b=900, t=t, fy=355, tau=1, analyses="buckling").backend)
platesweep.run("s.toml", "out.zarr", backend="cpu")
"""
    done = python("-c", script, CXX="no-such-compiler", CUDA_VISIBLE_DEVICES="")
    assert done.stdout.split() == ["numpy", "numpy"]
    assert done.stderr.count("Using the numpy backend") == 1
    assert "InputError: the cpu backend is not available" in done.stderr
    assert not (folder / "out.zarr").exists()


@pytest.mark.parametrize(("name", "read"), [("r.csv", pd.read_csv), ("r.xlsx", pd.read_excel)])
def test_a_table_has_one_row_a_case(cli, store, name, read):
    assert cli(f"export out.zarr {name}").code == 0
    table = read(name)
    assert table.t.tolist() == [10, 11, 12, 13, 14] * 6
    assert table.status.tolist() == (["ok"] * 4 + ["invalid"]) * 6
    digits = (table.a * 1e6 + table.b * 1e2 + table.t).where(table.t < 14)
    np.testing.assert_array_equal(table.alpha_cr, digits)
    np.testing.assert_array_equal(table.alpha_cr_mode3, 3 * digits)


def test_netcdf_holds_the_whole_store(cli, store):
    assert cli("export out.zarr r.nc").code == 0
    found = xr.load_dataset("r.nc", engine="scipy")
    assert set(found.variables) == set(store.variables)
    np.testing.assert_array_equal(found.alpha_cr_modes, store.alpha_cr_modes)
    assert found.long_edges.values.tolist() == ["straight"]
    assert (found.attrs["study"], found.sigma_u.units) == (store.attrs["study"], "MPa")


def test_an_export_replaces_a_file_only_on_request(cli, store, folder):
    (folder / "r.csv").write_text("mine")
    assert cli("export out.zarr r.csv").code == 2
    assert (folder / "r.csv").read_text() == "mine"
    assert cli("export out.zarr r.csv --overwrite").code == 0
    assert len(pd.read_csv("r.csv")) == 30


def test_a_damaged_chunk_is_never_exported_as_numbers(cli, store, folder):
    file = folder / "out.zarr/alpha_u/c.0.0.0.0"
    data = bytearray(file.read_bytes())
    data[-6] ^= 1
    file.write_bytes(data)
    done = cli("export out.zarr r.csv")
    assert done.code == 2 and "damaged" in done.err
    assert not (folder / "r.csv").exists()


def test_the_users_text_never_becomes_a_formula(cli, toy, folder):
    (folder / "t.csv").write_text("id,a,b,t,fy,tau\n=1+1,900,800,10,355,50\n")
    for line in ("run t.csv -o t.zarr", "export t.zarr r.csv", "export t.zarr r.xlsx"):
        assert cli(line).code == 0
    assert pd.read_csv("r.csv").id[0] == "'=1+1"
    cell = openpyxl.load_workbook("r.xlsx")["cases"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_an_exported_table_runs_as_a_study(cli, store):
    cli("export out.zarr r.csv")
    again = platesweep.run("r.csv")
    np.testing.assert_array_equal(again.alpha_u, store.alpha_u.values.ravel())


@pytest.mark.parametrize("case", ["17", "a=2m,b=600,t=12"])
def test_the_chosen_case_goes_to_the_shell_model(cli, store, monkeypatch, case):
    def write(panel, path, analysis, solver):
        path.write_text(f"{analysis} {panel.a} {panel.b} {panel.t} {round(panel.tau)} {panel.straight_long}")

    monkeypatch.setattr(shell, "write_deck", write)
    assert cli(f"export out.zarr r.inp --case {case}").code == 0
    with open("r.inp") as file:
        assert file.read() == "collapse 2000.0 600.0 12.0 3162 True"


def test_an_example_is_copied_run_and_exported_as_a_shell_model(cli, folder):
    assert "deck-panels.toml" in cli("examples").out
    assert cli("examples here").code == 0
    assert (platesweep.run("here/deck-panels.toml", "out.zarr", analyses="buckling").status == 0).all()
    assert cli("export out.zarr r.inp --case id=aft-deck,steel=S275 --analysis buckling").code == 0
    deck = (folder / "r.inp").read_text()
    assert "*BUCKLE" in deck and "** stiffener 1 profile hw = 140" in deck


def test_a_case_with_other_edges_is_exported_with_its_own_imperfection(cli, folder):
    panel = {"a": 700, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100, "edge_y0": ["clamped", "free"]}
    platesweep.run({"parameters": panel | {"imperfection_shape": "mode1", "imperfection": 3}}, "out.zarr")
    assert cli("export out.zarr r.inp --case edge_y0=free").code == 0
    rows = (folder / "r.inp").read_text().split("*NODE, NSET=SHELL\n")[1].split("\n*")[0]
    _, x, y, z = np.loadtxt(rows.splitlines(), delimiter=",").T
    assert np.abs(z[(x == 350) & (y == 0)]) == pytest.approx([3], rel=0.03)


def test_examples_do_not_replace_an_edited_copy(cli, folder):
    (folder / "quickstart.toml").write_text("mine")
    assert cli("examples .").code == 2
    assert (folder / "quickstart.toml").read_text() == "mine"
