"""How much steel and weld a panel takes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.schema.layout import Layout
from platesweep.schema.profiles import TEE
from platesweep.schema.vocabulary import CROSS, SINGLES
from platesweep.store.columns import CaseColumns

_DENSITY = 7850e-9  # kg/mm³
_PARTS = ("profile", "hw", "tw", "bf", "tf", "opening", "sides")
SECTION = (
    *("t", "n_stiffeners", *_PARTS, "cross_n"),
    *(prefix + name for prefix in (CROSS, *SINGLES) for name in _PARTS),
)


def quantities(columns: CaseColumns) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each case's mass in kg and length of fillet weld in m: two to the plate, and two more in a tee."""
    c = Layout(columns.parameters())
    volume, weld = 1.0 * c["a"] * c["b"] * c["t"], np.zeros(())
    for each in c.stiffeners:
        run = np.where(each.present, each.count * each.length, 0)
        volume = volume + run * each.area
        weld = weld + run * each["sides"] * np.where(each.of_kind(TEE), 4, 2)
    return columns.spread(volume * _DENSITY), columns.spread(weld / 1000)
