"""The parts of many panels at once, as their parameters describe them."""

from collections.abc import Iterable, Mapping
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from platesweep.kernels.arrays import Flags, Floats
from platesweep.schema import profiles
from platesweep.schema.profiles import ANGLE, BULB, CHANNEL, FLAT, TEE, TRAPEZOID
from platesweep.schema.steel import is_grade, yield_stress
from platesweep.schema.vocabulary import CROSS, PLACES, SINGLES

# Arrays that broadcast against each other, by name, with every parameter that `defaults` gives.
Columns = Mapping[str, NDArray[Any]]

_SAME = 1e-9  # of the panel's size: a position that arithmetic has moved this little stays on its line


def any_of(conditions: Iterable[Any]) -> Flags:
    return np.asarray(reduce(np.logical_or, conditions, False))


class Walls(NamedTuple):
    """A section's sizes as `kernels.panel.single.Profile` takes them; 0 for what it does not have."""

    hw: Floats
    tw: Floats
    bf: Floats
    tf: Floats
    opening: Floats


class Stiffeners:
    """Those whose parameters share a prefix. Indexing gives such a parameter."""

    def __init__(self, columns: Columns, prefix: str) -> None:
        self.columns, self.prefix = columns, prefix

    def __getitem__(self, key: str) -> NDArray[Any]:
        return self.columns[self.prefix + key]

    @cached_property
    def count(self) -> NDArray[Any]:
        return self.columns["cross_n" if self.prefix == CROSS else "n_stiffeners"]

    @cached_property
    def present(self) -> Flags:
        return np.asarray(self.count > 0)

    @property
    def length(self) -> Floats:
        return self.columns["b" if self.prefix == CROSS else "a"]

    @cached_property
    def sizes(self) -> dict[str, Floats]:
        """As given, or as the profile's name has them."""
        listed = {key: profiles.look_up(self["profile"], key) for key in profiles.SIZES}
        if not listed["hw"].any():
            return {key: self[key] for key in listed}
        return {key: np.where(size > 0, size, self[key]) for key, size in listed.items()}

    @cached_property
    def kind(self) -> NDArray[Any]:
        stated = profiles.look_up(self["profile"], "kind")
        return np.where(stated == profiles.UNSTATED, np.where(self["bf"] > 0, TEE, FLAT), stated)

    def of_kind(self, *kinds: int) -> Flags:
        return self.present & any_of(self.kind == kind for kind in kinds)

    @cached_property
    def flanged(self) -> Flags:
        """Whether `bf` and `tf` count."""
        return self.of_kind(TEE, ANGLE, TRAPEZOID, CHANNEL)

    @cached_property
    def closed(self) -> Flags:
        return self.of_kind(TRAPEZOID, CHANNEL)

    @cached_property
    def sniped(self) -> Flags:
        return np.asarray(self.present & (self["ends"] == "sniped"))

    @cached_property
    def walls(self) -> Walls:
        """Net of `corrosion`, which leaves heights and widths as they are."""
        gross, loss = self.gross_walls, self.columns["corrosion"]
        if not np.any(loss):
            return gross
        tw, tf = (np.where(size > 0, size - loss, 0.0) for size in (gross.tw, gross.tf))
        return gross._replace(tw=tw, tf=tf)

    @cached_property
    def gross_walls(self) -> Walls:
        hw, tw = (np.where(self.present, self.sizes[key], 0.0) for key in ("hw", "tw"))
        bf, tf = (np.where(self.flanged, self.sizes[key], 0.0) for key in ("bf", "tf"))
        opening = np.zeros(())
        if (bulb := self.of_kind(BULB)).any():
            angle = profiles.equivalent_angle(hw, tw)
            hw, bf, tf = (np.where(bulb, *pair) for pair in zip(angle, (hw, bf, tf), strict=True))
        if self.closed.any():
            channel = self.of_kind(CHANNEL)
            bf, tf = np.where(channel, bf - tw, bf), np.where(self.closed & (tf == 0), tw, tf)
            opening = np.where(channel, bf, np.where(self.closed, self["opening"], 0.0))
        return Walls(hw, tw, bf, tf, opening)

    @property
    def area(self) -> Floats:
        """Of one stiffener, on both faces if it has two."""
        hw, tw, bf, tf, opening = self.walls
        webs = np.where(self.closed, 2 * np.hypot(hw + tf / 2, (opening - bf) / 2), hw)
        return np.asarray(self["sides"] * (webs * tw + bf * tf))

    @cached_property
    def reach(self) -> tuple[Floats, Floats]:
        """How far the section stands out to the right and to the left of its line."""
        _, tw, bf, _, opening = self.gross_walls
        half = np.maximum(tw, bf) / 2
        if self.closed.any():
            half = np.where(self.closed, (np.maximum(opening, bf) + tw) / 2, half)
        if not (lopsided := self.of_kind(ANGLE, BULB)).any():
            return half, half
        return np.where(lopsided, tw / 2, half), np.where(lopsided, bf - tw / 2, half)

    @cached_property
    def thickest(self) -> Floats:
        web = np.where(self.present, self.sizes["tw"], 0)
        return np.asarray(np.maximum(web, np.where(self.flanged, self.sizes["tf"], 0)))

    @cached_property
    def own_steel(self) -> Flags:
        return np.asarray(bool(self.prefix) and (self["steel"] != "") | ~np.isnan(self["fy"]))

    @property
    def grade_strength(self) -> Floats:
        return yield_stress(self["steel"], self.thickest)

    @property
    def fy(self) -> Floats:
        if not self.own_steel.any():
            return self.columns["fy"]
        own = np.where(np.isnan(self["fy"]), self.grade_strength, self["fy"])
        return np.where(self.own_steel, own, self.columns["fy"])


