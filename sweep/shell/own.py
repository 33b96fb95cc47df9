"""What a shell model takes from platesweep's solver: the size of the answer, and the imperfection."""

from functools import lru_cache

import numpy as np

from platesweep.kernels import solver
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel
from platesweep.shell.mesh import Displacement


def own_answer(panel: Panels | Panel, analysis: str) -> float:
    collapse, panels = analysis == "collapse", Panels.stack([panel]) if isinstance(panel, Panel) else panel
    results = solver.solve(panels, collapse=collapse, backend="auto", most_seconds=float("inf"))
    return float(results.alpha_u[0] if collapse else results.alpha_cr_modes[0, 0])


@lru_cache(maxsize=8)
def own_peak(panel: Panel) -> solver.Peak:
    if (peak := solver.fields(panel, collapse=True).peak) is None:
        raise ValueError("the solver has no result for the panel, so it has no imperfection")
    return peak


def own_imperfection(panel: Panels | Panel) -> Displacement:
    """The one that governs `alpha_u`."""
    return own_peak(panel if isinstance(panel, Panel) else panel.single()).imperfection.displacement


def own_wide_stiffeners(panel: Panel, analysis: str) -> int:
    """How many the solver models before a wide field repeats."""
    if analysis == "collapse":
        return round(own_peak(panel).period[1] / panel.spacing)
    modes = solver.fields(panel, collapse=False).modes
    return round(float(np.ptp(modes[0].model.axes()[1].lines)) / panel.spacing) if modes else 2
