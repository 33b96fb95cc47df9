"""What a run would take: the forecast for a sample of its cases, scaled by solving a few batches."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numcodecs import Zstd

from platesweep.cluster.pool import thread_pool
from platesweep.execution.backlog import BLOCK_SLOWNESS, MOST_CASES, Batch
from platesweep.execution.chunk import Recipe
from platesweep.execution.dealing import NUMPY_SLOWNESS
from platesweep.execution.intake import forecast
from platesweep.execution.isolation import Question, harmless
from platesweep.execution.tasks import (
    Report,
    backend_for,
    cut_short,
    first_try,
    introduce,
    solve_batch,
)
from platesweep.kernels.arrays import Ints
from platesweep.schema.faults import Status
from platesweep.schema.panels import to_panels
from platesweep.store.reuse import OldStore
from platesweep.store.template import filled_by_chunks, template
from platesweep.study.definition import Study
from platesweep.study.grid import Grid
from platesweep.study.plan import plan_chunks, spread

_FIRST_SAMPLE, _SAMPLE, _GPU_SAMPLE = 256, 4096, 131_072
_SAMPLING_SECONDS = 2.0
_PROBES, _PROBE_SECONDS, _GPU_PROBE_SECONDS = 8, 0.25, 3.0
_PATIENCE_SECONDS = 3.0  # beyond the time that the probes should take
_DISK_BLOCK = 4096
_METADATA_BYTES = 2 * _DISK_BLOCK + 1000  # a variable's folder, its own file, and its entry in the root's


@dataclass(frozen=True)
class Estimate:
    """Of the whole study."""

    backend: str
    chunks: int
    bytes: float
    core_seconds: float
    gpu_seconds: float
    reused_share: float
    too_costly_share: float
    solved: int  # cases, to time them


def _sample(grid: Grid, size: int) -> Grid:
    return grid.pick(np.arange(grid.count) if size >= grid.count else np.unique(spread(grid.count, size)))


def _forecast(sample: Grid, recipe: Recipe, old: OldStore | None) -> tuple[Batch, int]:
    """Of the cases that a run would solve; and how many it would copy."""
    cases = sample.cases()
    left = (cases.status == Status.OK) & bool(recipe.analyses)
    if known := old.find(cases) if old else None:
        left[known.rows] = False
    return forecast(cases, left, recipe), len(known.rows) if known else 0


def _processor_probes(waiting: Batch, slowness: float) -> Iterator[Batch]:
    """Like cases, as a run batches them, from places that are spread evenly over the work."""
    seconds = _PROBE_SECONDS / slowness
    waiting = waiting.take(waiting.seconds < _PROBES * seconds).by_mesh(largest_first=False)
    before, end = np.cumsum(waiting.seconds) - waiting.seconds, 0
    for place in np.arange(_PROBES) / _PROBES * waiting.seconds.sum():
        start = max(int(np.searchsorted(before, place)), end)
        if rest := waiting.take(slice(start, None)):
            end = start + rest.count_within(seconds, MOST_CASES)
            yield waiting.take(slice(start, end))


def _gpu_probe(waiting: Batch, blocks: int) -> Batch:
    """Stretches of like cases that each fill the device, spread evenly over the rest."""
    waiting = waiting.by_mesh(largest_first=True)
    stride = math.ceil(waiting.seconds.sum() * BLOCK_SLOWNESS / blocks / _GPU_PROBE_SECONDS)
    stretch: Ints = np.arange(len(waiting)) // (2 * blocks)
    return waiting.take(stretch % stride == min(stride, stretch[-1]) // 2)


def _solve_probe(parts: list[Grid], recipe: Recipe, for_gpu: bool) -> Report:
    """A core's time is its own, whatever else this machine is doing."""
    start, report = time.thread_time(), solve_batch(parts, recipe, for_gpu)
    return (
        report
        if backend_for(recipe, for_gpu) == "cuda"
        else replace(report, seconds=time.thread_time() - start)
    )


def _timed(sample: Grid, probes: list[Batch], recipe: Recipe, blocks: int, seconds: float) -> list[Report]:
    """As many as end in time. A kernel cannot be interrupted, so they run in a thread that may be left."""
    reports: list[Report] = []
    for probe in probes:
        if not probe.suits_gpu[0]:  # it may need the cells' kernels, whose build is not to be timed
            like = to_panels(sample.pick(probe.numbers[:1]).cases().columns, np.ones(1, bool))
            recipe.solver(harmless(like), Question("buckling", backend_for(recipe, bool(blocks)), math.inf))
    deadline = time.monotonic() + seconds + _PATIENCE_SECONDS
    with thread_pool(1, wait=False) as pool, suppress(TimeoutError):
        for probe in probes:
            parts = [
                sample.pick(part.numbers) for part in (probe.parts_for_gpu(blocks) if blocks else [probe])
            ]
            task = pool.submit(partial(_solve_probe, parts, recipe, bool(blocks)), ())
            reports.append(task.result(max(deadline - time.monotonic(), 0)))
    return reports


