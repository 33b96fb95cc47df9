"""The large-deflection elasto-plastic analysis, driven through its peak.

CalculiX has no arc-length method. One equation makes a control node move by the sum of all the edge
forces times their displacements. Whatever force acts on that node then spreads to the edges in
proportion to those forces, so prescribing its movement loads the panel proportionally, past the peak.
A pressure that is the only load is simply raised, since such an equation would join all the plate's nodes.
"""

from collections.abc import Iterator
from math import ceil, log10

from platesweep.shell.cards import (
    CONTROL_POSITION,
    ElementTypes,
    cell_cards,
    mesh_cards,
    restraint_cards,
    row,
    spring_cards,
)
from platesweep.shell.ends import hold_sections, keep_sections_plane
from platesweep.shell.flanges import bear_patch, hold_flange_ends
from platesweep.shell.loads import edge_forces, unit_work
from platesweep.shell.materials import material_cards
from platesweep.shell.membrane import area_shares
from platesweep.shell.mesh import Displacement, Mesh
from platesweep.shell.restraints import Restraints, X, Y, Z, by_dof, total
from platesweep.shell.straight_edges import hold_for_collapse
from platesweep.shell.supports import supported

CELL_OVER_PANEL = 100  # in stiffness
_LAST_MOVEMENT = 100  # a slender column shortens mostly by bowing
_LAST_PRESSURE = 1.5  # times the expected strength, where pressure is the only load
_GAUGE_FORCE = 1000.0  # N on the load cell at a factor of 1, in that case


def movements(step: float) -> list[float]:
    """The control node's stations, in units of the flat elastic panel's movement at the expected strength.

    No peak comes before 1. The later it comes the flatter it is, so the steps grow.
    """
    approach = ceil(2 / step)
    stations = [0.9 * i / approach for i in range(approach + 1)]
    while stations[-1] < _LAST_MOVEMENT:
        stations.append(stations[-1] * (1 + step * min(0.09 * stations[-1], 0.25)))
    return stations


def collapse_restraints(mesh: Mesh) -> Restraints:
    # Holding the slopes too would lock coarse meshes and double CalculiX's time on a nonlinear path.
    restraints = supported(mesh, slopes=False)
    hold_for_collapse(restraints, mesh)
    hold_sections(restraints, mesh)
    keep_sections_plane(restraints, mesh, hinged_too=True, slips={})
    hold_flange_ends(restraints, mesh)
    bear_patch(restraints, mesh)
    return restraints


def collapse_cards(
    mesh: Mesh, imperfection: Displacement, expected: float, layers: int, step: float, types: ElementTypes
) -> Iterator[str]:
    drawing, restraints, forces = mesh.drawing, collapse_restraints(mesh), edge_forces(mesh)
    if not forces.any():
        yield f"** alpha_u = highest RF1 of the node DRIVER * {1 / _GAUGE_FORCE:g}"
        yield from _model_cards(mesh, imperfection, restraints, layers, types)
        yield from _rising_pressure_cards(mesh, restraints, expected, step)
        return
    work = unit_work(mesh)
    # A force of the size of the real ones keeps the solver's convergence checks meaningful.
    unit_force = 10.0 ** round(log10((work * drawing.E * drawing.b * drawing.t / drawing.a) ** 0.5))
    unit_movement = work / unit_force
    motion, slack = total((1 / unit_force, by_dof(forces, (X, Y)) | restraints.forces)), None
    if drawing.pressure or drawing.tension_blocks:
        slack = restraints.control("free in the first step, so that the edges stay unloaded; then held")
        motion[slack] = -1.0
    follower, _ = restraints.control(f"work of the loads at a factor of 1, over {unit_force:g}")
    # Eliminating a node of the shell instead would pile each predictor's error onto it, and yield it.
    restraints.tie((follower, X), motion)
    # If a step opens with a movement, CalculiX starts it from a linear solution, and loses the state before.
    stations = [0.0] * bool(slack) + movements(step)

    yield f"** alpha_u = highest RF1 of the node DRIVER * {1 / unit_force:g}"
    yield from _model_cards(mesh, imperfection, restraints, layers, types)
    yield from _load_cell_cards(mesh, restraints, follower, CELL_OVER_PANEL * unit_force / unit_movement)
    yield "*AMPLITUDE, NAME=STATIONS"
    table = [value for time, station in enumerate(stations) for value in (float(time), station)]
    yield from (row(*table[i : i + 8]) for i in range(0, len(table), 8))
    if slack:
        yield from _first_step_cards(mesh, step, drawing.pressure)
    yield from ("*STEP, NLGEOM, INC=1000", "*STATIC", row(1.0, len(stations) - 1.0, 0.002, 1.0))
    if slack:
        yield from ("*BOUNDARY, FIXED", row(*slack, X))
    yield from ("*BOUNDARY, AMPLITUDE=STATIONS", row("CELL_BASE", X, X, expected * unit_movement))
    yield from ("*NODE PRINT, NSET=DRIVER", "RF")


