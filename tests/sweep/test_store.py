"""What a store holds, how a run resumes, and what is never overwritten."""

import json
import tomllib
import warnings

import numpy as np
import pytest
import xarray as xr

import platesweep
from platesweep import InputError
from platesweep.execution import chunk, driver
from platesweep.kernels.results import Outcome
from platesweep.schema.faults import Status
from platesweep.schema.outputs import flag_names
from platesweep.store.chunks import Chunks
from platesweep.study.plan import plan_chunks, regions

pytestmark = pytest.mark.usefixtures("toy", "folder")


def assert_every_case_in_its_place(found):
    assert (found.alpha_cr == found.a * 1e6 + found.b * 1e2 + found.t).all()
    assert (found.alpha_cr_modes == found.alpha_cr * found.mode).all()
    assert (found.status == Status.OK).all()


def test_plain_xarray_reads_the_store(study, toy):
    toy.chunk = 4  # so that the last chunk along t is short
    platesweep.run(study, "out.zarr")
    with warnings.catch_warnings(action="error"):
        found = xr.open_zarr("out.zarr").load()
    assert_every_case_in_its_place(found)
    assert found.alpha_u.encoding["chunks"] == (1, 1, 3)
    assert all({"units", "long_name"} <= set(v.attrs) for v in found.variables.values())
    assert (found.t.units, found.sigma_u.units, float(found.E)) == ("mm", "MPa", 210_000)
    assert tomllib.loads(found.attrs["study"]) == study
    assert (found.attrs["format_version"], found.attrs["backend"]) == (2, "cpu")
    statuses = "ok pending skipped invalid not_converged out_of_scope mechanism fails_unloaded"
    assert (found.status.flag_meanings, found.status.flag_values) == (statuses, list(range(8)))


def test_plain_xarray_masks_and_reduces_a_whole_store(study):
    study["parameters"] |= {"steel": "S355", "n_stiffeners": 1, "hw": 80, "tw": 8}
    del study["parameters"]["fy"]
    platesweep.run(study | {"load_cases": {"sag": {"tau": 0}, "hog": {"tau": 50}}}, "out.zarr")
    found = xr.open_zarr("out.zarr")
    thick = found.where(found.t > 12)
    assert float(thick.min().alpha_cr) == 1000_0500_13
    assert float(thick.mean().alpha_cr) == 2000_0550_13.5
    assert set(found.alpha_u.idxmin("load_case").values.ravel()) == {"sag"}
    assert thick.steel.values.tolist() == "S355"


def test_a_store_has_few_files(study, folder, monkeypatch):
    monkeypatch.setattr(driver, "plan_chunks", plan_chunks)
    study["parameters"] |= {"n_stiffeners": [1, 2], "hw": list(range(60, 127)), "tw": 8, "b": 2000}
    assert platesweep.run(study, "out.zarr").status.size > 2000
    assert len(list((folder / "out.zarr").rglob("*"))) < 250


@pytest.mark.parametrize("shape", [(10**6,), (10,) * 6, (2, 63, 2, 63, 63), (3, 84, 3969), (127, 7875)])
def test_a_million_cases_make_few_chunks_whatever_their_shape(shape):
    sizes = dict(zip("uvwxyz", shape, strict=False))
    assert 100 < len(list(regions(sizes, plan_chunks(sizes)))) < 400


def test_results_in_memory_equal_those_in_a_store(study):
    study["parameters"] |= {"b": 500, "long_edges": ["free", "straight"]}
    xr.testing.assert_identical(platesweep.run(study), platesweep.run(study, "out.zarr").load())


def test_only_the_analyses_asked_for_are_kept(study, toy):
    assert "alpha_cr" not in platesweep.run(study, "none.zarr", analyses=[])
    assert toy.solved == []
    found = platesweep.run(study, "buckling.zarr", analyses="buckling")
    assert "alpha_cr" in found and "alpha_u" not in found


