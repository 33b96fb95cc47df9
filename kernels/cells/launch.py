"""The cell kernels' arguments and results, the same for a CPU and a GPU."""

from functools import lru_cache

import numpy as np

from platesweep.kernels.backends.device import Device, Launch
from platesweep.kernels.cells.dissection import LANES
from platesweep.kernels.cells.packing import Array, PackedModel, rules
from platesweep.kernels.cells.problems import Buckled, Buckling, Collapse, Collapsed
from platesweep.kernels.engine import MOST_ATTEMPTS
from platesweep.kernels.results import MODES


def buckle(device: Device, problems: list[Buckling]) -> list[Buckled]:
    models = [PackedModel(problem.model) for problem in problems]
    panels, shapes = [], []
    for problem, model in zip(problems, models, strict=True):
        whole = model.whole
        panels.append(
            [
                *model.header(),
                model.by_cell(problem.springs.T).swapaxes(0, 1),
                whole.pack(problem.pinned),
                model.by_cell(problem.stresses.transpose(1, 0, 3, 2)).swapaxes(0, 1),
                whole.pack(problem.patch),
                whole.pack(problem.load),
                whole.pack(_noise(len(problem.load))),
                np.array([len(problem.searches)], np.int32),
                np.array(problem.searches, np.int32),
            ]
        )
        shapes.append((len(problem.searches), LANES + MODES * whole.size))
    return [
        Buckled(
            np.where(found[:, :MODES] < 0, np.nan, found[:, :MODES].astype(float)),
            found[:, LANES:].reshape(len(found), MODES, -1)[..., model.whole.position],
        )
        for model, found in zip(models, _run(device, "cell_buckling", panels, shapes), strict=True)
    ]


def collapse(device: Device, problems: list[Collapse]) -> list[Collapsed]:
    models = [PackedModel(problem.model) for problem in problems]
    panels, shapes = [], []
    for problem, model in zip(problems, models, strict=True):
        whole, in_plane = model.whole, model.in_plane()
        numbers = np.array([problem.hardening, problem.inverse_critical], np.float32)
        counts = problem.preloaded, problem.stiffened, len(problem.imperfections), len(problem.probe_cells)
        panels.append(
            [
                *model.header(in_plane),
                *in_plane.arrays,
                np.concatenate([numbers.view(np.int32), np.array(counts, np.int32)]),
                whole.pack(problem.load),
                in_plane.pack(problem.load),
                whole.pack(problem.pressure),
                whole.pack(problem.imperfections),
                problem.probe_weights.astype(np.float32),
                problem.probe_cells.astype(np.int32),
            ]
        )
        kept = whole.size + model.blocks * 48 * LANES
        shapes.append((len(problem.imperfections), LANES + 2 * MOST_ATTEMPTS + kept))
    return list(map(_weakest, models, _run(device, "cell_path", panels, shapes)))


def _weakest(model: PackedModel, found: Array) -> Collapsed:
    path = int(found[:, 0].argmin())
    result, curve, unknowns, stresses = np.split(
        found[path], np.cumsum([LANES, 2 * MOST_ATTEMPTS, model.whole.size])
    )
    peak, end, _, points = result[:4].tolist()
    return Collapsed(
        path,
        peak,
        int(end),
        int(found[:, 2].sum()),
        curve.reshape(-1, 2)[: int(points)].astype(float),
        unknowns[model.whole.position].astype(float),
        model.from_points(stresses),
    )


@lru_cache(maxsize=16)
def _noise(count: int) -> Array:
    return np.random.default_rng(0).normal(size=count)


def _run(
    device: Device, kernel: str, panels: list[list[Array]], shapes: list[tuple[int, int]]
) -> list[Array]:
    if not panels:
        return []
    arrays = [array for panel in panels for array in panel]
    offsets = np.cumsum([0, *(-(-array.nbytes // 64) * 64 for array in arrays)], dtype=np.int64)
    pool = np.empty(offsets[-1], np.uint8)
    for array, offset in zip(arrays, offsets.tolist(), strict=False):
        pool[offset : offset + array.nbytes].view(array.dtype).reshape(array.shape)[...] = array
    found_at = np.cumsum([0, *(rows * length for rows, length in shapes)], dtype=np.int64)
    found = np.zeros(found_at[-1], np.float32)
    inputs = rules(), pool, offsets, np.int32(len(panels[0])), found_at
    device.run(
        Launch(kernel, np.max([panel[0] for panel in panels], axis=0), (), len(panels), inputs, (found,))
    )
    return [part.reshape(shape) for part, shape in zip(np.split(found, found_at[1:-1]), shapes, strict=True)]
