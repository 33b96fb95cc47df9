"""From columns of parameters to the layers' cases."""

from dataclasses import fields

import numpy as np

from platesweep.codes.cases import EIGENVALUES, Array, Cases
from platesweep.schema.layout import Columns, Layout, any_of
from platesweep.schema.profiles import FLAT, TEE
from platesweep.schema.vocabulary import BUCKLING_CURVES, EDGES


def to_cases(columns: Columns, chosen: Array) -> Cases:
    """The `chosen` cases, which must be valid, in C order."""
    c, count = Layout(columns), int(chosen.sum())
    hinged, free = ({edge: test(edge) for edge in EDGES} for test in (c.hinged, c.free))
    has_web, has_cross, has_patch = c.along.present, c.across.present, c["patch_force"] != 0
    equal = (c.along, c.across)
    values = {
        **dict.fromkeys(EIGENVALUES, np.array(np.nan)),
        **columns,
        **{each.prefix + key: size for each in equal for key, size in each.walls._asdict().items()},
        "patch_length": np.where(has_patch, c["patch_length"], 0.0),
        "hinged": hinged["x0"] & hinged["xa"] & hinged["y0"] & hinged["yb"],
        "hinged_ends": hinged["x0"] & hinged["xa"],
        "free_y0": free["y0"],
        "free_yb": free["yb"],
        "restrained": sum(~hinged[edge] & ~free[edge] for edge in EDGES) != 0,
        "straight_ends": c["short_edges"] == "straight",
        "straight_sides": c["long_edges"] == "straight",
        "stiffener_y": c.first_y,
        "sides": np.where(has_web, c["sides"], 1),
        "cross_sides": np.where(has_cross, c["cross_sides"], 1),
        "sniped": c.along.sniped,
        "cross_sniped": c.across.sniped,
        "other_profile": any_of(each.present & ~each.of_kind(FLAT, TEE) for each in equal),
        "other_steel": has_cross & (c.across.fy != c["fy"]),
        "singles": any_of(single.acts for single in c.singles),
        "patch_x": c.patch_x,
        "patch_y0": has_patch & (c["patch_edges"] != "yb"),
        "patch_yb": has_patch & (c["patch_edges"] != "y0"),
        "member_imperfection": sum(
            (c["member_curve"] == curve) * alpha for curve, alpha in BUCKLING_CURVES.items()
        ),
    }

    def column(name: str) -> Array:
        value = np.asarray(values[name])
        # Floats throughout: the cube of an integer size can overflow.
        kind = bool if value.dtype == bool else float
        value = value.astype(kind, copy=False)
        if value.size == 1:
            return np.broadcast_to(value.ravel(), count)
        spread = np.broadcast_to(value, chosen.shape)
        return spread.ravel() if count == chosen.size else np.asarray(spread[chosen])

    return Cases(**{field.name: column(field.name) for field in fields(Cases)})
