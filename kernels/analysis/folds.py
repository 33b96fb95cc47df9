"""Which strengths beyond a dip depend on how the stiffeners fold."""

import numpy as np

from platesweep.kernels.analysis.estimate import WORST_ERROR
from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.numerics.path import PathEnd, Paths
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import has_tension_field, longitudinal_compression

# Over the first peak, for any path and for the weakest. To lose less is within the error of a case.
GAIN, OWN_GAIN = 1 + WORST_ERROR, 1 + WORST_ERROR / 2
# EN 1993-1-1 table 5.2: a wall of class 1, which lets a plastic hinge turn, is no wider than these.
INTERNAL_WIDTH, OUTSTAND_WIDTH = 33, 9  # in thicknesses, at 235 MPa


def has_flanges(panels: Panels) -> Flags:
    return np.asarray((panels.stiffeners.bf > 0).any(axis=1))


def gains_over(panels: Panels, peak: Floats, first_peak: Floats, gain: float = GAIN) -> Flags:
    """With flanged stiffeners in compression, which may be that of a tension field."""
    compressed = (longitudinal_compression(panels) > 0) | has_tension_field(panels)
    return np.asarray((peak > gain * first_peak) & has_flanges(panels) & compressed)


def rests_on_a_fold(panels: Panels, weakest: Paths, strained_from: Floats) -> Flags:
    """Each finer mesh gathers more strain in a fold, so what any path gained beyond its dip may be lost."""
    strained = weakest.end == PathEnd.PLASTIC_STRAIN
    own = strained & gains_over(panels, weakest.peak, weakest.first_peak, OWN_GAIN)
    return np.asarray(own | gains_over(panels, weakest.peak, strained_from))


def gains_on_slender_walls(panels: Panels, peak: Floats, first_peak: Floats) -> Flags:
    """Such walls fold in a dip, and which paths then recover differs from mesh to mesh."""
    each, gains = panels.stiffeners, gains_over(panels, peak, first_peak)
    if not gains.any():
        return gains
    slender = np.zeros(each.kind.shape, bool)
    for chosen, graph in each.graphs(panels.t):
        epsilon = np.sqrt(235 / each.fy[chosen])
        for wall in graph.walls:
            limit = INTERNAL_WIDTH if wall.internal else OUTSTAND_WIDTH
            slender[chosen] |= wall.buckling_width > limit * epsilon * wall.thickness
    return np.asarray(gains & slender.any(axis=1))
