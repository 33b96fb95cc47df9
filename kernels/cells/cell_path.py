"""A cell model's load paths on the `numpy` backend."""

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.cell_forces import CellForces
from platesweep.kernels.cells.problems import Collapse
from platesweep.kernels.numerics.equilibrium import Evaluating, Result
from platesweep.kernels.numerics.path import trace_each


def trace(problem: Collapse, imperfections: Floats, tracing: Floats) -> tuple[Floats, ...]:
    """As `launch.trace`."""
    forces = CellForces(problem)
    starts = map(forces.unloaded, imperfections.astype(float))
    paths = _drive(forces, trace_each(starts, tracing, problem.model.modulus, problem.preloaded))
    kept = [(path.result, path.padded_curve, forces.displacements(path.state), path.stress) for path in paths]
    return tuple(map(np.array, zip(*kept, strict=True)))


def _drive(forces: CellForces, steps: Evaluating[Result]) -> Result:
    with np.errstate(all="ignore"):  # a trial that overflows fails its step
        try:
            trial = next(steps)
            while True:
                trial = steps.send(forces.evaluate(trial))
        except StopIteration as stop:
            result: Result = stop.value
            return result
