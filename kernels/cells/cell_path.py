"""A cell model's weakest load path."""

from dataclasses import replace
from math import inf

import numpy as np

from platesweep.kernels.cells.cell_forces import CellForces
from platesweep.kernels.cells.problems import FAILED_UNLOADED, Collapse, Collapsed
from platesweep.kernels.numerics.equilibrium import Equilibrium, Evaluating, Result, Step
from platesweep.kernels.numerics.path import ROTATION_LIMIT, STRAIN_LIMIT, trace
from platesweep.kernels.results import PathEnd
from platesweep.kernels.strips.forces import Trial

PRELOAD_STEPS, PRELOAD_TOLERANCE = 4, 5e-4


def collapse(problem: Collapse) -> Collapsed:
    forces, model = CellForces(problem), problem.model
    found: list[Collapsed] = []
    for number, imperfection in enumerate(problem.imperfections):
        start: Trial | None = forces.unloaded(imperfection)
        if start and problem.preloaded:
            start = _drive(forces, _preload(forces, start))
        if start is None:
            return Collapsed(number, 0, FAILED_UNLOADED, 0, *np.zeros((3, 0)))
        ceiling = min((each.peak for each in found if each.end != PathEnd.NONE), default=inf)
        path = _drive(
            forces, trace(start, problem.inverse_critical, problem.stiffened, model.modulus, ceiling)
        )
        at_peak = forces.displacements(path.state), path.stress
        found.append(Collapsed(number, path.peak, path.end, path.evaluations, np.array(path.curve), *at_peak))
    return replace(
        min(found, key=lambda each: each.peak), evaluations=sum(each.evaluations for each in found)
    )


def _preload(forces: CellForces, unloaded: Trial) -> Evaluating[Trial | None]:
    solver = Equilibrium(unloaded, least_load=1)
    for step in range(1, PRELOAD_STEPS + 1):
        forces.held = step / PRELOAD_STEPS
        if (yield from solver.solve(solver.state, 0, 0, PRELOAD_TOLERANCE, -inf)) is not Step.BALANCED:
            return None
        strain = solver.response.plastic_strain / forces.model.modulus
        if strain > STRAIN_LIMIT or solver.response.rotation > ROTATION_LIMIT:
            return None
        solver.commit()
    forces.origin = solver.state
    return replace(solver.committed, state=unloaded.state)


def _drive(forces: CellForces, steps: Evaluating[Result]) -> Result:
    with np.errstate(all="ignore"):  # a trial that overflows fails its step
        try:
            trial = next(steps)
            while True:
                trial = steps.send(forces.evaluate(trial))
        except StopIteration as stop:
            result: Result = stop.value
            return result
