"""The panel's stresses and its patch load as nodal forces on its edges."""

from itertools import product

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.single import Panel
from platesweep.shell.grid import CLOSE
from platesweep.shell.membrane import plane_displacements
from platesweep.shell.mesh import Mesh, Side

_GAUSS, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_SHAPES = np.array([_GAUSS * (_GAUSS - 1) / 2, 1 - _GAUSS**2, _GAUSS * (_GAUSS + 1) / 2])


def sigma_x_at(drawing: Panel, y: Floats) -> Floats:
    return np.asarray(drawing.sigma_x * (1 + (drawing.psi_x - 1) * y / drawing.b))


def edge_forces(mesh: Mesh) -> Floats:
    """[node, xy], in balance, at a load factor of 1."""
    return _plate_forces(mesh) + _stiffener_forces(mesh)


def bare_plate_displacements(mesh: Mesh) -> Floats:
    """[node, xy] of the flat elastic plate with no stiffener on it, at a load factor of 1."""
    return plane_displacements(mesh, _plate_forces(mesh))


def unit_work(mesh: Mesh) -> float:
    """The loads times their displacements on the flat, elastic panel, stiffeners taken as uniaxial."""
    x, y, _ = mesh.xyz[1:].T
    stiffeners = -_stiffener_forces(mesh)[1:, 0] @ (sigma_x_at(mesh.drawing, y) * x) / mesh.drawing.E
    return float(np.sum(_plate_forces(mesh) * bare_plate_displacements(mesh)) + stiffeners)


def _plate_forces(mesh: Mesh) -> Floats:
    forces = np.zeros((len(mesh.xyz), 2))
    for edge in range(4):
        for side in mesh.edge(edge):
            x, y, shares = _points_on(mesh, side)
            forces[list(side)] += shares @ _line_load(mesh.drawing, edge, x, y)
    return forces


def _line_load(drawing: Panel, edge: int, x: Floats, y: Floats) -> Floats:
    """[point, xy] in N/mm."""
    outward, patch = 1 if edge % 2 else -1, drawing.patch
    along = np.full_like(x, outward * drawing.tau * drawing.t)
    if edge < 2:
        if patch and patch.edges != "both":
            share = patch.x / drawing.a if edge else 1 - patch.x / drawing.a
            reaction = share * patch.force * (-1 if patch.edges == "y0" else 1)
            along += reaction * 6 * y * (drawing.b - y) / drawing.b**3
        return np.stack([-outward * sigma_x_at(drawing, y) * drawing.t, along], axis=-1)
    inward = drawing.sigma_y_at(x) * drawing.t
    if patch and patch.edges in ("both", "y0" if edge == 2 else "yb"):
        inward += patch.force / patch.length * (np.abs(x - patch.x) < patch.length / 2)
    return np.stack([along, -outward * inward], axis=-1)


def _stiffener_forces(mesh: Mesh) -> Floats:
    drawing, forces = mesh.drawing, np.zeros((len(mesh.xyz), 2))
    for element in mesh.elements:
        if element.part in ("WEB", "FLANGE") and drawing.loads(drawing.stiffeners[element.index]):
            for side, (end, inward) in product(element.sides, ((0.0, 1), (drawing.a, -1))):
                if abs(mesh.xyz[side[1], 0] - end) < CLOSE:
                    _, y, shares = _points_on(mesh, side)
                    forces[list(side), 0] += inward * element.thickness * shares @ sigma_x_at(drawing, y)
    return forces


def _points_on(mesh: Mesh, side: Side) -> tuple[Floats, Floats, Floats]:
    """x and y of its Gauss points, and [node, point] the length over which each acts on each node."""
    xyz = mesh.xyz[list(side)]
    x, y, _ = xyz.T @ _SHAPES
    return x, y, _SHAPES * _WEIGHTS * np.linalg.norm(xyz[2] - xyz[0]) / 2
