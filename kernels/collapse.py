"""Collapse factors: the weakest path among each panel's imperfections."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.critical import Critical
from platesweep.kernels.engine import Engine, Imperfections, Paths
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import Outcome
from platesweep.kernels.strips.batch import Batch, make_batch, yield_factor
from platesweep.kernels.strips.imperfections import make_imperfections
from platesweep.kernels.strips.resolution import path_mesh


@dataclass(frozen=True)
class Weakest:
    """Of one batch."""

    rows: Ints
    batch: Batch
    imperfection: Floats  # [panel, bending unknown, harmonic]
    paths: Paths
    traced: Paths  # of every imperfection


def find_weakest(engine: Engine, panels: Panels, critical: Critical) -> Iterator[Weakest]:
    """Of those oriented panels that have their critical factors and are in scope."""
    mesh = path_mesh(panels, critical.resolved, yield_factor(panels))
    mesh.feasible[critical.outcome != Outcome.OK] = False
    for rows, section in mesh.batches():
        part, stations = panels.take(rows), int(mesh.stations[rows[0]])
        batch = make_batch(part, section)
        modes = engine.buckle(batch, int(mesh.harmonics[rows[0]]))
        modes.shapes[np.isinf(critical.factors[rows])] = 0
        imperfections = make_imperfections(part, batch, modes, stations - 1)
        paths = engine.collapse(batch, stations, modes.inverse_factor[:, 0], imperfections)
        weakest = _weakest(imperfections, paths)
        yield Weakest(rows, batch, imperfections.shape[weakest], paths.take(weakest), paths)


def _weakest(imperfections: Imperfections, paths: Paths) -> Ints:
    """Each panel's path of lowest load. One that failed above another's peak does no harm."""
    order = np.lexsort((paths.peak, imperfections.panel))
    return order[np.flatnonzero(np.diff(imperfections.panel, prepend=-1))]
