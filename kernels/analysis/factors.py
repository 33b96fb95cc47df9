"""The whole analysis of some panels by one discretisation, into `Results`."""

from collections.abc import Iterator

import numpy as np

from platesweep.kernels.analysis.caps import cap
from platesweep.kernels.analysis.collapse import Collapsed, find_collapse
from platesweep.kernels.analysis.critical import Buckled, find_critical
from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.discretisation import Discretisation
from platesweep.kernels.numerics.path import PathEnd
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.results import CURVE_POINTS, Governs, Outcome, Results

YIELDING = 0.98  # of the load that starts to yield the flat panel; one that carries this has hardly buckled


def analyse(
    discretisation: Discretisation, panels: Panels, *, collapse: bool, curves: bool, most_seconds: float
) -> Results:
    results = Results.blank(len(panels), curves)
    results.outcome[:] = Outcome.OUT_OF_SCOPE  # unless a mesh takes it
    for buckled in find_critical(discretisation, panels, shaped=collapse):
        _take_critical(results, buckled, collapse)
        for collapsed in collapses(discretisation, buckled, most_seconds) if collapse else ():
            _take_collapse(results, collapsed)
    return results


def collapses(discretisation: Discretisation, buckled: Buckled, most_seconds: float) -> Iterator[Collapsed]:
    """Of those whose modes converged."""
    panels = buckled.model.panels
    for_paths, remodelled = discretisation.for_paths(panels)
    kind = np.where(buckled.converged, 2 * remodelled + (panels.imperfection_shape == "annex-c"), -1)
    for rows in (np.flatnonzero(kind == each) for each in np.unique(kind[kind >= 0])):
        group = buckled if len(rows) == len(kind) else buckled.take(rows)
        if not remodelled[rows[0]]:
            yield from find_collapse(for_paths, group, most_seconds)
            continue
        for again in find_critical(for_paths, group.model.panels, shaped=True, every_factor=False):
            again.rows[:] = group.rows[again.rows]
            yield from collapses(for_paths, again, most_seconds)


def _take_critical(results: Results, buckled: Buckled, collapse: bool) -> None:
    converged = buckled.converged
    for name, factors in buckled.factors.items():
        if name.startswith("alpha_cr_"):
            column = getattr(results, name)
            column[buckled.rows[converged]] = factors[converged] if column.ndim > 1 else factors[converged, 0]
    results.outcome[buckled.rows[~converged]] = Outcome.NOT_CONVERGED
    if not collapse:
        results.outcome[buckled.rows[converged]] = Outcome.OK


def _take_collapse(results: Results, collapsed: Collapsed) -> None:
    panels, path, good = collapsed.model.panels, collapsed.path, collapsed.outcome == Outcome.OK
    scale, most, rows = yield_factor(panels), cap(panels), collapsed.rows[good]
    results.outcome[collapsed.rows] = collapsed.outcome
    results.alpha_u[rows] = np.minimum(scale * path.peak, most)[good]
    results.alpha_first_peak[rows] = np.minimum(scale * collapsed.first_peak, most)[good]
    results.alpha_u_error[rows] = collapsed.error[good]
    results.path_end[rows] = np.where(scale * path.peak > most, PathEnd.CAP, path.end)[good]
    results.governs[rows] = _what_governs(collapsed)[good]
    for n in np.flatnonzero(good) if results.curve_alpha.shape[1] else ():
        factors, results.curve_shortening[collapsed.rows[n]] = scale[n] * _resampled(
            path.curve[n, : path.points[n]]
        )
        results.curve_alpha[collapsed.rows[n]] = np.minimum(factors, most[n])


def _what_governs(collapsed: Collapsed) -> Ints:
    """The kind of the largest deflection that is added at the peak."""
    panels, largest = collapsed.model.panels, np.zeros(len(collapsed.rows), int)
    if panels.stiffeners.present.any():
        moved = collapsed.model.movements(collapsed.path.deflection[:, None])
        largest = np.argmax([moved.plate - moved.lift, moved.lift, moved.tip, moved.bow], axis=0)[:, 0]
    yielded = (collapsed.path.peak >= YIELDING) & (panels.patch.force == 0) & ~panels.pressure_alone
    return np.where(
        yielded,
        Governs.YIELD,
        np.array([Governs.PLATE, Governs.GLOBAL, Governs.TRIPPING, Governs.WEB])[largest],
    )


def _resampled(curve: Floats) -> Floats:
    """From [step, factor or shortening] to [factor or shortening, point], from 0 and with the peak."""
    points = np.vstack([[0, 0], curve])
    length = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    at, peak = np.linspace(0, length[-1], CURVE_POINTS), length[points[:, 0].argmax()]
    at[1 + np.abs(at[1:] - peak).argmin()] = peak
    return np.stack([np.interp(at, length, values) for values in points.T])
