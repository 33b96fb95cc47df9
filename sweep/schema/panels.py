"""From columns of parameters to the strip solver's panels."""

from dataclasses import fields

import numpy as np

from platesweep.kernels.arrays import Flags
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES
from platesweep.kernels.panels import Panels
from platesweep.schema.layout import Columns, Layout, any_of
from platesweep.schema.profiles import ANGLE, BULB, CHANNEL, TRAPEZOID
from platesweep.schema.vocabulary import EDGES


def needs_cells(columns: Columns) -> Flags:
    """Whether a panel has something that `Panels` cannot describe, and so has to become a `Panel`."""
    c = Layout(columns)
    return any_of(
        [
            *(~c.hinged(edge) for edge in EDGES),
            c["short_edges"] != "straight",
            *(c[name] != 0 for name in ("pressure", "patch_force", "hardening", "residual_ratio")),
            (c["sigma_y"] != 0) & (c["psi_y"] != 1),
            c.along.of_kind(ANGLE, BULB, TRAPEZOID, CHANNEL),
            c.across.present,
            *(single.acts for single in c.singles),
        ]
    )


def to_panels(columns: Columns, chosen: Flags) -> Panels:
    """The `chosen` cases in C order, which must be valid and need no cells. Absent parts are zeroed."""
    along = Layout(columns).along
    shapes = [columns["imperfection_shape"] == shape for shape in IMPERFECTION_SHAPES]
    values = {
        **columns,
        **along.walls._asdict(),
        "stiffener_y": np.where(along.present, columns["stiffener_y"], np.nan),
        "sides": np.where(along.present, columns["sides"], 1),
        "sniped": along.sniped,
        "straight": columns["long_edges"] == "straight",
        "imperfection_shape": np.argmax(shapes, axis=0),
    }
    return Panels.of(
        **{f.name: np.broadcast_to(values[f.name], chosen.shape)[chosen] for f in fields(Panels)}
    )
