"""What a run would take, from a sample of its cases."""

import math
import time
from dataclasses import dataclass

import numpy as np
from numcodecs import Zstd

from platesweep.execution.chunk import Recipe
from platesweep.store.template import template
from platesweep.study.definition import Study
from platesweep.study.plan import BLOCK, plan_chunks

_ENOUGH_SECONDS = 1.0
_STRETCHES = 256
_DISK_BLOCK = 4096
_METADATA_BYTES = 2 * _DISK_BLOCK + 1000  # a variable's folder, its own file, and its entry in the root's


@dataclass(frozen=True)
class Estimate:
    chunks: int
    bytes: float
    core_seconds: float
    reused_share: float
    sample: int


def _sample(count: int, size: int) -> np.ndarray[tuple[int], np.dtype[np.int64]]:
    """Stretches of neighbours, which compress as a chunk does, at golden-ratio steps through the study."""
    if size >= count:
        return np.arange(count)
    stretches = min(size, _STRETCHES)
    starts = ((0.5 + np.arange(stretches) * (math.sqrt(5) - 1) / 2) % 1 * count).astype(np.int64)
    return np.unique((starts[:, None] + np.arange(size // stretches)) % count)


def _on_disk(packed: float) -> int:
    return max(math.ceil(packed / _DISK_BLOCK), 1) * _DISK_BLOCK


def _packed_share(values: np.ndarray[tuple[int, ...], np.dtype[np.generic]]) -> float:
    data = "".join(map(str, values.ravel())).encode() if values.dtype == object else values.tobytes()
    return len(Zstd().encode(data)) / values.size


def estimate(study: Study, recipe: Recipe) -> Estimate:
    """Solves ever larger samples in this process, until one takes a second."""
    grid, size = study.grid, 4
    recipe.solve(grid.pick(_sample(grid.count, 1)))  # builds the kernels if need be
    while True:
        sample, start = grid.pick(_sample(grid.count, size)), time.perf_counter()
        variables, reused = recipe.solve(sample)
        seconds = time.perf_counter() - start
        if seconds > _ENOUGH_SECONDS or size >= min(grid.count, BLOCK):
            break
        size *= 4

    shape, total = plan_chunks(grid.sizes), 0.0
    along = {dim: math.ceil(length / shape[dim]) for dim, length in grid.sizes.items()}
    for name, variable in template(study, "").variables.items():
        counts = [along.get(str(dim), 1) for dim in variable.dims] if name in variables else [1]
        packed = variable.size * _packed_share(variables.get(str(name), variable).values)
        files = math.prod(counts)
        total += files * _on_disk(packed / files) + _METADATA_BYTES
    chunks = math.prod(along.values())
    return Estimate(chunks, total, seconds / sample.count * grid.count, reused / sample.count, sample.count)
