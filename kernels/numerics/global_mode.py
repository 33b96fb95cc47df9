"""The global critical factor: the lowest, once the plate between stiffeners is too stiff to buckle first.

The flexibility of a stiffened plate is that with the stiffeners' lines held, plus that of the lines, which
the plate follows. Only a `share` of the first is kept: the largest that leaves the global factor at most
`margin` times the local one. So the factor is the true lowest one where the stiffeners are weak, near that of
Annex A's condensed shape where they are stiff, and continuous in between.
"""

from collections.abc import Callable
from math import log

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import longitudinal_compression

# Shear does no work on the shape that follows one stiffener, so it needs much more of the plate's own
# response.
DIRECT_MARGIN, SHEAR_MARGIN, LEAST_SHARE = 1 / 3, 0.8, 4e-3
TOLERANCE, MOST_TRIALS, STEEPEST = 2e-3, 10, 0.9


def margin_for(panels: Panels) -> Floats:
    """By the share of shear, against the uniform direct stress that would buckle a long plate as soon."""
    p = panels
    top, bottom = longitudinal_compression(p), np.minimum(p.sigma_x, p.sigma_x * p.psi_x)
    direct = np.maximum((1.05 * top + bottom) / 2.05, 0.17 * top) + np.maximum(p.sigma_y, 0)
    share = p.tau**2 / np.maximum(p.tau**2 + (1.3 * direct) ** 2, 1e-300)
    return np.asarray(DIRECT_MARGIN + share * (SHEAR_MARGIN - DIRECT_MARGIN))


def settled(
    local: float, modes: Callable[[float], tuple[Floats, Floats]], margin: float
) -> tuple[Floats, Floats]:
    """The inverse factors and shapes that `modes` gives for the right share; for all, if `local` is 0."""
    share, slope = LEAST_SHARE if local > 0 else 1.0, 0.0
    found = modes(share)
    for _ in range(MOST_TRIALS if local > 0 else 0):
        if not (value := found[0][0]) > 0:
            break
        # The secant method on logarithms; the value grows as a power of the share between 0 and 1.
        following = min(max(share * (margin * value / local / share) ** (1 / (1 - slope)), LEAST_SHARE), 1)
        step = log(following / share)
        if abs(step) * (slope or 1) < TOLERANCE:
            break
        share, found = following, modes(following)
        slope = min(max(log(max(found[0][0] / value, 1e-30)) / step, 1e-3), STEEPEST)
    return found
