"""The weakest load path of each drawing."""

import numpy as np

from platesweep.kernels.cells import layout, loads
from platesweep.kernels.cells.critical import Critical
from platesweep.kernels.cells.imperfections import make_imperfections
from platesweep.kernels.cells.mesh import path_mesh, size_for_modes
from platesweep.kernels.cells.model import make_model
from platesweep.kernels.cells.problems import FAILED_UNLOADED, Collapse, Collapsed
from platesweep.kernels.cells.structure import make_structure
from platesweep.kernels.results import Outcome, PathEnd

# What is already on the panel may leave it little strength, so its first step is as short as a slender one's.
PRELOADED_INVERSE = 8.0


def pose(critical: Critical) -> Collapse | None:
    """None without critical factors, or if the mesh would be too large."""
    if critical.outcome != Outcome.OK:
        return None
    drawing, factors = critical.drawing, [*critical.modes, critical.factors["alpha_cr_local"]]
    highest = max((factor for factor in factors if factor < np.inf), default=0.0)
    mesh = path_mesh(drawing, size_for_modes(drawing, highest), highest)
    if not mesh.feasible:
        return None
    model = make_model(make_structure(drawing, mesh, for_path=True))
    preloaded = bool(drawing.pressure or drawing.residual_ratio)
    return Collapse(
        model,
        loads.edge_forces(model, loads.nominal_stresses(model)) + loads.patch_forces(model),
        drawing.pressure / drawing.fy * loads.pressure_forces(model),
        preloaded,
        bool(drawing.stiffeners),
        drawing.hardening / (drawing.E - drawing.hardening),
        max(layout.yield_factor(drawing) / critical.modes[0], PRELOADED_INVERSE * preloaded),
        make_imperfections(critical, model),
        np.zeros(0, int),
        np.zeros((0, 16)),
    )


def outcome_of(path: Collapsed) -> Outcome:
    ends = {PathEnd.NONE.value: Outcome.NOT_CONVERGED, FAILED_UNLOADED: Outcome.FAILS_UNLOADED}
    return ends.get(path.end, Outcome.OK)
