"""One imperfection's load path, through its peak, as in `path.cuh`."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from math import inf
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.numerics.equilibrium import SHORTENING, Equilibrium, Evaluating, Step, Trial
from platesweep.kernels.numerics.stepping import AFTER_JUMP, MOST_EVALUATIONS, Stepping

STRAIN_LIMIT, ROTATION_LIMIT, YIELDED, FLOWING = 0.05, 0.35, 0.05, 3
MOST_ATTEMPTS, MOST_FAILURES = 300, 4  # at a step of one path
MOST_PATH_EVALUATIONS = 20_000
PRELOAD_STEPS, PRELOAD_TOLERANCE, ONE_STEP_STRAIN = 8, 1e-3, 0.5
UNLOADED, ABANDONED = 6, 7  # ends that give no strength: failed under what is held, or passed the ceiling


class PathEnd(IntEnum):
    """What ended the load path that gave `alpha_u`."""

    NONE = 0
    PEAK = 1
    PLATEAU = 2
    PLASTIC_STRAIN = 3
    ROTATION = 4
    CAP = 5  # a formula, and not the path


class Kept(IntEnum):
    """What a path is asked for. Each includes the one before."""

    PEAK = 0
    SHAPE = 1  # its curve, and its deflection at the peak
    STRESSES = 2


@dataclass(frozen=True)
class Tracing(Rows):
    """How each panel's paths are traced."""

    first_load: Floats  # the most that the first step may reach
    expected: Floats  # the peak, if it is roughly known; else inf
    precision: Floats  # no peak much above the last point hides in a step that gains less than this share
    fall: Floats  # the share of its peak that a path loses before it ends
    ceiling: Floats  # a path is abandoned above this load,
    margin: Floats  # and above this many times the peak of an earlier one

    def packed(self) -> Floats:
        """The kernels' `Tracing` of each panel."""
        return np.ascontiguousarray(np.minimum(list(vars(self).values()), 1e30).T, np.float32)


@dataclass(frozen=True)
class Paths(Rows):
    """[panel, path, ...]. One that was not traced has an infinite peak. What was not `Kept` may be empty."""

    peak: Floats
    first_peak: Floats
    end: Ints  # PathEnd, which is NONE if it did not converge; or UNLOADED or ABANDONED
    evaluations: Ints
    points: Ints  # of its curve
    curve: Floats  # [..., point, load factor or shortening]
    deflection: Floats  # a shape, at the peak
    stresses: Floats  # at the peak, in the model's own order

    @classmethod
    def of(cls, wanted: Flags, results: Floats, *kept: Floats) -> Self:
        """From the kernels' `PathResult`, the curve, the deflection and the stresses of each wanted path."""

        def spread(values: Floats, fill: float = 0) -> Floats:
            if len(values) == wanted.size:
                return values.reshape(*wanted.shape, *values.shape[1:])
            whole = np.full((*wanted.shape, *values.shape[1:]), fill, values.dtype)
            whole[wanted] = values
            return whole

        peak, first_peak = spread(results[:, :2].astype(float), inf).transpose(2, 0, 1)
        end, evaluations, points = spread(results[:, 2:5].astype(int)).transpose(2, 0, 1)
        curves, deflections, stresses = kept
        longest = curves[:, : points.max(initial=0)]
        return cls(peak, first_peak, end, evaluations, points, *map(spread, (longest, deflections, stresses)))

    @property
    def strength(self) -> Floats:
        """The peak; inf for a path that was abandoned, and so is not the weakest."""
        return np.where(self.end == ABANDONED, inf, self.peak)


@dataclass
class Traced:
    state: Floats  # at the peak
    stress: Floats
    peak: float = 0.0
    first_peak: float = inf
    end: int = PathEnd.NONE
    evaluations: int = 0
    curve: list[tuple[float, float]] = field(default_factory=list)  # load factor and shortening

    @property
    def result(self) -> list[float]:
        """As the kernels' `PathResult`."""
        return [self.peak, min(self.peak, self.first_peak), self.end, self.evaluations, len(self.curve)]

    @property
    def padded_curve(self) -> Floats:
        return np.array(self.curve + [(0, 0)] * (MOST_ATTEMPTS - len(self.curve)))


