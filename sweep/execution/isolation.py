"""Losing only the panel at fault when the solver raises an error, or crashes its process."""

import pickle
import signal
import subprocess
import sys
from collections.abc import Callable

import numpy as np

from platesweep.errors import RunError
from platesweep.kernels import solve
from platesweep.kernels.cells.first_yield import find_first_yield
from platesweep.kernels.cells.solve import solve_drawings
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import Results
from platesweep.schema.drawings import Drawings

Batch = Panels | Drawings
# From the panels, the furthest analysis that is wanted of them, and the backend.
Solver = Callable[[Batch, str, str], Results]

RAISED = -1  # an outcome beside the solver's own

# How a queue or a person ends a job. These say nothing about the panels.
_STOP_SIGNALS = {-stop for stop in signal.Signals if stop.name in ("SIGTERM", "SIGINT", "SIGHUP")}
_HARMLESS = {"a": 1000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}


def _solve(panels: Batch, analysis: str, backend: str) -> Results:
    collapse, curves = analysis != "buckling", analysis == "curves"
    if isinstance(panels, Panels):
        return solve.solve(panels, collapse=collapse, backend=backend, curves=curves)
    if analysis == "first-yield":
        return find_first_yield(list(panels.each), backend)
    return solve_drawings(list(panels.each), collapse=collapse, backend=backend, curves=curves)


def _halving(attempt: Callable[[Batch], Results | None], panels: Batch, analysis: str) -> Results:
    if (results := attempt(panels)) is not None:
        return results
    results = Results.blank(len(panels), analysis == "curves")
    if len(panels) == 1:
        results.outcome[:] = RAISED
        return results
    for half in (slice(len(panels) // 2), slice(len(panels) // 2, None)):
        results.put(half, _halving(attempt, panels.take(half), analysis))
    return results


def solve_here(panels: Batch, analysis: str, backend: str) -> Results:
    def attempt(some: Batch) -> Results | None:
        try:
            return _solve(some, analysis, backend)
        # Only what a panel can cause. A failing device or disk stops the run, so that it can be resumed.
        except (ArithmeticError, LookupError, MemoryError, ValueError):
            return None

    return _halving(attempt, panels, analysis)


def solve_apart(panels: Batch, analysis: str, backend: str) -> Results:
    """In child processes, for a chunk whose worker died.

    A panel is blamed only if it ends two children while this process lives on to see it, and a harmless one
    does not. A wall time ends this process too, so it never costs a case.
    """

    def attempt(some: Batch) -> Results | None:
        results = _in_child(some, analysis, backend)
        if results is None and len(some) == 1:
            if _in_child(_harmless(some), analysis, backend) is None:
                raise RunError(
                    f"the {backend} backend crashes on any panel; try `platesweep info --self-test`"
                )
            return _in_child(some, analysis, backend)
        return results

    return _halving(attempt, panels, analysis)


def _harmless(like: Batch) -> Batch:
    plate = Panels.of(**_HARMLESS)
    return plate if isinstance(like, Panels) else Drawings(np.array([Panel.of(plate)]))


def _in_child(panels: Batch, analysis: str, backend: str) -> Results | None:
    """None if it crashed. Not multiprocessing, which Dask's workers may not use."""
    command, question = [sys.executable, "-P", "-m", __name__], pickle.dumps((panels, analysis, backend))
    while (child := subprocess.run(command, input=question, capture_output=True)).returncode in _STOP_SIGNALS:
        pass
    if child.returncode:
        return None
    answer: Results | Exception = pickle.loads(child.stdout)
    if isinstance(answer, Exception):
        raise answer
    return answer


def _answer_parent() -> None:
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    try:
        pipe.write(pickle.dumps(solve_here(*pickle.load(sys.stdin.buffer))))
    except Exception as error:
        pipe.write(pickle.dumps(error))
    pipe.flush()


if __name__ == "__main__":
    _answer_parent()
