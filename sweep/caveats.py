"""What a reader must know of a computed strength: that it lies beyond a dip, or that a formula set it."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from platesweep.schema.outputs import flag_names
from platesweep.schema.own_names import own_names

DIP, CAP = "dip", "cap"
MEANINGS = {
    DIP: "beyond a dip: the load falls after alpha_first_peak, and then recovers",
    CAP: "a cap: set by a formula, not by the load path",
}
_ROUNDING = 1e-6


def caveats(variables: Mapping[Any, xr.Variable]) -> dict[str, xr.Variable]:
    """The cases that each caveat holds for. One that an older store cannot tell is left out."""
    found = {}
    if {"alpha_first_peak", "alpha_u"} <= variables.keys() - own_names(variables):
        first, highest = (variables[name].compute() for name in ("alpha_first_peak", "alpha_u"))
        found[DIP] = first < highest * (1 - _ROUNDING)
    if "path_end" in variables and "flag_values" in (ends := variables["path_end"]).attrs:
        codes = {name: code for code, name in flag_names(ends.attrs).items()}
        if CAP in codes:
            found[CAP] = ends.compute() == codes[CAP]
    return found
