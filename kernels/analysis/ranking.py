"""Finding the weakest members of a family on a coarse mesh, without tracing every combination.

The local shape, its sign and the way of the first bow interact, so their combinations are all traced. Then
one part at a time is varied around the weakest combinations so far.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from platesweep.kernels.analysis.family import BOW_LEADS, LOCAL_LEADS, TWIST_LEADS, Chosen, Family, choice
from platesweep.kernels.analysis.imperfections import LOW_MODES
from platesweep.kernels.analysis.patterns import LOCAL_PATTERNS
from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.discretisation import Model
from platesweep.kernels.numerics.path import Kept, PathEnd, Paths, Tracing
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import has_tension_field, transverse_share

LONG, TWO_WAVES = map(LOCAL_PATTERNS.index, ("one_wave", "two_waves"))
ROUNDS = 4
MARGIN = 1.015  # a path that passes the weakest's peak by this is no contender
CONTENDERS, CLOSED_CONTENDERS, PLAIN_CONTENDERS = 3, 8, 2 * (len(LOCAL_PATTERNS) + 2 + LOW_MODES)
# The places of those that contend whatever their rank; from the long wave on, on every mesh.
DEEPEST_DIP, LONG_WAVE, SHEAR_MODES, PLACES = -6, -5, slice(-4, None), PLAIN_CONTENDERS + 6
SOME_SHEAR, MOSTLY_SHEAR = 0.2, 0.9  # values of `transverse_share`
PRECISION = 0.006  # of a peak, while ranking
# A path is ranked by the peak before a slight fall. The weakest is then followed through a deep one, since a
# panel whose stiffeners have yielded can rise again by membrane action.
SLIGHT_FALL, DEEP_FALL = 0.02, 0.4
RECOVERABLE = (0.4, 0.65), (DEEP_FALL, 0.12)  # peaks over yield, and falls: a strong panel has less to gain
# From these gains over the first peak, another shape may be weaker beyond a dip; and stiffeners may fold.
WORTH_RANKING, MAY_FOLD = 1.005, 1.02
SPANNED_DIP = 1.03  # over the peak at which the same path ended before
RISING_AGAIN, NEARLY_RECOVERED = 1.01, 0.93  # over the bottom of the dip, and over the first peak


@dataclass(frozen=True)
class Ranked(Rows):
    """Each panel's contenders, the weakest first."""

    choices: Ints  # [panel, path]; -1 where there are fewer
    peak: Floats  # of the weakest
    unknowns: Floats  # of the mesh that ranked them
    first_peak: Floats  # the lowest limit point of any path that rose above it; else inf
    recovers: Flags  # from a dip, or nearly
    strained_from: Floats  # the lowest limit point of any path that went on to the limit of strain; else inf

    @classmethod
    def blank(cls, count: int) -> Self:
        choices, (peak, first_peak, strained_from) = np.full((count, PLACES), -1), np.full((3, count), np.inf)
        return cls(choices, peak, np.zeros(count), first_peak, np.zeros(count, bool), strained_from)

    def narrow(self, weakest: Ints, doubtful: Ints, staying: Flags) -> None:
        """Finer meshes would hardly rank the others otherwise, but for the panels where all are `staying`."""
        others = np.where(staying[:, None], self.choices[:, : LONG_WAVE - 1], -1)
        others[:, 0] = np.maximum(others[:, 0], doubtful)
        self.choices[:, 0], self.choices[:, 1:LONG_WAVE] = weakest, others

    @property
    def distinct(self) -> Ints:
        return _untried([self.choices])

    def gains_beyond_dip(self, ratio: float) -> Flags:
        return np.asarray(self.recovers & (self.peak > ratio * self.first_peak))


def all_contend(p: Panels, level: int) -> Flags:
    """A plain plate has few shapes. The first mesh misjudges their short waves and changes of mode, and the
    second the rim that yields between straight edges."""
    if level == 1:
        return ~p.stiffened
    return np.asarray(~p.stiffened & (level == 2) & p.held_straight & (transverse_share(p) > SOME_SHEAR))


def rank(model: Model, family: Family, tracing: Tracing) -> Ranked:
    """By first peaks; but the weakest is followed further. The family's shapes are those of `model`."""
    plain, choices = all_contend(model.panels, 1), first_choices(family)
    may_dip = tracing.fall > SLIGHT_FALL
    tracing = _for_ranking(tracing, np.minimum(tracing.fall, SLIGHT_FALL))
    ranked = _search(model, family, tracing, choices)
    if plain.any():
        every = _untried([ranked.choices[plain], choices[plain]])
        ranked.choices[plain, : every.shape[1]] = every
    if (probed := may_dip & (ranked.peak > 0)).any():
        probe = replace(tracing, fall=np.interp(ranked.peak, *RECOVERABLE), expected=ranked.peak)
        paths = model.trace(family.combined(ranked.choices[:, :1]), probed[:, None], probe)
        # One step can span a whole dip, which the curve then does not show.
        spanned = probed & (paths.peak[:, 0] > SPANNED_DIP * ranked.peak)
        ranked.recovers[:] = again = spanned | _recovers(paths.curve[:, 0, :, 0])
        ranked.first_peak[again] = np.minimum(ranked.first_peak, ranked.peak)[again]
        ranked.peak[again] = paths.peak[again, 0]
    return ranked


