"""From columns of parameters to drawings, which can describe any panel."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from platesweep.kernels.arrays import Flags, Rows
from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener
from platesweep.schema import profiles
from platesweep.schema.layout import Columns, Layout, Single, Stiffeners
from platesweep.schema.vocabulary import EDGES

_AS_GIVEN = (
    *("a", "b", "t", "fy", "E", "nu", "hardening", "residual_ratio"),
    *("sigma_x", "psi_x", "sigma_y", "psi_y", "tau", "pressure", "imperfection_scale"),
)
_MODELLED_AS: dict[int, Literal["flat", "tee", "angle", "closed"]] = {
    profiles.FLAT: "flat",
    profiles.TEE: "tee",
    profiles.ANGLE: "angle",
    profiles.BULB: "angle",
    profiles.TRAPEZOID: "closed",
    profiles.CHANNEL: "closed",
}


@dataclass(frozen=True)
class Drawings(Rows):
    """A batch that can be cut like `Panels`."""

    each: NDArray[np.object_]


def to_drawings(columns: Columns, chosen: Flags) -> list[Panel]:
    """The `chosen` cases, which must be valid, in C order."""
    flat = {name: np.broadcast_to(column, chosen.shape)[chosen] for name, column in columns.items()}
    c = Layout(flat | {name: flat[name].astype(float) for name in _AS_GIVEN})
    edges = zip(*(_edges(c, edge) for edge in EDGES), strict=True)
    groups = zip(_along(c), _across(c), *map(_single, c.singles), strict=True)
    return [
        Panel(
            **{name: c[name][i].item() for name in _AS_GIVEN},
            patch=patch,
            edges=(x0, xa, y0, yb),
            straight_long=bool(c["long_edges"][i] == "straight"),
            straight_short=bool(c["short_edges"][i] == "straight"),
            stiffeners=tuple(stiffener for group in stiffeners for stiffener in group),
            imperfection_shape=str(c["imperfection_shape"][i]),
            imperfection=math.nan if np.isnan(c["imperfection"][i]) else float(c["imperfection"][i]),
            resolution=int(c["resolution"][i]),
        )
        for i, (patch, (x0, xa, y0, yb), stiffeners) in enumerate(
            zip(_patches(c), edges, groups, strict=True)
        )
    ]


def _rows(*columns: NDArray[Any]) -> Iterator[Any]:
    """Each case's values as plain floats, booleans and words."""
    plain = (column.astype(float) if column.dtype.kind in "iu" else column for column in columns)
    return zip(*(column.tolist() for column in np.broadcast_arrays(*plain)), strict=True)


def _edges(c: Layout, edge: str) -> Iterator[Edge]:
    name = f"edge_{edge}"
    stop = np.where(c[f"{name}_to"] < c.edge_length(edge), c[f"{name}_to"], math.inf)
    for hinged, *values in _rows(c.hinged(edge), c[name], c[f"spring_{edge}"], c[f"{name}_from"], stop):
        yield Edge() if hinged else Edge(*values)


def _patches(c: Layout) -> Iterator[Patch | None]:
    for force, *place in _rows(c["patch_force"], c["patch_length"], c.patch_x, c["patch_edges"]):
        yield Patch(force, *place) if force else None


def _members(s: Stiffeners) -> Iterator[dict[str, Any]]:
    """All but the position."""
    for present, kind, fy, sides, sniped, *walls in _rows(
        s.present, s.kind, s.fy, s["sides"], s.sniped, *s.walls
    ):
        profile = Profile(_MODELLED_AS[int(kind)], *walls) if present else None
        yield {"profile": profile, "fy": fy, "sides": int(sides) if present else 1, "sniped": sniped}


def _spaced(size: float, count: float) -> list[float]:
    return [size * (i + 1) / (count + 1) for i in range(int(count))]


def _along(c: Layout) -> Iterator[list[Stiffener]]:
    places = _rows(c["a"], c["b"], c.along.count, c.first_y)
    for (a, b, count, first), member in zip(places, _members(c.along), strict=True):
        yield [Stiffener((0.0, y), (a, y), **member) for y in ([first] if count == 1 else _spaced(b, count))]


def _across(c: Layout) -> Iterator[list[Stiffener]]:
    for (a, b, count), member in zip(_rows(c["a"], c["b"], c.across.count), _members(c.across), strict=True):
        yield [Stiffener((x, 0.0), (x, b), **member) for x in _spaced(a, count)]


def _single(s: Single) -> Iterator[list[Stiffener]]:
    places = _rows(s.acts, np.nan_to_num(s["spring"]), *s.line)
    for (acts, spring, x0, y0, x1, y1), member in zip(places, _members(s), strict=True):
        yield [Stiffener((x0, y0), (x1, y1), spring=spring, **member)] if acts else []
