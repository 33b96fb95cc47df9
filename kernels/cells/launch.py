"""The cell kernels' arguments and results, the same for a CPU and a GPU."""

from functools import lru_cache

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.backends.device import Device, Launch
from platesweep.kernels.cells.dissection import LANES
from platesweep.kernels.cells.packing import Array, PackedModel, rules
from platesweep.kernels.cells.problems import Buckled, Buckling, Collapse
from platesweep.kernels.numerics.path import MOST_ATTEMPTS
from platesweep.kernels.results import MODES


def buckle(device: Device, model: PackedModel, problem: Buckling) -> Buckled:
    count = len(problem.searches)
    arrays = [
        *model.header,
        model.by_cell(problem.springs.T).swapaxes(0, 1),
        model.pack(problem.pinned),
        model.by_cell(problem.stresses.transpose(1, 0, 3, 2)).swapaxes(0, 1),
        model.pack(problem.patch),
        model.pack(problem.loads),
        model.pack(_noise(len(problem.patch))),
        np.array([problem.margin], np.float32),
        np.array([count], np.int32),
        np.array(problem.searches, np.int32),
    ]
    found = _run(device, "cell_buckling", arrays, (count, LANES + MODES * model.size))
    return Buckled(
        np.where(found[:, :MODES] < 0, np.nan, found[:, :MODES].astype(float)),
        found[:, LANES:].reshape(count, MODES, model.size).take(model.position, 2),
    )


def trace(
    device: Device, model: PackedModel, problem: Collapse, imperfections: Floats, tracing: Floats
) -> tuple[Floats, ...]:
    """Each path's `PathResult`, its curve, and at its peak the unknowns and [cell, component, point]."""
    numbers = np.array([*tracing, problem.hardening], np.float32)
    counts = problem.preloaded, len(imperfections), len(problem.probe_cells)
    arrays = [
        *model.header,
        *model.membrane,
        np.concatenate([numbers.view(np.int32), np.array(counts, np.int32)]),
        model.pack(problem.load),
        model.pack(problem.pressure),
        model.pack(imperfections),
        problem.probe_weights.astype(np.float32),
        problem.probe_cells.astype(np.int32),
    ]
    bounds = np.cumsum([LANES, 2 * MOST_ATTEMPTS, model.size, model.blocks * 48 * LANES])
    found = _run(device, "cell_path", arrays, (len(imperfections), bounds[-1]))
    results, curves, unknowns, stresses = np.split(found, bounds[:-1], axis=1)
    return (
        results,
        curves.reshape(len(found), -1, 2),
        unknowns.take(model.position, 1),
        model.from_points(stresses),
    )


@lru_cache(maxsize=16)
def _noise(count: int) -> Array:
    return np.random.default_rng(0).normal(size=count)


def _run(device: Device, kernel: str, arrays: list[Array], shape: tuple[int, int]) -> Array:
    offsets = np.cumsum([0, *(-(-array.nbytes // 64) * 64 for array in arrays)], dtype=np.int64)
    pool = np.empty(offsets[-1], np.uint8)
    for array, offset in zip(arrays, offsets.tolist(), strict=False):
        pool[offset : offset + array.nbytes].view(array.dtype).reshape(array.shape)[...] = array
    found = np.zeros(shape, np.float32)
    if found.size:
        device.run(Launch(kernel, np.arange(1), (arrays[0], rules(), pool, offsets), (found,)))
    return found
