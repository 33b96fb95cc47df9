"""Collapse factors: the weakest path of each panel's family, on meshes that are refined until they agree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from platesweep.kernels.analysis.critical import Buckled
from platesweep.kernels.analysis.imperfections import make_family
from platesweep.kernels.analysis.ranking import CONTENDERS, Ranked, rank
from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.discretisation import Discretisation, Model
from platesweep.kernels.numerics.path import ABANDONED, UNLOADED, PathEnd, Paths, Tracing
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.results import Outcome

LEVELS = 5
WANTED_ERROR, WORST_ERROR = 0.01, 0.03
# The error is taken as this share of the change from the mesh before, beside that of the path's steps.
REMAINDER, STEP_ERROR = 0.5, 0.003
STILL_CONTENDING = 1.01  # after a finer mesh has ranked them
# What is already on the panel may leave it little strength, so its first step is as short as a slender one's.
PRELOADED_INVERSE = 4.0
FALL = 0.04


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
    inverse = yield_factor(p) / buckled.factors["alpha_cr_modes"][:, 0]
    inverse = np.maximum(inverse, PRELOADED_INVERSE * ((p.pressure != 0) | (p.residual_ratio > 0)))
    return Tracing(inverse, np.full(len(p), FALL), np.full(len(p), np.inf), np.ones(len(p)))


def find_collapse(
    discretisation: Discretisation, buckled: Buckled, most_seconds: float
) -> Iterator[Collapsed]:
    """A panel that needs too large a mesh is in none of the groups."""
    source, family, tracing = buckled.model, make_family(buckled), tracing_of(buckled)
    count, panels = len(family), source.panels
    weights = np.zeros((count, CONTENDERS, family.shapes.shape[1]), np.float32)
    ranked = Ranked(weights, np.full((count, CONTENDERS), np.inf), np.full(count, np.inf))
    for rows, model in discretisation.models(panels, buckled.reach, 0):
        own = family.take(rows)
        own = replace(own, shapes=model.adopt(own.shapes, source.take(rows)))
        ranked.put(rows, rank(model, own, tracing.take(rows)))

    pending, waiting = np.flatnonzero(np.isfinite(ranked.peaks[:, 0])), list[tuple[Ints, Collapsed]]()
    for level in range(1, LEVELS):
        part, reach = source.take(pending).panels, buckled.reach.take(pending)
        if level > 1:
            affordable = discretisation.forecast(part, reach, level)[0] <= most_seconds
            pending, part, reach = pending[affordable], part.take(affordable), reach.take(affordable)
        coarser, waiting, refined = waiting, [], np.zeros(count, bool)
        for group, model in discretisation.models(part, reach, level) if len(pending) else ():
            rows = pending[group]
            refined[rows], contenders = True, ranked.take(rows)
            shapes = model.adopt(contenders.weights @ family.shapes[rows], source.take(rows))
            found = _trace_again(model, buckled.rows[rows], shapes, contenders, tracing.take(rows))
            ranked.put(rows, contenders)
            done = (found.error <= WANTED_ERROR) | (level == LEVELS - 1)
            yield from _some(found, np.flatnonzero(done))
            waiting += [(rows[~done], each) for each in _some(found, np.flatnonzero(~done))]
        for rows, found in coarser:  # without a finer mesh, the last one stands
            yield from _some(found, np.flatnonzero(~refined[rows]))
        if not waiting:
            return
        pending = np.sort(np.concatenate([rows for rows, _ in waiting]))


def _some(found: Collapsed, rows: Ints) -> Iterator[Collapsed]:
    if len(rows):
        columns: dict[str, Any] = {
            name: each[rows] if isinstance(each, np.ndarray) else each.take(rows)
            for name, each in vars(found).items()
        }
        yield Collapsed(**columns)


def _trace_again(model: Model, rows: Ints, shapes: Floats, contenders: Ranked, tracing: Tracing) -> Collapsed:
    """On a finer mesh. The contenders are left as that mesh ranks them."""
    settings = replace(tracing, margin=np.full(len(rows), STILL_CONTENDING))
    paths, before = (
        model.trace(shapes, np.isfinite(contenders.peaks), settings),
        contenders.peaks[:, 0].copy(),
    )
    peaks, each = np.where(paths.end == ABANDONED, np.inf, paths.peak), np.arange(len(rows))
    order = np.argsort(peaks, axis=1, kind="stable")
    weakest = order[:, 0]
    path = Paths(*(column[each, weakest] for column in vars(paths).values()))
    contenders.weights[:], contenders.peaks[:] = (
        contenders.weights[each[:, None], order],
        peaks[each[:, None], order],
    )
    contenders.peaks[contenders.peaks > STILL_CONTENDING * contenders.peaks[:, :1]] = np.inf

    unloaded = path.end == UNLOADED
    with np.errstate(all="ignore"):
        error = np.where(
            unloaded,
            np.where(before == 0, 0, np.inf),
            REMAINDER * np.abs(before / path.peak - 1) + STEP_ERROR,
        )
        # Paths that were left behind on a coarser mesh keep their first peaks' share of the strength.
        contenders.first_peak[:] = np.where(before > 0, contenders.first_peak * (path.peak / before), np.inf)
    error[path.end == PathEnd.NONE] = np.inf
    dipped = np.where(paths.first_peak < paths.peak, paths.first_peak, np.inf).min(axis=1)
    first_peak = np.fmin(np.minimum(dipped, path.peak), contenders.first_peak)
    outcome = np.select(
        [unloaded, path.end == PathEnd.NONE, ~(error <= WORST_ERROR)],
        [Outcome.FAILS_UNLOADED, Outcome.NOT_CONVERGED, Outcome.UNRESOLVED],
        Outcome.OK,
    )
    return Collapsed(rows, model, shapes[each, weakest], tracing, path, first_peak, error, outcome)
