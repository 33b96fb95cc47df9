"""Shear lag at the ultimate limit state, 3.2.1 and 3.3. It counts where `girder_span` gives Le."""

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay


def elastic_factor(kappa: Array, bending: str) -> Array:
    """β of table 3.1."""
    if bending == "sagging":
        beta = np.where(kappa <= 0.7, 1 / (1 + 6.4 * kappa**2), 1 / (5.9 * kappa))
    else:
        moderate = 1 / (1 + 6 * (kappa - 1 / (2500 * kappa)) + 1.6 * kappa**2)
        beta = np.where(kappa <= 0.7, moderate, 1 / (8.6 * kappa))
    return np.where(kappa > 0.02, beta, 1.0)


def lag_parameter(p: Bay) -> Array:
    """κ of the girder's flanges; without any, of the panel as a flange between two webs or beside one."""
    c = p.c
    of_panel = np.sqrt(c.loaded_area / (c.b * c.t)) * np.where(p.outstand, c.b, c.b / 2)
    return np.asarray(
        np.where(c.girder_bf > 0, np.maximum(c.girder_bf - c.t, 0) / 2, of_panel) / c.girder_span
    )


def lag_factors(p: Bay, bending: str) -> tuple[Array, Array]:
    """The effective shares by (3.5): of the girder's flanges, and of the panel."""
    c = p.c
    if np.isnan(c.girder_span).all():
        return np.ones(len(c)), np.ones(len(c))
    kappa = np.nan_to_num(lag_parameter(p))
    beta = elastic_factor(kappa, bending)
    share = np.maximum(beta**kappa, beta)
    return np.where(c.girder_bf > 0, share, 1.0), np.where(c.girder_bf > 0, 1.0, share)