class Single(Stiffeners):
    """A stiffener or a line spring with a position of its own."""

    @cached_property
    def present(self) -> Flags:
        return np.asarray((self["profile"] != "") | any_of(self[key] > 0 for key in profiles.SIZES))

    @cached_property
    def count(self) -> NDArray[Any]:
        return self.present.astype(int)

    @cached_property
    def acts(self) -> Flags:
        return np.asarray(self.present | (self["spring"] > 0))

    @cached_property
    def stated(self) -> dict[str, Flags]:
        return {key: ~np.isnan(self[key]) for key in PLACES}

    @cached_property
    def line(self) -> tuple[Floats, Floats, Floats, Floats]:
        """x0, y0, x1 and y1, from the lower x, or from the lower y if it is transverse."""
        (x0, x1), (y0, y1) = self._ends("x", self.columns["a"]), self._ends("y", self.columns["b"])
        turned = (x1 < x0) | ((x1 == x0) & (y1 < y0))
        x0, y0, x1, y1 = (np.where(turned, *pair) for pair in ((x1, x0), (y1, y0), (x0, x1), (y0, y1)))
        return x0, y0, x1, y1

    def _ends(self, axis: str, size: Floats) -> tuple[Floats, Floats]:
        def snapped(value: Floats, *targets: Floats | float) -> Floats:
            for target in targets:
                value = np.where(np.abs(value - target) <= _SAME * size, target, value)
            return value

        first, second = (
            np.where(self.stated[axis], self[axis], np.where(self.stated[key], self[key], edge))
            for key, edge in ((f"{axis}0", 0.0), (f"{axis}1", size))
        )
        first = snapped(first, 0.0, size)
        return first, snapped(second, 0.0, size, first)

    @property
    def length(self) -> Floats:
        x0, y0, x1, y1 = self.line
        return np.asarray(np.hypot(x1 - x0, y1 - y0))

    @property
    def longitudinal(self) -> Flags:
        return np.asarray(self.line[1] == self.line[3])

    @property
    def transverse(self) -> Flags:
        return np.asarray(self.line[0] == self.line[2])

    @property
    def spans(self) -> Flags:
        """Whether it runs along x from one end of the panel to the other."""
        return np.asarray(self.longitudinal & (self.line[0] == 0) & (self.line[2] == self.columns["a"]))


