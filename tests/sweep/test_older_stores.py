"""Stores from before a result or a flag existed."""

import json
import shutil

import pytest
import xarray as xr
import zarr

import platesweep
from platesweep.kernels.results import Outcome
from platesweep.schema.outputs import flag_names

STUDY = {"parameters": {"a": 1000, "b": 500, "t": [10, 11, 600, 12], "fy": 355, "sigma_x": 100}}
OLD_FLAGS = {
    "status": "ok pending skipped invalid not_converged out_of_scope",
    "reason": "none unsupported_pressure not_a_plate no_convergence",
}


def words(variable):
    return [flag_names(variable.attrs)[value] for value in variable.values.tolist()]


@pytest.fixture
def older(toy, folder):
    """Without `governs`, with other flags, and a chunk a case: ok, declined, invalid, not converged."""
    toy.chunk = 1
    platesweep.run(STUDY, "old.zarr")
    toy.solved.clear()
    root = json.loads((folder / "old.zarr/zarr.json").read_text())
    arrays = root["consolidated_metadata"]["metadata"]
    del arrays["governs"]
    shutil.rmtree("old.zarr/governs")
    for name, values in {"status": [0, 5, 3, 4], "reason": [0, 1, 2, 3]}.items():
        flags = {"flag_meanings": OLD_FLAGS[name], "flag_values": list(range(len(OLD_FLAGS[name].split())))}
        array = zarr.open_array(f"old.zarr/{name}").with_config({"write_empty_chunks": True})
        array[:] = values
        array.update_attributes(flags)
        arrays[name]["attributes"] |= flags
    (folder / "old.zarr/zarr.json").write_text(json.dumps(root))


def test_resuming_keeps_its_numbers_and_adds_the_flags_that_it_lacks(older, toy, folder):
    for chunk in (2, 3):
        (folder / f"old.zarr/status/c/{chunk}").unlink()
    toy.tamper = lambda panels, results: results.outcome.fill(Outcome.MECHANISM)
    platesweep.run(STUDY, "old.zarr")
    for consolidated in (True, False):
        found = xr.open_zarr("old.zarr", consolidated=consolidated)
        assert words(found.reason) == ["none", "unsupported_pressure", "not_a_plate", "mechanism"]
        assert words(found.status) == ["ok", "out_of_scope", "invalid", "mechanism"]


def test_reuse_goes_by_the_flags_names_and_solves_what_was_declined(older, toy):
    found = platesweep.run(STUDY, reuse="old.zarr")
    assert toy.solved == [1000_0500_11]
    assert words(found.reason) == ["none", "none", "not_a_plate", "no_convergence"]
