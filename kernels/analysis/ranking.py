"""Finding the weakest members of a family on a coarse mesh, without tracing every combination.

The local shape, the bow, the leader and the sign each change the strength by a few percent, and nearly
independently. So each is varied in turn around the weakest combinations so far.
"""

from dataclasses import dataclass, replace

import numpy as np

from platesweep.kernels.analysis.imperfections import BOW_LEADS, LOCAL_LEADS, TWIST_LEADS, Choices, Family
from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.discretisation import Model
from platesweep.kernels.numerics.path import ABANDONED, Tracing

ROUNDS = 3
MARGIN = 1.025  # a path that passes the weakest's peak by this is no contender
CONTENDERS = 3
MIRRORED = 1.001  # peaks this close belong to mirror images, of which one will do


@dataclass(frozen=True)
class Ranked(Rows):
    """Each panel's contenders, the weakest first."""

    weights: Floats  # [panel, path, shape of the family]
    peaks: Floats  # [panel, path]; inf where there are fewer
    first_peak: Floats  # the lowest limit point of any path


def rank(model: Model, family: Family, tracing: Tracing) -> Ranked:
    """The family's shapes are those of `model`."""
    count = len(family)
    fresh = first_choices(family)
    tried, peaks = fresh.picked(np.zeros((count, 0), int)), np.zeros((count, 0))
    first_peak = np.full(count, np.inf)
    for _ in range(ROUNDS):
        ceiling = MARGIN * peaks.min(axis=1, initial=np.inf)
        settings = replace(tracing, ceiling=ceiling, margin=np.full(count, MARGIN))
        paths = model.trace(family.weights(fresh) @ family.shapes, fresh.wanted, settings)
        tried = Choices.joined(tried, fresh)
        peaks = np.hstack([peaks, np.where(paths.end == ABANDONED, np.inf, paths.peak)])
        first_peak = np.minimum(
            first_peak, np.where(paths.first_peak < paths.peak, paths.first_peak, np.inf).min(axis=1)
        )
        if not family.bows.any() or not (fresh := _neighbours(family, tried, peaks)).wanted.any():
            break
    order = np.argsort(peaks, axis=1, kind="stable")
    peaks = np.take_along_axis(peaks, order, axis=1)
    peaks[:, 1:][(peaks[:, 1:] <= MIRRORED * peaks[:, :-1]) | (peaks[:, 1:] > MARGIN * peaks[:, :1])] = np.inf
    kept = np.argsort(peaks, axis=1, kind="stable")[:, :CONTENDERS]
    weights = np.zeros((count, CONTENDERS, family.shapes.shape[1]), np.float32)
    weights[:, : kept.shape[1]] = family.weights(tried.picked(order).picked(kept))
    padded = np.full((count, CONTENDERS), np.inf)
    padded[:, : kept.shape[1]] = np.take_along_axis(peaks, kept, axis=1)
    return Ranked(weights, padded, first_peak)


def _numbers(members: Flags) -> Ints:
    return np.arange(members.shape[1])


def first_choices(family: Family) -> Choices:
    """Each local shape with the first bow, and each bow with the first local shape."""
    bowed, locals_ = family.bows.any(axis=1, keepdims=True), _numbers(family.locals)
    return Choices.joined(
        Choices.of(family.locals, locals_, 1, np.where(bowed, 0, -1), LOCAL_LEADS),
        Choices.of(family.locals & family.both_signs[:, None] & ~bowed, locals_, -1, -1, LOCAL_LEADS),
        Choices.of(family.bows, 0, 1, _numbers(family.bows), BOW_LEADS),
    ).packed()


def _neighbours(family: Family, tried: Choices, peaks: Floats) -> Choices:
    """The untried ones of the weakest, and of the weakest with another bow if that is a contender."""
    weakest = tried.picked(peaks.argmin(axis=1)[:, None])
    others = np.where(tried.bow == weakest.bow, np.inf, peaks)
    rival = tried.picked(others.argmin(axis=1)[:, None])
    # A panel that fails before it is loaded has no weaker shape.
    weakest = replace(weakest, wanted=(weakest.bow >= 0) & (peaks.min(axis=1, keepdims=True) > 0))
    rival = replace(rival, wanted=weakest.wanted & (others.min(axis=1) < MARGIN * peaks.min(axis=1))[:, None])
    leaders, parts = np.array([LOCAL_LEADS, BOW_LEADS, TWIST_LEADS]), []
    can_lead = (leaders != TWIST_LEADS) | family.twisted[:, None]
    for each in (weakest, rival):
        parts += [
            Choices.of(each.wanted & can_lead, each.local, each.sign, each.bow, leaders),
            Choices.of(each.wanted & family.locals, _numbers(family.locals), 1, each.bow, LOCAL_LEADS),
            Choices.of(each.wanted, each.local, -each.sign, each.bow, each.leader),
        ]
    both = Choices.joined(tried, *parts)
    codes = np.where(both.wanted, both.codes, -1)
    new = both.wanted & ~np.tril(codes[:, :, None] == codes[:, None], -1).any(axis=2)
    new[:, : peaks.shape[1]] = False
    return replace(both, wanted=new).packed()
