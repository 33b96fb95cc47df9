"""One imperfection's load path, through its peak, as in `path.cuh`."""

from dataclasses import dataclass, field

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.engine import MOST_ATTEMPTS
from platesweep.kernels.numerics.equilibrium import Equilibrium, Evaluating, Step
from platesweep.kernels.numerics.stepping import AFTER_JUMP, Stepping
from platesweep.kernels.results import PathEnd
from platesweep.kernels.strips.forces import SHORTENING, Trial

STRAIN_LIMIT, ROTATION_LIMIT, YIELDED = 0.05, 0.35, 0.05
MOST_FAILURES = 4


@dataclass
class Traced:
    state: Floats  # at the peak
    stress: Floats
    peak: float = 0.0
    end: PathEnd = PathEnd.NONE
    evaluations: int = 0
    curve: list[tuple[float, float]] = field(default_factory=list)  # load factor and shortening


def trace(
    unloaded: Trial, inverse_critical: float, stiffened: bool, modulus: float, ceiling: float
) -> Evaluating[Traced]:
    """Gives up above `ceiling`, the peak of another path."""

    def attempt(arc: Stepping, evaluations: int) -> Evaluating[Traced]:
        solver, path = Equilibrium(unloaded), Traced(unloaded.state, np.zeros_like(unloaded.relieved[0]))
        path.peak, path.end = yield from _follow(solver, arc, modulus, ceiling, path)
        path.evaluations = evaluations + solver.evaluations
        return path

    bold = Stepping(inverse_critical, stiffened)
    path = yield from attempt(bold, 0)
    if path.end == PathEnd.PEAK and bold.doubtful:
        path = yield from attempt(
            Stepping(inverse_critical, stiffened, bold.doubtful_above), path.evaluations
        )
    return path


def _follow(
    solver: Equilibrium, arc: Stepping, modulus: float, ceiling: float, path: Traced
) -> Evaluating[tuple[float, PathEnd]]:
    def record(load: float, shortening: float) -> None:
        path.curve.append((load, shortening))
        if load >= arc.peak:
            path.state, path.stress = solver.state, solver.response.stress

    secant = np.zeros_like(solver.state)
    secant[SHORTENING] = arc.run
    limit_used, yielded, failures = 0.0, False, 0
    for _ in range(MOST_ATTEMPTS):
        base = solver.committed.state
        predicted = base + arc.scale * secant
        step = yield from solver.solve(
            predicted, arc.predicted, arc.spring, arc.tolerance, arc.floor(yielded)
        )
        reached, shortening = solver.load_factor, float(solver.state[SHORTENING])
        if step is not Step.FAILED:
            arc.last_tried = reached
        if (step is Step.DROPPED and arc.resolved) or (step is Step.FAILED and arc.load < arc.peak):
            return arc.peak, PathEnd.PEAK
        if step is Step.FAILED:
            failures += 1
            if failures > MOST_FAILURES:
                break
            solver.forget()
        # A jump stays as large however short the arc, but then little can hide in the step before it.
        jump = step is Step.BALANCED and arc.load > 0 and arc.miss(reached, shortening) > 2
        if step is not Step.BALANCED or (jump and not arc.resolved and reached < arc.predicted):
            arc.reject()
            continue

        strain = float(solver.response.plastic_strain)
        strained, rotated = strain / modulus / STRAIN_LIMIT, float(solver.response.rotation) / ROTATION_LIMIT
        used = max(strained, rotated)
        if used > 1 and arc.long_step:
            arc.reject()
            continue
        if used > 1:
            share = (1 - limit_used) / (used - limit_used)
            at_limit = arc.load + share * (reached - arc.load)
            if at_limit < arc.peak:
                return arc.peak, PathEnd.PEAK
            record(at_limit, arc.shortening + share * (shortening - arc.shortening))
            return at_limit, PathEnd.PLASTIC_STRAIN if strained > rotated else PathEnd.ROTATION
        limit_used, yielded = used, strain > YIELDED

        solver.commit()
        was_falling = arc.rise < 0
        arc.accept(reached, shortening)
        record(reached, shortening)
        falling = arc.rise < 0
        if arc.before_peak > ceiling or (arc.peak > ceiling and not arc.hasty):
            return arc.peak, PathEnd.PLATEAU
        if falling and (was_falling or not jump) and reached < arc.collapsed(yielded):
            return arc.peak, PathEnd.PEAK
        if arc.on_plateau:
            return arc.peak, PathEnd.PLATEAU
        secant = solver.state - base
        if jump and falling:
            arc.restart()
            secant = AFTER_JUMP * solver.state
    return arc.peak, PathEnd.NONE
