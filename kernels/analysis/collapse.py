"""Collapse factors: the weakest path of each panel's family, on meshes that are refined until they agree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from platesweep.kernels.analysis.caps import cap
from platesweep.kernels.analysis.critical import Buckled
from platesweep.kernels.analysis.imperfections import make_family
from platesweep.kernels.analysis.ranking import DEEP_FALL, SLIGHT_FALL, Ranked, dips, rank
from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.discretisation import Discretisation, Model
from platesweep.kernels.numerics.path import ABANDONED, UNLOADED, PathEnd, Paths, Tracing
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.results import Outcome

LEVELS = 5
WANTED_ERROR, WORST_ERROR = 0.01, 0.03
# Beside the mesh's error there is that of the path's steps. And under shear or sigma_y, above all with
# straight edges, steel yields in a rim so thin that two coarse meshes can agree though both miss it.
STEP_ERROR, RIM_ERRORS = 0.0035, (0, 0.012, 0.003, 0, 0)
DIP_ERRORS = (0, 0.02, 0.01, 0, 0)  # beyond a dip stiffeners fold, which only finely divided walls show
MISRANKED = 0.015  # a mesh that is this far from the next cannot rank many shapes, so the next does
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


def find_collapse(
    discretisation: Discretisation, buckled: Buckled, most_seconds: float
) -> Iterator[Collapsed]:
    """A panel that needs too large a mesh is in none of the groups."""
    source, family, tracing = buckled.model, make_family(buckled), tracing_of(buckled)
    count, panels = len(family), source.panels
    ranked = Ranked.blank(family)

    def rank_on(model: Model, rows: Ints) -> None:
        own = family.take(rows)
        own = replace(own, shapes=model.adopt(own.shapes, source.take(rows)))
        ranked.put(rows, rank(model, own, tracing.take(rows)))

    for rows, model in discretisation.models(panels, buckled.reach, 0):
        rank_on(model, rows)

    pending, waiting = np.flatnonzero(np.isfinite(ranked.peaks[:, 0])), list[tuple[Ints, Collapsed]]()
    for level in range(1, LEVELS):
        part, reach = source.take(pending).panels, buckled.reach.take(pending)
        if level > 1:
            affordable = discretisation.forecast(part, reach, level)[0] <= most_seconds / LEVELS
            pending, part, reach = pending[affordable], part.take(affordable), reach.take(affordable)
        coarser, waiting, refined = waiting, [], np.zeros(count, bool)
        for group, model in discretisation.models(part, reach, level) if len(pending) else ():
            rows = pending[group]
            refined[rows], contenders = True, ranked.take(rows)
            shapes = model.adopt(contenders.weights @ family.shapes[rows], source.take(rows))
            found = _trace_again(model, buckled.rows[rows], shapes, contenders, tracing.take(rows), level)
            moved = np.abs(found.path.peak - ranked.peaks[rows, 0]) > MISRANKED * found.path.peak
            ranked.put(rows, contenders)
            if (moved := moved & family.bows[rows].any(axis=1) & (level == 1)).any():
                rank_on(model.take(np.flatnonzero(moved)), rows[moved])
                ranked.keep_if_weaker(rows[moved], contenders.take(moved))
            done = ((found.error <= WANTED_ERROR) & ~moved) | (level == LEVELS - 1)
            yield from _some(found, np.flatnonzero(done))
            waiting += [(rows[~done], each) for each in _some(found, np.flatnonzero(~done))]
        for rows, found in coarser:  # without a finer mesh, the last one stands
            yield from _some(found, np.flatnonzero(~refined[rows]))
        if not waiting:
            return
        pending = np.sort(np.concatenate([rows for rows, _ in waiting]))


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
    model: Model, rows: Ints, shapes: Floats, contenders: Ranked, tracing: Tracing, level: int
) -> Collapsed:
    """On a finer mesh. The contenders are left as that mesh ranks them."""
    before, each = contenders.peaks[:, 0].copy(), np.arange(len(rows))
    settings = replace(
        tracing,
        expected=np.where(contenders.recovers, np.minimum(contenders.first_peak, before), before),
        fall=np.where(contenders.recovers, DEEP_FALL, tracing.fall),
        margin=np.ones(len(rows)),
    )
    paths = model.trace(shapes, np.isfinite(contenders.peaks), settings)
    peaks = np.where(paths.end == ABANDONED, np.inf, paths.peak)
    order = np.argsort(peaks, axis=1, kind="stable")
    path = Paths(*(column[each, order[:, 0]] for column in vars(paths).values()))
    error = _error(model.panels, path, before, shapes.shape[2] / contenders.unknowns, level)

    contenders.weights[:], contenders.peaks[:] = (
        contenders.weights[each[:, None], order],
        peaks[each[:, None], order],
    )
    contenders.peaks[:, 1:] = np.inf  # finer meshes would hardly rank them otherwise
    contenders.unknowns[:] = shapes.shape[2]
    with np.errstate(all="ignore"):  # paths that were left on a coarser mesh keep their share of the strength
        contenders.first_peak[:] = np.where(before > 0, contenders.first_peak * (path.peak / before), np.inf)
    first_peak = np.fmin(np.minimum(dips(paths), path.peak), contenders.first_peak)
    error += DIP_ERRORS[level] * model.panels.stiffened * (first_peak < (1 - SLIGHT_FALL) * path.peak)
    causes = [path.end == UNLOADED, path.end == PathEnd.NONE, error > WORST_ERROR]
    outcome = np.select(
        causes, [Outcome.FAILS_UNLOADED, Outcome.NOT_CONVERGED, Outcome.UNRESOLVED], Outcome.OK
    )
    return Collapsed(rows, model, shapes[each, order[:, 0]], settings, path, first_peak, error, outcome)


def _error(panels: Panels, path: Paths, before: Floats, growth: Floats, level: int) -> Floats:
    """Richardson's estimate, for an error that falls as the square of the mesh's size."""
    p, scale = panels, yield_factor(panels)
    axial = np.abs(p.sigma_x) * np.maximum(np.abs(p.psi_x), 1) * scale / p.fy
    # A patch is left out, since its cells are graded by themselves.
    others = (np.abs(p.sigma_y) + 2 * np.abs(p.tau)) * scale / p.fy
    rim = np.minimum(np.abs(1 - axial**2), np.minimum(2 * others, 1))
    rim *= np.where(p.straight_long | (p.bays != "single"), 1, 0.5)
    with np.errstate(all="ignore"):
        most = cap(p) / scale
        change = np.minimum(before, most) / np.minimum(path.peak, most) - 1
        error = np.abs(change) / (growth - 1) + STEP_ERROR + RIM_ERRORS[level] * rim
    fails_on_both = (path.end == UNLOADED) & (before == 0)
    return np.where(fails_on_both, 0, np.where((path.end == PathEnd.NONE) | np.isnan(error), np.inf, error))
