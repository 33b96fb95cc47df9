"""One step's equilibrium by L-BFGS, as in `equilibrium.cuh`.

Its generators yield a trial and are sent the response, so that many panels can be evaluated at once.
"""

from collections import deque
from collections.abc import Generator
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TypeVar

import numpy as np

from platesweep.kernels.arrays import Floats, Rows

PAIRS, MOST_TRIALS = 8, 6
SOFTEST = 0.01

SHORTENING = -1  # its place in a state; the force on it is the load factor that the state carries


@dataclass(frozen=True)
class Trial(Rows):
    state: Floats
    imperfection: Floats
    relieved: Floats  # what yielding has taken off the elastic stress, in each layer
    held: Floats  # the share of the pressure and the residual stress that is on


@dataclass(frozen=True)
class Response(Rows):
    forces: Floats
    relieved: Floats
    stress: Floats  # the mean over the thickness
    plastic_strain: Floats  # the largest of the mid-surface, in yield strains
    rotation: Floats


Result = TypeVar("Result")
Evaluating = Generator[Trial, Response, Result]


class Step(Enum):
    BALANCED = auto()
    DROPPED = auto()
    FAILED = auto()


@dataclass
class _Pair:
    move: Floats
    change: Floats
    curvature: float


class Equilibrium:
    response: Response

    def __init__(self, unloaded: Trial) -> None:
        self.least_load = 0.0  # the tolerance is a share of the load factor, or of this if more
        self.committed = unloaded
        self.state = self.residual = unloaded.state
        self.evaluations = 0
        self.spring = self.anchor = self.anchor_load = 0.0
        self.forget()

    def forget(self) -> None:
        self.pairs: deque[_Pair] = deque(maxlen=PAIRS)  # the newest first
        self.elastic_ratio = 1.0

    def commit(self) -> None:
        self.committed = replace(self.committed, state=self.state, relieved=self.response.relieved)

    @property
    def load_factor(self) -> float:
        """What is left of the imbalance between spring and panel is shared by their stiffnesses."""
        return float(self._applied_load + self.residual[SHORTENING] * self.spring / (1 + self.spring))

    def solve(
        self, state: Floats, load: float, spring: float, tolerance: float, floor: float, most_evaluations: int
    ) -> Evaluating[Step]:
        """From a predicted state and load, along the arc's normal; that is, loading through a spring."""
        self._respring(spring)
        self.state, self.anchor, self.anchor_load = state, state[SHORTENING], load
        last = self.evaluations + most_evaluations
        yield from self._evaluate()
        while True:
            error = np.sqrt(max(self._squared(self.residual), 0))
            if error < tolerance * max(self.load_factor, self.least_load):
                return Step.BALANCED
            if not error < 1e6 or self.evaluations >= last:
                return Step.FAILED
            if self.load_factor + error < floor:
                return Step.DROPPED
            yield from self._search(self._descent())

    @property
    def _applied_load(self) -> float:
        return float(self.anchor_load - self.spring * (self.state[SHORTENING] - self.anchor))

    def _squared(self, forces: Floats) -> float:
        """In the norm of the elastic panel on its spring."""
        return float(forces @ forces - forces[SHORTENING] ** 2 * self.spring / (1 + self.spring))

    def _evaluate(self) -> Evaluating[None]:
        self.evaluations += 1
        self.response = yield replace(self.committed, state=self.state)
        self.residual = self.response.forces.copy()
        self.residual[SHORTENING] -= self._applied_load

    def _respring(self, spring: float) -> None:
        added, self.spring = spring - self.spring, spring
        for pair in self.pairs:
            pair.change[SHORTENING] += added * pair.move[SHORTENING]
            pair.curvature += added * pair.move[SHORTENING] ** 2
        while any(pair.curvature <= 0 for pair in self.pairs):
            self.pairs.pop()

    def _descent(self) -> Floats:
        direction, weights = -self.residual, []
        for pair in self.pairs:
            weights.append(direction @ pair.move / pair.curvature)
            direction -= weights[-1] * pair.change
        direction[SHORTENING] /= 1 + self.spring
        direction *= self.elastic_ratio
        for pair, weight in zip(reversed(self.pairs), reversed(weights), strict=True):
            direction += (weight - direction @ pair.change / pair.curvature) * pair.move
        return direction

    def _search(self, direction: Floats) -> Evaluating[None]:
        """Take the whole move unless the slope at its end shows it far too long or far too short."""
        start, before = self.state, self.residual
        slope = float(direction @ before)
        length, short, short_slope, long, long_slope = 1.0, 0.0, slope, 0.0, 0.0
        for _ in range(MOST_TRIALS):
            move = length * direction
            self.state = start + move
            yield from self._evaluate()
            end_slope = float(direction @ self.residual)
            if end_slope < 0.95 * slope:
                short, short_slope = length, end_slope
            elif not end_slope < -1.5 * slope:
                long, long_slope = length, end_slope
            else:
                break
            share = max(short_slope / (short_slope - long_slope), 0.15)
            length = short + share * (long - short) if long else 3 * length
        if end_slope - slope > -0.01 * slope:
            change = self.residual - before
            self.pairs.appendleft(_Pair(move, change, float(move @ change)))
            self.elastic_ratio = min(max(self.pairs[0].curvature / self._squared(change), SOFTEST), 1)
