"""Collapse factors: the weakest path of each panel's family, on meshes that are refined until they agree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from platesweep.kernels.analysis.critical import Buckled
from platesweep.kernels.analysis.estimate import DIP_ERRORS, WANTED_ERROR, WORST_ERROR, mesh_error
from platesweep.kernels.analysis.family import Family
from platesweep.kernels.analysis.folds import gains_on_slender_walls, has_flanges, rests_on_a_fold
from platesweep.kernels.analysis.imperfections import make_family
from platesweep.kernels.analysis.ranking import (
    DEEP_FALL,
    MAY_FOLD,
    SLIGHT_FALL,
    WORTH_RANKING,
    Ranked,
    all_contend,
    dips,
    rank,
    rank_again,
    strained_from,
)
from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.discretisation import Discretisation, Model
from platesweep.kernels.numerics.path import UNLOADED, PathEnd, Paths, Tracing
from platesweep.kernels.panel.stresses import has_tension_field, yield_factor
from platesweep.kernels.results import Outcome

LEVELS = 5
# A finer mesh that lowers a strength by this share, or raises it by that, repeats the ranking.
MISRANKED_FALL, MISRANKED_RISE = (0, 0.035, 0.03, 0.03), 0.015
DIPPED = 0.9  # of a strength: a finer mesh that leaves less may have stopped at a dip
LEAP = 1.03  # over the peak of the same path on a coarser mesh
CONFIRMED = 0.99  # a repeated ranking that finds nothing below this share of the strength is the last
RANKING_PATHS = 20  # a ranking by highest loads costs about as much as these
FIRST_LOAD = 0.75  # of the critical load, at most
PRECISION = 0.003
# The fall that confirms a peak. A slender or stiffened panel can dip and then rise to a higher one.
FALL, STOCKY_FALL, SLENDER = 0.04, 0.005, 0.7


@dataclass(frozen=True)
class Collapsed:
    """Panels that ended on one mesh, with their weakest paths."""

    rows: Ints
    model: Model
    imperfection: Floats  # [panel, unknown]
    tracing: Tracing
    path: Paths  # without the axis of paths; 1 is the yield factor
    first_peak: Floats
    error: Floats
    outcome: Ints


def tracing_of(buckled: Buckled) -> Tracing:
    p = buckled.model.panels
    critical = buckled.factors["alpha_cr_modes"][:, 0] / yield_factor(p)
    ones, unknown = np.ones(len(p)), np.full(len(p), np.inf)
    fall = np.where(p.stiffeners.present.any(axis=1) | (critical < SLENDER), FALL, STOCKY_FALL)
    return Tracing(FIRST_LOAD * critical, unknown, PRECISION * ones, fall, unknown, ones)


@dataclass(frozen=True)
class _Search:
    """Some panels' families, and the contenders among them so far."""

    buckled: Buckled
    family: Family
    tracing: Tracing
    ranked: Ranked
    most_seconds: float

    def affords(self, discretisation: Discretisation, rows: Ints, level: int, paths: int) -> Flags:
        if not len(rows):
            return np.zeros(0, bool)
        panels, reach = self.buckled.model.take(rows).panels, self.buckled.reach.take(rows)
        return np.asarray(paths * discretisation.forecast(panels, reach, level)[0] <= self.most_seconds)

    def models(self, discretisation: Discretisation, rows: Ints, level: int) -> Iterator[tuple[Ints, Model]]:
        if len(rows):
            panels, reach = self.buckled.model.take(rows).panels, self.buckled.reach.take(rows)
            yield from ((rows[group], model) for group, model in discretisation.models(panels, reach, level))

    def adopted(self, model: Model, rows: Ints) -> tuple[Model, Family, Tracing]:
        own = self.family.take(rows)
        shapes = model.adopt(own.shapes, self.buckled.model.take(rows))
        return model, replace(own, shapes=shapes), self.tracing.take(rows)

    def rank_again(self, model: Model, rows: Ints) -> None:
        self.ranked.put(rows, rank_again(*self.adopted(model, rows), self.ranked.take(rows)))

    def trace(self, model: Model, rows: Ints, level: int) -> Collapsed:
        contenders = self.ranked.take(rows)
        choices = contenders.distinct
        shapes = self.family.take(rows).combined(choices)
        shapes = model.adopt(shapes, self.buckled.model.take(rows))
        found = _trace_again(
            model, self.buckled.rows[rows], shapes, choices, contenders, self.tracing.take(rows), level
        )
        self.ranked.put(rows, contenders)
        return found


