"""Cutting a grid into chunks, each one task and one file a variable in the store."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.schema.faults import Status
from platesweep.schema.layout import Layout
from platesweep.schema.panels import needs_cells
from platesweep.study.grid import Cases, Grid, Region

# A task costs some 70 ms to schedule and write, and is lost whole when a run is interrupted.
_SHORTEST_TASK, _LONGEST_TASK = 1.0, 4.0
_TASKS_TO_SHARE = 64
_MOST_TASKS = 100_000
_SMALLEST_CHUNK = 4
BLOCK = 65_536  # the most cases that are in memory together
_SAMPLE = 1024
_UNKNOWN_SECONDS = 1e-3  # a case, when `where` leaves none of the sample
_CELL_SECONDS = {"buckling": 0.02, "collapse": 0.3, "first-yield": 0.1}  # with one stiffener


def chunk_sizes(sizes: Mapping[str, int], cases: int) -> dict[str, int]:
    """The shape of chunks of at most `cases` cases that follow each other in C order."""
    chunks = {}
    for dim, size in reversed(list(sizes.items())):
        chunks[dim] = math.ceil(size / math.ceil(size / cases))
        cases = cases // size if chunks[dim] == size else 1
    return {dim: chunks[dim] for dim in sizes}


def regions(sizes: Mapping[str, int], chunks: Mapping[str, int]) -> Iterator[Region]:
    for corner in itertools.product(*(range(0, size, chunks[dim]) for dim, size in sizes.items())):
        yield {d: slice(i, min(i + chunks[d], sizes[d])) for d, i in zip(sizes, corner, strict=True)}


def blocks(sizes: Mapping[str, int]) -> Iterator[Region]:
    """All cases in C order, in pieces that fit in memory."""
    return regions(sizes, chunk_sizes(sizes, BLOCK))


def case_count(region: Region) -> int:
    return math.prod(part.stop - part.start for part in region.values())


def spread(count: int, wanted: int) -> Ints:
    """Case numbers in golden-ratio steps, which cannot fall into step with a dimension as even strides do."""
    return np.asarray(np.arange(wanted) * (math.sqrt(5) - 1) / 2 % 1 * count, np.int64)


def guess_seconds(cases: Cases, analyses: Collection[str]) -> Floats:
    """A guess at each case's time on one core. Only the size and order of chunks depend on it."""
    c, collapse = Layout(cases.columns), "collapse" in analyses
    with np.errstate(all="ignore"):  # invalid cases may hold anything
        strips = c["n_stiffeners"] + 1.0
        by_strips = 3e-3 * strips**1.7 if collapse else 2e-5 * strips**2 * np.where(c["tau"] == 0, 1, 10)
        size = ((1 + sum(each.count * (1 + each.closed) for each in c.stiffeners)) / 2) ** 1.5
        size = size * np.where((c["tau"] == 0) & (c["psi_x"] == 1), 1, 3)  # shorter waves
        cells = {name: seconds * size * (name in analyses) for name, seconds in _CELL_SECONDS.items()}
        seconds = np.where(needs_cells(cases.columns), cells["buckling"] + cells["collapse"], by_strips)
        return np.where(cases.status == Status.OK, (seconds + cells["first-yield"]) * c["resolution"] ** 3, 0)


def plan_chunks(grid: Grid, analyses: Collection[str]) -> dict[str, int]:
    """Chunk sizes that depend on the study alone, so that every machine makes the same store."""
    if not analyses:
        return chunk_sizes(grid.sizes, BLOCK)
    sample = grid.pick(spread(grid.count, _SAMPLE)).cases()
    valid = sample.status == Status.OK
    seconds = guess_seconds(sample, analyses)[valid] if valid.any() else np.array([_UNKNOWN_SECONDS])
    total = seconds.sum() / _SAMPLE * grid.count
    task = min(max(total / _TASKS_TO_SHARE, _SHORTEST_TASK), _LONGEST_TASK)
    # The root mean square leans to the costly cases, which tend to sit together in a chunk.
    cases = max(task / math.sqrt(np.mean(seconds**2)), grid.count / _MOST_TASKS, _SMALLEST_CHUNK)
    return chunk_sizes(grid.sizes, min(int(cases), BLOCK))