def _model_cards(
    mesh: Mesh, imperfection: Displacement, restraints: Restraints, layers: int, types: ElementTypes
) -> Iterator[str]:
    yield from mesh_cards(mesh, mesh.coordinates(imperfection), types)
    yield from material_cards(mesh, layers)
    yield from restraint_cards(restraints)
    yield from spring_cards(restraints, len(mesh.elements) + 2)


def _load_cell_cards(mesh: Mesh, restraints: Restraints, apex: int, stiffness: float) -> Iterator[str]:
    driver = restraints.next_node
    yield from cell_cards("CELL", driver, range(apex, apex + 1), len(mesh.elements) + 1, stiffness)
    yield from ("*NSET, NSET=DRIVER", row(driver))


def _rising_pressure_cards(mesh: Mesh, restraints: Restraints, expected: float, step: float) -> Iterator[str]:
    """The load cell carries a force that rises with the pressure, so its reaction gives the factor."""
    apex, last = restraints.next_node, _LAST_PRESSURE * expected
    restraints.next_node += 1
    yield from ("*NODE", row(apex, *CONTROL_POSITION))
    yield from _load_cell_cards(mesh, restraints, apex, 1e3 * last * _GAUGE_FORCE)
    if mesh.drawing.tension_blocks:
        yield from _first_step_cards(mesh, step, 0.0)
    yield from (
        "*STEP, NLGEOM, INC=1000",
        "*STATIC",
        row(min(0.05 * step, 1.0), 1.0, 0.001, min(0.05 * step, 1.0)),
    )
    yield from ("*BOUNDARY", row("CELL_BASE", X, X))
    yield from _pressure_cards(mesh, last * mesh.drawing.pressure)
    yield from (row(apex, X, -last * _GAUGE_FORCE), "*NODE PRINT, NSET=DRIVER", "RF")


def _pressure_cards(mesh: Mesh, pressure: float) -> Iterator[str]:
    yield "*CLOAD"
    yield from (
        row(*dof, force) for dof, force in by_dof(pressure * area_shares(mesh)[:, None], (Z,)).items()
    )


def _first_step_cards(mesh: Mesh, step: float, pressure: float) -> Iterator[str]:
    """The residual stress and the pressure, which keeps its direction."""
    drawing = mesh.drawing
    if drawing.tension_blocks:
        yield from ("*INITIAL CONDITIONS, TYPE=TEMPERATURE", row("SHELL", 0.0))
    yield from ("*STEP, NLGEOM, INC=1000", "*STATIC", row(min(step / 2, 1.0), 1.0, 0.002, 1.0))
    yield from ("*BOUNDARY", row("CELL_BASE", X, X))
    if drawing.tension_blocks:
        yield from ("*TEMPERATURE", row("SHELL", 1.0))
    if pressure:
        yield from _pressure_cards(mesh, pressure)
    yield "*END STEP"
