"""What a worker does: evaluate a block of cases, solve the valid ones and write the results."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
import xarray as xr

from platesweep.errors import InputError
from platesweep.execution.isolation import RAISED, Solver, solve_here
from platesweep.kernels import choice as backends
from platesweep.kernels.arrays import Flags
from platesweep.kernels.results import Outcome, Results
from platesweep.schema.faults import Status
from platesweep.schema.layout import Columns
from platesweep.schema.outputs import OUTPUTS, outputs_of
from platesweep.schema.panels import to_panels
from platesweep.schema.stresses import equivalent_stress
from platesweep.store.reuse import OldStore
from platesweep.study.grid import Grid

BACKENDS = ("auto", *backends.BACKENDS)
NO_BACKEND = "none"  # of a study without analyses, which compiles nothing

_VERDICTS: dict[int, tuple[Status, str]] = {
    RAISED: (Status.NOT_CONVERGED, "solver_error"),
    Outcome.NOT_CONVERGED: (Status.NOT_CONVERGED, "no_convergence"),
    Outcome.OUT_OF_SCOPE: (Status.OUT_OF_SCOPE, "beyond_theory"),
    Outcome.MECHANISM: (Status.MECHANISM, "mechanism"),
    Outcome.FAILS_UNLOADED: (Status.FAILS_UNLOADED, "fails_unloaded"),
    Outcome.NOT_TAKEN: (Status.OUT_OF_SCOPE, "no_discretisation"),
    Outcome.UNRESOLVED: (Status.NOT_CONVERGED, "mesh_not_converged"),
    Outcome.TOO_COSTLY: (Status.OUT_OF_SCOPE, "too_costly"),
}


def check_backend_name(name: str) -> None:
    if name not in BACKENDS:
        raise InputError(f"there is no backend {name!r}; choose from {', '.join(BACKENDS)}")


@cache
def prepare_backend(name: str) -> tuple[str, str | None]:
    """The backend that this process uses for `name`, and the notice if that is a fallback."""
    try:
        choice = backends.choose_backend(name)
    except backends.BackendUnavailable as error:
        raise InputError(str(error)) from None
    return choice.name, choice.notice


def _solve_valid(
    columns: Columns, valid: Flags, analyses: Collection[str], backend: str, solver: Solver
) -> Results:
    results = Results.blank(valid.size, "curves" in analyses)
    furthest = next((name for name in ("curves", "collapse", "buckling") if name in analyses), None)
    if furthest and valid.any():
        results.put(valid.ravel(), solver(to_panels(columns, valid), furthest, backend))
    return results


def _add_first_yield(results: Results, columns: Columns, valid: Flags, backend: str, solver: Solver) -> Flags:
    """Returns the cases that this analysis alone fails on."""
    buckles = valid.ravel() & ~np.isnan(results.alpha_cr_modes[:, 0])
    failed = np.zeros(valid.size, bool)
    if buckles.any():
        found = solver(to_panels(columns, buckles.reshape(valid.shape)), "first-yield", backend)
        results.alpha_y[buckles], results.alpha_y_estimate[buckles] = found.alpha_y, found.alpha_y_estimate
        earlier = results.outcome[buckles]
        failed[buckles] = (earlier == Outcome.OK) & (found.outcome != Outcome.OK)
        results.outcome[buckles] = np.where(earlier == Outcome.OK, found.outcome, earlier)
    return failed


def solve_block(
    block: Grid, analyses: Collection[str], backend: str, solver: Solver, old: OldStore | None
) -> tuple[dict[str, xr.Variable], int]:
    """The derived values and results of every case in `block`, and how many cases `old` had."""
    cases = block.cases()
    dims, shape = tuple(block.sizes), cases.status.shape
    valid, known = np.array(cases.status == Status.OK, order="C"), old.find(cases) if old else None
    if known:
        valid.reshape(-1)[known.rows] = False
    results, no_first_yield = _solve_valid(cases.columns, valid, analyses, backend, solver), np.array(False)
    if "first-yield" in analyses:
        no_first_yield = _add_first_yield(results, cases.columns, valid, backend, solver)

    status, reason = cases.status.flatten(), cases.reason.flatten()
    if not analyses:  # what the solver could not take does not matter then
        reason[status == Status.OUT_OF_SCOPE] = 0
        status[status == Status.OUT_OF_SCOPE] = Status.OK
    for outcome, (flag, why) in _VERDICTS.items():
        status[results.outcome == outcome] = flag
        reason[results.outcome == outcome] = OUTPUTS["reason"].flags[why]
    reason[no_first_yield] = OUTPUTS["reason"].flags["no_first_yield"]
    with np.errstate(all="ignore"):  # invalid cases may hold anything
        stress = np.broadcast_to(equivalent_stress(cases.columns), shape).ravel()
        stress = np.where(stress > 0, stress, np.nan)  # a pressure alone has none
        values = {
            **vars(results),
            "alpha_cr": results.alpha_cr_modes[:, 0],
            "sigma_cr": results.alpha_cr_modes[:, 0] * stress,
            "sigma_u": results.alpha_u * stress,
            "solved_by": valid.ravel() * np.int8(OUTPUTS["solved_by"].flags[backend]),
            "reason": reason,
            "status": status,
        }

    variables = {}
    for name in block.formulas:
        whole = xr.Variable(dims, np.broadcast_to(cases.values[name], shape))
        variables[name] = whole.isel({dim: 0 for dim in dims if dim not in block.dims_of(name)})
    for name, output in outputs_of(analyses, block.own).items():
        sizes = {**block.sizes, **output.extra_sizes}
        column = np.array(values[name], output.dtype)
        if known:
            column[known.rows] = known.values[name]
        variables[name] = xr.Variable(tuple(sizes), column.reshape(tuple(sizes.values())))
    return variables, len(known.rows) if known else 0


@dataclass(frozen=True)
class Recipe:
    """How a run solves its blocks."""

    analyses: tuple[str, ...]
    backend: str  # as asked for; each worker settles `auto` for itself
    old: OldStore | None = None
    solver: Solver = solve_here

    def with_solver(self, solver: Solver) -> Self:
        return replace(self, solver=solver)

    def solve(self, block: Grid) -> tuple[dict[str, xr.Variable], int]:
        used = prepare_backend(self.backend)[0] if self.analyses else NO_BACKEND
        return solve_block(block, self.analyses, used, self.solver, self.old)
