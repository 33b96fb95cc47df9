"""What the Eurocode layers share: the edition, how a bay is measured, and the bounds of scope."""

import numpy as np

from platesweep.codes import limits
from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay
from platesweep.codes.cases import Cases
from platesweep.codes.en1993.transverse import stiffness_ratio
from platesweep.codes.layer import Limit
from platesweep.codes.settings import Settings

EDITION = "EN 1993-1-5:2006 with AC:2009 and A1:2017"


def bay_of(c: Cases, s: Settings) -> Bay:
    return Bay.of(c, clear=s.widths == "clear")


def _outstand(c: Cases) -> Array:
    bare = ~c.stiffened & (c.cross_n == 0) & (c.girder_bf == 0)
    longitudinal = (c.sigma_y == 0) & (c.tau == 0) & (c.patch_force == 0)
    return np.asarray(c.hinged_ends & ~c.restrained & (c.free_y0 ^ c.free_yb) & bare & longitudinal)


COMMON = (
    Limit(
        "edges",
        "the rules are for four hinged edges, or for a plain outstand under longitudinal stress",
        lambda c: ~(c.hinged | _outstand(c)),
    ),
    limits.IRREGULAR,
    limits.PRESSURE,
    Limit(
        "loaded_cross_stiffeners",
        "the layer takes no transverse compression on a panel with transverse stiffeners",
        lambda c: (c.cross_n > 0) & (np.maximum(c.sigma_y, c.sigma_y * c.psi_y) > 0),
    ),
    limits.WIDE,
)
PLATING = (
    *COMMON,
    limits.SHORT_EDGES,
    Limit(
        "flexible_cross_stiffeners",
        "the transverse stiffeners are not rigid in shear by (9.6)",
        lambda c: stiffness_ratio(c) > 1,
    ),
    Limit("patch_tension", "the rules are for a force that presses on the web", lambda c: c.patch_force < 0),
)
ANNEX_A = Limit(
    "annex_a",
    "with three or more compressed stiffeners, A.1 needs them equal, ψ ≥ 0.5 and a / b ≥ 0.5; otherwise "
    'σcr,p takes the buckling analysis of one bay without flanges, and critical = "ritz"',
)
