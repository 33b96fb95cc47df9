"""No case holds up a run or a dry run."""

import threading

import pytest
import tomli_w

from platesweep.cluster.pool import thread_pool
from platesweep.errors import InputError
from platesweep.execution import estimate
from platesweep.execution.driver import fill_store
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.solver import forecast
from platesweep.schema.outputs import flag_names
from platesweep.store.location import Location
from platesweep.store.reading import opened
from platesweep.study.loading import load_study

PLATES = {"a": 1000, "b": 1000, "t": [10, 12], "fy": 355, "sigma_x": 100}


def test_a_higher_limit_solves_the_cases_that_a_lower_one_flagged(folder):
    study = load_study({"analyses": "buckling", "parameters": PLATES | {"t": 10, "a": [1000, 100_000]}})

    def run(limit):
        effort = fill_store(study, Location.of("out.zarr"), thread_pool(1), "auto", case_limit=limit)
        with opened("out.zarr") as found:
            return effort.cases, [flag_names(found.reason.attrs)[code] for code in found.reason.values]

    plates = Panels.of(**PLATES | {"t": 10, "a": [1000, 100_000]})
    between = float(forecast(plates, collapse=False)[0].mean())
    assert run(between) == (2, ["none", "too_costly"])
    assert run(between) == (0, ["none", "too_costly"])
    assert run(float("inf")) == (1, ["none", "none"])
    with pytest.raises(InputError, match="positive number of seconds"):
        run(float("nan"))


def test_a_dry_run_ends_though_the_solver_does_not(toy, cli, folder, monkeypatch):
    over = threading.Event()
    toy.tamper = lambda panels, results: over.wait()
    monkeypatch.setattr(estimate, "_PATIENCE_SECONDS", -1.8)
    (folder / "s.toml").write_text(tomli_w.dumps({"parameters": PLATES}))
    try:
        assert "from the meshes alone" in cli("run s.toml -o out.zarr --dry-run").out
    finally:
        over.set()
