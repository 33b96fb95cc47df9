"""From columns of parameters to the layers' cases."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.cases import COLLAPSE, EIGENVALUES, Cases
from platesweep.codes.sections import KINDS, Stiffener
from platesweep.schema import profiles
from platesweep.schema.layout import Columns, Layout, Stiffeners, any_of
from platesweep.schema.outputs import OUTPUTS
from platesweep.schema.panels import MODELLED_AS
from platesweep.schema.vocabulary import BUCKLING_CURVES, EDGES

_WALL_GRAPHS = np.array([KINDS.index(kind) for kind in MODELLED_AS])


def _stiffener(c: Layout, s: Stiffeners, present: Array, y: Array) -> dict[str, Any]:
    return {
        **{key: np.where(present, size, 0.0) for key, size in s.walls._asdict().items()},
        "t": c.net["t"],
        "kind": np.where(present, _WALL_GRAPHS[s.kind.astype(int)], 0),
        "bulb": present & s.of_kind(profiles.BULB),
        "sides": np.where(present, s["sides"], 1),
        "sniped": s.sniped,
        "fy": np.where(present, s.fy, c["fy"]),
        "y": y,
    }


def to_cases(columns: Columns, chosen: Array) -> Cases:
    """The `chosen` cases, which must be valid, in C order."""
    c, count = Layout(columns), int(chosen.sum())
    hinged, free = ({edge: test(edge) for edge in EDGES} for test in (c.hinged, c.free))
    has_patch = c["patch_force"] != 0
    values = {
        **dict.fromkeys((*EIGENVALUES, *COLLAPSE), np.array(np.nan)),
        **c.net,
        "patch_length": np.where(has_patch, c["patch_length"], 0.0),
        "hinged": hinged["x0"] & hinged["xa"] & hinged["y0"] & hinged["yb"],
        "hinged_ends": hinged["x0"] & hinged["xa"],
        "free_y0": free["y0"],
        "free_yb": free["yb"],
        "restrained": sum(~hinged[edge] & ~free[edge] for edge in EDGES) != 0,
        "straight_ends": (c["short_edges"] == "straight") | (c["spans"] != "single"),
        "straight_sides": (c["long_edges"] == "straight") | (c["bays"] != "single"),
        "wide": c.wide,
        "spacing": c.step_y,
        "irregular": any_of((s.present & ~s.spans) | (s["spring"] > 0) for s in c.singles),
        "patch_x": c.patch_x,
        "patch_y0": has_patch & (c["patch_edges"] != "yb"),
        "patch_yb": has_patch & (c["patch_edges"] != "y0"),
        "girder_fy": np.where(c["girder_bf"] > 0, c.girder_fy, c["fy"]),
        "flanges_modelled": c.flanges_modelled,
        "member_imperfection": sum(
            (c["member_curve"] == curve) * alpha for curve, alpha in BUCKLING_CURVES.items()
        ),
        "annex_c": c["imperfection_shape"] == "annex-c",
    }
    values["capped"] = values["path_end"] == OUTPUTS["path_end"].flags.get("cap", np.nan)

    def column(given: Any) -> Array:
        value = np.asarray(given)
        # Floats throughout: the cube of an integer size can overflow.
        value = value.astype(bool if value.dtype == bool else float, copy=False)
        if value.size == 1:
            return np.broadcast_to(value.ravel(), count)
        spread = np.broadcast_to(value, chosen.shape)
        return spread.ravel() if count == chosen.size else np.asarray(spread[chosen])

    def stiffener(given: Mapping[str, Any]) -> Stiffener:
        return Stiffener(**{name: column(value) for name, value in given.items()})

    parts: dict[str, Any] = {
        "along": stiffener(_stiffener(c, c.along, c.along.present, c.first_y)),
        "across": stiffener(_stiffener(c, c.across, c.across.present, np.array(np.nan))),
        "singles": tuple(stiffener(_stiffener(c, s, s.present & s.spans, s.line[1])) for s in c.singles),
    }
    parts |= {f.name: column(values[f.name]) for f in fields(Cases) if f.name not in parts}
    return Cases(**parts)
