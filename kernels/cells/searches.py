"""The analysis's searches, as supports and stress fields of a cell model."""

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.cells import loads
from platesweep.kernels.cells.basis import SMOOTH_AT_GAUSS, WEIGHTS
from platesweep.kernels.cells.model import Model
from platesweep.kernels.cells.problems import NONE, UNDER_PATCH, Buckling, CellSearch
from platesweep.kernels.cells.surfaces import SLOTS, SWAY
from platesweep.kernels.discretisation import ALL_STRESSES, MOST_MODES, Pressure, Restraint, Search

AS_DRAWN, LINES_HELD, AS_COLUMN, COLUMN_LINES_HELD = range(4)  # the supports of a search
HOLDING = 100  # a spring of this many times E holds a stiffener's line


def pose_buckling(
    model: Model, searches: list[Search], wanted: Flags, pressures: list[Pressure], margin: float
) -> tuple[Buckling, Ints]:
    """And for each slot of the analysis, its place in the flattened answer; -1 if it was not wanted."""
    # Free edges would buckle before a column's stiffeners do.
    condensed = any(not each.transverse for each in model.structure.drawing.stiffeners)
    supports = {
        Restraint.AS_GIVEN: (AS_DRAWN, NONE),
        Restraint.LOCAL: (LINES_HELD, NONE),
        Restraint.GLOBAL: (AS_DRAWN, LINES_HELD),
        Restraint.CONDENSED: (AS_DRAWN, LINES_HELD),
        Restraint.COLUMN: (AS_COLUMN, COLUMN_LINES_HELD if condensed else NONE),
    }
    fields, posed, slots, static = [ALL_STRESSES], list[CellSearch](), list[int](), 0
    for search, is_wanted in zip(searches, wanted, strict=True):
        slots += [MOST_MODES * len(posed) + mode if is_wanted else -1 for mode in range(max(search.modes, 1))]
        fields += [search.stresses] * (search.stresses not in fields)
        load = fields.index(search.stresses) if search.modes else static
        static += not search.modes
        if is_wanted:
            posed.append(
                CellSearch(
                    *supports[search.restraint], load, search.modes, search.restraint == Restraint.GLOBAL
                )
            )
    stresses = loads.nominal_stresses(model) * np.array(fields)[:, None, :, None]
    forces = [_pressure_forces(model, np.outer(*each)) for each in pressures]
    static_loads = np.reshape(forces, (-1, len(model.free)))
    return Buckling(
        model, *_supports(model), stresses, loads.patch_forces(model), static_loads, posed, margin
    ), np.array(slots)


def _pressure_forces(model: Model, pressure: Floats) -> Floats:
    """Of a pressure at the plate's Gauss points, as [y, x]."""
    plate, on_slots = model.structure.plate, np.zeros((len(model.cells), SLOTS))
    functions = WEIGHTS[:, None] * SMOOTH_AT_GAUSS[0]
    by_cell = pressure.reshape(len(plate.across), 4, len(plate.along), 4).transpose(2, 0, 3, 1)
    areas = plate.per_cell(plate.along.half, plate.across.half)[:, None]
    on_slots[: len(plate), :SWAY] = areas * (functions.T @ by_cell @ functions).reshape(len(plate), -1)
    return model.forces(on_slots)


def _supports(model: Model) -> tuple[Floats, Floats]:
    structure, springs = model.structure, np.tile(model.cells.spring, (UNDER_PATCH + 1, 1))
    held = np.zeros(len(model.cells))
    starts = iter(model.first[1:])
    for (member, wall), start in zip(structure.walls, starts, strict=False):
        held[start : start + len(wall.surface) : len(wall.surface.across)] = wall.is_web and member.upright
    for spring, start in zip(structure.springs, starts, strict=False):
        held[start : start + len(spring.surface)] = spring.on_stiffener
        springs[AS_COLUMN:UNDER_PATCH, start : start + len(spring.surface)] *= not spring.on_long_edge
    springs[[LINES_HELD, COLUMN_LINES_HELD]] += HOLDING * model.modulus * held
    pinned = np.zeros((UNDER_PATCH + 1, model.coefficients.shape[0]))
    pinned[np.ix_(np.array([AS_DRAWN, LINES_HELD, UNDER_PATCH]), structure.long_edges)] = 1
    pinned[:UNDER_PATCH, structure.diaphragms] = 1  # they hold a mode, but take no share of a load
    return springs, pinned[:, model.free]
