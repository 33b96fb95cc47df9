"""Beju's first-yield strength, which the cells give for any panel that they take."""

from dataclasses import replace

import numpy as np

from platesweep.kernels.analysis.collapse import tracing_of
from platesweep.kernels.analysis.critical import Buckled, find_critical
from platesweep.kernels.analysis.imperfections import make_family
from platesweep.kernels.analysis.ranking import first_choices
from platesweep.kernels.backends.device import Device
from platesweep.kernels.cells.discretisation import CellModel, Cells
from platesweep.kernels.cells.first_yield import by_load_control, probed
from platesweep.kernels.numerics.path import UNLOADED, PathEnd
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.results import Outcome, Results
from platesweep.kernels.routing import choose, screened


def find_first_yield(device: Device | None, panels: Panels) -> Results:
    cells, results, count = Cells(device), Results.blank(len(panels)), len(panels)
    # His imperfection is a buckling mode, and stands for the residual stress too.
    shapes = np.where(panels.imperfection_shape == "annex-c", "mode1", panels.imperfection_shape)
    assumed = {
        "imperfection_shape": shapes,
        "residual_ratio": np.zeros(count),
        "discretisation": np.full(count, "cells"),
    }
    panels = replace(panels, **assumed)  # type: ignore[arg-type]
    chosen, outcome = screened(panels, choose(panels))
    results.outcome[:] = np.where(chosen > 0, Outcome.OUT_OF_SCOPE, outcome)  # unless a path follows
    rows = np.flatnonzero(chosen)
    for buckled in find_critical(cells, panels.take(rows), shaped=True, every_factor=False):
        row = rows[buckled.rows[0]]
        if not buckled.converged[0]:
            results.outcome[row] = Outcome.NOT_CONVERGED
            continue
        for _, model in cells.models(buckled.model.panels, buckled.reach, 1):
            results.outcome[row], results.alpha_y[row], results.alpha_y_estimate[row] = _factors(
                model, buckled
            )
    return results


def _factors(model: CellModel, buckled: Buckled) -> tuple[Outcome, float, float]:
    source, problem, scale = buckled.model, probed(model.problem), yield_factor(model.panels)[0]
    assert isinstance(source, CellModel)
    seeded, pure = make_family(buckled), make_family(buckled, seed=0)
    choices = first_choices(seeded)
    shapes = model.adopt(seeded.combined(choices), source)
    paths = model.trace(shapes, choices >= 0, tracing_of(buckled), problem=problem)
    end = paths.end[0, paths.peak.argmin()]
    if end in (PathEnd.NONE, UNLOADED):
        return Outcome.FAILS_UNLOADED if end == UNLOADED else Outcome.NOT_CONVERGED, np.nan, np.nan
    if model.panels.pressure[0]:
        return Outcome.OK, scale * paths.peak.min(), np.nan
    shapes = model.adopt(pure.combined(choices), source, exactly=True)[choices >= 0]
    estimate = by_load_control(problem, shapes, buckled.factors["alpha_cr_modes"][0, 0] / scale)
    return Outcome.OK, scale * paths.peak.min(), scale * estimate
