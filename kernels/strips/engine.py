"""The `numpy` backend: each panel steers its own path, and all are evaluated together."""

from collections.abc import Iterator

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells import cell_buckling, cell_path
from platesweep.kernels.cells.problems import Buckled, Buckling, Collapse, Collapsed
from platesweep.kernels.engine import MOST_ATTEMPTS, Imperfections, Modes, Paths
from platesweep.kernels.numerics.equilibrium import Evaluating
from platesweep.kernels.numerics.path import trace
from platesweep.kernels.results import PathEnd
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.buckling import buckle
from platesweep.kernels.strips.forces import Forces, Response, Trial

# Numbers in a group's largest array: enough to hide Python's overhead, and few enough to stay in the cache.
MATRIX_NUMBERS, FIELD_NUMBERS = 1 << 21, 1 << 14


class NumpyEngine:
    def buckle(
        self, batch: Batch, harmonics: int, *, lowest_only: bool = False, shaped: bool = True
    ) -> Modes:
        modes = Modes.blank(len(batch), len(batch.section.q_held), harmonics)
        size = MATRIX_NUMBERS // (harmonics * len(batch.section.q_held) * len(batch.section.membrane_held))
        kind = 2 * batch.panel["held"] + (batch.panel["tau"] != 0)
        for each in np.unique(kind):
            for rows in _groups(np.flatnonzero(kind == each), size):
                modes.put(rows, buckle(batch.take(rows), harmonics, lowest_only))
        return modes

    def collapse(
        self, batch: Batch, stations: int, inverse_critical: Floats, imperfections: Imperfections
    ) -> Paths:
        count, _, harmonics = imperfections.shape.shape
        peak, curve = np.zeros(count), np.zeros((count, MOST_ATTEMPTS, 2))
        end, evaluations, points = np.zeros((3, count), int)
        paths = Paths(peak, end, evaluations, points, curve, np.zeros(imperfections.shape.shape))
        stiffened = batch.section.topology.stiffeners > 0

        def follow(forces: Forces, row: int, panel: int) -> Evaluating[None]:
            ceiling, modulus = np.inf, float(batch.panel["modulus"][panel])
            for path in np.flatnonzero(imperfections.panel == panel):
                unloaded = forces.unloaded(imperfections.shape[path].astype(float))
                found = yield from trace(unloaded, inverse_critical[panel], stiffened, modulus, ceiling)
                peak[path], end[path], evaluations[path] = found.peak, found.end, found.evaluations
                points[path], curve[path, : len(found.curve)] = (
                    len(found.curve),
                    np.reshape(found.curve, (-1, 2)),
                )
                paths.deflection[path] = forces.take(np.array([row])).deflection(found.state[None])[0]
                ceiling = ceiling if found.end == PathEnd.NONE else min(ceiling, found.peak)

        for rows in _groups(np.arange(len(batch)), FIELD_NUMBERS // (stations * batch.section.q_dofs.size)):
            forces = Forces.of(batch.take(rows), harmonics, stations)
            with np.errstate(all="ignore"):  # a trial that overflows fails its step
                drive(forces, [follow(forces, row, panel) for row, panel in enumerate(rows)])
        return paths

    def buckle_cells(self, problems: list[Buckling]) -> list[Buckled]:
        return list(map(cell_buckling.buckle, problems))

    def collapse_cells(self, problems: list[Collapse]) -> list[Collapsed]:
        return list(map(cell_path.collapse, problems))


def _groups(rows: Ints, size: int) -> Iterator[Ints]:
    size = max(size, 1)
    return (rows[start : start + size] for start in range(0, len(rows), size))


def drive(forces: Forces, followers: list[Evaluating[None]]) -> None:
    trials = [next(follower) for follower in followers]
    while followers:
        stacked = Trial(
            **{name: np.stack([vars(trial)[name] for trial in trials]) for name in vars(trials[0])}
        )
        responses = zip(*vars(forces.evaluate(stacked)).values(), strict=True)
        trials, active = [], []
        for row, (follower, response) in enumerate(zip(followers, responses, strict=True)):
            try:
                trials.append(follower.send(Response(*response)))
            except StopIteration:
                continue
            active.append(row)
        if len(active) < len(followers):
            followers, forces = [followers[row] for row in active], forces.take(np.array(active, int))
