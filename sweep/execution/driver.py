"""Solving a study, into a store or into memory."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass

import numpy as np
import xarray as xr

from platesweep.cluster.pool import ClusterError, Pool
from platesweep.errors import RunError
from platesweep.execution.backlog import Backlog
from platesweep.execution.chunk import Recipe
from platesweep.execution.dealing import Dealer
from platesweep.execution.intake import Destination, Intake
from platesweep.kernels.arrays import Flags, Ints
from platesweep.schema.outputs import backends_in
from platesweep.store.creating import create_store
from platesweep.store.location import Location
from platesweep.store.locks import locked
from platesweep.store.resuming import Survey, find_resumable, mend_inputs, survey
from platesweep.store.reuse import OldStore
from platesweep.store.template import stored_outputs, template
from platesweep.store.writing import Store, Values, blank_results, writing
from platesweep.study.definition import Study
from platesweep.study.grid import Region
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
    study: Study,
    wanted: Iterable[Region],
    dealer: Dealer,
    old: OldStore | None,
    destination: Destination,
    on_progress: Callable[[int], object] = lambda done: None,
) -> Effort:
    intake = Intake(study.grid, dealer.recipe, old, destination)
    backlog = Backlog(intake.read(wanted), study.grid.count)
    effort, solved, start = Effort(threads=1), 0, time.perf_counter()
    with closing(dealer.solve(study.grid, backlog)) as answers:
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
            chunks = plan_chunks(study.grid.sizes)
            state = Survey(list(regions(study.grid.sizes, chunks)))
        if state.missing:
            with _as_run_errors(), workers as pool:
                dealer = Dealer(pool, Recipe(study.analyses, backend))
                if not metadata:
                    create_store(location, study, chunks, " ".join(sorted(dealer.backends)))
                if old:
                    store.record(old.attrs)
                on_progress(state.done)
                with writing(store, stored_outputs(study), state.backends) as writer:
                    effort = _solve(
                        study, state.missing, dealer, old, writer, lambda new: on_progress(state.done + new)
                    )
        store.record_backends(state.backends)
        store.remove_litter()
    return effort


class _Memory:
    def __init__(self, study: Study) -> None:
        self._grid = grid = study.grid
        self.results = blank_results(stored_outputs(study), grid.count)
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


def solve_in_memory(study: Study, pool: Pool, backend: str, old: OldStore | None = None) -> xr.Dataset:
    memory, sizes = _Memory(study), study.grid.sizes
    with _as_run_errors():
        dealer = Dealer(pool, Recipe(study.analyses, backend))
        _solve(study, regions(sizes, plan_chunks(sizes)), dealer, old, memory)
    used = backends_in(memory.results["solved_by"]) or dealer.backends
    dataset = template(study, " ".join(sorted(used)), memory.results | memory.derived)
    dataset.attrs.update(old.attrs if old else {})
    return dataset
