"""Finding the weakest members of a family on a coarse mesh, without tracing every combination.

The local shape, its sign and the way of the first bow interact, so their combinations are all traced. The
leader and the other bows are then varied around the weakest combinations so far.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from platesweep.kernels.analysis.imperfections import (
    BOW_LEADS,
    LOCAL_LEADS,
    TWIST_LEADS,
    Chosen,
    Family,
    choice,
)
from platesweep.kernels.analysis.patterns import LOCAL_PATTERNS
from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.discretisation import Model
from platesweep.kernels.numerics.path import ABANDONED, Paths, Tracing

ROUNDS = 3
MARGIN = 1.02  # a path that passes the weakest's peak by this is no contender
CONTENDERS = 3
MIRRORED = 1.003  # peaks this close count as one, as those of mirror images are
PRECISION = 0.006  # of a peak, while ranking
# A path is ranked by the peak before a slight fall. The weakest is then followed through a deep one, since a
# panel whose stiffeners have yielded can rise again by membrane action; if it does, all are followed so.
SLIGHT_FALL, DEEP_FALL = 0.02, 0.4
RECOVERABLE = (0.4, 0.65), (DEEP_FALL, 0.12)  # peaks over yield, and falls: a strong panel has less to gain
RISING_AGAIN, NEARLY_RECOVERED = 1.01, 0.93  # over the bottom of the dip, and over the first peak


@dataclass(frozen=True)
class Ranked(Rows):
    """Each panel's contenders, the weakest first."""

    weights: Floats  # [panel, path, shape of the family]
    peaks: Floats  # [panel, path]; inf where there are fewer
    unknowns: Floats  # of the mesh that ranked them
    first_peak: Floats  # the lowest limit point of any path that rose above it; else inf
    recovers: Flags  # from a dip, or nearly

    @classmethod
    def blank(cls, family: Family) -> Self:
        count = len(family)
        shape = count, CONTENDERS
        weights = np.zeros((*shape, family.shapes.shape[1]), np.float32)
        return cls(
            weights,
            np.full(shape, np.inf),
            np.full(count, float(family.shapes.shape[2])),
            np.full(count, np.inf),
            np.zeros(count, bool),
        )

    def keep_if_weaker(self, rows: Ints, earlier: Self) -> None:
        """An earlier search on the same mesh may have found what this one missed."""
        weaker = MIRRORED * earlier.peaks[:, 0] < self.peaks[rows, 0]
        self.put(rows[weaker], earlier.take(weaker))


def rank(model: Model, family: Family, tracing: Tracing) -> Ranked:
    """The family's shapes are those of `model`."""
    ones = np.ones(len(family))
    tracing = replace(tracing, precision=PRECISION * ones, margin=MARGIN * ones)
    ranked = _search(model, family, replace(tracing, fall=np.minimum(tracing.fall, SLIGHT_FALL)))
    deep = replace(tracing, fall=DEEP_FALL * ones, expected=ranked.peaks[:, 0])
    may_recover = model.panels.stiffened & (ranked.peaks[:, 0] > 0)
    if may_recover.any():
        probe = replace(deep, fall=np.interp(ranked.peaks[:, 0], *RECOVERABLE))
        paths = model.trace(ranked.weights[:, :1] @ family.shapes, may_recover[:, None], probe)
        if len(rows := np.flatnonzero(_recovers(paths.curve[:, 0, :, 0]))):
            again = replace(deep, expected=np.inf * ones, ceiling=MARGIN * paths.peak[:, 0])
            ranked.put(
                rows, _search(model.take(rows), family.take(rows), again.take(rows), ranked.take(rows))
            )
            ranked.recovers[rows] = True
    return ranked


