"""One case solved again, for the shapes that a store does not keep."""

from dataclasses import dataclass, replace

import numpy as np

from platesweep.kernels import solver
from platesweep.kernels.arrays import Floats
from platesweep.schema.layout import Columns
from platesweep.schema.panels import to_panel


@dataclass(frozen=True)
class GridFields:
    """Of the plate, as [..., y, x] in mm and MPa. Without a converged collapse only the modes are given."""

    alpha_cr_modes: Floats
    modes: Floats  # with a largest displacement of 1 anywhere in the section
    imperfection: Floats | None = None
    deflection: Floats | None = None  # added to it at the peak
    stresses: Floats | None = None  # the mean sigma_x, sigma_y and tau at the peak, compression positive
    factors: Floats | None = None  # along the path, from 0
    shortenings: Floats | None = None


@dataclass(frozen=True)
class Solution:
    x: Floats
    y: Floats
    fields: GridFields
    modes: list[solver.Shape]  # which know the stiffeners' displacements too


def solve_case(columns: Columns, x: Floats, y: Floats, *, collapse: bool, backend: str) -> Solution:
    panel = to_panel(columns)
    found = solver.fields(panel, collapse=collapse, backend=backend)
    modes = np.reshape([mode.on_plate(x, y) / panel.t for mode in found.modes], (-1, len(y), len(x)))
    fields = GridFields(np.array(found.alpha_cr_modes), modes)
    if peak := found.peak:
        fields = replace(
            fields,
            imperfection=peak.imperfection.on_plate(x, y),
            deflection=peak.deflection.on_plate(x, y),
            stresses=peak.stresses(x, y),
            factors=peak.factors,
            shortenings=peak.shortenings,
        )
    return Solution(x, y, fields, found.modes)