@pytest.mark.parametrize("error", [None, np.linalg.LinAlgError, IndexError, MemoryError])
def test_a_panel_that_defeats_the_solver_costs_only_itself(study, toy, error):
    def tamper(panels, results):
        bad = panels.t == 11
        if error and bad.any():
            raise error
        results.outcome[bad], results.alpha_u[bad] = Outcome.NOT_CONVERGED, np.nan

    toy.tamper = tamper
    found = platesweep.run(study)
    assert_every_case_in_its_place(found.drop_sel(t=11))
    lost = found.sel(t=11)
    assert (lost.status == Status.NOT_CONVERGED).all() and lost.alpha_u.isnull().all()
    assert flag_names(lost.reason.attrs)[int(lost.reason[0, 0])] == (
        "solver_error" if error else "no_convergence"
    )


def test_an_interrupted_run_resumes_with_what_is_missing(study, toy):
    def interrupt(panels, results):
        if panels.a[0] == 3000:
            raise KeyboardInterrupt

    toy.tamper = interrupt
    with pytest.raises(KeyboardInterrupt):
        platesweep.run(study, "out.zarr", workers=1)
    partial = xr.open_zarr("out.zarr").load()
    assert (partial.status.sel(a=3000) == Status.PENDING).all()
    assert partial.alpha_u.sel(a=3000).isnull().all()

    toy.tamper, toy.solved = lambda panels, results: None, []
    assert_every_case_in_its_place(platesweep.run(study, "out.zarr"))
    assert len(toy.solved) == 10


def test_a_chunk_that_was_written_in_part_is_not_done(study, monkeypatch):
    write = Chunks.write

    def full_disk(chunks, name, *arguments):
        if name == "sigma_u":
            raise OSError(28, "No space left on device")
        write(chunks, name, *arguments)

    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr(Chunks, "write", full_disk)
        platesweep.run(study, "out.zarr")
    assert (xr.open_zarr("out.zarr").status == Status.PENDING).all()
    assert platesweep.run(study, "out.zarr").sigma_u.notnull().all()


def test_another_study_replaces_a_store_only_on_request(study, folder, snapshot):
    platesweep.run(study, "out.zarr")
    (folder / "out.zarr/notes.txt").write_text("mine")
    xr.Dataset({"x": ("n", [7])}).to_zarr("out.zarr/mine.zarr", consolidated=False)
    before = snapshot()
    study["parameters"]["t"] = [20]
    with pytest.raises(InputError, match="out.zarr: holds the results of a different study"):
        platesweep.run(study, "out.zarr")
    assert snapshot() == before
    found = platesweep.run(study, "out.zarr", analyses="buckling", overwrite=True)
    assert found.t.values.tolist() == [20] and "alpha_u" not in found
    assert (folder / "out.zarr/notes.txt").read_text() == "mine"
    assert xr.open_zarr("out.zarr/mine.zarr", consolidated=False).x.values.tolist() == [7]


@pytest.mark.parametrize("out", ["thesis.txt", ".", "other.zarr"])
def test_nothing_but_our_own_store_is_ever_overwritten(study, folder, snapshot, out):
    (folder / "thesis.txt").write_text("mine")
    xr.Dataset({"x": ("n", [1])}).to_zarr("other.zarr", consolidated=False)
    before = snapshot()
    with pytest.raises(InputError, match="not a platesweep store"):
        platesweep.run(study, out, overwrite=True)
    assert snapshot() == before


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_newer_format_is_refused(study, folder, snapshot, overwrite):
    platesweep.run(study, "out.zarr")
    root = folder / "out.zarr/zarr.json"
    metadata = json.loads(root.read_text())
    metadata["attributes"]["format_version"] = 3
    del metadata["consolidated_metadata"]  # which that format might do without
    root.write_text(json.dumps(metadata))
    before = snapshot()
    with pytest.raises(InputError, match="has format 3"):
        platesweep.run(study, "out.zarr", overwrite=overwrite)
    assert snapshot() == before


def test_the_backend_of_each_case_is_recorded(study, toy, monkeypatch):
    toy.tamper = lambda panels, results: monkeypatch.setattr(
        chunk, "prepare_backend", lambda _: ("numpy", None)
    )
    study["where"] = "t < 14"
    with warnings.catch_warnings(action="error"):
        found = platesweep.run(study, "out.zarr", workers=1).load()
    names = flag_names(found.solved_by.attrs)
    assert [names[code] for code in found.solved_by.sel(b=500, t=10).values] == ["cpu", "numpy", "numpy"]
    assert {names[code] for code in found.solved_by.sel(t=14).values.ravel()} == {"none"}
    assert found.attrs["backend"] == "cpu numpy"
