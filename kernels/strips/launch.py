"""The strip kernels' arguments and results, the same for a CPU and a GPU."""

import numpy as np

from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.backends.device import Argument, Device, Launch
from platesweep.kernels.discretisation import Modes, Movements, Search, slots_of
from platesweep.kernels.numerics.path import MOST_ATTEMPTS, Kept, Paths, Tracing
from platesweep.kernels.strips import packing
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import ELEMENTS, POINTS
from platesweep.kernels.strips.shapes import SAMPLED, sample_step
from platesweep.kernels.strips.waves import Waves

MOST_LANCZOS_STEPS = 400
FIELD_BLOCK = 6  # the kernels pad a field's points to a multiple of this


def buckle(
    device: Device, batch: Batch, waves: Waves, searches: list[Search], wanted: Flags, forces: Floats | None
) -> Modes:
    """`forces` is [panel, static search, unknown, harmonic]."""
    slots, rows = slots_of(searches), len(batch.section.q_held)
    coupled = waves.periodic or batch.panel["tau"].any()
    steps = MOST_LANCZOS_STEPS if coupled else min(rows + 1, MOST_LANCZOS_STEPS)
    inverse = np.zeros((len(batch), slots[-1]), np.float32)
    shapes = np.zeros((*inverse.shape, 0 if forces is None else rows, len(waves)), np.float32)
    if forces is not None and forces.size:
        shapes[:, [slot for slot, search in zip(slots, searches, strict=False) if not search.modes]] = forces
    listed = np.array([(search.restraint, *search.stresses, search.modes) for search in searches], np.int32)
    inputs = (
        *_model(batch, waves, packing.buckling_waves(waves)),
        *(steps, listed, len(searches), inverse.shape[1]),
        *(np.ascontiguousarray(wanted, np.int32), forces is not None),
    )
    device.run(Launch("buckling", np.arange(len(batch)), inputs, (inverse, shapes)))
    return Modes(np.where(inverse < 0, np.nan, inverse.astype(float)), shapes.reshape(*inverse.shape, -1))


def movements(device: Device, batch: Batch, waves: Waves, shapes: Floats) -> Movements:
    """`shapes` is [panel, shape, unknown, harmonic]."""
    section, found = batch.section, np.zeros((*shapes.shape[:2], len(Movements._fields)), np.float32)
    inputs = (
        *(packing.make_plan(section).words, len(waves), len(waves.samples), packing.padded_sines(waves)),
        *(SAMPLED, section.places.astype(np.int32), np.ascontiguousarray(batch.geometry)),
        *(shapes.shape[1], np.ascontiguousarray(shapes, np.float32)),
    )
    device.run(Launch("movements", np.arange(len(batch)), inputs, (found,)))
    anywhere, rise, *others = found.astype(float).transpose(2, 0, 1)
    return Movements(anywhere, rise / sample_step(batch, waves), *others)


def trace(
    device: Device,
    batch: Batch,
    waves: Waves,
    pressed: Floats,
    imperfections: Floats,
    wanted: Flags,
    tracing: Tracing,
    kept: Kept,
) -> Paths:
    """`pressed` has the forces of a unit pressure, and `imperfections` is [path, unknown, harmonic]."""
    section, (count, rows, lanes), counts = batch.section, imperfections.shape, wanted.sum(axis=1)
    rows, points = rows if kept else 0, 0
    if kept == Kept.STRESSES:
        points = -(-sum(ELEMENTS[kind].points for kind in section.kinds) // FIELD_BLOCK) * FIELD_BLOCK
    results = np.zeros((count, 5), np.float32)
    curves = np.zeros((count, MOST_ATTEMPTS if kept else 0, 2), np.float32)
    summits = np.zeros((count, rows + 3 * points, lanes), np.float32)
    inputs = (
        *_model(batch, waves, packing.path_waves(waves)),
        *(pressed.take(packing.make_plan(section).q_order, axis=1), tracing.packed()),
        np.concatenate([[0], np.cumsum(counts)]).astype(np.int32),
        *(np.ascontiguousarray(imperfections, np.float32), summits[0].size),
    )
    device.run(Launch("path", np.flatnonzero(counts), inputs, (results, curves, summits)))
    plate = summits[:, rows:].reshape(count, 3, points, lanes)[:, :, : POINTS * section.plate_strips]
    plate = plate[..., waves.station_lanes]
    return Paths.of(wanted, results, curves, summits[:, :rows].reshape(count, -1), plate.reshape(count, -1))


def _model(batch: Batch, waves: Waves, table: Floats) -> tuple[Argument, ...]:
    """The kernels' `Batch`."""
    plan, records = packing.make_plan(batch.section), map(np.ascontiguousarray, (batch.panel, batch.geometry))
    springs = batch.springs.take(plan.q_order, axis=1)
    return plan.words, len(waves), waves.periodic, table, packing.element_tables(), *records, springs