def find_collapse(
    discretisation: Discretisation, buckled: Buckled, most_seconds: float
) -> Iterator[Collapsed]:
    """A panel that needs too large a mesh is in none of the groups."""
    ranked = Ranked.blank(len(buckled.rows))
    search = _Search(buckled, make_family(buckled), tracing_of(buckled), ranked, most_seconds)
    for rows, model in search.models(discretisation, np.arange(len(ranked)), 0):
        ranked.put(rows, rank(*search.adopted(model, rows)))

    # Beyond a dip the shapes rank otherwise. With flanged stiffeners the weakest is then one that makes them
    # fold, which a coarse mesh cannot show; and it may be any path that dips, not only the weakest so far.
    ranked.recovers[:] |= gains_on_slender_walls(buckled.model.panels, ranked.peak, ranked.first_peak)
    solved, beyond_dip = np.isfinite(ranked.peak), ranked.gains_beyond_dip(WORTH_RANKING)
    folding = ranked.gains_beyond_dip(MAY_FOLD) & has_flanges(buckled.model.panels)
    for meshes, chosen in ((discretisation, solved & ~folding), (discretisation.for_folds(), folding)):
        dipping = np.flatnonzero(chosen & beyond_dip)
        affordable = search.affords(meshes, dipping, 0, RANKING_PATHS)
        for rows, model in search.models(meshes, dipping[affordable], 0):
            search.rank_again(model, rows)
        for rows, model in search.models(discretisation, dipping[~affordable], 1):
            chosen[rows] = False
            yield replace(search.trace(model, rows, 1), outcome=np.full(len(rows), Outcome.TOO_COSTLY))
        yield from _refine(meshes, search, np.flatnonzero(chosen))


def _refine(discretisation: Discretisation, search: _Search, pending: Ints) -> Iterator[Collapsed]:
    waiting: list[tuple[Ints, Collapsed]] = []
    confirmed, needs_finer, refused = np.zeros((3, len(search.ranked)), bool)
    for level in range(1, LEVELS):
        if level > 1:
            refused[pending] = ~search.affords(discretisation, pending, level, LEVELS)
            pending = pending[~refused[pending]]
        coarser, waiting, refined = waiting, [], np.zeros(len(search.ranked), bool)
        for rows, model in search.models(discretisation, pending, level):
            refined[rows], before = True, search.ranked.peak[rows]
            found = search.trace(model, rows, level)
            moved = _is_misranked(before, found.path.peak, level)
            if level == 1:
                moved &= ~all_contend(model.panels, level) | (found.path.peak < DIPPED * before)
                # This mesh is the first that shows a wall's folds, and so which paths recover.
                moved |= gains_on_slender_walls(model.panels, found.path.peak, found.first_peak)
                # And the first that shows how a tension field strains its rim once stiffeners have given way.
                dipped = found.path.peak > WORTH_RANKING * found.first_peak
                moved |= dipped & model.panels.stiffened & has_tension_field(model.panels)
            doubtful = np.flatnonzero(moved & ~confirmed[rows])
            affordable = search.affords(discretisation, rows[doubtful], level, RANKING_PATHS)
            found.outcome[doubtful[~affordable]] = Outcome.TOO_COSTLY
            if len(again := doubtful[affordable]):
                search.rank_again(model.take(again), rows[again])
                confirmed[rows[again]] = search.ranked.peak[rows[again]] > CONFIRMED * found.path.peak[again]
            done = ((found.error <= WANTED_ERROR) & ~moved) | (found.outcome == Outcome.TOO_COSTLY)
            done |= level == LEVELS - 1
            needs_finer[rows] = np.where(
                found.outcome == Outcome.OK, moved, found.outcome != Outcome.UNRESOLVED
            )
            yield from _some(found, np.flatnonzero(done))
            waiting += [(rows[~done], each) for each in _some(found, np.flatnonzero(~done))]
        for rows, found in coarser:  # without a finer mesh, the last one stands
            found.outcome[(needs_finer & refused)[rows]] = Outcome.TOO_COSTLY
            yield from _some(found, np.flatnonzero(~refined[rows]))
        if not waiting:
            return
        pending = np.sort(np.concatenate([rows for rows, _ in waiting]))


