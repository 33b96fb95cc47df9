"""One drawing in full: its modes, its load path, and its state at the peak."""

from dataclasses import dataclass, replace

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells import layout
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.collapse import outcome_of, pose
from platesweep.kernels.cells.critical import Critical, find_critical
from platesweep.kernels.cells.problems import Collapse, Collapsed
from platesweep.kernels.cells.shapes import Shape, Shapes
from platesweep.kernels.choice import get_cell_engine
from platesweep.kernels.engine import Engine
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.results import MODES, Outcome


@dataclass(frozen=True)
class Fields:
    """Of the plate, as [..., y, x] in mm and MPa. Without a converged collapse only the modes are given."""

    alpha_cr_modes: Floats
    modes: Floats  # with a largest displacement of 1 anywhere in the section; NaN where there is none
    imperfection: Floats | None = None
    deflection: Floats | None = None  # added to it at the peak
    stresses: Floats | None = None  # the mean sigma_x, sigma_y and tau at the peak, compression positive
    factors: Floats | None = None  # along the path, from 0
    shortenings: Floats | None = None


def fields_of(drawing: Panel, x: Floats, y: Floats, *, collapse: bool, backend: str) -> Fields:
    engine, t = get_cell_engine(backend), drawing.t
    (critical,) = find_critical(engine, [drawing])

    def on_grid(shapes: Shapes) -> Floats:
        return shapes.model.structure.plate.deflection(shapes.coefficients, x / t, y / t).swapaxes(1, 2)

    modes = np.full((MODES, len(y), len(x)), np.nan)
    if critical.outcome != Outcome.OK:
        return Fields(np.full(MODES, np.nan), modes)
    if critical.shapes:
        found = np.isfinite(critical.modes)
        modes[found] = (critical.to_unit_size[:, None, None] * on_grid(critical.shapes))[:MODES][found]
    fields = Fields(critical.modes, modes)
    if not collapse or not (weakest := _weakest(engine, critical)):
        return fields

    problem, path = weakest
    plate = problem.model.structure.plate
    initial, added = t * on_grid(
        Shapes(problem.model, np.stack([problem.imperfections[path.path], path.displacements]))
    )
    at_points = path.stresses[: len(plate)].reshape(len(plate.along), len(plate.across), 3, 4, 4)
    at_points = at_points.transpose(2, 1, 4, 0, 3).reshape(3, 4 * len(plate.across), -1)
    stresses = _between_points(plate.across, y / t) @ at_points @ _between_points(plate.along, x / t).T
    factors, shortenings = layout.yield_factor(drawing) * np.vstack([[0, 0], path.curve]).T
    return replace(
        fields,
        imperfection=initial,
        deflection=added,
        stresses=drawing.fy * np.array([-1, -1, 1])[:, None, None] * stresses,
        factors=factors,
        shortenings=shortenings,
    )


def governing_imperfection(drawing: Panel, backend: str = "auto") -> Shape | None:
    """The imperfection whose path gives `alpha_u`."""
    engine = get_cell_engine(backend)
    weakest = _weakest(engine, find_critical(engine, [drawing])[0])
    return weakest and Shape(weakest[0].model, weakest[0].imperfections[weakest[1].path])


def _weakest(engine: Engine, critical: Critical) -> tuple[Collapse, Collapsed] | None:
    if (problem := pose(critical)) is None:
        return None
    (path,) = engine.collapse_cells([problem])
    return (problem, path) if outcome_of(path) == Outcome.OK else None


def _between_points(line: Line, at: Floats) -> Floats:
    """[point, Gauss point]: linear interpolation, which cannot overshoot the yield stress."""
    points = line.gauss.ravel()
    return np.stack([np.interp(at, points, unit) for unit in np.eye(len(points))], axis=1)
