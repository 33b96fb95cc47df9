"""One load path's time on one core: CalculiX's on its coarsest adequate mesh, and platesweep's."""

import time

import numpy as np

from benchmarks.calculix.ccx import NoResult
from benchmarks.calculix.figures import Figure, Model
from benchmarks.calculix.measure import measure
from platesweep.kernels.analysis.collapse import LEVELS
from platesweep.kernels.analysis.critical import find_critical
from platesweep.kernels.analysis.factors import collapses
from platesweep.kernels.choice import device_for
from platesweep.kernels.discretisation import Model as Discrete
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.orientation import oriented
from platesweep.kernels.strips.discretisation import Strips

TOLERANCE, FINEST_DENSITY = 0.02, 7
REPEATS = 10


def time_shell(panel: Panels) -> Figure:
    """The timed run stops just past the peak and writes no shapes. Only the search for its mesh is cached."""
    converged = measure(panel, Model("", "collapse", FINEST_DENSITY)).alpha
    for density in range(1, FINEST_DENSITY):
        model = Model("", "collapse", density)
        try:
            if abs(measure(panel, model).alpha / converged - 1) <= TOLERANCE:
                return measure(panel, model, cached=False)
        except NoResult:  # on the coarsest meshes it may find no equilibrium
            continue
    return measure(panel, Model("", "collapse", FINEST_DENSITY), cached=False)


def path_seconds(panel: Panels) -> tuple[float, float]:
    """Of the governing path, with its assembly: on the coarsest adequate mesh, and on that of `alpha_u`."""
    strips = Strips(device_for("cpu", "strips"))
    buckled = next(find_critical(strips, oriented(panel), shaped=True))
    found = next(collapses(strips, buckled, np.inf))

    def timed(model: Discrete) -> tuple[float, float]:
        shape, start = (
            model.adopt(found.imperfection[:, None], found.model, exactly=True),
            time.process_time(),
        )
        peaks = [model.trace(shape, np.ones((1, 1), bool), found.tracing).peak.item() for _ in range(REPEATS)]
        return peaks[0], (time.process_time() - start) / REPEATS

    levels = [timed(next(strips.models(found.model.panels, buckled.reach, n))[1]) for n in range(LEVELS)]
    coarsest = next(seconds for peak, seconds in levels if abs(peak / levels[-1][0] - 1) <= TOLERANCE)
    return coarsest, timed(found.model)[1]
