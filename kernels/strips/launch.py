"""The strip kernels' arguments and results, the same for a CPU and a GPU."""

import numpy as np

from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.backends.device import Argument, Device, Launch
from platesweep.kernels.discretisation import Modes, Search, slots_of
from platesweep.kernels.numerics.path import MOST_ATTEMPTS, Paths, Tracing
from platesweep.kernels.strips import packing
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import ELEMENTS, POINTS
from platesweep.kernels.strips.waves import Waves

MOST_LANCZOS_STEPS = 400
FIELD_BLOCK = 6  # the kernels pad a field's points to a multiple of this


def buckle(
    device: Device, batch: Batch, waves: Waves, searches: list[Search], wanted: Flags, forces: Floats | None
) -> Modes:
    """`forces` is [panel, static search, unknown, harmonic]."""
    plan, slots = packing.make_plan(batch.section), slots_of(searches)
    rows, coupled = len(plan.q_order), waves.periodic or batch.panel["tau"].any()
    steps = MOST_LANCZOS_STEPS if coupled else min(rows + 1, MOST_LANCZOS_STEPS)
    inverse = np.zeros((len(batch), slots[-1]), np.float32)
    shapes = np.zeros(1 if forces is None else (*inverse.shape, rows, len(waves)), np.float32)
    if forces is not None and forces.size:
        shapes[:, slots[:-1][[not search.modes for search in searches]]] = forces[:, :, plan.q_order]
    listed = np.array([(search.restraint, *search.stresses, search.modes) for search in searches], np.int32)
    inputs = (
        *_model(batch, packing.buckling_waves(waves)),
        *(listed, np.int32(len(searches)), np.int32(slots[-1])),
        *(np.ascontiguousarray(wanted, np.int32), np.int32(forces is not None)),
    )
    sizes = np.int32(len(waves)), np.int32(waves.periodic), np.int32(steps)
    device.run(Launch("buckling", plan.words, sizes, len(batch), inputs, (inverse, shapes)))
    shapes = np.zeros((*inverse.shape, 0)) if forces is None else shapes.take(plan.q_rows, axis=2)
    return Modes(np.where(inverse < 0, np.nan, inverse.astype(float)), shapes.reshape(*inverse.shape, -1))


def trace(
    device: Device,
    batch: Batch,
    waves: Waves,
    pressed: Floats,
    imperfections: Floats,
    wanted: Flags,
    tracing: Tracing,
    stresses: bool,
) -> Paths:
    """`pressed` has the forces of a unit pressure, and `imperfections` is [path, unknown, harmonic]."""
    plan, (count, rows, lanes) = packing.make_plan(batch.section), imperfections.shape
    points = -(-sum(ELEMENTS[kind].points for kind in batch.section.kinds) // FIELD_BLOCK) * FIELD_BLOCK
    results, curves = np.zeros((count, 5), np.float32), np.zeros((count, MOST_ATTEMPTS, 2), np.float32)
    summits = np.zeros((count, rows + 3 * points * stresses, lanes), np.float32)
    inputs = (
        *_model(batch, packing.path_waves(waves)),
        *(pressed.take(plan.q_order, axis=1), tracing.packed()),
        np.concatenate([[0], np.cumsum(wanted.sum(axis=1))]).astype(np.int32),
        *(imperfections.astype(np.float32, copy=False).take(plan.q_order, axis=1), np.int32(summits[0].size)),
    )
    sizes = np.int32(lanes), np.int32(waves.periodic)
    device.run(Launch("path", plan.words, sizes, len(batch), inputs, (results, curves, summits)))
    plate = summits[:, rows:].reshape(count, 3, points * stresses, lanes)[
        :, :, : POINTS * batch.section.plate_strips
    ]
    if not waves.periodic:  # the second half of the stations runs inwards
        plate = np.concatenate([plate[..., : lanes // 2], plate[..., : lanes // 2 - 1 : -1]], axis=-1)
    deflections = summits.take(plan.q_rows, axis=1)
    return Paths.of(wanted, results, curves, deflections.reshape(count, -1), plate.reshape(count, -1))


def _model(batch: Batch, waves: Floats) -> tuple[Argument, ...]:
    springs = batch.springs.take(packing.make_plan(batch.section).q_order, axis=1)
    return packing.element_tables(), waves, *map(np.ascontiguousarray, (batch.panel, batch.geometry)), springs
