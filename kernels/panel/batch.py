"""Any number of panels as arrays with one row each. This is what the solver takes."""

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, astuple, dataclass, fields
from functools import cached_property
from math import inf, nan
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows, Selection, Words
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES, Quantities
from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener
from platesweep.kernels.panel.walls import PROFILES, Sizes, WallGraph, wall_graph

_DTYPES = {"Number": float, "Flag": bool, "Count": int, "Word": str}
DEFAULTS = {each.name: each.default for each in fields(Quantities) if each.default is not MISSING}


@dataclass(frozen=True)
class Edges(Rows):
    """[panel, edge], with the fields of `Edge`."""

    support: Words
    spring: Floats
    start: Floats
    stop: Floats

    @cached_property
    def whole(self) -> Flags:
        return np.asarray((self.start == 0) & (self.stop == inf))

    @cached_property
    def free(self) -> Flags:
        """From end to end."""
        return np.asarray((self.support == "free") & self.whole)

    @cached_property
    def hinged(self) -> Flags:
        return np.asarray((self.support == "hinged") & (self.spring == 0))


@dataclass(frozen=True)
class Patches(Rows):
    """With the fields of `Patch`; a force of 0 is none."""

    force: Floats
    length: Floats
    x: Floats
    edges: Words


@dataclass(frozen=True)
class Stiffeners(Rows):
    """[panel, slot], with the fields of `Stiffener`. A slot with neither a kind nor a spring is empty."""

    x0: Floats
    y0: Floats
    x1: Floats
    y1: Floats
    kind: Words
    hw: Floats
    tw: Floats
    bf: Floats
    tf: Floats
    opening: Floats
    fy: Floats
    sides: Ints
    sniped: Flags
    spring: Floats

    @classmethod
    def of(cls, present: Flags, **given: ArrayLike) -> Self:
        """The given values where `present`, which has the shape [panel, slot]."""
        return cls(
            **{
                name: np.where(present, given.get(name, empty), empty)
                for name, empty in zip((each.name for each in fields(cls)), _EMPTY_SLOT, strict=True)
            }
        )

    @classmethod
    def joined(cls, groups: Sequence[Self]) -> Self:
        if len(filled := [group for group in groups if group.kind.size]) < 2:
            return (*filled, *groups)[0]
        by_name = zip(*(group.columns().values() for group in filled), strict=True)
        return cls(*(np.concatenate(each, axis=1) for each in by_name))

    @cached_property
    def present(self) -> Flags:
        return np.asarray((self.kind != "") | (self.spring > 0))

    @property
    def sizes(self) -> Sizes:
        return Sizes(self.hw, self.tw, self.bf, self.tf, self.opening)

    def graphs(self, t: Floats) -> Iterator[tuple[Flags, WallGraph]]:
        """For each kind of profile, which slots have it, and their walls as flat arrays."""
        for kind in PROFILES:
            if (chosen := self.kind == kind).any():
                thickness = np.broadcast_to(t[:, None], chosen.shape)[chosen]
                yield chosen, wall_graph(kind, thickness, Sizes(*(size[chosen] for size in self.sizes)))


