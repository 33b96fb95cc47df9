"""The global critical factor: the lowest, once the plate between stiffeners is too stiff to buckle first.

The flexibility of a stiffened plate is that with the stiffeners' lines held, plus that of the lines, which
the plate follows. Only a `share` of the first is kept: the largest that leaves the local factor at 1 / MARGIN
times the global one or more. So the factor is the true lowest one where the stiffeners are weak, that of
Annex A's condensed shape but for a bounded part where they are stiff, and continuous in between.
"""

from collections.abc import Callable
from math import log

from platesweep.kernels.arrays import Floats

MARGIN, LEAST_SHARE = 0.25, 4e-3
TOLERANCE, MOST_TRIALS, STEEPEST = 2e-3, 10, 0.9


def settled(local: float, modes: Callable[[float], tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The inverse factors and shapes that `modes` gives for the right share; for all, if `local` is 0."""
    share, slope = LEAST_SHARE if local > 0 else 1.0, 0.0
    found = modes(share)
    for _ in range(MOST_TRIALS if local > 0 else 0):
        if not (value := found[0][0]) > 0:
            break
        # The secant method on logarithms; the value grows as a power of the share between 0 and 1.
        following = min(max(share * (MARGIN * value / local / share) ** (1 / (1 - slope)), LEAST_SHARE), 1)
        step = log(following / share)
        if abs(step) * (slope or 1) < TOLERANCE:
            break
        share, found = following, modes(following)
        slope = min(max(log(max(found[0][0] / value, 1e-30)) / step, 1e-3), STEEPEST)
    return found
