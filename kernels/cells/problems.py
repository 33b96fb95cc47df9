"""What a backend is asked about cell models, and what it answers."""

from dataclasses import dataclass
from typing import NamedTuple

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells.model import Model

NONE = -1


class Search(NamedTuple):
    """The lowest `modes` under one of the stress fields; or with none, the static deflection.

    The flexibility is that of `supports`, less that of `without`: so a search can leave out local modes.
    """

    supports: int
    without: int
    stresses: int
    modes: int


@dataclass(frozen=True)
class Buckling:
    model: Model
    springs: Floats  # [supports, cell]
    pinned: Floats  # [supports, unknown]: 1 if held
    stresses: Floats  # [field, cell, component, point]
    patch: Floats  # forces whose elastic stresses add to the first field
    load: Floats  # for the static deflection
    searches: list[Search]


@dataclass(frozen=True)
class Buckled:
    inverse_factors: Floats  # [search, mode]; 0 where there is none, and NaN if the search did not converge
    shapes: Floats  # [search, mode, unknown]


@dataclass(frozen=True)
class Collapse:
    """With probes the steel stays elastic, and a path ends at first yield by Beju's criterion there."""

    model: Model
    load: Floats
    pressure: Floats
    preloaded: bool
    stiffened: bool
    hardening: float  # the plastic modulus over the elastic one
    inverse_critical: float
    imperfections: Floats  # [path, unknown]
    probe_cells: Ints
    probe_weights: Floats  # [probe, point]


@dataclass(frozen=True)
class Collapsed:
    """Of the weakest path."""

    path: int
    peak: float
    end: int  # PathEnd, or FAILED_UNLOADED
    evaluations: int  # of all paths
    curve: Floats  # [point, factor or shortening]
    displacements: Floats  # the unknowns at the peak
    stresses: Floats  # [cell, component, point] at the peak


FAILED_UNLOADED = 5
