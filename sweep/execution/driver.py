"""Solving a study, into a store or into memory."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.cluster.pool import ClusterError, Pool
from platesweep.errors import RunError
from platesweep.execution.backlog import Backlog
from platesweep.execution.chunk import Recipe
from platesweep.execution.dealing import Dealer
from platesweep.execution.intake import Destination, Intake
from platesweep.kernels.arrays import Flags, Ints
from platesweep.kernels.solver import MOST_SECONDS
from platesweep.schema.outputs import backends_in, outputs_of
from platesweep.store.creating import create_store
from platesweep.store.limited import limit_of, record_limit, reopen_limited
from platesweep.store.location import Location
from platesweep.store.locks import locked
from platesweep.store.resuming import Survey, find_resumable, mend_inputs, survey
from platesweep.store.reuse import OldStore
from platesweep.store.template import stored_outputs, template
from platesweep.store.writing import Store, Values, blank_results, writing
from platesweep.study.definition import Study
from platesweep.study.grid import Grid, Region
from platesweep.study.plan import case_count, plan_chunks, regions


@dataclass
class Effort:
    """What one run did."""

    cases: int = 0
    reused: int = 0  # of those
    seconds: float = 0  # once the workers were ready
    busy_seconds: float = 0  # of all workers together
    threads: int = 0  # the most at any time


@contextmanager
def _as_run_errors() -> Iterator[None]:
    try:
        yield
    except ClusterError as error:
        raise RunError(str(error)) from None


def _solve(
    grid: Grid,
    wanted: Iterable[Region],
    dealer: Dealer,
    old: OldStore | None,
    destination: Destination,
    on_progress: Callable[[int], object] = lambda done: None,
) -> Effort:
    intake = Intake(grid, dealer.recipe, old, destination)
    backlog = Backlog(intake.read(wanted), grid.count)
    effort, solved, start = Effort(threads=1), 0, time.perf_counter()
    with closing(dealer.solve(grid, backlog)) as answers:
        for answer in answers:
            if answer:
                batch, report = answer
                destination.put(batch.numbers, report.values or {})
                solved += len(batch)
                effort.busy_seconds += report.seconds
                effort.threads = max(effort.threads, dealer.pool.threads())
            destination.tend()
            on_progress(intake.settled + solved)
    effort.cases, effort.reused = intake.settled + solved, intake.reused
    effort.seconds = time.perf_counter() - start
    on_progress(effort.cases)
    return effort


def fill_store(
    study: Study,
    location: Location,
    workers: AbstractContextManager[Pool],
    backend: str,
    *,
    overwrite: bool = False,
    old: OldStore | None = None,
    case_limit: float = MOST_SECONDS,
    on_progress: Callable[[int], object] = lambda done: None,
) -> Effort:
    """Solve what the store lacks, making it if need be. `workers` is entered only if there is work.

    `on_progress` gets the number of cases that are done.
    """
    recipe = Recipe(study.analyses, backend, case_limit)
    find_resumable(location, study, overwrite=overwrite)  # refuses before even a lock is left there
    with locked(location, "run") as token:
        store, effort = Store(location, token), Effort()
        if metadata := find_resumable(location, study, overwrite=overwrite):
            state = survey(location, metadata, study)
            if case_limit > limit_of(metadata) and reopen_limited(location, metadata):
                state = survey(location, metadata, study)
            mend_inputs(location, metadata, study)
        else:
            chunks = plan_chunks(study.grid.sizes)
            state = Survey(list(regions(study.grid.sizes, chunks)))
        if state.missing:
            with _as_run_errors(), workers as pool:
                dealer = Dealer(pool, recipe)
                if not metadata:
                    create_store(location, study, chunks, " ".join(sorted(dealer.backends)))
                if old:
                    store.record(old.attrs)
                record_limit(store, case_limit)
                on_progress(state.done)
                with writing(store, stored_outputs(study), state.backends) as writer:
                    effort = _solve(
                        study.grid,
                        state.missing,
                        dealer,
                        old,
                        writer,
                        lambda new: on_progress(state.done + new),
                    )
        store.record_backends(state.backends)
        store.remove_litter()
    return effort


class _Memory:
    def __init__(self, grid: Grid, analyses: Collection[str]) -> None:
        self._grid = grid
        self.results = blank_results(outputs_of(analyses, grid.own), grid.count)
        self.derived = {
            name: np.empty([grid.sizes[dim] for dim in grid.dims_of(name)]) for name in grid.formulas
        }

    def begin(self, region: Region, derived: Values) -> Flags:
        for name, values in derived.items():
            self.derived[name][tuple(region[dim] for dim in self._grid.dims_of(name))] = values
        return np.ones(case_count(region), bool)

    def put(self, numbers: Ints, values: Values) -> None:
        for name in values.keys() & self.results.keys():
            self.results[name][numbers] = values[name]

    def tend(self) -> None:
        """Nothing waits to be saved."""


def solve_grid(
    grid: Grid, recipe: Recipe, pool: Pool, old: OldStore | None = None
) -> tuple[dict[str, NDArray[Any]], set[str]]:
    """Its derived inputs and its results, these with one row a case; and the backends that solved them."""
    memory = _Memory(grid, recipe.analyses)
    with _as_run_errors():
        dealer = Dealer(pool, recipe)
        _solve(grid, regions(grid.sizes, plan_chunks(grid.sizes)), dealer, old, memory)
    return memory.results | memory.derived, backends_in(memory.results["solved_by"]) or dealer.backends


def solve_in_memory(
    study: Study, pool: Pool, backend: str, old: OldStore | None = None, case_limit: float = MOST_SECONDS
) -> xr.Dataset:
    filled, used = solve_grid(study.grid, Recipe(study.analyses, backend, case_limit), pool, old)
    dataset = template(study, " ".join(sorted(used)), filled)
    dataset.attrs.update(old.attrs if old else {})
    return dataset
