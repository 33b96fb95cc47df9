"""What a worker is asked to do."""

import socket
import time
from collections import deque
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from platesweep.cluster.gpus import is_spare
from platesweep.cluster.pool import Running, this_worker, thread_pool
from platesweep.execution import chunk
from platesweep.execution.backlog import Batch
from platesweep.execution.chunk import NO_BACKEND, Recipe
from platesweep.kernels.analysis.estimate import WANTED_ERROR
from platesweep.kernels.arrays import Flags
from platesweep.kernels.backends.device import STREAMS, WAVES_IN_HAND, BackendUnavailable
from platesweep.kernels.choice import describe_backend, device_for
from platesweep.schema.outputs import OUTPUTS
from platesweep.store.limited import LIMITED
from platesweep.store.writing import Values
from platesweep.study.grid import Grid

FIRST_TRY_SECONDS = 0.5  # of a core, as forecast for a case or for one stage of it
_gpu_failures: list[str] = []  # of this process: CUDA does not recover from a lost context


@dataclass(frozen=True)
class Worker:
    name: str
    backend: str
    notice: str | None = None  # if that is a fallback
    blocks: int = 0  # that its GPU holds at once


@dataclass(frozen=True)
class Report:
    worker: Worker
    values: Values | None  # one row a case; None for a batch that needed a GPU and had none
    seconds: float


def _processor_backend() -> str:
    return "cpu" if describe_backend("cpu").available else "numpy"


def introduce(recipe: Recipe) -> Worker:
    """Start this worker's backend. It may have a GPU that the driver lacks."""
    if not recipe.analyses:
        return Worker(this_worker(), NO_BACKEND)
    backend, notice = chunk.prepare_backend(
        "auto" if recipe.backend == "cuda" and is_spare() else recipe.backend
    )
    if backend != "cuda":
        return Worker(this_worker(), backend, notice)
    if _gpu_failures:
        backend = _processor_backend()
        notice = f"Going on with the {backend} backend on {socket.gethostname()}: {_gpu_failures[0]}."
        return Worker(this_worker(), backend, notice)
    device = device_for(backend, "strips")
    return Worker(this_worker(), backend, notice, device.blocks if device else 0)


def backend_for(recipe: Recipe, for_gpu: bool) -> str:
    """A GPU's worker solves a processor's batch on its own core, unless only the GPU was asked for."""
    backend = introduce(recipe).backend
    if backend == "cuda" and not for_gpu and recipe.backend == "auto" and _processor_backend() == "cpu":
        return "cpu"
    return backend


def first_try(recipe: Recipe) -> Recipe:
    """On a GPU, where a thousand cases would wait for one that needs a long search or a fine mesh."""
    return replace(recipe, case_limit=min(recipe.case_limit, FIRST_TRY_SECONDS))


def cut_short(batch: Batch, values: Values, recipe: Recipe) -> Flags:
    """The cases of a first try that the recipe's own limit might solve, or solve better."""
    limited = np.isin(values["reason"], [OUTPUTS["reason"].flags[why] for why in LIMITED])
    limited |= values.get("alpha_u_error", 0) > WANTED_ERROR
    return np.asarray(limited & ~batch.too_costly & (recipe.case_limit > FIRST_TRY_SECONDS))


def solve_parts(parts: list[Grid], recipe: Recipe, blocks: int) -> Values:
    """Several parts go side by side, as far as the memory that their shapes take allows."""
    if len(parts) == 1:
        return recipe.solve(parts[0])
    waiting, solved, in_hand = deque(enumerate(parts)), dict[int, Values](), 0
    running: Running[int, Values] = Running()
    with thread_pool(STREAMS) as pool:
        while waiting or running:
            while waiting and len(running) < STREAMS and in_hand < WAVES_IN_HAND * blocks:
                number, part = waiting.popleft()
                running.add(number, pool.submit(partial(recipe.solve, part), ()))
                in_hand += part.count
            for number, future in running.collect():
                solved[number] = future.result()
                in_hand -= parts[number].count
    return {name: np.concatenate([solved[n][name] for n in range(len(parts))]) for name in solved[0]}


def solve_batch(parts: list[Grid], recipe: Recipe, for_gpu: bool) -> Report:
    """One task. What a GPU cannot solve goes back, to be dealt again."""
    start, worker, values = time.perf_counter(), introduce(recipe), None
    backend = backend_for(recipe, for_gpu)
    try:
        if backend == "cuda" or not for_gpu:
            values = solve_parts(parts, replace(recipe, backend=backend), max(worker.blocks, 1))
    except BackendUnavailable as error:
        if backend != "cuda":
            raise
        _gpu_failures.append(str(error))
        worker = introduce(recipe)
    return Report(worker, values, time.perf_counter() - start)
