"""How far a pair of loads can grow along each of some rays before a utilisation reaches 1."""

from collections.abc import Callable

import numpy as np

from platesweep.kernels.arrays import Floats

# From loads as [point, axis] to each point's utilisation: NaN if unknown, infinite if it fails outright.
Utilisation = Callable[[Floats], Floats]

_TOLERANCE = 0.002  # of the distance; well inside the error of a collapse analysis
_MOST_STEPS = 24
_MOST_GROWTH = 3.0
_FARTHEST = 1000.0


def reach_along(
    utilisation: Utilisation, directions: Floats, at_origin: float, *, in_proportion: bool = False
) -> Floats:
    """The factor on each direction at which the utilisation is 1; NaN where none is found.

    A step can cost a collapse analysis. So this is a secant search from the known origin, guarded by
    bisection, which ends in about half the steps of a general root finder that first needs a bracket.
    """
    count = len(directions)
    if not at_origin < 1:
        return np.full(count, np.nan)
    if in_proportion:
        factor = 1 / utilisation(directions)
        return np.where(np.isfinite(factor) & (factor > 0), factor, np.nan)

    found, trial = np.full(count, np.nan), np.ones(count)
    safe, beyond = np.zeros(count), np.full(count, np.inf)
    fails_beyond = np.zeros(count, bool)  # and is not merely without a result there
    last, last_value = np.zeros(count), np.full(count, at_origin)
    rays = np.arange(count)
    for step in range(_MOST_STEPS):
        here = trial[rays]
        value = utilisation(here[:, None] * directions[rays])
        holds = value <= 1
        safe[rays[holds]], beyond[rays[~holds]] = here[holds], here[~holds]
        fails_beyond[rays[~holds]] = value[~holds] > 1
        low, high = safe[rays], beyond[rays]

        secant = here + (1 - value) * (here - last[rays]) / (value - last_value[rays])
        # A curve that steps, as a code's may, stalls a secant; every third late step therefore bisects.
        usable = (secant >= low) & (secant <= high) & (step < 4 or step % 3 != 0)
        converged = (np.abs(secant - here) < _TOLERANCE * here) & (np.abs(value - 1) < 5 * _TOLERANCE)
        cornered = high - low < _TOLERANCE * low
        found[rays] = np.select([converged, cornered & fails_beyond[rays]], [secant, low], np.nan)

        fallback = np.where(np.isfinite(high), (low + high) / 2, _MOST_GROWTH * here)
        trial[rays] = np.where(usable, np.minimum(secant, _MOST_GROWTH * here), fallback)
        known = np.isfinite(value)
        last[rays[known]], last_value[rays[known]] = here[known], value[known]
        # Without a result at a quarter of the first guess either, a ray is outside the method's scope.
        hopeless = (np.isnan(value) & (low == 0) & (step >= 2)) | (here > _FARTHEST)
        rays = rays[~(converged | cornered | hopeless)]
        if not rays.size:
            break
    return found
