"""Taking up a chunk of cases: settling those that need no solver, and forecasting the others."""

from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from platesweep.execution.backlog import Batch
from platesweep.execution.chunk import Recipe, first_yield_seconds
from platesweep.kernels import solver
from platesweep.kernels.arrays import Flags, Ints
from platesweep.kernels.panel.quantities import DISCRETISATIONS
from platesweep.schema.faults import Status
from platesweep.schema.panels import to_panels
from platesweep.store.reuse import OldStore
from platesweep.store.writing import Values
from platesweep.study.grid import Cases, Grid, Region
from platesweep.study.plan import first_case

# Seconds of a core. Spread over several launches, a longer case would still near a watchdog's limit in one.
_LONG_CASE = 1.5
_LEAST_SECONDS = 1e-5
_STRIPS = 1 + DISCRETISATIONS.index("strips")


class Destination(Protocol):
    """A store, or memory."""

    def begin(self, region: Region, derived: Values) -> Flags:
        """Take the derived inputs of a chunk, and say which of its cases are pending."""

    def put(self, numbers: Ints, values: Values) -> None: ...

    def tend(self) -> None:
        """Called often, whether or not results come in."""


def derived_values(block: Grid, cases: Cases) -> Values:
    """Each along its own dimensions only."""
    values = {}
    for name in block.formulas:
        dims, whole = block.dims_of(name), np.broadcast_to(cases.values[name], cases.status.shape)
        values[name] = whole[(*(slice(None) if dim in dims else 0 for dim in block.sizes), ...)]
    return values


def _unplanned(chosen: Flags) -> Batch:
    numbers = np.flatnonzero(chosen)
    return Batch(numbers, np.ones(len(numbers)), numbers, *np.zeros((3, len(numbers)), bool))


def forecast(cases: Cases, chosen: Flags, recipe: Recipe, first: int = 0) -> Batch:
    """`chosen` has one flag a case, and `first` is the number of the first case."""
    numbers = first + np.flatnonzero(chosen)
    if not len(numbers):
        return _unplanned(chosen)
    panels = to_panels(cases.columns, chosen.reshape(cases.status.shape))
    with np.errstate(all="ignore"):
        seconds, keys, discretisation = solver.forecast(panels, collapse="collapse" in recipe.analyses)
        too_costly = seconds > recipe.case_limit  # these are flagged at once
        suits_gpu = (discretisation == _STRIPS) & (seconds < _LONG_CASE)
        if "first-yield" in recipe.analyses:
            extra = first_yield_seconds(panels)
            seconds += np.where(extra > recipe.case_limit, 0, extra)
            suits_gpu[:] = False
    seconds = np.fmax(seconds * ~too_costly, _LEAST_SECONDS)
    return Batch(numbers, seconds, keys, suits_gpu, too_costly, np.zeros(len(numbers), bool))


class Intake:
    def __init__(self, grid: Grid, recipe: Recipe, old: OldStore | None, destination: Destination) -> None:
        self._grid, self._recipe, self._old, self._destination = grid, recipe, old, destination
        self.settled = 0  # without a solver
        self.reused = 0  # of those

    def read(self, regions: Iterable[Region]) -> Iterator[tuple[int, Batch]]:
        """The size of each chunk, and its cases that are left for the solver."""
        for region in regions:
            first = first_case(region, self._grid.sizes)
            block = self._grid.block(region)
            cases = block.cases()
            pending = self._destination.begin(region, derived_values(block, cases))
            left = self._copy_known(cases, self._flag_unsolvable(cases, pending, first), first)
            self.settled += int(pending.sum() - left.sum())
            self._destination.tend()
            lone = self._grid.count == 1  # with nothing to plan, a forecast would only slow `analyse` down
            yield block.count, _unplanned(left) if lone else forecast(cases, left, self._recipe, first)

    def _flag_unsolvable(self, cases: Cases, pending: Flags, first: int) -> Flags:
        status, reason = cases.status.flatten(), cases.reason.flatten()
        left: Flags = pending & (status == Status.OK) & bool(self._recipe.analyses)
        if not self._recipe.analyses:  # what the solver could not take does not matter then
            reason[status == Status.OUT_OF_SCOPE] = 0
            status[status == Status.OUT_OF_SCOPE] = Status.OK
        if len(rows := np.flatnonzero(pending & ~left)):
            self._destination.put(first + rows, {"reason": reason[rows], "status": status[rows]})
        return left

    def _copy_known(self, cases: Cases, left: Flags, first: int) -> Flags:
        known = self._old.find(cases) if self._old and left.any() else None
        if known and (new := left[known.rows]).any():
            self._destination.put(first + known.rows[new], {k: v[new] for k, v in known.values.items()})
            self.reused += int(new.sum())
            left[known.rows] = False
        return left
