"""From valid cases to the values that a store holds of them."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.errors import InputError
from platesweep.execution.isolation import RAISED, Question, Solver, solve_here
from platesweep.kernels import choice as backends
from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.results import Outcome, Results
from platesweep.kernels.solver import MOST_SECONDS, forecast
from platesweep.schema.faults import Status
from platesweep.schema.outputs import OUTPUTS, outputs_of
from platesweep.schema.panels import to_panels
from platesweep.schema.stresses import equivalent_stress
from platesweep.study.grid import Grid

BACKENDS = ("auto", *backends.BACKENDS)
NO_BACKEND = "none"  # of a study without analyses, which compiles nothing
_FIRST_YIELD_SHARE = 0.3  # of the time that collapse takes by cells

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


def first_yield_seconds(panels: Panels) -> Floats:
    by_cells = replace(panels, discretisation=np.full(len(panels), "cells"))
    return _FIRST_YIELD_SHARE * forecast(by_cells, collapse=True)[0]


@dataclass(frozen=True)
class Recipe:
    """How a run solves its cases."""

    analyses: tuple[str, ...]
    backend: str  # as asked for, until a worker settles it
    case_limit: float = MOST_SECONDS
    solver: Solver = solve_here

    def __post_init__(self) -> None:
        if not (isinstance(self.case_limit, int | float) and self.case_limit > 0):
            raise InputError(
                f"the limit for a case must be a positive number of seconds, not {self.case_limit}"
            )

    def solve(self, valid: Grid) -> dict[str, NDArray[Any]]:
        """Each result, with one row a case."""
        columns, count = valid.cases().columns, valid.count
        panels = to_panels(columns, np.ones(tuple(valid.sizes.values()), bool))
        furthest = next(name for name in ("curves", "collapse", "buckling") if name in self.analyses)
        results = self.solver(panels, Question(furthest, self.backend, self.case_limit))
        no_first_yield = np.zeros(count, bool)
        if "first-yield" in self.analyses:
            no_first_yield = self._add_first_yield(results, panels)

        status, reason = np.full(count, Status.OK), np.zeros(count)
        for outcome in _VERDICTS.keys() & results.outcome.tolist():
            flag, why = _VERDICTS[outcome]
            status[results.outcome == outcome] = flag
            reason[results.outcome == outcome] = OUTPUTS["reason"].flags[why]
        reason[no_first_yield] = OUTPUTS["reason"].flags["no_first_yield"]
        stress = np.broadcast_to(equivalent_stress(columns), tuple(valid.sizes.values())).ravel()
        stress = np.where(stress > 0, stress, np.nan)  # a pressure alone has none
        values = {
            **vars(results),
            "alpha_cr": results.alpha_cr_modes[:, 0],
            "sigma_cr": results.alpha_cr_modes[:, 0] * stress,
            "sigma_u": results.alpha_u * stress,
            "solved_by": np.full(count, OUTPUTS["solved_by"].flags[self.backend]),
            "reason": reason,
            "status": status,
        }
        return {name: np.array(values[name], each.dtype) for name, each in outputs_of(self.analyses).items()}

    def _add_first_yield(self, results: Results, panels: Panels) -> Flags:
        """Returns the cases that this analysis alone fails on."""
        wanted, failed = ~np.isnan(results.alpha_cr_modes[:, 0]), np.zeros(len(panels), bool)
        costly = wanted & (first_yield_seconds(panels) > self.case_limit)
        results.outcome[costly & (results.outcome == Outcome.OK)] = Outcome.TOO_COSTLY
        if len(rows := np.flatnonzero(wanted & ~costly)):
            found = self.solver(panels.take(rows), Question("first-yield", self.backend, self.case_limit))
            results.alpha_y[rows], results.alpha_y_estimate[rows] = found.alpha_y, found.alpha_y_estimate
            earlier = results.outcome[rows]
            failed[rows] = (earlier == Outcome.OK) & (found.outcome != Outcome.OK)
            results.outcome[rows] = np.where(earlier == Outcome.OK, found.outcome, earlier)
        return failed
