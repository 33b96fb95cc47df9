"""One case solved again, by whichever model takes it, for the shapes that a store does not keep."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.fields import Fields, fields_of
from platesweep.kernels.details import Collapse, buckling_modes, collapse_of
from platesweep.kernels.panels import Panels
from platesweep.kernels.shapes import Shape
from platesweep.schema.drawings import to_drawings
from platesweep.schema.layout import Columns
from platesweep.schema.panels import needs_cells, to_panels


@dataclass(frozen=True)
class Solution:
    x: Floats
    y: Floats
    fields: Fields
    strip_modes: list[Shape]  # which know the stiffeners' displacements too; none from the cell model


def solve_case(columns: Columns, x: Floats, y: Floats, *, collapse: bool, backend: str) -> Solution:
    if needs_cells(columns):
        drawing = to_drawings(columns, np.array(True))[0]
        return Solution(x, y, fields_of(drawing, x, y, collapse=collapse, backend=backend), [])
    return _by_strips(to_panels(columns, np.array(True)), x, y, collapse, backend)


def _by_strips(panel: Panels, x: Floats, y: Floats, collapse: bool, backend: str) -> Solution:
    def deflection(shape: Shape) -> Floats:
        # A row at a time, since each point is compared with every strip.
        return np.array([shape.displacement(x, row, np.zeros(1))[1] for row in y[:, None]])

    modes, peak = buckling_modes(panel, backend), collapse_of(panel, backend) if collapse else None
    fields = Fields(
        alpha_cr_modes=np.array([factor for factor, _ in modes]),
        modes=np.reshape([deflection(shape) / panel.t for _, shape in modes], (-1, len(y), len(x))),
        imperfection=deflection(peak.imperfection) if peak else None,
        deflection=deflection(peak.deflection) if peak else None,
        stresses=_stresses(peak, x, y) if peak else None,
        factors=peak.factors if peak else None,
        shortenings=peak.shortenings if peak else None,
    )
    return Solution(x, y, fields, [shape for _, shape in modes])


def _stresses(peak: Collapse, x: Floats, y: Floats) -> Floats:
    """They are known at points inside the plate; the outermost stand for its edges."""
    known_y, rows = np.unique(peak.y, return_index=True)
    interpolate = RegularGridInterpolator(
        (known_y, peak.x), np.moveaxis(peak.stresses[:, rows], 0, -1).astype(float)
    )
    inside = np.meshgrid(y.clip(*known_y[[0, -1]]), x.clip(*peak.x[[0, -1]]), indexing="ij")
    return np.moveaxis(interpolate(np.stack(inside, -1)), -1, 0)
