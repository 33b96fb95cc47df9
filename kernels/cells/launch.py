"""The cell kernels' arguments and results, the same for a CPU and a GPU."""

from functools import lru_cache
from itertools import accumulate

import numpy as np

from platesweep.kernels.arrays import LANES, Floats
from platesweep.kernels.backends.device import Device, Launch
from platesweep.kernels.cells.dissection import SIDE
from platesweep.kernels.cells.packing import Array, PackedModel, rules
from platesweep.kernels.cells.problems import Buckled, Buckling, Collapse
from platesweep.kernels.discretisation import MOST_MODES
from platesweep.kernels.numerics.path import MOST_ATTEMPTS

CACHE_LINE = 64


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
    found = _run(device, "cell_buckling", arrays, (count, LANES + MOST_MODES * model.size))
    return Buckled(
        np.where(found[:, :MOST_MODES] < 0, np.nan, found[:, :MOST_MODES].astype(float)),
        found[:, LANES:].reshape(count, MOST_MODES, model.size).take(model.position, 2),
    )


def trace(
    device: Device, model: PackedModel, problem: Collapse, imperfections: Floats, tracing: Floats
) -> tuple[Floats, ...]:
    """Each path's `PathResult`, its curve, and at its peak the unknowns and [cell, component, point]."""
    numbers = np.array([*tracing, problem.hardening], np.float32)
    counts = problem.preloaded, len(imperfections), len(problem.probe_cells), model.factors is not None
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
    factors = _aligned(4 * SIDE**2 * model.tiles) if model.factors is None else model.factors
    found = _run(device, "cell_path", arrays, (len(imperfections), bounds[-1]), factors)
    if len(found):
        model.factors = factors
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


def _aligned(size: int) -> Array:
    memory = np.empty(size + CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % CACHE_LINE :][:size]


def _run(device: Device, kernel: str, arrays: list[Array], shape: tuple[int, int], *kept: Array) -> Array:
    offsets = [0, *accumulate(-(-array.nbytes // CACHE_LINE) * CACHE_LINE for array in arrays)]
    pool, found = _aligned(offsets[-1]), np.zeros(shape, np.float32)
    for array, offset in zip(arrays, offsets, strict=False):
        np.ndarray(array.shape, array.dtype, pool, offset)[...] = array
    if found.size:
        inputs = arrays[0], rules(), pool, np.array(offsets, np.int64)
        device.run(Launch(kernel, np.arange(1), inputs, (found, *kept)))
    return found