def _recovers(loads: Floats) -> Flags:
    """From [panel, point] of a curve, which ends in zeros."""
    highest = np.maximum.accumulate(loads, axis=1)
    dipped = (loads > 0) & (loads < (1 - SLIGHT_FALL / 2) * highest)
    later = np.maximum.accumulate(loads[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(
        (dipped & (later > RISING_AGAIN * loads) & (later > NEARLY_RECOVERED * highest)).any(axis=1)
    )


def _search(model: Model, family: Family, tracing: Tracing, known: Ranked | None = None) -> Ranked:
    """`known` is an earlier search's, whose weakest set the ceiling and stands unless another is weaker."""
    ranked, fresh = Ranked.blank(family), first_choices(family)
    tried, peaks = fresh[:, :0], np.zeros((len(family), 0))
    for _ in range(ROUNDS):
        ceiling = np.minimum(tracing.ceiling, MARGIN * peaks.min(axis=1, initial=np.inf))
        paths = model.trace(
            family.weights(fresh) @ family.shapes, fresh >= 0, replace(tracing, ceiling=ceiling)
        )
        tried = np.hstack([tried, fresh])
        peaks = np.hstack([peaks, np.where(paths.end == ABANDONED, np.inf, paths.peak)])
        ranked.first_peak[:] = np.minimum(ranked.first_peak, dips(paths))
        if not family.bows.any() or not (fresh := _neighbours(family, tried, peaks)).size:
            break
    weights, weakest = family.weights(tried), np.take_along_axis(tried, peaks.argmin(axis=1)[:, None], axis=1)
    if known:
        weights = np.hstack([weights, known.weights[:, :1]])
        peaks = np.column_stack([peaks, tracing.ceiling / MARGIN])
        ranked.first_peak[:] = np.minimum(ranked.first_peak, np.minimum(known.first_peak, known.peaks[:, 0]))
    rows, order = np.arange(len(family))[:, None], np.argsort(peaks, axis=1, kind="stable")
    peaks = peaks[rows, order]
    peaks[:, 1:][(peaks[:, 1:] <= MIRRORED * peaks[:, :-1]) | (peaks[:, 1:] > MARGIN * peaks[:, :1])] = np.inf
    kept = np.argsort(peaks, axis=1, kind="stable")[:, :CONTENDERS]
    ranked.weights[:, : kept.shape[1]], ranked.peaks[:, : kept.shape[1]] = (
        weights[rows, order[rows, kept]],
        peaks[rows, kept],
    )
    if family.bows.any():
        _enter_long_wave(ranked, family, weakest, model.panels.sigma_y > 0)
    return ranked


def _enter_long_wave(ranked: Ranked, family: Family, weakest: Ints, pressed_across: Flags) -> None:
    """Under sigma_y one long half-wave fails at its ends, unseen by a coarse mesh; so it always contends."""
    number, bow = LOCAL_PATTERNS.index("one_wave"), Chosen.of(weakest).bow
    entered = (ranked.weights[:, :, number] != 0) & np.isfinite(ranked.peaks)
    missing = pressed_across & family.locals[:, number] & ~entered.any(axis=1)
    missing &= bow[:, 0] >= 0
    ranked.weights[missing, -1] = family.weights(choice(bow >= 0, number, 1, bow, LOCAL_LEADS))[missing, 0]
    ranked.peaks[missing, -1] = MARGIN * ranked.peaks[missing, 0]


def dips(paths: Paths) -> Floats:
    """Each panel's lowest first peak among the paths that rose above theirs."""
    return np.asarray(np.where(paths.first_peak < paths.peak, paths.first_peak, np.inf).min(axis=1))


def _numbers(members: Flags) -> Ints:
    return np.arange(members.shape[1])


def _each_local(family: Family, wanted: Flags, bow: Ints | int) -> list[Ints]:
    return [
        choice(wanted & members, _numbers(members), sign, bow, LOCAL_LEADS)
        for members, sign in ((family.locals, 1), (family.both_signs, -1))
    ]


def _untried(parts: list[Ints], tried: Ints | None = None) -> Ints:
    """Each choice once, in its order, and in no more columns than the panels need."""
    both = np.hstack(parts if tried is None else [tried, *parts])
    new = (both >= 0) & ~np.tril(both[:, :, None] == both[:, None], -1).any(axis=2)
    new[:, : 0 if tried is None else tried.shape[1]] = False
    first = np.argsort(~new, axis=1, kind="stable")[:, : new.sum(axis=1).max()]
    return np.asarray(np.where(new, both, -1)[np.arange(len(both))[:, None], first])


def first_choices(family: Family) -> Ints:
    """Each local shape with the first bow both ways, and each bow with the first local shape."""
    bowed, numbers = np.asarray(family.bows.any(axis=1, keepdims=True)), _numbers(family.bows)
    if not bowed.any():
        return _untried(_each_local(family, ~bowed, -1))
    # The likeliest weakest goes first, as it cuts the others short: unless a pressure opposes it, the
    # reversed bow.
    first = (family.bows[:, 1] & ~family.pressed)[:, None].astype(int)
    return _untried(
        [
            choice(bowed, 0, 1, first, BOW_LEADS),
            *_each_local(family, np.ones_like(bowed), np.where(bowed, first, -1)),
            *_each_local(family, family.bows[:, 1:2], 1 - first),
            *(
                choice(bowed & family.both_signs, _numbers(family.locals), sign, first, BOW_LEADS)
                for sign in (1, -1)
            ),
            choice(family.bows, 0, 1, numbers, BOW_LEADS),
            choice(family.bows & family.both_signs[:, :1], 0, -1, numbers, BOW_LEADS),
        ]
    )


def _neighbours(family: Family, tried: Ints, peaks: Floats) -> Ints:
    """The untried ones of the weakest and of its contenders: the next, and the next with another bow."""
    rows, order, bow = np.arange(len(tried))[:, None], np.argsort(peaks, axis=1), Chosen.of(tried).bow
    other_bow = np.where(bow == bow[rows, order[:, :1]], np.inf, peaks).argmin(axis=1)[:, None]
    # A panel that fails before it is loaded has no weaker shape.
    contending = np.where((bow >= 0) & (peaks < MARGIN * peaks[rows, order[:, :1]]), tried, -1)
    weakest, second, rival = (
        Chosen.of(contending[rows, n]) for n in (order[:, :1], order[:, 1:2], other_bow)
    )
    leaders = np.array([LOCAL_LEADS, BOW_LEADS, TWIST_LEADS])
    can_lead = (leaders != TWIST_LEADS) | family.twisted[:, None]
    parts = [choice(each.wanted & can_lead, *each[1:4], leaders) for each in (weakest, second, rival)]
    for each in (weakest, rival):
        parts += _each_local(family, each.wanted, each.bow)
        parts.append(choice(each.wanted, each.local, -each.sign, each.bow, each.leader))
    return _untried(parts, tried)
