"""What a backend does with one batch."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.cells.problems import Buckled, Buckling, Collapse, Collapsed
from platesweep.kernels.results import MODES
from platesweep.kernels.strips.batch import Batch

# Along the mode axis of `Modes`, the lowest modes come first and then these two.
LOCAL, GLOBAL = MODES, MODES + 1
REPORTED = MODES + 2
MOST_ATTEMPTS = 300  # at a step of one path


class BackendUnavailable(RuntimeError):
    """A backend cannot run on this machine; the message says why and what to do."""


@dataclass(frozen=True)
class Modes(Rows):
    inverse_factor: Floats  # [panel, mode]; 0 where there is no such mode
    is_global: Flags  # [panel, mode]
    shapes: Floats  # [panel, mode, bending unknown, harmonic], with a largest displacement of 1
    converged: Flags

    @classmethod
    def blank(cls, count: int, unknowns: int, harmonics: int) -> Self:
        shapes = np.zeros((count, REPORTED, unknowns, harmonics), np.float32)
        return cls(
            np.zeros((count, REPORTED)), np.zeros((count, REPORTED), bool), shapes, np.zeros(count, bool)
        )


@dataclass(frozen=True)
class Imperfections(Rows):
    """One row a path; a panel's paths are adjacent."""

    panel: Ints
    shape: Floats  # [path, bending unknown, harmonic], in plate thicknesses


@dataclass(frozen=True)
class Paths(Rows):
    """A path may stop early, with any load above the peak of a weaker path of its panel."""

    peak: Floats
    end: Ints  # PathEnd; NONE if it did not converge
    evaluations: Ints
    points: Ints  # of its curve
    curve: Floats  # [path, MOST_ATTEMPTS, load factor or shortening]
    deflection: Floats  # at the peak, laid out as the imperfection


class Engine(Protocol):
    def buckle(
        self, batch: Batch, harmonics: int, *, lowest_only: bool = False, shaped: bool = True
    ) -> Modes:
        """The buckling modes in harmonics 1 to `harmonics`, a multiple of 16.

        Unless `shaped`, only their factors are defined.
        """

    def collapse(
        self, batch: Batch, stations: int, inverse_critical: Floats, imperfections: Imperfections
    ) -> Paths:
        """Each imperfection's path, on a multiple of 16 stations and with one harmonic less."""

    def buckle_cells(self, problems: list[Buckling]) -> list[Buckled]: ...

    def collapse_cells(self, problems: list[Collapse]) -> list[Collapsed]: ...
