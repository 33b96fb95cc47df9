"""How much steel and weld a panel takes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.schema.layout import Layout
from platesweep.schema.profiles import TEE
from platesweep.schema.vocabulary import CROSS, SINGLES
from platesweep.store.columns import CaseColumns

_DENSITY = 7850e-9  # kg/mm³
_METRE = 1000.0  # mm
_PARTS = ("profile", "hw", "tw", "bf", "tf", "opening", "sides")
SECTION = (
    *("t", "n_stiffeners", *_PARTS, "cross_n"),
    *(prefix + name for prefix in (CROSS, *SINGLES) for name in _PARTS),
)


def quantities(columns: CaseColumns) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each case's mass in kg and length of fillet weld in m: two to the plate, and two more in a tee.

    The steel is as built, before corrosion. A wide field is counted for a width of 1 m.
    """
    c = Layout(columns.parameters() | {"corrosion": np.zeros(())})
    flanges = np.where(c.flanges_modelled, 2 * c["a"], 0)
    volume = 1.0 * c["a"] * np.where(c.wide, _METRE, c["b"]) * c["t"]
    volume, weld = volume + flanges * c["girder_bf"] * c["girder_tf"], 2.0 * flanges
    for each in c.stiffeners:
        count = np.where(c.wide, _METRE / c.step_y, each.count) if each is c.along else each.count
        run = np.where(each.present, count * each.length, 0)
        volume = volume + run * each.area
        weld = weld + run * each["sides"] * np.where(each.of_kind(TEE), 4, 2)
    return columns.spread(volume * _DENSITY), columns.spread(weld / _METRE)
