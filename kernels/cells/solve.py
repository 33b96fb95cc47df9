"""Any valid drawings to their results."""

from collections.abc import Iterator, Sequence
from math import inf, sqrt

import numpy as np

from platesweep.kernels.cells import layout
from platesweep.kernels.cells.collapse import outcome_of, pose
from platesweep.kernels.cells.critical import find_critical
from platesweep.kernels.cells.problems import Collapse, Collapsed
from platesweep.kernels.cells.shapes import Shapes
from platesweep.kernels.choice import get_cell_engine
from platesweep.kernels.failure import resampled, what_governs
from platesweep.kernels.numerics.path import STRAIN_LIMIT
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.results import Outcome, Results

# What is in memory together: this many drawings, or fewer if they have many square subpanels between them.
GROUP, GROUP_SUBPANELS = 32, 300


def groups(drawings: Sequence[Panel]) -> Iterator[range]:
    start, subpanels = 0, 0.0
    for stop, each in enumerate(drawings, 1):
        subpanels += each.a * each.b * (each.resolution / layout.largest_span(each)) ** 2
        if stop - start == GROUP or subpanels > GROUP_SUBPANELS or stop == len(drawings):
            yield range(start, stop)
            start, subpanels = stop, 0.0


def solve_drawings(
    drawings: Sequence[Panel], *, collapse: bool, backend: str, curves: bool = False
) -> Results:
    engine, results = get_cell_engine(backend), Results.blank(len(drawings), curves)
    for rows in groups(drawings):
        problems: dict[int, Collapse] = {}
        for row, critical in zip(rows, find_critical(engine, [drawings[n] for n in rows]), strict=True):
            results.outcome[row] = critical.outcome
            if critical.outcome != Outcome.OK:
                continue
            results.alpha_cr_modes[row] = critical.modes
            for name, factor in critical.factors.items():
                getattr(results, name)[row] = factor
            if collapse and (problem := pose(critical)):
                problems[row] = problem
            elif collapse:
                results.outcome[row] = Outcome.OUT_OF_SCOPE
        for row, path in zip(problems, engine.collapse_cells(list(problems.values())), strict=True):
            results.outcome[row] = outcome_of(path)
            if results.outcome[row] == Outcome.OK:
                _take_path(results, row, problems[row], path)
    return results


def _take_path(results: Results, row: int, problem: Collapse, path: Collapsed) -> None:
    drawing = problem.model.structure.drawing
    scale = layout.yield_factor(drawing)
    results.alpha_u[row] = scale * min(path.peak, _most(drawing))
    results.path_end[row] = path.end
    moved = Shapes(problem.model, path.displacements[None]).movements
    results.governs[row] = what_governs(np.array([path.peak if not drawing.patch else 0]), moved)[0]
    if results.curve_alpha.shape[1]:
        factors, results.curve_shortening[row] = scale * resampled(path.curve)
        results.curve_alpha[row] = np.minimum(factors, results.alpha_u[row])


def _most(drawing: Panel) -> float:
    """Bounds the load factor where the mesh spreads a stress that in truth gathers at a line."""
    d = drawing
    if d.patch:  # in plane stress no traction can pass 2 / sqrt(3) of the flow stress
        flow = d.fy + STRAIN_LIMIT * d.hardening * d.E / (d.E - d.hardening)
        pressing = d.patch.force / (d.t * d.patch.length)
        traction = max(abs(pressing + d.sigma_y_at(x)) for x in d.patch.ends)
        return 2 / sqrt(3) * flow / (traction * layout.yield_factor(d)) if traction else inf
    # Unloaded stiffeners restrain the yielding plate at its ends; the little gained is not counted.
    uniform = (d.psi_x == 1 or not d.sigma_x) and (d.psi_y == 1 or not d.sigma_y)
    unloaded = any(each.profile and not d.loads(each) for each in d.stiffeners)
    return 1 if uniform and unloaded and not d.hardening else inf
