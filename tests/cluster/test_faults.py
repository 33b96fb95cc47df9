"""Real runs that are killed, interrupted or starved. Each must end with the store of an undisturbed one."""

import os
import random
import shutil
import signal
import time

import psutil
import pytest
import xarray as xr

from platesweep.schema.faults import Status
from platesweep.schema.outputs import flag_names
from tests.cluster.bench import PANELS, files_of, is_alive, wait_for

pytestmark = pytest.mark.processes


def test_workers_killed_again_and_again_on_one_chunk_cost_no_case(bench, reference):
    """More often than Dask would bear. A wall time ends a worker together with its children."""
    bench.hold_after(3)
    run = bench.run()
    for _ in range(5):
        (solver,) = bench.held(run)
        for process in [parent for parent in solver.parents() if parent in run.family()] + [solver]:
            process.kill()
    bench.release()
    run.ends_with(0, f"{PANELS} ok")
    assert sum(panels for _, panels in bench.solved()) == PANELS
    assert files_of(bench.store) == files_of(reference)


def test_a_driver_killed_at_random_moments_loses_nothing(bench, reference):
    """While it lays out the store, twice while chunks are written, and while it adds the checks."""
    chance, done = random.Random(seed := random.randrange(10**6)), 0
    print("seed", seed)
    moments = [
        lambda calls: (bench.store / "zarr.json").exists(),
        *[lambda calls: len(bench.solved()) >= calls + 2] * 2,
        lambda calls: (bench.store / ".checking").exists(),
    ]
    for has_come in moments:
        calls, run = len(bench.solved()), bench.run()
        wait_for(lambda: has_come(calls), run)  # noqa: B023
        family = run.family()
        time.sleep(chance.uniform(0, 0.05))
        run.kill()
        run.wait()
        wait_for(lambda: not any(map(is_alive, family)))  # noqa: B023
        assert sum(panels for _, panels in bench.solved()[calls:]) <= PANELS - done
        done = bench.panels_done() if bench.solved() else 0
    bench.assert_resumes_to(reference, missing=0)


def test_a_busy_store_is_refused_and_ctrl_c_keeps_what_is_done(bench, reference):
    bench.hold_after(4)
    run = bench.run("--workers 2")
    bench.held(run, count=2)
    bench.run("--overwrite").ends_with(2, f"another run is writing to it (process {run.pid} on")
    family = run.family()
    os.killpg(run.pid, signal.SIGINT)
    run.ends_with(1, "interrupted; finished chunks are kept")
    wait_for(lambda: not any(map(is_alive, family)))
    bench.release()
    assert 0 < bench.panels_done() < PANELS
    bench.assert_resumes_to(reference)


def test_ctrl_c_while_the_workers_start_leaves_nothing(bench):
    run = bench.run()
    wait_for(lambda: len(run.family()) > 1, run)  # multiprocessing's tracker comes first
    family = run.family()
    wait_for(lambda: sum(family[-1].cpu_times()) > 0.2, run)  # it is importing
    os.killpg(run.pid, signal.SIGINT)
    assert len(run.ends_with(1, "error: interrupted").splitlines()) == 1
    wait_for(lambda: not any(map(is_alive, family)))
    assert not bench.store.exists()


def test_a_run_that_cannot_write_says_so_and_the_next_mends_a_truncated_chunk(bench, reference):
    """A limit on the size of files fails a write part-way, as a full disk does, and needs no privileges."""
    shutil.copytree(reference, bench.store)
    chunk = bench.store / "alpha_cr_modes/c.3.0.0"
    limit = chunk.stat().st_size - 20
    os.truncate(chunk, limit // 2)
    before = files_of(bench.store)
    of_that_chunk = {key for key in before if "/c.3.0" in key}
    bench.hold_after(0)
    run = bench.run()
    bench.held(run)
    psutil.Process(run.pid).rlimit(psutil.RLIMIT_FSIZE, (limit, limit))
    bench.release()
    run.ends_with(1, "error: out.zarr: File too large; finished chunks are kept")
    assert {key for key, data in files_of(bench.store).items() if data != before[key]} <= of_that_chunk
    bench.assert_resumes_to(reference)


def test_a_case_that_crashes_its_worker_is_the_only_one_lost(bench, reference):
    (bench.folder / "crash").write_text("1200 11")
    bench.run().ends_with(0, "1 not_converged (solver_error)")
    found, expected = (xr.open_zarr(store).load() for store in (bench.store, reference))
    lost = found.sel(a=1200, t=11)
    assert lost.status == Status.NOT_CONVERGED and lost.alpha_u.isnull()
    assert flag_names(lost.reason.attrs)[int(lost.reason)] == "solver_error"
    others = (found.a != 1200) | (found.t != 11)
    results = [name for name in found.data_vars if {"a", "t"} <= set(found[name].dims)]
    xr.testing.assert_identical(found[results].where(others), expected[results].where(others))
