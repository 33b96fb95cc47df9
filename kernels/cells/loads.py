"""A drawing's loads on its model, scaled so that a factor of 1 starts to yield the flat plate."""

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells import layout
from platesweep.kernels.cells.basis import CONTINUOUS_AT_GAUSS, SMOOTH_AT_GAUSS, TRUNK, WEIGHTS, Line
from platesweep.kernels.cells.model import Model
from platesweep.kernels.cells.surfaces import SLOTS, SWAY, U, V

_VALUE, _SLOPE = WEIGHTS[:, None] * CONTINUOUS_AT_GAUSS
# [point, slot]: the integrals of the in-plane functions' slopes along and across.
_ALONG = (_SLOPE[:, None, TRUNK[:, 0]] * _VALUE[:, TRUNK[:, 1]]).reshape(16, -1)
_ACROSS = (_VALUE[:, None, TRUNK[:, 0]] * _SLOPE[:, TRUNK[:, 1]]).reshape(16, -1)
_AREA = np.outer(WEIGHTS @ SMOOTH_AT_GAUSS[0], WEIGHTS @ SMOOTH_AT_GAUSS[0]).ravel()


def nominal_stresses(model: Model) -> Floats:
    """[cell, component, point], tension positive."""
    d, plate = model.structure.drawing, model.structure.plate
    stresses, scale = np.zeros((len(model.cells), 3, 4, 4)), layout.yield_factor(d) / d.fy

    def sigma_x(y: Floats) -> Floats:
        return -d.sigma_x * (1 + (d.psi_x - 1) * y * d.t / d.b)

    on_plate = stresses[: len(plate)].reshape(len(plate.along), len(plate.across), 3, 4, 4)
    on_plate[:, :, 0] = sigma_x(plate.across.gauss)[:, None]
    on_plate[:, :, 1] = -d.sigma_y_at(plate.along.gauss * d.t)[:, None, :, None]
    on_plate[:, :, 2] = d.tau
    for (member, wall), start in zip(model.structure.walls, model.first[1:], strict=False):
        if d.loads(member.stiffener):
            surface = wall.surface
            y = member.start[1] + wall.origin[0] + wall.direction[0] * surface.across.gauss
            on_wall = stresses[start : start + len(surface)].reshape(len(surface.along), -1, 3, 4, 4)
            on_wall[:, :, 0] = sigma_x(y)[:, None]
    return scale * stresses.reshape(-1, 3, 16)


def edge_forces(model: Model, stresses: Floats) -> Floats:
    """On the unknowns, of the tractions that balance the nominal stresses."""
    cells, on_slots = model.cells, np.zeros((len(model.cells), SLOTS))
    along, across = ((cells.thickness * half)[:, None] for half in (cells.half_width, cells.half_length))
    x, y, shear = stresses.swapaxes(0, 1)
    on_slots[:, U:V] = along * x @ _ALONG + across * shear @ _ACROSS
    on_slots[:, V:] = across * y @ _ACROSS + along * shear @ _ALONG
    forces, d = model.forces(on_slots), model.structure.drawing
    for coefficient, force in model.structure.released.items():
        forces[model.free == coefficient] += force * layout.yield_factor(d) / (d.fy * d.t**2)
    return _without_rounding(forces)


def _without_rounding(forces: Floats) -> Floats:
    """The kernels scale a load's in-plane part to unit size, so one that is only rounding must be zero."""
    return np.where(np.abs(forces) > 1e-10 * np.abs(forces).max(), forces, 0)


def pressure_forces(model: Model) -> Floats:
    """Of a pressure of 1 on the plate."""
    cells, count = model.cells, len(model.structure.plate)
    on_slots = np.zeros((len(cells), SLOTS))
    on_slots[:count, :SWAY] = np.outer((cells.half_length * cells.half_width)[:count], _AREA)
    return model.forces(on_slots)


def patch_forces(model: Model) -> Floats:
    d, plate = model.structure.drawing, model.structure.plate
    if (patch := d.patch) is None:
        return np.zeros(len(model.free))
    force = patch.force * layout.yield_factor(d) / (d.fy * d.t**2)
    forces = np.zeros(model.coefficients.shape[0])
    start, stop = (x / d.t for x in patch.ends)
    nodes = plate.along.nodes
    loaded = Line(np.concatenate([[start], nodes[(start < nodes) & (nodes < stop)], [stop]]))
    index, values = plate.along.continuous(loaded.gauss.ravel())
    shares = loaded.half / (stop - start) if stop > start else np.array([0.5])  # a flange takes a point load
    pushes = force * values * np.outer(shares, WEIGHTS).reshape(-1, 1)
    for name, row, sign in (("y0", 0, 1), ("yb", -1, -1)):
        if patch.edges in (name, "both"):
            np.add.at(forces, plate.v[index, row], sign * pushes)
        if patch.edges == name:
            share = plate.across.gauss * d.t / d.b
            shear = 6 * share * (1 - share) * plate.across.half[:, None] * d.t / d.b @ _VALUE
            for end, part in ((0, 1 - patch.x / d.a), (-1, patch.x / d.a)):
                np.add.at(forces, plate.v[end, plate.across.continuous_cells], -sign * force * part * shear)
    return _without_rounding(forces @ model.coefficients)
