"""The choices that the standards leave open."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from platesweep.codes.arrays import Array

PARTIAL_FACTORS = {
    "gamma_m0": "γM0",
    "gamma_m1": "γM1",
    "gamma_fe": "γFE",
    "din_gamma_m": "γM",
    "dnv_gamma_m": "γM",
    "orthotropic_gamma_m": "γM",
    "s35_safety_factor": "S",
    "s35_allowable": "ηall",
}
CONVENTIONS = {"dnv_z_star": {"zero": "z* = 0", "optimised": "z* optimised"}}


@dataclass(frozen=True)
class Settings:
    """The defaults are the standards' recommended values; a national annex replaces the first three."""

    gamma_m0: float = 1.0
    gamma_m1: float = 1.0
    eta: float = 1.2
    k_sigma: Literal["code", "table", "aspect"] = "code"
    critical: Literal["ritz", "formula"] = "ritz"
    curve: Literal["4.4", "annex-b"] = "4.4"
    column_slenderness: Literal["plate", "column"] = "plate"
    reduction: Literal["each", "smallest"] = "each"
    biaxial_correction: bool = True
    end_post: Literal["non-rigid", "rigid", "none"] = "non-rigid"
    widths: Literal["clear", "centre-lines"] = "clear"
    shear_lag: Literal["sagging", "hogging"] = "sagging"
    gamma_fe: float | None = None
    din_gamma_m: float = 1.1
    dnv_gamma_m: float = 1.15
    dnv_z_star: Literal["zero", "optimised"] = "zero"
    s35_safety_factor: float = 1.0
    s35_allowable: float = 1.0
    s35_stresses: Literal["prescriptive", "fe"] = "prescriptive"
    orthotropic_gamma_m: float = 1.1
    effective_width: Literal["dnv-1995", "dnv-2002", "eurocode"] = "dnv-1995"

    def eta_for(self, fy: Array) -> Array:
        """η holds up to S460, and is 1 for stronger steel: EN 1993-1-5, 5.1(2), note 2."""
        return np.where(fy <= 460, self.eta, 1.0)
