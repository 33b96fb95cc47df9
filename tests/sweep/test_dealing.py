"""Which cases go to a GPU and which to the processor, and what a lost worker or GPU costs."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

import platesweep
from platesweep.cluster.pool import WorkerLost
from platesweep.execution import backlog, chunk, dealing, estimate, isolation, tasks
from platesweep.execution.backlog import Backlog, Batch
from platesweep.kernels import solver
from platesweep.kernels.backends.device import BackendUnavailable
from platesweep.kernels.results import Outcome
from platesweep.kernels.routing import forecast
from platesweep.schema.outputs import flag_names
from platesweep.study.loading import load_study
from tests.sweep.test_store import assert_every_case_in_its_place

pytestmark = pytest.mark.usefixtures("folder")

BLOCKS = 4


@pytest.fixture
def gpu(toy, monkeypatch):
    """`gpu.calls` has the backend and the panels of each call, and `gpu.before(backend)` may spoil it."""
    gpu, solve = SimpleNamespace(calls=[], before=lambda backend: None), isolation.solver.solve

    def watched(panels, *, backend, **options):
        gpu.before(backend)
        gpu.calls.append((backend, panels))
        return solve(panels, backend=backend, **options)

    monkeypatch.setattr(isolation.solver, "solve", watched)
    monkeypatch.setattr(chunk, "prepare_backend", lambda name: ("cuda", None))
    monkeypatch.setattr(tasks, "device_for", lambda backend, kind: SimpleNamespace(blocks=BLOCKS))
    monkeypatch.setattr(tasks, "_processor_backend", lambda: "cpu")
    monkeypatch.setattr(tasks, "_gpu_failures", [])
    return gpu


def solved_by(found):
    return {flag_names(found.solved_by.attrs)[code] for code in found.solved_by.values.ravel()}


@pytest.mark.parametrize("change", [{"discretisation": ["strips", "cells"]}, {"a": [3000, 30_000]}])
def test_cells_and_long_cases_go_to_the_processor_and_the_rest_to_the_gpu_at_once(
    gpu, study, change, monkeypatch
):
    def by_length(panels, collapse):
        return panels.a / 10_000, *forecast(panels, collapse=collapse)[1:]

    monkeypatch.setattr(solver, "forecast", by_length)
    plates = {"a": 3000, "b": 2000, "t": list(range(10, 35)), "n_stiffeners": 3, "hw": 99, "tw": 9}
    study["parameters"] |= plates | change
    found = platesweep.run(study, "out.zarr", workers=1).load()
    (name,) = change
    assert_every_case_in_its_place(found)
    assert [solved_by(found.isel({name: n})) for n in (0, 1)] == [{"cuda"}, {"cpu"}]
    assert max(len(panels) for backend, panels in gpu.calls if backend == "cuda") > 10  # a chunk's most
    assert found.attrs["backend"] == "cpu cuda"


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("long", [[11, 13], [10, 11, 12, 13, 14]])
def test_cases_that_a_gpus_first_try_cuts_short_are_solved_with_the_whole_limit(
    gpu, study, monkeypatch, workers, long
):
    solve, limits = isolation.solver.solve, []

    def limited(panels, *, most_seconds, **options):
        results, slow = solve(panels, **options), np.isin(panels.t, long)
        limits.extend([most_seconds] * len(panels))
        if most_seconds < 5:
            results.alpha_u[slow] = 1
            results.outcome[slow & (panels.b == 500)] = Outcome.TOO_COSTLY
            results.alpha_u_error[slow & (panels.b == 600)] = 0.02
        return results

    monkeypatch.setattr(isolation.solver, "solve", limited)
    found = platesweep.run(study, "out.zarr", workers=workers, case_limit=9).load()
    assert_every_case_in_its_place(found)
    assert (found.alpha_u > 1).all() and (found.status == 0).all()
    assert sorted(limits) == [tasks.FIRST_TRY_SECONDS] * 30 + [9] * 6 * len(long)


def test_a_dry_run_does_not_expect_cells_to_fill_a_gpu(gpu, study, monkeypatch):
    monkeypatch.setattr(estimate, "_timed", lambda *probes: [])
    study["parameters"]["discretisation"] = "cells"
    loaded = load_study(study)
    beside, alone = (
        estimate.estimate(loaded, chunk.Recipe(loaded.analyses, name), None) for name in ("auto", "cuda")
    )
    assert beside.gpu_seconds == alone.core_seconds == 0
    assert alone.gpu_seconds > beside.core_seconds > 0


def test_parts_of_a_gpus_batch_are_prepared_while_others_are_solved(gpu, study, monkeypatch):
    together = threading.Barrier(3, timeout=60)
    gpu.before = lambda backend: together.wait()
    monkeypatch.setattr(backlog, "_PART_WAVES", 1)
    study["parameters"] |= {"a": 1000, "t": np.arange(10, 10.12, 0.01)[:12].tolist(), "b": 500}
    assert_every_case_in_its_place(platesweep.run(study, workers=1))
    assert [len(panels) for _, panels in gpu.calls] == [BLOCKS] * 3


@pytest.mark.parametrize("backend", ["auto", "cuda"])
def test_a_lost_context_costs_no_case(gpu, study, monkeypatch, caplog, backend):
    def fail_later(asked):
        if asked == "cuda" and gpu.calls:
            raise BackendUnavailable(f"the GPU failed (CUDA_ERROR_LAUNCH_TIMEOUT under {backend})")

    gpu.before = fail_later
    monkeypatch.setattr(backlog, "MOST_GPU_CASES", 8)
    found = platesweep.run(study, "out.zarr", backend=backend, workers=1).load()
    assert_every_case_in_its_place(found)
    assert solved_by(found) == {"cuda", "cpu"}
    assert caplog.text.count("Going on with the cpu backend") == 1


def test_a_batch_is_tried_again_however_often_its_worker_dies(gpu, study, monkeypatch):
    deaths = iter(range(20))

    def die(backend):
        if next(deaths, None) is not None:
            raise WorkerLost

    gpu.before = die
    monkeypatch.setattr(dealing, "solve_apart", isolation.solve_here)
    assert_every_case_in_its_place(platesweep.run(study, workers=2))
    assert sum(len(panels) for _, panels in gpu.calls) == 30


def test_every_case_is_dealt_once_and_no_mesh_is_cut_too_small_for_the_device():
    chance, count = np.random.default_rng(0), 40_000
    seconds, mesh = chance.uniform(0.01, 0.2, count), chance.geometric(0.05, count)
    cases = Batch(np.arange(count), seconds, mesh, chance.random(count) > 0.01, *np.zeros((2, count), bool))
    waiting = Backlog(((1000, cases.take(slice(n, n + 1000))) for n in range(0, count, 1000)), count)
    parts = [part for batch in iter(lambda: waiting.for_gpu(256), None) for part in batch.parts_for_gpu(256)]
    others = list(iter(lambda: waiting.for_processor(with_gpu=True), None))
    assert sorted(Batch.joined(parts + others).numbers) == list(range(count))
    assert max(batch.seconds.sum() for batch in others) <= backlog.LONGEST_TASK
    whole = np.bincount(mesh[cases.suits_gpu])
    for part in parts:
        meshes, sizes = np.unique(part.mesh, return_counts=True)
        assert part.suits_gpu.all() and (sizes >= np.minimum(whole[meshes], 256)).all()


def test_a_few_long_cases_do_not_wait_for_the_end_of_a_large_study(monkeypatch):
    monkeypatch.setattr(backlog, "_GPU_WINDOW", 100)
    cases = Batch(np.arange(2000), np.ones(2000), np.zeros(2000), *np.tile([[True], [False], [False]], 2000))
    waiting = Backlog(((100, cases.take(slice(n, n + 100))) for n in range(0, 2000, 100)), 2000)
    waiting.set_aside(waiting.for_gpu(256).take(slice(1)))
    later = list(iter(lambda: waiting.for_gpu(256, more_may_be_long=True), None))
    assert [batch.long.any() for batch in later].index(True) <= backlog._MOST_WINDOWS
