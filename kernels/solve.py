"""Any valid panels to their results."""

import numpy as np

from platesweep.kernels.choice import get_engine
from platesweep.kernels.collapse import find_weakest
from platesweep.kernels.critical import as_column, find_critical, under_one_stress
from platesweep.kernels.engine import GLOBAL, LOCAL
from platesweep.kernels.failure import resampled, strip_movements, what_governs
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import MODES, Governs, Outcome, PathEnd, Results
from platesweep.kernels.strips.batch import yield_factor
from platesweep.kernels.strips.orientation import oriented


def solve(panels: Panels, *, collapse: bool, backend: str, curves: bool = False) -> Results:
    engine, panels = get_engine(backend), oriented(panels)
    critical = find_critical(engine, panels)
    results = Results.blank(len(panels), curves)
    results.alpha_cr_modes[:] = critical.factors[:, :MODES]
    results.alpha_cr_local[:] = critical.factors[:, LOCAL]
    results.alpha_cr_global[:] = np.where(panels.n_stiffeners > 0, critical.factors[:, GLOBAL], np.nan)
    lowest = critical.factors[:, 0]
    results.alpha_cr_x[:] = under_one_stress(engine, panels, "sigma_x", lowest)
    results.alpha_cr_y[:] = under_one_stress(engine, panels, "sigma_y", lowest)
    results.alpha_cr_tau[:] = under_one_stress(engine, panels, "tau", lowest)
    results.alpha_cr_column[:] = as_column(engine, panels)
    results.outcome[:] = critical.outcome
    if not collapse:
        return results

    results.outcome[critical.outcome == Outcome.OK] = Outcome.OUT_OF_SCOPE  # unless a path follows
    scale = yield_factor(panels)
    # Sniped stiffeners restrain the yielding plate at its ends; the percent or two gained is not counted.
    squash = np.where(panels.sniped & (panels.n_stiffeners > 0) & (panels.psi_x == 1), 1, np.inf)
    for weakest in find_weakest(engine, panels, critical):
        rows, failed = weakest.rows, weakest.paths.end == PathEnd.NONE
        results.alpha_u[rows] = np.where(
            failed, np.nan, scale[rows] * np.minimum(weakest.paths.peak, squash[rows])
        )
        results.path_end[rows] = weakest.paths.end
        results.outcome[rows] = np.where(failed, Outcome.NOT_CONVERGED, Outcome.OK)
        governs = what_governs(weakest.paths.peak, strip_movements(weakest.batch, weakest.paths.deflection))
        results.governs[rows] = np.where(failed, Governs.NONE, governs)
        for n in np.flatnonzero(curves & ~failed):
            curve = weakest.paths.curve[n, : weakest.paths.points[n]]
            factors, shortenings = scale[rows[n]] * resampled(curve)
            results.curve_alpha[rows[n]] = np.minimum(factors, results.alpha_u[rows[n]])
            results.curve_shortening[rows[n]] = shortenings
    return results
