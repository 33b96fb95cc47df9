"""Cases arranged as the standards draw them: one bay, with its more compressed edge on top."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.layer import Verdict
from platesweep.codes.sections import Stiffener
from platesweep.codes.settings import Settings

_MOST_SUBPANELS = 65_536  # in one pass, so that memory does not grow with the number of stiffeners


def stress_ratio(larger: Array, smaller: Array) -> Array:
    """ψ; 1 where nothing is compressed, so that the formulas still give numbers."""
    # The standards' tables have small steps at ψ = 0 and -1, which rounding errors must not cross.
    return np.where(larger > 0, np.round(smaller / larger, 12), 1.0)


@dataclass(frozen=True)
class Strips:
    """Unstiffened parts of the plate, [strip, case]: the subpanels, then any that stiffeners enclose."""

    start: Array
    width: Array
    present: Array  # an open stiffener encloses none, and its strip's width only keeps the formulas finite
    larger: Array  # the longitudinal stress at `start`
    smaller: Array

    @cached_property
    def psi(self) -> Array:
        return stress_ratio(self.larger, self.smaller)


def _longitudinals(c: Cases, turned: Array) -> tuple[Array, Stiffener]:
    """Their distances from the top, in order, and their sections: one row for all if they are equal."""
    most, names = int(c.n_stiffeners.max()), [field.name for field in fields(Stiffener)]
    steps = np.arange(most)[:, None]
    y = np.where(steps < c.n_stiffeners, c.along.y + steps * c.spacing, np.nan)
    singles = [single for single in c.singles if single.hw.any()]
    y = np.vstack([y, *(np.where(single.hw > 0, single.y, np.nan) for single in singles)])
    y = np.where(turned, c.b - y, y)
    order = np.argsort(y, axis=0)[: int(c.count[0])]
    y = np.take_along_axis(y, order, axis=0)
    if not singles:
        return y, Stiffener(**{name: getattr(c.along, name)[None] for name in names})
    source = np.maximum(order - most + 1, 0)
    rows = {name: np.stack([getattr(each, name) for each in (c.along, *singles)]) for name in names}
    return y, Stiffener(**{name: np.take_along_axis(row, source, axis=0) for name, row in rows.items()})


@dataclass(frozen=True)
class Bay:
    """Cases with the same number of longitudinal stiffeners; y runs down from the top edge."""

    c: Cases  # for sizes and steel: its own stresses and positions are not turned
    turned: Array  # whether the top edge is y = b
    top: Array  # longitudinal stresses
    bottom: Array
    y: Array  # [stiffener, case], of their middles
    stiffener: Stiffener  # its arrays broadcast against `y`
    clear: bool  # whether a strip ends at a web's face, or at its centre line

    @classmethod
    def of(cls, c: Cases, *, clear: bool) -> Self:
        near, far = c.sigma_x, c.sigma_x * c.psi_x
        turned = far > near
        y, stiffener = _longitudinals(c, turned)
        # Under uniform stress a panel and its mirror image must be drawn alike.
        if len(y) and (lower := (far == near) & (y[0] + y[-1] > c.b * (1 + 1e-9))).any():
            turned = turned | lower
            y, stiffener = _longitudinals(c, turned)
        return cls(c, turned, np.maximum(near, far), np.minimum(near, far), y, stiffener, clear)

    def stressed(self, top: Array, gradient: Array) -> Self:
        return replace(self, top=top, bottom=top + np.minimum(gradient, 0) * self.c.b)

    def stress_at(self, y: Array) -> Array:
        stress = self.top + self.gradient * y
        # A stiffener on the neutral axis must not fall to either side of it by rounding.
        return np.where(np.abs(stress) > 1e-12 * np.abs(self.top), stress, 0.0)

    @property
    def count(self) -> int:
        return len(self.y)

    def each(self, value: Array) -> Array:
        """A property of `stiffener` as [stiffener, case]."""
        return np.broadcast_to(value, self.y.shape)

    @cached_property
    def stresses(self) -> Array:
        """At the stiffeners."""
        return self.stress_at(self.y)

    @cached_property
    def fy(self) -> Array:
        """The lowest yield stress of the parts of the panel that the longitudinal stress acts on."""
        own = np.where(self.stiffener.sniped | (self.stiffener.hw == 0), np.inf, self.stiffener.fy)
        return np.asarray(np.minimum(self.c.fy, own.min(axis=0)))

    def footprints(self, *, clear: bool) -> tuple[Array, Array]:
        """Where each stiffener's own width of plate, with any strip that it encloses, starts and ends."""
        half = (self.stiffener.opening + clear * self.stiffener.tw) / 2
        return self.y - half, self.y + half

    def gaps(self, *, clear: bool) -> tuple[Array, Array]:
        """Where each subpanel starts, and its width."""
        first, last = self.footprints(clear=clear)
        start = np.vstack([0 * self.c.b, last])
        return start, np.vstack([first, self.c.b]) - start

    @cached_property
    def strips(self) -> Strips:
        (start, width), s = self.gaps(clear=self.clear), self.stiffener
        present = np.ones(start.shape, bool)
        if s.closed.any():
            inner = self.each(np.where(s.closed, s.opening - self.clear * s.tw, s.t))
            start, width = np.vstack([start, self.y - inner / 2]), np.vstack([width, inner])
            present = np.vstack([present, self.each(s.closed)])
        return Strips(start, width, present, self.stress_at(start), self.stress_at(start + width))

    def tributary(self, values: Array) -> tuple[Array, Array]:
        """Of the strips' `values`: the mean of those beside each stiffener, and any that it encloses."""
        n = self.count
        beside = (values[:n] + values[1 : n + 1]) / 2
        return beside, (values * self.strips.present)[n + 1 :] if len(values) > n + 1 else 0 * beside

    @cached_property
    def gradient(self) -> Array:
        return np.asarray((self.bottom - self.top) / self.c.b)

    @cached_property
    def psi(self) -> Array:
        return stress_ratio(self.top, self.bottom)

    @property
    def transverse(self) -> tuple[Array, Array]:
        """The larger and the smaller of the transverse stresses at the two ends."""
        near, far = self.c.sigma_y, self.c.sigma_y * self.c.psi_y
        return np.maximum(near, far), np.minimum(near, far)

    @property
    def flange_centres(self) -> Array:
        """Of the girder's flanges, [flange, case]; the panel's edges if it has none."""
        return np.stack([-self.c.girder_tf / 2, self.c.b + self.c.girder_tf / 2])

    @property
    def outstand(self) -> Array:
        return np.asarray(self.c.free_y0 | self.c.free_yb)

    @property
    def free_top(self) -> Array:
        return np.where(self.turned, self.c.free_yb, self.c.free_y0)


