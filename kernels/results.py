"""What the solver gives back."""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any, Self

import numpy as np

from platesweep.kernels.arrays import Floats, Ints, Rows
from platesweep.kernels.numerics.path import PathEnd

__all__ = ["CURVE_POINTS", "MODES", "Governs", "Outcome", "PathEnd", "Results"]

MODES = 3
CURVE_POINTS = 32


class Outcome(IntEnum):
    """Whether a panel's results can be trusted; those that cannot are NaN."""

    OK = 0
    NOT_CONVERGED = 1
    OUT_OF_SCOPE = 2
    MECHANISM = 3  # its supports leave it free to move
    FAILS_UNLOADED = 4  # under the pressure or the residual stress alone
    NOT_TAKEN = 5  # by the discretisation that was asked for, or by any
    UNRESOLVED = 6  # its strength still moves too much on the finest mesh
    TOO_COSTLY = 7


class Governs(IntEnum):
    """How the panel collapses."""

    NONE = 0
    PLATE = 1
    GLOBAL = 2
    TRIPPING = 3
    WEB = 4
    YIELD = 5


@dataclass(frozen=True)
class Results(Rows):
    """Factors on the given loads. Whatever was not asked for, or is not to be trusted, is NaN."""

    alpha_cr_modes: Floats  # [panel, mode], rising; inf where the panel cannot buckle
    alpha_cr_local: Floats
    alpha_cr_global: Floats
    alpha_cr_x: Floats  # under that stress alone
    alpha_cr_y: Floats
    alpha_cr_tau: Floats
    alpha_cr_column: Floats  # under sigma_x alone, with the long edges unsupported
    alpha_u: Floats
    alpha_first_peak: Floats
    alpha_u_error: Floats  # as a fraction of it
    path_end: Ints  # PathEnd
    governs: Ints  # Governs
    curve_alpha: Floats  # [panel, point] along the path that gave `alpha_u`; no points unless asked for
    curve_shortening: Floats  # on which the loads work; the flat elastic panel's equals its factor
    alpha_y: Floats  # at first yield, on the elastic path
    alpha_y_estimate: Floats  # the same by load control
    discretisation_used: Ints  # counted from 1 along DISCRETISATIONS
    outcome: Ints  # Outcome

    @classmethod
    def blank(cls, count: int, curves: bool = False) -> Self:
        points = CURVE_POINTS * curves
        widths = {"alpha_cr_modes": [MODES], "curve_alpha": [points], "curve_shortening": [points]}
        columns: dict[str, Any] = {
            field.name: np.zeros(count, np.int8)
            if field.type == Ints
            else np.full([count, *widths.get(field.name, [])], np.nan)
            for field in fields(cls)
        }
        return cls(**columns)