class Layout:
    """Indexing gives a parameter as it was given; `net` and each `walls` have `corrosion` taken off.

    Nothing is worked out until it is asked for, and then only once.
    """

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.along, self.across = Stiffeners(columns, ""), Stiffeners(columns, CROSS)
        self.singles = [Single(columns, prefix) for prefix in SINGLES if f"{prefix}hw" in columns]
        self.stiffeners = [self.along, self.across, *self.singles]

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    @property
    def grade_strength(self) -> Floats:
        """The yield stress that `steel` gives for the thickest part that has no steel of its own."""
        parts = (np.where(each.own_steel, 0, each.thickest) for each in self.stiffeners)
        return yield_stress(self["steel"], reduce(np.maximum, parts, self["t"]))

    @cached_property
    def net(self) -> Columns:
        """The columns as solver and code checks take them: `t` and `girder_tf` net, and `girder_fy` known."""
        flange = np.where(self["girder_bf"] > 0, self["girder_tf"] - self["corrosion"], 0.0)
        sizes = {"t": self["t"] - self["corrosion"], "girder_tf": flange}
        return {**self.columns, **sizes, "girder_fy": self.girder_fy}

    @property
    def girder_fy(self) -> Floats:
        by_default = self["fy"]
        if np.any(graded := (self["steel"] != "") & (self["girder_bf"] > 0)):
            by_grade = yield_stress(self["steel"], self["girder_tf"])
            # A grade that is only a label beside `fy` cannot make the flanges stronger than that.
            by_grade = np.where(self["fy"] == self.grade_strength, by_grade, np.minimum(by_grade, self["fy"]))
            by_default = np.where(graded & is_grade(self["steel"]), by_grade, by_default)
        return np.where(np.isnan(self["girder_fy"]), by_default, self["girder_fy"])

    @property
    def flanges_modelled(self) -> Flags:
        return np.asarray((self["flanges"] == "modelled") & (self["girder_bf"] > 0))

    @property
    def wide(self) -> Flags:
        return np.asarray(self["bays"] == "wide")

    @property
    def width_by_spacing(self) -> Floats:
        """Closed stiffeners have the same clear width at the edges as between them."""
        return np.asarray((self["n_stiffeners"] + 1) * self["spacing"] - self.along.gross_walls.opening)

    @property
    def step_y(self) -> Floats:
        """From one equal longitudinal stiffener to the next."""
        return np.where(np.isnan(self["spacing"]), self["b"] / (self["n_stiffeners"] + 1), self["spacing"])

    @property
    def first_y(self) -> Floats:
        """Of the equal longitudinal stiffeners; number i is at `first_y + i * step_y`."""
        first = self.step_y
        if np.any(spaced := ~np.isnan(self["spacing"])):
            first = np.where(spaced, first - self.along.gross_walls.opening / 2, first)
        return np.where(self.along.present & ~np.isnan(self["stiffener_y"]), self["stiffener_y"], first)

    @property
    def patch_x(self) -> Floats:
        return np.where(np.isnan(self["patch_x"]), self["a"] / 2, self["patch_x"])

    def edge_length(self, edge: str) -> Floats:
        return self["b" if edge.startswith("x") else "a"]

    def hinged(self, edge: str) -> Flags:
        """And without a spring."""
        return np.asarray((self[f"edge_{edge}"] == "hinged") & (self[f"spring_{edge}"] == 0))

    def free(self, edge: str) -> Flags:
        """From end to end."""
        whole = (self[f"edge_{edge}_from"] == 0) & ~(self[f"edge_{edge}_to"] < self.edge_length(edge))
        return np.asarray((self[f"edge_{edge}"] == "free") & whole)