def by_stiffener_count(check: Callable[[Cases, Settings], Verdict]) -> Callable[[Cases, Settings], Verdict]:
    """Gives `check` cases that make a `Bay`, so that subpanels are an array axis."""

    def evaluate(cases: Cases, settings: Settings) -> Verdict:
        groups: list[Array] = []
        # Cases that need more work are kept apart, so that the rest can skip it.
        costly = (cases.cross_n > 0, (cases.girder_tf > 0) & (cases.tau != 0), cases.psi_x != 1)
        kinds = 8 * cases.count + sum(2**place * each for place, each in enumerate(costly))
        for kind in np.unique(kinds):
            rows, count = np.flatnonzero(kinds == kind), kind // 8
            groups += np.array_split(
                rows, min(len(rows), 1 + int(len(rows) * (count + 1)) // _MOST_SUBPANELS)
            )
        parts = [check(cases.take(rows), settings) for rows in groups]
        order = np.empty(len(cases), int)
        order[np.concatenate(groups)] = np.arange(len(cases))

        def joined(pieces: list[Mapping[str, Array]], keys: tuple[str, ...]) -> dict[str, Array]:
            return {key: np.concatenate([piece[key] for piece in pieces])[order] for key in keys}

        return Verdict(
            **joined([vars(part) for part in parts], ("alpha", "utilisation", "interaction", "governing")),
            values=joined([part.values for part in parts], tuple(parts[0].values)),
            outside=joined([part.outside for part in parts], tuple(parts[0].outside)),
        )

    return evaluate
