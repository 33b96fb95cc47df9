"""What a shell model takes from platesweep's solvers: the size of the answer, and the imperfection."""

import numpy as np

from platesweep.kernels import shapes
from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells import fields
from platesweep.kernels.cells.solve import solve_drawings
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.panels import Panels
from platesweep.kernels.solve import solve
from platesweep.shell.mesh import Displacement


def own_answer(panel: Panels | Panel, analysis: str) -> float:
    collapse = analysis == "collapse"
    if isinstance(panel, Panel):
        results = solve_drawings([panel], collapse=collapse, backend="auto")
    else:
        results = solve(panel, collapse=collapse, backend="auto")
    return float(results.alpha_u[0] if collapse else results.alpha_cr_modes[0, 0])


def own_imperfection(panel: Panels | Panel) -> Displacement:
    """The one that governs `alpha_u`."""
    if isinstance(panel, Panel):
        if (field := fields.governing_imperfection(panel)) is None:
            raise ValueError("the solver has no result for the panel, so it has no imperfection")
        return field.displacement
    shape = shapes.governing_imperfection(panel)

    def displacement(x: Floats, y: Floats, z: Floats, _: int | None) -> tuple[Floats, Floats, Floats]:
        return np.zeros_like(x), *shape.displacement(x, y, z)

    return displacement
