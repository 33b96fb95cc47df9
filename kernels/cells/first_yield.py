"""Beju's strength (MSc thesis, TU Delft, 2013): the elastic plate's first yield on a support."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan

import numpy as np
from scipy.optimize import brentq

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells import layout
from platesweep.kernels.cells.basis import from_gauss
from platesweep.kernels.cells.cell_forces import CellForces, first_yield_criterion, second_order_strain
from platesweep.kernels.cells.collapse import outcome_of, pose
from platesweep.kernels.cells.critical import Critical, find_critical
from platesweep.kernels.cells.imperfections import pure_modes
from platesweep.kernels.cells.problems import Collapse
from platesweep.kernels.cells.solve import groups
from platesweep.kernels.cells.structure import Structure
from platesweep.kernels.choice import get_cell_engine
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.results import Outcome, Results

BESIDE = 1e-3  # thicknesses: the stress can jump at a stiffener, so it is read on both sides


def find_first_yield(drawings: Sequence[Panel], backend: str) -> Results:
    """Fills `alpha_y`, `alpha_y_estimate` and `outcome`."""
    engine, results = get_cell_engine(backend), Results.blank(len(drawings))
    for rows in groups(drawings):
        criticals = find_critical(engine, [_as_assumed(drawings[row]) for row in rows], lowest_only=True)
        problems: dict[int, tuple[Collapse, Critical]] = {}
        for row, critical in zip(rows, criticals, strict=True):
            results.outcome[row] = critical.outcome or Outcome.OUT_OF_SCOPE  # unless a path follows
            if problem := pose(critical):
                cells, weights = _probes(problem.model.structure)
                problems[row] = replace(problem, probe_cells=cells, probe_weights=weights), critical
        paths = engine.collapse_cells([problem for problem, _ in problems.values()])
        for (row, (problem, critical)), path in zip(problems.items(), paths, strict=True):
            results.outcome[row], scale = outcome_of(path), layout.yield_factor(drawings[row])
            if results.outcome[row] == Outcome.OK:
                results.alpha_y[row] = scale * path.peak
                results.alpha_y_estimate[row] = scale * _by_load_control(problem, critical)
    return results


def _as_assumed(drawing: Panel) -> Panel:
    """His imperfection is a buckling mode, and stands for the residual stress too."""
    shape = "mode1" if drawing.imperfection_shape == "annex-c" else drawing.imperfection_shape
    return replace(drawing, imperfection_shape=shape, residual_ratio=0.0)


def _probes(structure: Structure) -> tuple[Ints, Floats]:
    """Points along the edges and the stiffeners: their cells, and their weights on the Gauss points."""
    plate = structure.plate
    along, across = plate.along.continuous_points, plate.across.continuous_points
    lines = [(along, np.full_like(along, y)) for y in across[[0, -1]]]
    lines += [(np.full_like(across, x), across) for x in along[[0, -1]]]
    for member in structure.members:
        offsets = [
            foot / structure.drawing.t + side for foot in member.stiffener.feet for side in (-BESIDE, BESIDE)
        ]
        lines += [member.position(member.line.continuous_points, offset) for offset in offsets]
    x, y = np.concatenate(lines, axis=1)
    (i, xi), (j, eta) = plate.along.locate(x), plate.across.locate(y)
    return i * len(plate.across) + j, (from_gauss(xi)[:, :, None] * from_gauss(eta)[:, None]).reshape(-1, 16)


def _by_load_control(problem: Collapse, found: Critical) -> float:
    """Equation 3-39, with the imperfection reduced by figure 3.4. It has no place for a pressure."""
    if problem.preloaded:
        return nan
    critical = float(found.modes[0]) / layout.yield_factor(found.drawing)
    fourth = critical**-2  # of the slenderness
    reduction = 1 - fourth / 12 if fourth <= 1.56**4 else 3 / fourth
    forces = CellForces(problem)
    return min(
        _amplified_to_yield(forces, reduction * shape, critical) for shape in pure_modes(found, problem.model)
    )


def _amplified_to_yield(forces: CellForces, imperfection: Floats, critical: float) -> float:
    shell, unknowns = forces.shell, np.zeros(len(imperfection))
    unknowns[forces.in_plane] = forces.stretched
    loaded = shell.hooke @ shell.strains(shell.slots(unknowns))
    slots = shell.slots(imperfection)
    bent = shell.hooke @ shell.strains(slots)
    bent += forces.relief(bent, under_load=True)
    stretched = shell.hooke @ second_order_strain(shell.slopes(slots))
    stretched += forces.relief(stretched, under_load=True)
    bending = forces.model.cells.thickness[:, None, None] / 2 * (shell.hooke @ shell.curvatures(slots))

    def excess(factor: float) -> float:
        growth = factor / (critical - factor)
        membrane = factor * loaded + growth * bent + growth * (2 + growth) * stretched
        return first_yield_criterion(forces.problem, membrane, growth * bending) - 1

    highest = min(critical * (1 - 1e-6), 10.0)
    return highest if excess(highest) < 0 else float(brentq(excess, 0, highest, rtol=1e-5))
