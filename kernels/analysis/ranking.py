"""Finding the weakest members of a family on a coarse mesh, without tracing every combination.

The local shape, its sign and the way of the first bow interact, so their combinations are all traced. The
leader and the other bows are then varied around the weakest combinations so far.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from platesweep.kernels.analysis.imperfections import BOW_LEADS, LOCAL_LEADS, TWIST_LEADS, Choices, Family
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
        count, _ = shape = len(family), CONTENDERS
        weights = np.zeros((*shape, family.shapes.shape[1]), np.float32)
        return cls(
            weights,
            np.full(shape, np.inf),
            np.full(count, float(family.shapes.shape[2])),
            np.full(count, np.inf),
            np.zeros(count, bool),
        )


def rank(model: Model, family: Family, tracing: Tracing) -> Ranked:
    """The family's shapes are those of `model`."""
    ones = np.ones(len(family))
    tracing = replace(tracing, precision=PRECISION * ones, margin=MARGIN * ones)
    ranked = _search(model, family, replace(tracing, fall=np.minimum(tracing.fall, SLIGHT_FALL)))
    deep = replace(tracing, fall=DEEP_FALL * ones, expected=ranked.peaks[:, 0])
    may_recover = model.panels.stiffened & (ranked.peaks[:, 0] > 0)
    if may_recover.any():
        paths = model.trace(ranked.weights[:, :1] @ family.shapes, may_recover[:, None], deep)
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
    tried, peaks = fresh.picked(np.zeros((len(family), 0), int)), np.zeros((len(family), 0))
    for _ in range(ROUNDS):
        ceiling = np.minimum(tracing.ceiling, MARGIN * peaks.min(axis=1, initial=np.inf))
        paths = model.trace(
            family.weights(fresh) @ family.shapes, fresh.wanted, replace(tracing, ceiling=ceiling)
        )
        tried = Choices.joined(tried, fresh)
        peaks = np.hstack([peaks, np.where(paths.end == ABANDONED, np.inf, paths.peak)])
        ranked.first_peak[:] = np.minimum(ranked.first_peak, dips(paths))
        if not family.bows.any() or not (fresh := _neighbours(family, tried, peaks)).wanted.any():
            break
    weights = family.weights(tried)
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
    return ranked


def dips(paths: Paths) -> Floats:
    """Each panel's lowest first peak among the paths that rose above theirs."""
    return np.asarray(np.where(paths.first_peak < paths.peak, paths.first_peak, np.inf).min(axis=1))


def _numbers(members: Flags) -> Ints:
    return np.arange(members.shape[1])


def _each_local(family: Family, wanted: Flags, bow: Ints | int) -> list[Choices]:
    numbers = _numbers(family.locals)
    return [
        Choices.of(wanted & members, numbers, sign, bow, LOCAL_LEADS)
        for members, sign in ((family.locals, 1), (family.both_signs, -1))
    ]


def _untried(tried: list[Choices], *parts: Choices) -> Choices:
    both = Choices.joined(*tried, *parts)
    codes = np.where(both.wanted, both.codes, -1)
    new = both.wanted & ~np.tril(codes[:, :, None] == codes[:, None], -1).any(axis=2)
    new[:, : sum(each.wanted.shape[1] for each in tried)] = False
    return replace(both, wanted=new).packed()


def first_choices(family: Family) -> Choices:
    """Each local shape with the first bow both ways, and each bow with the first local shape."""
    bowed, numbers = family.bows.any(axis=1, keepdims=True), _numbers(family.bows)
    if not bowed.any():
        return Choices.joined(*_each_local(family, ~bowed, -1)).packed()
    # The likeliest weakest goes first, as it cuts the others short: unless a pressure opposes it, the
    # reversed bow.
    first = (family.bows[:, 1] & ~family.pressed)[:, None].astype(int)
    return _untried(
        [],
        Choices.of(bowed, 0, 1, first, BOW_LEADS),
        *_each_local(family, np.ones_like(bowed), np.where(bowed, first, -1)),
        *_each_local(family, family.bows[:, 1:2], 1 - first),
        Choices.of(family.bows, 0, 1, numbers, BOW_LEADS),
        Choices.of(family.bows & family.both_signs[:, :1], 0, -1, numbers, BOW_LEADS),
    )


def _neighbours(family: Family, tried: Choices, peaks: Floats) -> Choices:
    """The untried ones of the weakest and of its contenders: the next, and the next with another bow."""
    order, lowest = np.argsort(peaks, axis=1, kind="stable"), peaks.min(axis=1, keepdims=True)
    other_bow = np.where(tried.bow == tried.picked(order[:, :1]).bow, np.inf, peaks)
    # A panel that fails before it is loaded has no weaker shape.
    contending = replace(tried, wanted=(tried.bow >= 0) & (peaks < MARGIN * lowest))
    weakest, second, rival = map(
        contending.picked, (order[:, :1], order[:, 1:2], other_bow.argmin(axis=1)[:, None])
    )
    leaders, parts = np.array([LOCAL_LEADS, BOW_LEADS, TWIST_LEADS]), []
    can_lead = (leaders != TWIST_LEADS) | family.twisted[:, None]
    for each in (weakest, second, rival):
        parts.append(Choices.of(each.wanted & can_lead, each.local, each.sign, each.bow, leaders))
    for each in (weakest, rival):
        parts += _each_local(family, each.wanted, each.bow)
        parts.append(Choices.of(each.wanted, each.local, -each.sign, each.bow, each.leader))
    return _untried([tried], *parts)
