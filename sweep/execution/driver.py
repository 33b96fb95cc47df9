"""Feeding a study's chunks to workers, into a store or into memory."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import xarray as xr

from platesweep.cluster.pool import ClusterError, Pool
from platesweep.errors import RunError, notices
from platesweep.execution.chunk import NO_BACKEND, Recipe, Report, prepare_backend, solve_chunk
from platesweep.execution.isolation import solve_apart
from platesweep.kernels.backends.cuda import NO_GPU
from platesweep.schema.outputs import backends_in
from platesweep.store.creating import create_store
from platesweep.store.flags import add_new_flags
from platesweep.store.location import Location
from platesweep.store.locks import locked
from platesweep.store.resuming import Survey, find_resumable, mend_inputs, survey
from platesweep.store.reuse import OldStore
from platesweep.store.template import filled_by_chunks, template
from platesweep.store.writing import Store
from platesweep.study.definition import Study
from platesweep.study.grid import Region
from platesweep.study.plan import case_count, guess_seconds, plan_chunks, regions


@dataclass
class Effort:
    """What one run did."""

    cases: int = 0
    reused: int = 0  # of those
    seconds: float = 0  # once the workers were ready
    busy_seconds: float = 0  # of all workers together
    threads: int = 0  # the most at any time


@cache
def _say_once(notice: str) -> None:
    """A script may call `analyse` in a loop."""
    notices.warning(notice)


def _get_ready(recipe: Recipe, store: Store | None) -> tuple[str, str | None]:
    """On a worker, which may have a GPU that the driver lacks."""
    if store:
        store.require_held()
    if recipe.old:
        recipe.old.require_visible()
    return prepare_backend(recipe.backend) if recipe.analyses else (NO_BACKEND, None)


def _start_workers(pool: Pool, recipe: Recipe, store: Store | None = None) -> str:
    """Check each before any work, and name their backends. One that joins later is checked by its tasks."""
    answers = set(pool.ask_all(partial(_get_ready, recipe, store)).values())
    used = {backend for backend, _ in answers}
    for backend, notice in answers:
        if notice and not (backend == "cpu" and "cuda" in used and NO_GPU in notice):
            _say_once(notice)
    return " ".join(sorted(used))


def costliest_first(study: Study, wanted: list[Region]) -> list[Region]:
    """So that no worker is left with a long chunk at the end. Each is judged by the case at its middle."""
    grid, numbers = study.grid, np.zeros(len(wanted), np.int64)
    if len(wanted) < 2 or not study.analyses:
        return wanted
    for dim, size in grid.sizes.items():
        numbers = numbers * size + [(region[dim].start + region[dim].stop) // 2 for region in wanted]
    seconds = guess_seconds(grid.pick(numbers).cases(), study.analyses)
    return [wanted[number] for number in np.argsort(-seconds, kind="stable")]


def fill_store(
    study: Study,
    location: Location,
    workers: AbstractContextManager[Pool],
    backend: str,
    *,
    overwrite: bool = False,
    old: OldStore | None = None,
    on_progress: Callable[[int], object] = lambda done: None,
) -> Effort:
    """Solve what the store lacks, making it if need be. `workers` is entered only if there is work.

    `on_progress` gets the number of cases that are done.
    """
    find_resumable(location, study, overwrite=overwrite)  # refuses before even a lock is left there
    with locked(location, "run") as token:
        store, effort = Store(location, token), Effort()
        if metadata := find_resumable(location, study, overwrite=overwrite):
            state = survey(location, metadata, study)
            mend_inputs(location, metadata, study)
        else:
            chunks = plan_chunks(study.grid, study.analyses)
            state = Survey(list(regions(study.grid.sizes, chunks)))
        if state.missing:
            recipe = Recipe(study.analyses, backend, old)
            try:
                with workers as pool:
                    used = _start_workers(pool, recipe, store)
                    if metadata:
                        add_new_flags(location, metadata)
                    else:
                        create_store(location, study, chunks, used)
                    if old:
                        store.record(old.attrs)
                    effort = _solve_missing(study, store, state, pool, recipe, on_progress)
            except ClusterError as error:
                raise RunError(str(error)) from None
        store.record_backends(state.backends)
        store.remove_litter()
    return effort


def _solve_missing(
    study: Study,
    store: Store,
    state: Survey,
    pool: Pool,
    recipe: Recipe,
    on_progress: Callable[[int], object],
) -> Effort:
    grid, effort, start = study.grid, Effort(), time.perf_counter()
    earlier = grid.count - sum(map(case_count, state.missing))

    def task(region: Region, recipe: Recipe = recipe) -> Callable[[], Report]:
        return partial(solve_chunk, store, region, grid.block(region), recipe)

    on_progress(earlier)
    tasks = ((region, task(region)) for region in costliest_first(study, state.missing))
    for region, report in pool.as_completed(tasks, partial(task, recipe=recipe.with_solver(solve_apart))):
        if not report.backends <= state.backends:
            state.backends |= report.backends
            store.record_backends(state.backends)
        effort.cases += case_count(region)
        effort.reused += report.reused
        effort.busy_seconds += report.seconds
        effort.threads = max(effort.threads, pool.threads(), 1)
        on_progress(earlier + effort.cases)
    effort.seconds = time.perf_counter() - start
    return effort


def solve_in_memory(study: Study, pool: Pool, backend: str, old: OldStore | None = None) -> xr.Dataset:
    grid, recipe = study.grid, Recipe(study.analyses, backend, old)

    def task(region: Region, recipe: Recipe = recipe) -> Callable[[], tuple[dict[str, xr.Variable], int]]:
        return partial(recipe.solve, grid.block(region))

    try:
        dataset = template(study, _start_workers(pool, recipe))
        arrays = {name: dataset.variables[name].copy(deep=True) for name in filled_by_chunks(study)}
        tasks = ((region, task(region)) for region in regions(grid.sizes, plan_chunks(grid, study.analyses)))
        for region, solved in pool.as_completed(tasks, partial(task, recipe=recipe.with_solver(solve_apart))):
            for name, variable in solved[0].items():
                arrays[name][{dim: part for dim, part in region.items() if dim in variable.dims}] = variable
    except ClusterError as error:
        raise RunError(str(error)) from None
    used = " ".join(sorted(backends_in(arrays["solved_by"].values)))
    return dataset.assign(arrays).assign_attrs(
        old.attrs if old else {}, backend=used or dataset.attrs["backend"]
    )
