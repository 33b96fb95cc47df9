"""The panel's stresses and its patch load as nodal forces on its edges."""

from collections.abc import Callable
from itertools import product

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.parts import flange_spread, patched_edges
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
    return _plate_forces(mesh) + _patch_forces(mesh) + _stiffener_forces(mesh)


def buckling_forces(mesh: Mesh) -> Floats:
    """A girder's flanges also get the web's Poisson strain from sigma_y, so that its stress is nominal."""
    drawing, flanges = mesh.drawing, [n for n, part in enumerate(mesh.parts) if part.is_flange]
    stress = -drawing.nu * drawing.sigma_y_at(drawing.a / 2)
    return edge_forces(mesh) + _end_forces(mesh, flanges, lambda y: np.full_like(y, stress))


def bare_plate_displacements(mesh: Mesh) -> Floats:
    """[node, xy] of the flat elastic plate with no stiffener on it, under its nominal stresses."""
    return plane_displacements(mesh, _plate_forces(mesh))


def unit_work(mesh: Mesh) -> float:
    """The loads times their displacements on the flat, elastic panel, stiffeners taken as uniaxial."""
    drawing, (x, y, _) = mesh.drawing, mesh.xyz[1:].T
    forces, moved = _plate_forces(mesh), bare_plate_displacements(mesh)
    if drawing.patch:
        patch = _patch_forces(mesh, flange_spread(drawing))
        forces += patch
        moved += plane_displacements(mesh, patch, drawing.girder_bf * drawing.girder_tf)
    stiffeners = -_stiffener_forces(mesh)[1:, 0] @ (sigma_x_at(drawing, y) * x) / drawing.E
    return float(np.sum(forces * moved) + stiffeners)


def _plate_forces(mesh: Mesh) -> Floats:
    drawing, forces = mesh.drawing, np.zeros((len(mesh.xyz), 2))
    for edge in range(4):
        normal, outward = edge // 2, 1 if edge % 2 else -1
        for side in mesh.edge(edge):
            x, y, shares = _points_on(mesh, side)
            compression = drawing.sigma_y_at(x) if normal else sigma_x_at(drawing, y)
            forces[list(side), normal] -= outward * drawing.t * shares @ compression
            forces[list(side), 1 - normal] += outward * drawing.t * drawing.tau * shares.sum(axis=1)
    return forces


def _patch_forces(mesh: Mesh, spread: float = 0.0) -> Floats:
    """Over the patch's length and `spread` to either side, with the parabolic shear that carries it."""
    drawing, forces = mesh.drawing, np.zeros((len(mesh.xyz), 2))
    if (patch := drawing.patch) is None:
        return forces
    for y in patched_edges(drawing):
        inward, lengths, sides = -1 if y else 1, np.zeros(len(forces)), mesh.edge(3 if y else 2)
        for side in sides:
            x, _, shares = _points_on(mesh, side)
            lengths[list(side)] += shares @ (np.abs(x - patch.x) < patch.length / 2 + spread)
        if not lengths.any():  # a point load
            lengths[min(np.ravel(sides), key=lambda node: abs(mesh.xyz[node, 0] - patch.x))] = 1
        forces[:, 1] += inward * patch.force * lengths / lengths.sum()
        for end, share in enumerate((1 - patch.x / drawing.a, patch.x / drawing.a) * (patch.edges != "both")):
            for side in mesh.edge(end):
                _, at, shares = _points_on(mesh, side)
                forces[list(side), 1] -= (
                    inward * share * patch.force * shares @ (6 * at * (drawing.b - at)) / drawing.b**3
                )
    return forces


def _stiffener_forces(mesh: Mesh) -> Floats:
    loaded = [n for n, part in enumerate(mesh.parts) if mesh.drawing.loads(part.stiffener)]
    return _end_forces(mesh, loaded, lambda y: sigma_x_at(mesh.drawing, y))


def _end_forces(mesh: Mesh, parts: list[int], compression: Callable[[Floats], Floats]) -> Floats:
    forces = np.zeros((len(mesh.xyz), 2))
    for element in mesh.elements:
        if element.part in ("WEB", "FLANGE") and element.index in parts:
            for side, (end, inward) in product(element.sides, ((0.0, 1), (mesh.drawing.a, -1))):
                if abs(mesh.xyz[side[1], 0] - end) < CLOSE:
                    _, y, shares = _points_on(mesh, side)
                    forces[list(side), 0] += inward * element.thickness * shares @ compression(y)
    return forces


def _points_on(mesh: Mesh, side: Side) -> tuple[Floats, Floats, Floats]:
    """x and y of its Gauss points, and [node, point] the length over which each acts on each node."""
    xyz = mesh.xyz[list(side)]
    x, y, _ = xyz.T @ _SHAPES
    return x, y, _SHAPES * _WEIGHTS * np.linalg.norm(xyz[2] - xyz[0]) / 2