_EMPTY_SLOT: tuple[Any, ...] = (0.0, 0.0, 0.0, 0.0, "", 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1, False, 0.0)
_NO_PATCH = Patch(0.0, 0.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class Panels(Quantities[Floats, Flags, Ints, Words], Rows):
    """Valid panels."""

    edges: Edges
    patch: Patches
    stiffeners: Stiffeners

    @classmethod
    def assembled(
        cls, stiffeners: Stiffeners, edges: Edges | None = None, patch: Patches | None = None, **given: Any
    ) -> Self:
        """From `Quantities` that broadcast to the rows of `stiffeners`. By default the edges are hinged."""
        count, values = len(stiffeners), DEFAULTS | given
        if unknown := values.keys() - {each.name for each in fields(Quantities)}:
            raise TypeError(f"a panel has no {', '.join(sorted(unknown))}")
        return cls(
            **{
                each.name: _column(values[each.name], count, _DTYPES[each.type.__name__])  # type: ignore[union-attr]
                for each in fields(Quantities)
            },
            edges=edges or Edges(*(np.full((count, 4), value) for value in astuple(Edge()))),
            patch=patch or Patches(*(np.full(count, value) for value in astuple(_NO_PATCH))),
            stiffeners=stiffeners,
        )

    @classmethod
    def of(cls, **given: ArrayLike) -> Self:
        """Hinged panels with equal flats or tees, from scalars and arrays that broadcast.

        `a`, `b`, `t` and `fy` are required. Beside `Quantities` it takes `straight` for the long edges,
        `n_stiffeners`, `stiffener_y`, `hw`, `tw`, `bf`, `tf`, `sides` and `sniped`, and
        `imperfection_shape` may be an index into `IMPERFECTION_SHAPES`.
        """
        values = dict.fromkeys(("n_stiffeners", "hw", "tw", "bf", "tf", "sniped"), 0) | {"sides": 1} | given
        columns: dict[str, Any] = dict(
            zip(values, map(np.ravel, np.broadcast_arrays(*values.values())), strict=True)
        )
        if "straight" in columns:
            columns["straight_long"] = columns.pop("straight")
        if (shape := columns.get("imperfection_shape")) is not None and shape.dtype.kind not in "UO":
            columns["imperfection_shape"] = np.array(IMPERFECTION_SHAPES)[shape.astype(int)]
        count, a, b = columns.pop("n_stiffeners")[:, None], columns["a"][:, None], columns["b"][:, None]
        placed = columns.pop("stiffener_y", np.full(len(a), nan))[:, None]
        slots = np.arange(int(count.max(initial=0)))
        y = np.where((count == 1) & ~np.isnan(placed), placed, b * (slots + 1) / (count + 1))
        section = {name: columns.pop(name)[:, None].astype(float) for name in ("hw", "tw", "bf", "tf")}
        stiffeners = Stiffeners.of(
            slots < count,
            **{"y0": y, "x1": a, "y1": y, "fy": columns["fy"][:, None], **section},
            kind=np.where(section["bf"] > 0, "tee", "flat"),
            sides=columns.pop("sides")[:, None].astype(int),
            sniped=columns.pop("sniped")[:, None].astype(bool),
        )
        return cls.assembled(stiffeners, **columns)

    @classmethod
    def stack(cls, panels: Sequence[Panel]) -> Self:
        slots = max((len(panel.stiffeners) for panel in panels), default=0)
        rows = [[*map(_slot, p.stiffeners), *[_EMPTY_SLOT] * (slots - len(p.stiffeners))] for p in panels]
        stiffeners = (
            np.array([[slot[n] for slot in row] for row in rows], type(empty)).reshape(len(rows), slots)
            for n, empty in enumerate(_EMPTY_SLOT)
        )
        edges = ([[getattr(e, each.name) for e in p.edges] for p in panels] for each in fields(Edges))
        patches = ([getattr(p.patch or _NO_PATCH, each.name) for p in panels] for each in fields(Patches))
        return cls.assembled(
            Stiffeners(*stiffeners),
            Edges(*map(np.array, edges)),
            Patches(*map(np.array, patches)),
            **{each.name: [getattr(panel, each.name) for panel in panels] for each in fields(Quantities)},
        )

    def take(self, rows: Selection) -> Self:
        """All rows in order are the batch itself, with whatever has been worked out for it."""
        order = np.arange(len(self.a))
        if order[rows].tobytes() == order.tobytes():
            return self
        return super().take(rows)

    def single(self, row: int = 0) -> Panel:
        def items(record: Rows) -> list[Any]:
            return [column[row].tolist() for column in record.columns().values()]

        values = {each.name: getattr(self, each.name)[row].item() for each in fields(Quantities)}
        # One object for every NaN, so that equal panels compare equal.
        values |= {name: nan for name, value in values.items() if value != value}
        x0, xa, y0, yb = map(Edge, *items(self.edges))
        slots = zip(self.stiffeners.present[row], *items(self.stiffeners), strict=True)
        return Panel(
            **values,
            patch=Patch(*items(self.patch)) if self.patch.force[row] else None,
            edges=(x0, xa, y0, yb),
            stiffeners=tuple(_stiffener(*slot) for present, *slot in slots if present),
        )

    @cached_property
    def runs_through(self) -> Flags:
        """[panel, slot]: whether it runs along x from one end to the other."""
        each = self.stiffeners
        return np.asarray(each.present & (each.y0 == each.y1) & (each.x0 == 0) & (each.x1 == self.a[:, None]))

    @cached_property
    def loaded(self) -> Flags:
        """[panel, slot]: whether sigma_x acts on it."""
        return np.asarray(self.runs_through & (self.stiffeners.kind != "") & ~self.stiffeners.sniped)

    @cached_property
    def stiffened(self) -> Flags:
        return np.asarray((self.stiffeners.kind != "").any(axis=1))

    @cached_property
    def held_straight(self) -> Flags:
        """Whether the long edges cannot pull in, by themselves or for their neighbours."""
        return np.asarray(self.straight_long | (self.bays != "single"))

    @cached_property
    def pressure_alone(self) -> Flags:
        """The factors are then on the pressure, which is otherwise held."""
        return np.asarray(
            (self.sigma_x == 0) & (self.sigma_y == 0) & (self.tau == 0) & (self.patch.force == 0)
        )


def _column(value: ArrayLike, count: int, dtype: type) -> Any:
    given: Any = np.asarray(value, dtype)
    return given if given.shape == (count,) else np.full(count, given)


def _slot(each: Stiffener) -> tuple[Any, ...]:
    profile = astuple(each.profile) if each.profile else _EMPTY_SLOT[4:10]
    return *each.start, *each.end, *profile, each.fy, each.sides, each.sniped, each.spring


def _stiffener(x0: float, y0: float, x1: float, y1: float, kind: str, *rest: Any) -> Stiffener:
    return Stiffener((x0, y0), (x1, y1), Profile(kind, *rest[:5]) if kind else None, *rest[5:])