def _core_seconds(sample: Grid, waiting: Batch, recipe: Recipe) -> tuple[float, int]:
    """The time that `waiting` takes, and how many of its cases were solved to tell."""
    if not waiting:
        return 0, 0
    pace = {"numpy": NUMPY_SLOWNESS, "cuda": BLOCK_SLOWNESS}.get(backend_for(recipe, False), 1.0)
    probes = list(_processor_probes(waiting, pace))
    probes = probes[1::2] + probes[::2]  # so that the first are spread too, should time run out
    reports = _timed(sample, probes, recipe, 0, _PROBES * _PROBE_SECONDS)
    timed = [(probe, report) for probe, report in zip(probes, reports, strict=False) if report.values]
    if timed:
        pace = sum(report.seconds for _, report in timed) / sum(probe.seconds.sum() for probe, _ in timed)
    return pace * float(waiting.seconds.sum()), sum(len(probe) for probe, _ in timed)


def _gpu_seconds(sample: Grid, waiting: Batch, recipe: Recipe, blocks: int) -> tuple[float, int]:
    """The same on a GPU. The cases that its first try leaves are not timed, but forecast."""
    if not waiting:
        return 0, 0
    probe, pace = _gpu_probe(waiting, blocks), BLOCK_SLOWNESS / blocks
    for report in _timed(sample, [probe], first_try(recipe), blocks, 3 * _GPU_PROBE_SECONDS):
        if report.values:
            seconds = (
                report.seconds
                + pace * probe.take(cut_short(probe, report.values, recipe)).as_long().seconds.sum()
            )
            return float(seconds * waiting.seconds.sum() / probe.seconds.sum()), len(probe)
    return pace * float(waiting.seconds.sum()), 0


def _store_bytes(study: Study, solved_share: float) -> tuple[int, float]:
    """Its chunks too. Solved numbers hardly compress, and flags and blanks almost vanish."""
    shape, total, filled = plan_chunks(study.grid.sizes), 0.0, filled_by_chunks(study)
    along = {dim: math.ceil(length / shape[dim]) for dim, length in study.grid.sizes.items()}
    for name, variable in template(study, "").variables.items():
        if name in filled:
            files = math.prod(along.get(str(dim), 1) for dim in variable.dims)
            packed = variable.nbytes * (0.75 * solved_share if variable.dtype.kind == "f" else 0.05)
        else:
            values = variable.values
            data = "".join(map(str, values.ravel())).encode() if values.dtype == object else values.tobytes()
            files, packed = 1, len(Zstd().encode(data))
        total += files * max(math.ceil(packed / files / _DISK_BLOCK), 1) * _DISK_BLOCK + _METADATA_BYTES
    return math.prod(along.values()), total


def estimate(study: Study, recipe: Recipe, old: OldStore | None) -> Estimate:
    """In this process, and within seconds whatever the cases."""
    grid, worker = study.grid, introduce(recipe)
    sample, start = _sample(grid, _FIRST_SAMPLE), time.perf_counter()
    waiting, reused = _forecast(sample, recipe, old)
    if sample.count < grid.count:
        affordable = int(sample.count * _SAMPLING_SECONDS / (time.perf_counter() - start))
        if (size := min(affordable, _GPU_SAMPLE if worker.blocks else _SAMPLE)) > sample.count:
            waiting, reused = _forecast(sample := _sample(grid, size), recipe, old)

    on_gpu = waiting.suits_gpu & bool(worker.blocks)
    core, by_core = _core_seconds(sample, waiting.take(~on_gpu & ~waiting.too_costly), recipe)
    gpu, by_gpu = _gpu_seconds(sample, waiting.take(on_gpu & ~waiting.too_costly), recipe, worker.blocks)
    if recipe.backend == "cuda":  # the GPU then takes the processors' batches too, which do not fill it
        core, gpu = 0, gpu + core
    times = grid.count / sample.count
    return Estimate(
        worker.backend,
        *_store_bytes(study, (len(waiting) + reused) / sample.count if study.analyses else 1),
        core * times,
        gpu * times,
        reused / sample.count,
        float(waiting.too_costly.sum()) / sample.count,
        by_core + by_gpu,
    )
