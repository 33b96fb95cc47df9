"""What a worker is asked to do."""

import time
from dataclasses import dataclass, replace

from platesweep.cluster.gpus import is_spare
from platesweep.cluster.pool import this_worker
from platesweep.execution import chunk
from platesweep.execution.chunk import NO_BACKEND, Recipe
from platesweep.schema.outputs import outputs_of
from platesweep.store.writing import Values
from platesweep.study.grid import Grid


@dataclass(frozen=True)
class Worker:
    name: str
    backend: str
    notice: str | None = None  # if that is a fallback
    blocks: int = 0  # that its GPU holds at once


@dataclass(frozen=True)
class Report:
    worker: Worker
    values: Values | None  # one row a case; None for a GPU's batch that found no GPU
    seconds: float


def introduce(recipe: Recipe) -> Worker:
    """Start this worker's backend. It may have a GPU that the driver lacks."""
    if not recipe.analyses:
        return Worker(this_worker(), NO_BACKEND)
    asked = "auto" if recipe.backend == "cuda" and is_spare() else recipe.backend
    return Worker(this_worker(), *chunk.prepare_backend(asked))


def solve_batch(cases: Grid, recipe: Recipe, for_gpu: bool) -> Report:
    """One task."""
    start, worker = time.perf_counter(), introduce(recipe)
    variables, _ = replace(recipe, backend=worker.backend).solve(cases)
    values = {name: variables[name].values for name in outputs_of(recipe.analyses, cases.own)}
    return Report(worker, values, time.perf_counter() - start)
