"""How far a strength may be from its converged value. Each table has an entry for each level of mesh."""

import numpy as np

from platesweep.kernels.analysis.caps import cap
from platesweep.kernels.arrays import Floats
from platesweep.kernels.discretisation import Model
from platesweep.kernels.numerics.path import UNLOADED, PathEnd, Paths
from platesweep.kernels.panel.stresses import yield_factor

WANTED_ERROR, WORST_ERROR = 0.01, 0.03
# Beside the mesh's error there is that of the path's steps. And under shear or sigma_y, above all with
# straight edges, steel yields in a rim so thin that two coarse meshes can agree though both miss it.
STEP_ERROR, RIM_ERRORS = 0.0035, (0, 0.012, 0.003, 0, 0)
THINNER_RIM = (2.7, 4), (1, 2.5)  # slendernesses between straight edges, and factors on those errors
DIP_ERRORS = (0, 0.01, 0.003, 0, 0)  # beyond a dip stiffeners fold, which two coarse meshes can both miss
# Under a pressure alone the load still rises at the limit of slope or strain. Beside a hinge these converge
# slowly and unevenly, so such a path's error is at least this, and it goes on to the finest mesh.
LIMIT_ERRORS = (0, 0.04, 0.03, 0.02, 0.015)


def mesh_error(model: Model, path: Paths, before: Floats, growth: Floats, level: int) -> Floats:
    """Richardson's estimate, for an error that falls as the square of the mesh's size."""
    p, scale = model.panels, yield_factor(model.panels)
    axial = np.abs(p.sigma_x) * np.maximum(np.abs(p.psi_x), 1) * scale / p.fy
    # A patch is left out, since its cells are graded by themselves.
    others = (np.abs(p.sigma_y) + 2 * np.abs(p.tau)) * scale / p.fy
    rim = np.minimum(np.abs(1 - axial**2), np.minimum(2 * others, 1))
    slenderness = np.minimum(*model.spans()) / p.t * np.sqrt(p.fy / p.E)
    rim *= np.where(p.held_straight, np.interp(slenderness, *THINNER_RIM), 0.5)
    with np.errstate(all="ignore"):
        most = cap(p) / scale
        change = np.minimum(before, most) / np.minimum(path.peak, most) - 1
        error = np.abs(change) / (growth - 1) + STEP_ERROR + RIM_ERRORS[level] * rim
    at_limit = (path.end == PathEnd.PLASTIC_STRAIN) | (path.end == PathEnd.ROTATION)
    error = np.maximum(error, LIMIT_ERRORS[level] * (at_limit & p.pressure_alone))
    fails_on_both = (path.end == UNLOADED) & (before == 0)
    return np.where(fails_on_both, 0, np.where((path.end == PathEnd.NONE) | np.isnan(error), np.inf, error))
