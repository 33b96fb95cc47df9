"""From columns of parameters to the solver's panels."""

from dataclasses import fields
from typing import Any

import numpy as np

from platesweep.kernels.arrays import Flags
from platesweep.kernels.panel import batch
from platesweep.kernels.panel.batch import Edges, Panels, Patches
from platesweep.kernels.panel.quantities import Quantities
from platesweep.kernels.panel.single import Panel
from platesweep.schema import profiles
from platesweep.schema.layout import Columns, Layout, Single, Stiffeners
from platesweep.schema.vocabulary import EDGES

_GRAPHS = {"bulb": "angle", "trapezoid": "closed", "channel": "closed"}  # the others have their own names
MODELLED_AS = np.array([_GRAPHS.get(kind, kind) for kind in profiles.KINDS])
_FLANGES = ("girder_bf", "girder_tf", "girder_fy")


def to_panels(columns: Columns, chosen: Flags) -> Panels:
    """The `chosen` cases in C order, which must be valid. A quantity is the parameter of its name."""
    count = int(np.count_nonzero(chosen))
    c = Layout(
        {
            name: column.reshape(1) if column.size == 1 else np.broadcast_to(column, chosen.shape)[chosen]
            for name, column in columns.items()
        }
    )
    flanged = {name: np.where(c.flanges_modelled, c.net[name], batch.DEFAULTS[name]) for name in _FLANGES}
    values = {
        **c.net,
        **flanged,
        "straight_long": c["long_edges"] == "straight",
        "straight_short": c["short_edges"] == "straight",
        "spacing": np.where(c.wide, c.step_y, np.nan),
    }
    groups = [_along(c, count), _across(c, count), *(_single(each, count) for each in c.singles)]
    patch = c["patch_force"].astype(float), c["patch_length"].astype(float), c.patch_x, c["patch_edges"]
    return Panels.assembled(
        batch.Stiffeners.joined(groups),
        _edges(c, count),
        Patches(*(np.broadcast_to(each, count) for each in patch)),
        **{each.name: values[each.name] for each in fields(Quantities)},
    )


def to_panel(columns: Columns) -> Panel:
    """Of one valid case."""
    return to_panels(columns, np.array(True)).single()


def _edges(c: Layout, count: int) -> Edges:
    shape = count, len(EDGES)
    edges = Edges(np.full(shape, "hinged", "U7"), np.zeros(shape), np.zeros(shape), np.full(shape, np.inf))
    for number, edge in enumerate(EDGES):
        if (other := ~c.hinged(edge)).any():
            start, stop = c[f"edge_{edge}_from"], c[f"edge_{edge}_to"]
            edges.support[:, number], edges.spring[:, number] = c[f"edge_{edge}"], c[f"spring_{edge}"]
            edges.start[:, number] = np.where(other, start, 0)
            edges.stop[:, number] = np.where(other & (stop < c.edge_length(edge)), stop, np.inf)
    return edges


def _placed(s: Stiffeners, count: int, present: Flags, **places: Any) -> batch.Stiffeners:
    """`present` and the places are [case, slot]."""
    present = np.broadcast_to(present, (count, present.shape[1]))
    if not present.any():
        return batch.Stiffeners.of(present[:, :0])
    section = {
        **s.walls._asdict(),
        "kind": np.where(s.present, MODELLED_AS[s.kind.astype(int)], ""),
        "fy": s.fy,
        "sides": np.where(s.present, s["sides"], 1).astype(int),
        "sniped": s.sniped,
    }
    return batch.Stiffeners.of(
        present, **{name: np.reshape(v, (-1, 1)) for name, v in section.items()}, **places
    )


def _along(c: Layout, count: int) -> batch.Stiffeners:
    slots = np.arange(c.along.count.max(initial=0))
    y = c.first_y[:, None] + slots * c.step_y[:, None]
    return _placed(c.along, count, slots < c.along.count[:, None], y0=y, x1=c["a"][:, None], y1=y)


def _across(c: Layout, count: int) -> batch.Stiffeners:
    slots, number = np.arange(c.across.count.max(initial=0)), c.across.count[:, None]
    x = c["a"][:, None] * (slots + 1) / (number + 1)
    return _placed(c.across, count, slots < number, x0=x, x1=x, y1=c["b"][:, None])


def _single(s: Single, count: int) -> batch.Stiffeners:
    x0, y0, x1, y1, spring = (each[:, None] for each in (*s.line, np.nan_to_num(s["spring"])))
    return _placed(s, count, s.acts[:, None], x0=x0, y0=y0, x1=x1, y1=y1, spring=spring)
