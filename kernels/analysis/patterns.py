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
# With a bow these can weaken a stiffened panel far more than shorter waves, above all under shear or sigma_y.
LONGER_PATTERNS = ("two_waves", "three_waves")
LOCAL_PATTERNS = ("odd_waves", "even_waves", "one_wave", *LONGER_PATTERNS, "one_wave_alike", *ACROSS_PATTERNS)
BOW_PATTERNS = ("bow", "bow_alike")
# A plate buckles in square waves, but shorter ones weaken it more. Their length over its width: between edges
# that pull in freely; and by its slenderness between edges that are held straight.
FREE_HALF_WAVE, HELD_HALF_WAVES = 0.8, ((1.6, 4.5), (0.76, 0.56))
# One pattern has the odd count of half-waves along that is nearest to the weakest, and one the even. Within
# this of a count of the other kind, it passes gradually to the next, so that no strength steps.
BLENDED_WAVES = 0.35
# Across there are few, and with sigma_x as well still shorter ones can be the weakest. So each count comes in
# this much early, growing out of its neighbour: out of the one before that, it would take over with a snap.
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
    if not p.stiffened.any():
        unused += LONGER_PATTERNS
    return {name: each for name, each in searches.items() if name not in unused}


def _weakest_share(panels: Panels, width: Floats, held: Flags) -> Floats:
    """Of the width: the half-wave that weakens a plate most."""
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


def _blend(waves: Floats, *, odd: bool) -> list[tuple[Floats, Floats]]:
    """Two counts of half-waves, each with its weight. Their signs make them add up in the middle."""
    between = 2 * np.floor(np.maximum(waves - odd, 0) / 2) + 1 + odd
    share = np.clip((waves - between) / (2 * BLENDED_WAVES) + 0.5, 0, 1)
    return [(np.maximum(between - 1, 1), 1 - share), (between + 1, -share)]


def pattern_pressures(model: Model, names: list[str]) -> list[Pressure]:
    if not names:
        return []
    p, (x, y) = model.panels, model.axes()
    along, across, a, b = Gaps.of(x), gaps_across(model), p.a[:, None], p.b[:, None]
    length, widest = (each[:, None] for each in model.spans())
    waves = length / _weakest_along(model)[:, None]
    waves_across = np.maximum(across.width / _weakest_across(model)[:, None] + FADING_WAVES, 1)
    fewer = np.floor(waves_across)

    def subpanels(half_wave: Floats, count_across: Floats | int = 1) -> Floats:
        """Each one's pressure is that which would deflect it, hinged, by its own gauge length."""
        width = across.width / count_across
        scale = np.minimum(width, half_wave) / half_wave * (1 + (half_wave / width) ** 2) ** 2
        return np.asarray(scale * across.waves(count_across))

    def waved_along(waves: Floats, *, odd: bool) -> Pressure:
        blend = _blend(waves, odd=odd)
        of_x = sum(
            share * (1 + (count * widest / length) ** 2) ** 2 * along.waves(count) for count, share in blend
        )
        mean_count = sum(count * np.abs(share) for count, share in blend)
        return Pressure(subpanels(length / mean_count), np.asarray(of_x))

    def waved_at_most(count: int) -> Pressure:
        return waved_along(
            np.where(p.stiffened[:, None], np.minimum(waves, count), waves), odd=count % 2 == 1
        )

    def waved_across(count: Floats, neighbour: Floats) -> Pressure:
        share = np.minimum(np.abs(waves_across - neighbour) / FADING_WAVES, 1)
        of_y = share * subpanels(length, count) + (1 - share) * subpanels(length, neighbour)
        return Pressure(of_y, one_wave.of_x)

    one_wave = Pressure(subpanels(length), along.waves(1))

    # Spans and bays alternate unless the pattern is turned over in every other one.
    wide, sides_held = (p.bays == "wide")[:, None], ~p.edges.free[:, 2:].any(axis=1, keepdims=True)

    def turned(of_y: Floats, of_x: Floats) -> Pressure:
        return Pressure(of_y * np.where(wide, 1, (-1) ** (y.points // b)), of_x * (-1) ** (x.points // a))

    bow = Pressure(
        np.where(sides_held & ~wide, np.sin(np.pi * y.points / b), 1), np.sin(np.pi * x.points / a)
    )
    patterns: dict[str, Callable[[], Pressure]] = {
        "odd_waves": lambda: waved_along(waves, odd=True),
        "even_waves": lambda: waved_along(waves, odd=False),
        "one_wave": lambda: one_wave,
        "one_wave_alike": lambda: turned(*one_wave),
        "fewer_across": lambda: waved_across(fewer, fewer + 1),
        "more_across": lambda: waved_across(fewer + 1, fewer),
        "two_waves": lambda: waved_at_most(2),
        "three_waves": lambda: waved_at_most(3),
        "bow": lambda: bow,
        "bow_alike": lambda: turned(*bow),
    }
    return [patterns[name]() for name in names]
