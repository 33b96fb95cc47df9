"""What a design has to meet."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.caveats import CAP, DIP, MEANINGS, caveats
from platesweep.codes.registry import LAYERS
from platesweep.conditions import meeting
from platesweep.errors import InputError, at, notices
from platesweep.rules import broken_preconditions
from platesweep.schema.faults import Status
from platesweep.store.columns import CaseColumns

_FACTORS = {"alpha_u": "collapse", "alpha_cr": "buckling", "alpha_y": "first-yield"}
_BY_COLLAPSE = ("alpha_u", "en_analysis")
BASIS = "strength_basis"
BASES = {
    "first peak": "the path dips and then rises higher, which only --beyond-dip counts on",
    "beyond dip": MEANINGS[DIP],
    "cap": MEANINGS[CAP],
}


def assess(
    columns: CaseColumns, by: list[str], factor: float, require: str | None, beyond_dip: bool
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each case's highest utilisation, NaN if one is unknown; and whether it meets what no load affects."""
    if not by:
        raise InputError(f"by names nothing; choose from {', '.join([*_FACTORS, *LAYERS])}")
    if factor != 1 and _FACTORS.keys().isdisjoint(by):
        raise InputError("factor is for alpha_u, alpha_cr and alpha_y; a layer has its own partial factors")
    utilisation, allowed = np.zeros(columns.count), np.ones(columns.count, bool)
    share = _share_counted(columns, beyond_dip) if set(by) & set(_BY_COLLAPSE) else 1.0
    for name in by:
        counted = share if name in _BY_COLLAPSE else 1.0
        if name in _FACTORS:
            if name not in columns.names:
                raise InputError(f"there is no {name}; run the {_FACTORS[name]} analysis, or go by a layer")
            utilisation = np.maximum(utilisation, factor / (counted * columns.numbers(name)))
            # Its critical factor is known, but such a panel never gets as far as being loaded.
            allowed &= columns.spread(columns.compact("status") != Status.FAILS_UNLOADED)
        elif name not in LAYERS:
            raise InputError(f"cannot size by {name!r}; choose from {', '.join([*_FACTORS, *LAYERS])}")
        elif f"{name}_utilisation" not in columns.names:
            raise InputError(f"there is no layer {name} yet; add it with `platesweep check`")
        else:
            utilisation = np.maximum(utilisation, columns.numbers(f"{name}_utilisation") / counted)
            broken = broken_preconditions(columns.dataset, name)
            allowed &= ~columns.spread(broken.set_dims(tuple(columns.sizes)).values)
    if require:
        with at("require"):
            allowed &= meeting(columns, require)
    return utilisation, allowed


def _caveats(columns: CaseColumns) -> dict[str, NDArray[Any]]:
    return {
        name: columns.spread(holds.set_dims(tuple(columns.sizes)).values)
        for name, holds in caveats(columns.dataset.variables).items()
    }


def _share_counted(columns: CaseColumns, beyond_dip: bool) -> NDArray[Any] | float:
    """Of `alpha_u`. Under a load that cannot give way, a panel snaps through at its first peak."""
    if beyond_dip:
        return 1.0
    if (dips := _caveats(columns).get(DIP)) is not None:
        return np.where(dips, columns.numbers("alpha_first_peak") / columns.numbers("alpha_u"), 1.0)
    if "path_end" in columns.names:
        notices.warning(
            "these results have no alpha_first_peak, so a strength may lie beyond a dip; solve again"
        )
    return 1.0


def strength_bases(columns: CaseColumns, by: list[str], beyond_dip: bool) -> NDArray[Any]:
    """For each case, 0, or the place in BASES, from 1, of what its collapse strength is."""
    found = _caveats(columns) if set(by) & set(_BY_COLLAPSE) else {}
    dips, capped = (found.get(name, np.zeros(columns.count, bool)) for name in (DIP, CAP))
    return np.select([dips & (not beyond_dip), capped, dips], [1, 3, 2], 0).astype(np.int8)
