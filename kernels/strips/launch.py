"""The kernels' arguments and results, the same for a CPU and a GPU."""

from dataclasses import dataclass

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.backends.device import Argument, Device, Launch
from platesweep.kernels.cells import launch as cell_launch
from platesweep.kernels.cells.problems import Buckled, Buckling, Collapse, Collapsed
from platesweep.kernels.engine import MOST_ATTEMPTS, REPORTED, Imperfections, Modes, Paths
from platesweep.kernels.strips import packing
from platesweep.kernels.strips.batch import Batch

MOST_LANCZOS_STEPS = 400


@dataclass(frozen=True)
class CompiledEngine:
    device: Device

    def buckle(
        self, batch: Batch, harmonics: int, *, lowest_only: bool = False, shaped: bool = True
    ) -> Modes:
        plan = packing.make_plan(batch.section)
        rows = len(plan.q_order)
        steps = MOST_LANCZOS_STEPS if batch.panel["tau"].any() else min(rows + 1, MOST_LANCZOS_STEPS)
        results = np.empty((len(batch), 2 * REPORTED + 1), np.float32)
        shapes = np.zeros((len(batch), REPORTED, rows, harmonics) if shaped else 1, np.float32)
        inputs = *_model(batch, packing.buckling_waves(harmonics)), np.int32(lowest_only), np.int32(shaped)
        sizes = np.int32(harmonics), np.int32(steps)
        self.device.run(Launch("buckling", plan.words, sizes, len(batch), inputs, (results, shapes)))
        if shaped:
            shapes = shapes.take(np.argsort(plan.q_order), axis=2)
        return Modes(
            results[:, :REPORTED].astype(float), results[:, REPORTED:-1] > 0, shapes, results[:, -1] > 0
        )

    def collapse(
        self, batch: Batch, stations: int, inverse_critical: Floats, imperfections: Imperfections
    ) -> Paths:
        plan = packing.make_plan(batch.section)
        # Lane 0 is harmonic 0, in which a sine is zero whatever its amplitude.
        shapes = imperfections.shape.take(plan.q_order, axis=1).take(
            packing.path_orders(stations) - 1, axis=2
        )
        first_path = np.searchsorted(imperfections.panel, np.arange(len(batch) + 1)).astype(np.int32)
        model = _model(batch, packing.path_waves(stations))
        inputs = (
            *model,
            inverse_critical.astype(np.float32),
            first_path,
            shapes.astype(np.float32, copy=False),
        )
        results = np.empty((len(shapes), 4), np.float32)
        curves = np.empty((len(shapes), MOST_ATTEMPTS, 2), np.float32)
        peaks = np.zeros(shapes.shape, np.float32)
        outputs = results, curves, peaks
        self.device.run(Launch("path", plan.words, (np.int32(stations),), len(batch), inputs, outputs))
        lanes = np.argsort(packing.path_orders(stations))[1:]
        deflections = peaks.take(np.argsort(plan.q_order), axis=1).take(lanes, axis=2)
        end, evaluations, points = results[:, 1:].T.astype(int)
        return Paths(results[:, 0].astype(float), end, evaluations, points, curves, deflections)

    def buckle_cells(self, problems: list[Buckling]) -> list[Buckled]:
        return cell_launch.buckle(self.device, problems)

    def collapse_cells(self, problems: list[Collapse]) -> list[Collapsed]:
        return cell_launch.collapse(self.device, problems)


def _model(batch: Batch, waves: Floats) -> tuple[Argument, ...]:
    return (
        packing.element_tables(),
        waves,
        np.ascontiguousarray(batch.panel),
        np.ascontiguousarray(batch.geometry),
    )
