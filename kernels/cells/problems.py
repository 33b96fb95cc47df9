"""What a backend is asked about cell models, and what it answers."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells.model import Model

NONE = -1
UNDER_PATCH = 4  # the supports on which a patch finds its stresses


class CellSearch(NamedTuple):
    """The lowest `modes` under one of the stress fields; or with none, the deflection under one of the loads.

    The flexibility is that of `supports`, less that of `without`: so a search can leave out local modes.
    One for the global mode keeps a share of the latter, and comes straight after that for the local mode.
    """

    supports: int
    without: int
    load: int
    modes: int
    is_global: bool = False


@dataclass(frozen=True)
class Buckling:
    model: Model
    springs: Floats  # [supports, cell]
    pinned: Floats  # [supports, unknown]: 1 if held
    stresses: Floats  # [field, cell, component, point]
    patch: Floats  # forces whose elastic stresses add to the first field
    loads: Floats  # [load, unknown], for static deflections
    searches: list[CellSearch]
    margin: float  # of the global mode: see `numerics.global_mode`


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
    hardening: float  # the plastic modulus over the elastic one
    probe_cells: Ints = field(default_factory=lambda: np.zeros(0, int))
    probe_weights: Floats = field(default_factory=lambda: np.zeros((0, 16)))  # [probe, point]