def _is_misranked(before: Floats, after: Floats, level: int) -> Flags:
    if level == LEVELS - 1:  # no mesh is left to confirm another shape
        return np.zeros(len(after), bool)
    with np.errstate(all="ignore"):
        change = before / after - 1
    return np.asarray((change > MISRANKED_FALL[level]) | (change < -MISRANKED_RISE))


def _some(found: Collapsed, rows: Ints) -> Iterator[Collapsed]:
    if len(rows) == len(found.rows):
        yield found
    elif len(rows):
        columns: dict[str, Any] = {
            name: each[rows] if isinstance(each, np.ndarray) else each.take(rows)
            for name, each in vars(found).items()
        }
        yield Collapsed(**columns)


def _trace_again(
    model: Model, rows: Ints, shapes: Floats, choices: Ints, contenders: Ranked, tracing: Tracing, level: int
) -> Collapsed:
    """On a finer mesh. The contenders are left as that mesh ranks them."""
    before, each = contenders.peak.copy(), np.arange(len(rows))
    settings = replace(
        tracing,
        expected=np.where(contenders.recovers, np.minimum(contenders.first_peak, before), before),
        fall=np.where(contenders.recovers, DEEP_FALL, tracing.fall),
        margin=np.ones(len(rows)),
    )
    paths = model.trace(shapes, choices >= 0, settings)
    weakest = paths.strength.argmin(axis=1)
    path = Paths(*(column[each, weakest] for column in vars(paths).values()))
    error = mesh_error(model, path, before, shapes.shape[2] / contenders.unknowns, level)

    # A step can leap over a snap to a stronger branch, so a path that loses its lead by far is tried again.
    leapt = (weakest > 0) & (paths.peak[:, 0] > LEAP * before)
    error = np.maximum(error, (LEAP - 1) / 2 * leapt)
    staying = all_contend(model.panels, level + 1)
    contenders.narrow(choices[each, weakest], np.where(leapt, choices[:, 0], -1), staying)
    contenders.peak[:], contenders.unknowns[:] = path.peak, shapes.shape[2]
    # Paths that were left on a coarser mesh keep their share of the strength, unless that lies beyond a dip.
    scaled = ~contenders.recovers & (before > 0) & (path.peak > 0)
    contenders.first_peak[scaled] *= path.peak[scaled] / before[scaled]
    first_peak = np.fmin(np.minimum(dips(paths).min(axis=1), path.peak), contenders.first_peak)
    error += DIP_ERRORS[level] * model.panels.stiffened * (first_peak < (1 - SLIGHT_FALL) * path.peak)
    # Where the weakest path itself reaches the limit of strain, any path's dip shows that stiffeners fold.
    strained = np.where(path.end == PathEnd.PLASTIC_STRAIN, first_peak, np.inf)
    contenders.strained_from[:] = np.min([contenders.strained_from, strained_from(paths), strained], axis=0)
    unresolved = (error > WORST_ERROR) | rests_on_a_fold(model.panels, path, contenders.strained_from)
    outcome = np.where(unresolved, Outcome.UNRESOLVED, Outcome.OK)
    outcome[path.end == PathEnd.NONE] = Outcome.NOT_CONVERGED
    outcome[path.end == UNLOADED] = Outcome.FAILS_UNLOADED
    return Collapsed(rows, model, shapes[each, weakest], settings, path, first_peak, error, outcome)
