"""Panels as cross-sections: their lines by rising y, over a whole period where they repeat across."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.panel.batch import Panels, Stiffeners
from platesweep.kernels.panel.walls import PROFILES, Sizes, WallGraph, wall_graph
from platesweep.kernels.strips.section import GIRDER, SPRING, Line
from platesweep.kernels.strips.wide import stiffeners_in_period

_KINDS = (SPRING, *PROFILES)


@dataclass(frozen=True)
class Prisms:
    """Panels with the same kinds of line, in mm."""

    panels: Panels
    lines: tuple[Line, ...]  # without their counts of strips
    stiffeners: Stiffeners  # [panel, line]; empty for a girder
    period: Floats  # the width that is modelled
    wraps: bool
    periodic: bool  # along x

    def __len__(self) -> int:
        return len(self.period)

    def take(self, rows: Ints) -> Self:
        if (panels := self.panels.take(rows)) is self.panels:
            return self
        return replace(
            self,
            panels=panels,
            stiffeners=self.stiffeners.take(rows),
            period=self.period[rows],
        )

    def scaled_graph(self, lines: Ints) -> WallGraph:
        """Of lines of one kind, in plate thicknesses: as [panel, line], or as numbers if all are equal."""
        sizes = np.array(self.stiffeners.sizes)[:, :, lines] / self.panels.t[:, None]
        equal = (sizes == sizes[:, :1, :1]).all()  # NumPy is slow on few numbers
        return wall_graph(
            self.lines[lines[0]].kind, 1.0, Sizes(*(sizes[:, 0, 0].tolist() if equal else sizes))
        )

    @cached_property
    def graphs(self) -> list[tuple[Ints, WallGraph]]:
        """For each kind of profile, its lines and their walls."""
        kinds = [line.kind for line in self.lines]
        groups = {kind: np.flatnonzero(np.array(kinds) == kind) for kind in PROFILES if kind in kinds}
        t, sizes = self.panels.t[:, None], self.stiffeners.sizes
        return [
            (lines, wall_graph(kind, t, Sizes(*(size[:, lines] for size in sizes))))
            for kind, lines in groups.items()
        ]

    @cached_property
    def feet(self) -> Floats:
        """[panel, foot]: y at which each subpanel starts, and at which the last one ends."""
        each = self.stiffeners.y0[:, :, None] + np.array([0, np.nan])
        for lines, graph in self.graphs:
            for foot in range(graph.feet):
                each[:, lines, foot] = self.stiffeners.y0[:, lines] + graph.joints[foot][0]
        feet = each[:, ~np.isnan(each[0])]
        if self.wraps:
            return np.column_stack([feet, feet[:, 0] + self.period])
        return np.column_stack([np.zeros(len(self)), feet, self.period])

    @cached_property
    def widest(self) -> Floats:
        return np.asarray(np.diff(self.feet).max(axis=1))

    @cached_property
    def widths(self) -> Floats:
        """[subpanel, panel], rounded so that equal subpanels get equal meshes."""
        return np.asarray(np.diff(self.feet).T.astype(np.float32), float)


def equal_rows(keys: Ints) -> list[Ints]:
    """The numbers of the rows of `keys`, in groups that are equal."""
    if not (keys != keys[:1]).any():
        return [np.arange(len(keys))] if len(keys) else []
    order = np.lexsort(keys.T)
    return np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1)


def prisms_of(panels: Panels, *, for_path: bool) -> list[tuple[Ints, Prisms]]:
    return _for_path(panels) if for_path and (panels.bays == "wide").any() else _for_buckling(panels)


@once_for_each
def _for_buckling(panels: Panels) -> list[tuple[Ints, Prisms]]:
    return list(_grouped(panels, for_path=False))


@once_for_each
def _for_path(panels: Panels) -> list[tuple[Ints, Prisms]]:
    return list(_grouped(panels, for_path=True))


def _grouped(panels: Panels, *, for_path: bool) -> Iterator[tuple[Ints, Prisms]]:
    each, wide, continuous = panels.stiffeners, panels.bays == "wide", panels.bays == "continuous"
    order = np.argsort(np.where(each.present, each.y0, np.inf), axis=1, kind="stable")
    codes = sum((each.kind == kind) * (2 * number + each.sides) for number, kind in enumerate(_KINDS))
    codes = np.take_along_axis(codes * each.present, order, axis=1)
    copies = np.where(continuous, 2, 1)
    if wide.any():
        copies[wide] = stiffeners_in_period(panels.take(wide), for_path=for_path)
    keys = np.column_stack([panels.spans == "continuous", wide, copies, codes])
    for rows in equal_rows(keys):
        periodic, is_wide, count, *own = keys[rows[0]].tolist()
        lines = [Line(_KINDS[(code - 1) // 2], 2 - code % 2) for code in own if code]
        part = panels.take(rows)
        slots = rows[:, None], order[rows, : len(lines)]
        stiffeners = Stiffeners(*(column[slots] for column in each.columns().values()))
        if count > 1 and not is_wide:
            lines.insert(0, Line(GIRDER))
            stiffeners = Stiffeners.joined([Stiffeners.of(np.zeros((len(rows), 1), bool)), stiffeners])
        step = part.spacing if is_wide else part.b
        repeated = [replace(stiffeners, y0=stiffeners.y0 + n * step[:, None]) for n in range(count)]
        joined = Stiffeners.joined(repeated) if count > 1 else stiffeners
        yield rows, Prisms(part, tuple(lines * count), joined, count * step, count > 1, bool(periodic))
