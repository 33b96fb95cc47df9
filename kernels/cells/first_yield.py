"""Beju's strength (MSc thesis, TU Delft, 2013): the elastic plate's first yield on a support."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells.basis import from_gauss
from platesweep.kernels.cells.cell_forces import CellForces, first_yield_criterion, second_order_strain
from platesweep.kernels.cells.problems import Collapse
from platesweep.kernels.cells.structure import Structure

BESIDE = 1e-3  # thicknesses: the stress can jump at a stiffener, so it is read on both sides


def probed(problem: Collapse) -> Collapse:
    cells, weights = _probes(problem.model.structure)
    return replace(problem, probe_cells=cells, probe_weights=weights)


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


def by_load_control(problem: Collapse, imperfections: Floats, critical: float) -> float:
    """Equation 3-39, with the imperfection reduced by figure 3.4. It has no place for a pressure."""
    fourth = critical**-2  # of the slenderness
    reduction = 1 - fourth / 12 if fourth <= 1.56**4 else 3 / fourth
    forces = CellForces(problem)
    return min(_amplified_to_yield(forces, reduction * shape, critical) for shape in imperfections)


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
