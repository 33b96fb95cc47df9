"""Wave patterns that do not depend on any mode's rank: pressures whose deflections serve as imperfections.

A deflection meets every support, and turns the stiffeners as a buckle would, on any discretisation.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.discretisation import ALL_STRESSES, Axis, Model, Pressure, Restraint, Search
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.panel.batch import Panels

ACROSS_PATTERNS = ("fewer_across", "more_across")
LOCAL_PATTERNS = ("fewer_waves", "more_waves", "one_wave", "one_wave_alike", *ACROSS_PATTERNS)
BOW_PATTERNS = ("bow", "bow_alike")
# A plate buckles in square waves, but shorter ones weaken it more. Their length over its width: between edges
# that pull in freely; and by its slenderness between edges that are held straight.
FREE_HALF_WAVE, HELD_HALF_WAVES = 0.8, ((1.6, 4.5), (0.76, 0.56))
# Half-waves across are few, and with sigma_x as well still shorter ones can be the weakest. So each count
# comes in this much early, and over this range of counts it grows out of its neighbour, or merges into it.
FADING_WAVES = 0.2


class Gaps(NamedTuple):
    """Between the lines of an axis, for each of its points."""

    number: Ints
    width: Floats
    share: Floats

    @classmethod
    def of(cls, axis: Axis) -> "Gaps":
        number = (axis.points[:, :, None] > axis.lines[:, None, 1:-1]).sum(axis=2)
        rows = np.arange(len(number))[:, None]
        start, end = axis.lines[rows, number], axis.lines[rows, number + 1]
        return cls(number, end - start, (axis.points - start) / (end - start))

    def waves(self, count: Floats | int) -> Floats:
        """A sine with `count` half-waves in each gap, which runs on through the lines."""
        return np.asarray(np.sin(np.pi * count * (self.number + self.share)))


@once_for_each
def gaps_across(model: Model) -> Gaps:
    return Gaps.of(model.axes()[1])


@once_for_each
def gauge_lengths(model: Model) -> tuple[Floats, Floats]:
    """The spans of EN 1993-1-5 table C.2, of the largest subpanel and of the whole panel, in mm.

    Each is the shorter side, but two free edges make no span between them, and nor does a wide field's width.
    """
    p, (length, width) = model.panels, model.spans()
    no_ends, no_sides = (p.edges.free[:, n : n + 2].all(axis=1) for n in (0, 2))

    def span(along: Floats, across: Floats) -> Floats:
        unbounded = (no_sides & (across >= p.b)) | np.isinf(across)
        shorter = np.minimum(
            np.where(no_ends & (along >= p.a), np.inf, along), np.where(unbounded, np.inf, across)
        )
        return np.where(np.isinf(shorter), np.maximum(along, across), shorter)

    return span(length, width), span(p.a, np.where(p.bays == "wide", np.inf, p.b))


def repeats(model: Model) -> Flags:
    return np.asarray((model.panels.spans == "continuous") | (model.panels.bays == "continuous"))


def static_searches(model: Model) -> dict[str, Search]:
    """By the patterns' names, for `annex-c`."""
    p = model.panels
    if not (p.imperfection_shape == "annex-c").any():
        return {}
    local = Search(Restraint.LOCAL if p.stiffeners.present.any() else Restraint.AS_GIVEN, ALL_STRESSES, 0)
    searches = dict.fromkeys(LOCAL_PATTERNS, local)
    if p.stiffened.any():
        searches |= dict.fromkeys(BOW_PATTERNS, Search(Restraint.CONDENSED, ALL_STRESSES, 0))
    unused = [name for name in searches if "alike" in name and not repeats(model).any()]
    if (model.spans()[1] <= (1 - FADING_WAVES) * _weakest_across(model)).all():
        unused += ACROSS_PATTERNS
    return {name: each for name, each in searches.items() if name not in unused}


def _weakest_share(panels: Panels, width: Floats, held: Flags) -> Floats:
    """The strength is least and level there, so it does not step where the counts on either side change."""
    slenderness = width / panels.t * np.sqrt(panels.fy / panels.E)
    return np.where(held | panels.stiffened, np.interp(slenderness, *HELD_HALF_WAVES), FREE_HALF_WAVE)


def _weakest_along(model: Model) -> Floats:
    p, (gauge, _) = model.panels, gauge_lengths(model)
    share = _weakest_share(p, gauge, p.held_straight)
    outstand = (p.edges.free[:, 2] != p.edges.free[:, 3]) & ~p.stiffened  # half of a plate twice as wide
    return np.asarray(np.where(outstand, 2, share) * gauge)


@once_for_each
def _weakest_across(model: Model) -> Floats:
    """Infinite where nothing would buckle the plate in several waves across."""
    p, (length, _) = model.panels, model.spans()
    wavy = (p.sigma_y > 0) & ~p.edges.free.any(axis=1)
    return np.where(wavy, _weakest_share(p, length, p.straight_short) * length, np.inf)


def pattern_pressures(model: Model, names: list[str]) -> list[Pressure]:
    if not names:
        return []
    p, (x, y) = model.panels, model.axes()
    along, across, a, b = Gaps.of(x), gaps_across(model), p.a[:, None], p.b[:, None]
    length = model.spans()[0]
    waves = np.maximum(length / _weakest_along(model), 1)[:, None]
    waves_across = np.maximum(across.width / _weakest_across(model)[:, None] + FADING_WAVES, 1)
    once, fewer = np.ones_like(waves), np.floor(waves_across)

    def local(count: Floats, count_across: Floats | int = 1) -> Pressure:
        """Each subpanel's pressure is that which would deflect it, hinged, by its own gauge length."""
        half_wave, width = length[:, None] / count, across.width / count_across
        scale = np.minimum(width, half_wave) / half_wave * (1 + (half_wave / width) ** 2) ** 2
        return Pressure(scale * across.waves(count_across), along.waves(count))

    def faded_across(count: Floats, neighbour: Floats) -> Pressure:
        own, other = local(once, count), local(once, neighbour)
        share = np.minimum(np.abs(waves_across - neighbour) / FADING_WAVES, 1)
        return Pressure(other.of_y + share * (own.of_y - other.of_y), own.of_x)

    # Spans and bays alternate unless the pattern is turned over in every other one.
    wide, sides_held = (p.bays == "wide")[:, None], ~p.edges.free[:, 2:].any(axis=1, keepdims=True)

    def turned(of_y: Floats, of_x: Floats) -> Pressure:
        return Pressure(of_y * np.where(wide, 1, (-1) ** (y.points // b)), of_x * (-1) ** (x.points // a))

    bow = Pressure(
        np.where(sides_held & ~wide, np.sin(np.pi * y.points / b), 1), np.sin(np.pi * x.points / a)
    )
    patterns: dict[str, Callable[[], Pressure]] = {
        "fewer_waves": lambda: local(np.floor(waves + 1e-9)),
        "more_waves": lambda: local(np.ceil(waves - 1e-9)),
        "one_wave": lambda: local(once),
        "one_wave_alike": lambda: turned(*local(once)),
        "fewer_across": lambda: faded_across(fewer, fewer + 1),
        "more_across": lambda: faded_across(fewer + 1, fewer),
        "bow": lambda: bow,
        "bow_alike": lambda: turned(*bow),
    }
    return [patterns[name]() for name in names]