def rank_again(model: Model, family: Family, tracing: Tracing, known: Ranked) -> Ranked:
    """On a better mesh, by the highest loads. The known weakest goes first, and cuts the others short."""
    fall = np.where(known.recovers, DEEP_FALL, np.interp(known.peak, *RECOVERABLE))
    tracing = replace(_for_ranking(tracing, fall), expected=np.minimum(known.first_peak, known.peak))
    ranked = _search(model, family, tracing, _untried([known.choices[:, :1], first_choices(family)]))
    ranked.first_peak[:] = np.minimum(ranked.first_peak, known.first_peak)
    ranked.strained_from[:] = np.minimum(ranked.strained_from, known.strained_from)
    ranked.recovers[:] |= known.recovers
    # The path with the lowest first peak strains the stiffeners most, and on a finer mesh may not recover.
    missing = known.recovers & (ranked.choices != known.choices[:, :1]).all(axis=1)
    ranked.choices[missing, DEEPEST_DIP] = known.choices[missing, 0]
    return ranked


def _for_ranking(tracing: Tracing, fall: Floats) -> Tracing:
    ones = np.ones(len(tracing))
    return replace(tracing, precision=PRECISION * ones, margin=MARGIN * ones, fall=fall)


def _recovers(loads: Floats) -> Flags:
    """From [panel, point] of a curve, which ends in zeros."""
    highest = np.maximum.accumulate(loads, axis=1)
    dipped = (loads > 0) & (loads < (1 - SLIGHT_FALL / 2) * highest)
    later = np.maximum.accumulate(loads[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(
        (dipped & (later > RISING_AGAIN * loads) & (later > NEARLY_RECOVERED * highest)).any(axis=1)
    )


def _search(model: Model, family: Family, tracing: Tracing, fresh: Ints) -> Ranked:
    tried, (peaks, first_peaks) = fresh[:, :0], np.zeros((2, len(family), 0))
    strained = np.full(len(family), np.inf)
    for _ in range(ROUNDS):
        ceiling = MARGIN * peaks.min(axis=1, initial=np.inf)
        paths = model.trace(
            family.combined(fresh), fresh >= 0, replace(tracing, ceiling=ceiling), kept=Kept.PEAK
        )
        tried = np.hstack([tried, fresh])
        peaks = np.hstack([peaks, paths.strength])
        first_peaks = np.hstack([first_peaks, dips(paths)])
        strained = np.minimum(strained, strained_from(paths))
        if not family.bows.any() or not (fresh := _neighbours(family, tried, peaks)).size:
            break
    rows, order = np.arange(len(family))[:, None], np.argsort(peaks, axis=1, kind="stable")
    tried, peaks, first_peaks = tried[rows, order], peaks[rows, order], first_peaks[rows, order]
    choices = _contenders(
        np.where(np.isfinite(peaks) & (peaks <= MARGIN * peaks[:, :1]), tried, -1), model.panels
    )
    if family.bows.any():
        choices[:, LONG_WAVE] = _long_wave(choices, family, model.panels.sigma_y > 0)
        choices[:, SHEAR_MODES] = _shear_modes(choices[:, :1], family, model.panels)
    unknowns = np.full(len(family), float(family.shapes.shape[2]))
    recovers = np.isfinite(first_peaks[:, 0])
    return Ranked(choices, peaks[:, 0], unknowns, first_peaks.min(axis=1), recovers, strained)


def _contenders(near: Ints, panels: Panels) -> Ints:
    """The first with each local shape, and the first in which the bow leads and so bends the stiffeners most.

    A coarse mesh misjudges these apart, and their variants alike; but not so beside closed stiffeners.
    """
    chosen, choices = Chosen.of(near), np.full((len(near), PLACES), -1)
    kept = _is_first(np.where(chosen.wanted, chosen.local, -1))
    kept &= kept.cumsum(axis=1) <= CONTENDERS
    kept |= _is_first(np.where(chosen.wanted & (chosen.leader == BOW_LEADS), 0, -1))
    closed = (panels.stiffeners.kind == "closed").any(axis=1, keepdims=True)
    kept |= closed & chosen.wanted & (_numbers(near) < CLOSED_CONTENDERS)
    packed = _packed(near, kept)
    choices[:, : packed.shape[1]] = packed
    return choices


def _long_wave(choices: Ints, family: Family, pressed_across: Flags) -> Ints:
    """Under sigma_y one long half-wave fails at its ends, unseen by a coarse mesh; so it always contends."""
    chosen = Chosen.of(choices)
    entered, bow = chosen.wanted & (chosen.local == LONG), chosen.bow[:, 0]
    wanted = pressed_across & family.locals[:, LONG] & (bow >= 0)
    ranked = choices[np.arange(len(choices)), entered.argmax(axis=1)]
    return np.where(wanted & entered.any(axis=1), ranked, choice(wanted, LONG, 1, bow, LOCAL_LEADS))


def _shear_modes(weakest: Ints, family: Family, p: Panels) -> Ints:
    """The lowest mode in shear can fail in a rim that only finer meshes show, above all at straight edges."""
    sheared = has_tension_field(p) | ((p.tau != 0) & (transverse_share(p) > MOSTLY_SHEAR))
    number, bow = family.lowest_mode[:, None], Chosen.of(weakest).bow
    member = (family.locals & (_numbers(family.locals) == number)).any(axis=1)
    bows = bow ^ np.array([0, 0, 1, 1])  # and its reverse
    wanted = (sheared & member)[:, None] & (bow >= 0) & np.take_along_axis(family.bows, bows, axis=1)
    return choice(wanted, number, np.array([1, -1, 1, -1]), bows, LOCAL_LEADS)


def dips(paths: Paths) -> Floats:
    """The first peak of each path that rose above it; else inf."""
    return np.where(paths.first_peak < paths.peak, paths.first_peak, np.inf)


def strained_from(paths: Paths) -> Floats:
    """Each panel's lowest first peak among the paths that rose above it, up to the limit of strain."""
    return np.asarray(np.where(paths.end == PathEnd.PLASTIC_STRAIN, dips(paths), np.inf).min(axis=1))


def _numbers(members: Flags | Ints) -> Ints:
    return np.arange(members.shape[1])


def _each_local(
    family: Family, wanted: Flags, bow: Ints | int, leader: Ints | int = LOCAL_LEADS
) -> list[Ints]:
    return [
        choice(wanted & members, _numbers(members), sign, bow, leader)
        for members, sign in ((family.locals, 1), (family.both_signs, -1))
    ]


def _is_first(numbers: Ints) -> Flags:
    """In its row, and not -1."""
    return np.asarray(
        (numbers >= 0) & ((numbers[:, :, None] == numbers[:, None]).argmax(axis=2) == _numbers(numbers))
    )


def _packed(choices: Ints, kept: Flags) -> Ints:
    """Those that are kept, in their order and in no more columns than the panels need."""
    first = np.argsort(~kept, axis=1, kind="stable")[:, : kept.sum(axis=1).max()]
    return np.asarray(np.where(kept, choices, -1)[np.arange(len(choices))[:, None], first])


def _untried(parts: list[Ints], tried: Ints | None = None) -> Ints:
    """Each choice once."""
    both = np.concatenate(parts if tried is None else [tried, *parts], axis=1)
    new = _is_first(both)
    new[:, : 0 if tried is None else tried.shape[1]] = False
    return _packed(both, new)


def first_choices(family: Family) -> Ints:
    """Each bow with the first and the long local shape, and each local shape with the first bow both ways."""
    bowed, numbers = np.asarray(family.bows.any(axis=1, keepdims=True)), _numbers(family.bows)
    if not bowed.any():
        return _untried(_each_local(family, ~bowed, -1))
    # The likeliest weakest goes first, as it cuts the others short: the reversed bow, or the local shape
    # under a pressure that opposes that bow.
    first = (family.bows[:, 1] & ~family.pressed)[:, None].astype(int)
    return _untried(
        [
            choice(bowed, 0, 1, first, np.where(family.pressed[:, None], LOCAL_LEADS, BOW_LEADS)),
            choice(family.bows, 0, 1, numbers, BOW_LEADS),
            *_each_local(family, np.ones_like(bowed), np.where(bowed, first, -1)),
            *_each_local(family, family.bows[:, 1:2], 1 - first),
            choice(family.bows & family.both_signs[:, :1], 0, -1, numbers, BOW_LEADS),
            # Long half-waves leave the plate stiff, so with a leading bow they can be far weaker than either
            # suggests.
            *(
                choice(family.bows & tried & members[:, local, None], local, sign, numbers, BOW_LEADS)
                for local, tried in ((LONG, numbers > 0), (TWO_WAVES, numbers == 1))
                for members, sign in ((family.locals, 1), (family.both_signs, -1))
            ),
        ]
    )


def _neighbours(family: Family, tried: Ints, peaks: Floats) -> Ints:
    """What differs in one part from the weakest, the next, or the next with another bow; and each local
    shape's best with the bow leading."""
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
    ordered = Chosen.of(contending[rows, order])
    best_of_shape = _is_first(np.where(ordered.wanted, ordered.local, -1))
    parts.append(choice(best_of_shape, ordered.local, ordered.sign, ordered.bow, BOW_LEADS))
    for each in (weakest, rival):
        parts += _each_local(
            family, each.wanted, each.bow, np.where(each.leader == BOW_LEADS, BOW_LEADS, LOCAL_LEADS)
        )
        parts.append(choice(each.wanted, each.local, -each.sign, each.bow, each.leader))
    parts.append(
        choice(
            weakest.wanted & family.bows, weakest.local, weakest.sign, _numbers(family.bows), weakest.leader
        )
    )
    return _untried(parts, tried)
