"""Losing only the panel at fault when the solver raises an error, or crashes its process."""

import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass

from platesweep.errors import RunError
from platesweep.kernels import solver
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.quantities import DISCRETISATIONS
from platesweep.kernels.results import Results
from platesweep.kernels.routing import choose

RAISED = -1  # an outcome beside the solver's own

# How a queue or a person ends a job. These say nothing about the panels.
_STOP_SIGNALS = {-stop for stop in signal.Signals if stop.name in ("SIGTERM", "SIGINT", "SIGHUP")}
_HARMLESS = {"a": 1000, "b": 1000, "t": 10, "fy": 355, "sigma_x": 100}


@dataclass(frozen=True)
class Question:
    analysis: str  # the furthest that is wanted
    backend: str
    most_seconds: float


Solver = Callable[[Panels, Question], Results]


def _solve(panels: Panels, question: Question) -> Results:
    analysis, backend, limit = vars(question).values()
    if analysis == "first-yield":
        return solver.first_yield(panels, backend=backend)
    collapse, curves = analysis != "buckling", analysis == "curves"
    return solver.solve(panels, collapse=collapse, backend=backend, curves=curves, most_seconds=limit)


def _halving(attempt: Callable[[Panels], Results | None], panels: Panels, analysis: str) -> Results:
    if (results := attempt(panels)) is not None:
        return results
    results = Results.blank(len(panels), analysis == "curves")
    if len(panels) == 1:
        results.outcome[:] = RAISED
        return results
    for half in (slice(len(panels) // 2), slice(len(panels) // 2, None)):
        results.put(half, _halving(attempt, panels.take(half), analysis))
    return results


def solve_here(panels: Panels, question: Question) -> Results:
    def attempt(some: Panels) -> Results | None:
        try:
            return _solve(some, question)
        # Only what a panel can cause. A failing device is not its fault.
        except (ArithmeticError, LookupError, MemoryError, ValueError):
            return None

    return _halving(attempt, panels, question.analysis)


def solve_apart(panels: Panels, question: Question) -> Results:
    """In child processes, for a batch whose worker died.

    A panel is blamed only if it ends two children while this process lives on to see it, and a harmless one
    does not. A wall time ends this process too, so it never costs a case.
    """

    def attempt(some: Panels) -> Results | None:
        results = _in_child(some, question)
        if results is None and len(some) == 1:
            if _in_child(harmless(some), question) is None:
                raise RunError(
                    f"the {question.backend} backend crashes on any panel; try `platesweep info --self-test`"
                )
            return _in_child(some, question)
        return results

    return _halving(attempt, panels, question.analysis)


def harmless(like: Panels) -> Panels:
    """A small plate for the same kernels as the first of `like`."""
    return Panels.of(**_HARMLESS, discretisation=DISCRETISATIONS[max(choose(like)[0] - 1, 0)])


def _in_child(panels: Panels, question: Question) -> Results | None:
    """None if it crashed. Not multiprocessing, which Dask's workers may not use."""
    command, message = [sys.executable, "-P", "-m", __name__], pickle.dumps((panels, question))
    while (child := subprocess.run(command, input=message, capture_output=True)).returncode in _STOP_SIGNALS:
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
