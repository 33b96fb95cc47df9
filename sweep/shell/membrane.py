"""Integrals over the plate's elements: its stiffness in its plane, and each node's share of its area."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from platesweep.kernels.arrays import Floats, Ints
from platesweep.shell.mesh import Mesh

_POWERS = np.array([(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (2, 1), (1, 2)])
_BAR = np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / 3  # the stiffness of a three-node bar
_CORNERS = {6: [(0, 0), (1, 0), (0, 1)], 8: [(0, 0), (1, 0), (1, 1), (0, 1)]}


def plane_displacements(mesh: Mesh, forces: Floats, flange_area: float = 0.0) -> Floats:
    """[node, xy] of the bare elastic plate, free in its plane, under forces [node, xy] that balance.

    A bar of `flange_area` runs along each long edge.
    """
    E, nu, t = mesh.drawing.E, mesh.drawing.nu, mesh.drawing.t
    law = E * t / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    entries = []
    for nodes, areas, _, slopes in _quadrature(mesh):
        strains = np.zeros((*areas.shape, 3, nodes.shape[1], 2))
        strains[:, :, 0, :, 0] = strains[:, :, 2, :, 1] = slopes[:, :, 0]
        strains[:, :, 1, :, 1] = strains[:, :, 2, :, 0] = slopes[:, :, 1]
        strains = strains.reshape(*areas.shape, 3, -1)
        blocks = np.einsum("ep,epsi,epsj->eij", areas, strains, law @ strains)
        dofs = (2 * nodes[..., None] + np.arange(2)).reshape(len(nodes), -1)
        entries.append([each.ravel() for each in np.broadcast_arrays(blocks, dofs[..., None], dofs[:, None])])
    sides = np.array(mesh.edge(2) + mesh.edge(3))
    bars = (E * flange_area / np.ptp(mesh.xyz[sides, 0], axis=1))[:, None, None] * _BAR
    entries.append(
        [each.ravel() for each in np.broadcast_arrays(bars, 2 * sides[..., None], 2 * sides[:, None])]
    )
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    stiffness = coo_array((values, (rows, columns))).tocsr()
    corner, across = mesh.corners[:2]
    free = np.setdiff1d(np.arange(2, 2 * mesh.plate_node_count + 2), [2 * corner, 2 * corner + 1, 2 * across])
    displacements = np.zeros(forces.size)
    displacements[free] = spsolve(stiffness[free][:, free], forces.ravel()[free])
    return displacements.reshape(forces.shape)


def area_shares(mesh: Mesh) -> Floats:
    """[node]: the consistent forces of a unit pressure."""
    shares = np.zeros(mesh.plate_node_count + 1)
    for nodes, areas, values, _ in _quadrature(mesh):
        np.add.at(shares, nodes, areas @ values)
    return shares


def _quadrature(mesh: Mesh) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
    """For triangles and for quadrilaterals: nodes, points' areas, shape functions and their slopes."""
    abscissae, weights = np.polynomial.legendre.leggauss(3)
    for count, corners in _CORNERS.items():
        nodes = np.array([element.nodes for element in mesh.plate if len(element.nodes) == count], int)
        if not len(nodes):
            continue
        r, s = (each.ravel() for each in np.meshgrid((1 + abscissae) / 2, (1 + abscissae) / 2))
        squeeze = 1 - r if count == 6 else 1.0  # a triangle is a square with one side collapsed
        points = np.stack([r, s * squeeze], axis=-1)
        places = np.vstack([corners, (corners + np.roll(corners, -1, axis=0)) / 2])
        powers = _POWERS[:count]
        fit = np.linalg.inv(np.prod(places[:, None] ** powers, axis=-1))
        values = np.prod(points[:, None] ** powers, axis=-1) @ fit
        lowered = np.maximum(powers - np.eye(2)[:, None], 0)
        natural = (powers.T * np.prod(points[:, None, None] ** lowered, axis=-1)) @ fit
        jacobians = natural @ mesh.xyz[nodes][:, None, :, :2]
        areas = np.linalg.det(jacobians) * np.outer(weights, weights).ravel() / 4 * squeeze
        yield nodes, areas, values, np.linalg.solve(jacobians, natural[None])