def trace_each(
    starts: Iterable[Trial], tracing: Floats, modulus: float, preloaded: bool
) -> Evaluating[list[Traced]]:
    """One panel's paths from its unloaded states, by its row of `Tracing.packed`."""
    (first_load, expected, precision, fall, ceiling, margin), paths = tracing.tolist(), []

    def attempt(unloaded: Trial, arc: Stepping, evaluations: int) -> Evaluating[Traced]:
        solver, path = Equilibrium(unloaded), Traced(unloaded.state, np.zeros_like(unloaded.relieved[0]))
        if preloaded and not (yield from _preload(solver, modulus)):
            path.end = UNLOADED
        else:
            path.peak, path.end = yield from _follow(solver, arc, modulus, ceiling, path)
        path.evaluations = evaluations + solver.evaluations
        return path

    for unloaded in starts:
        settings = first_load, min(expected, ceiling), precision, fall
        bold = Stepping(*settings)
        path = yield from attempt(unloaded, bold, 0)
        if path.end == PathEnd.PEAK and bold.doubtful:
            careful = Stepping(*settings, bold.doubtful_above)
            path = yield from attempt(unloaded, careful, path.evaluations)
        if path.end != PathEnd.NONE:
            ceiling = min(ceiling, margin * path.peak)
        paths.append(path)
    return paths


def _preload(solver: Equilibrium, modulus: float) -> Evaluating[bool]:
    """Bring on what is held through the path, with no load in the plane."""
    solver.least_load = 1

    def balance(share: float) -> Evaluating[bool]:
        solver.committed = replace(solver.committed, held=np.array(share))
        step = yield from solver.solve(
            solver.committed.state, 0, 0, PRELOAD_TOLERANCE, -inf, MOST_EVALUATIONS
        )
        return step is Step.BALANCED

    # In one step if the mid-surface hardly yields, and else in several.
    at_once = (yield from balance(1)) and solver.response.plastic_strain < ONE_STEP_STRAIN
    if not at_once:
        solver.forget()
    for step in range(PRELOAD_STEPS if at_once else 1, PRELOAD_STEPS + 1):
        if not (at_once or (yield from balance(step / PRELOAD_STEPS))):
            return False
        if (
            solver.response.plastic_strain / modulus > STRAIN_LIMIT
            or solver.response.rotation > ROTATION_LIMIT
        ):
            return False
        solver.commit()
    solver.least_load = 0
    return True


def _follow(
    solver: Equilibrium, arc: Stepping, modulus: float, ceiling: float, path: Traced
) -> Evaluating[tuple[float, int]]:
    def record(load: float, shortening: float) -> None:
        path.curve.append((load, shortening))
        if load >= arc.peak:
            path.state, path.stress = solver.state, solver.response.stress

    secant, origin = np.zeros_like(solver.state), float(solver.state[SHORTENING])
    secant[SHORTENING] = arc.run
    limit_used, yielded, failures = 0.0, False, 0
    for _ in range(MOST_ATTEMPTS):
        if solver.evaluations >= MOST_PATH_EVALUATIONS:
            break
        base = solver.committed.state
        predicted = base + arc.scale * secant
        step = yield from solver.solve(
            predicted, arc.predicted, arc.spring, arc.tolerance, arc.floor(yielded), arc.most_evaluations
        )
        reached, shortening = solver.load_factor, float(solver.state[SHORTENING]) - origin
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
        if used > 1 and (arc.long_step or not arc.careful):
            arc.reject_at_limit()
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
        if yielded and arc.dipped:
            path.first_peak = min(path.first_peak, arc.peak)
        falling = arc.rise < 0
        if arc.before_peak > ceiling or (arc.peak > ceiling and not arc.hasty):
            return arc.peak, ABANDONED
        if falling and (was_falling or not jump) and reached < arc.collapsed(yielded):
            return arc.peak, PathEnd.PEAK
        if strain > FLOWING and arc.on_plateau:
            return arc.peak, PathEnd.PLATEAU
        secant = solver.state - base
        if jump and falling:
            arc.restart()
            secant = AFTER_JUMP * solver.state
            secant[SHORTENING] = arc.run
    return arc.peak, PathEnd.NONE
