"""What holds the plate: its edges out of their plane and in it, and line springs."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.single import Panel
from platesweep.shell.grid import condition_at, web_lines
from platesweep.shell.mesh import Mesh
from platesweep.shell.restraints import ABOUT_X, ABOUT_Y, Combination, Dof, Restraints, X, Y, Z, total

_SIMPSON = (1 / 6, 4 / 6, 1 / 6)


def supported(mesh: Mesh, *, slopes: bool) -> Restraints:
    """Out of the plane. With `slopes`, a supported edge is also held from sloping along itself."""
    drawing, restraints = mesh.drawing, Restraints(mesh.node_count)
    for index in range(4):
        held = [Z] + [ABOUT_X if index < 2 else ABOUT_Y] * slopes
        for side in mesh.edge(index):
            if condition_at(drawing, index, *mesh.xyz[side[1], :2]).support != "free":
                restraints.fixed.update(product(side, held))
    for flap in (element for element in mesh.elements if element.part == "FLAP"):
        restraints.fixed.update(product(flap.sides[2], [Z]))
    for stiffener in (each for each in drawing.stiffeners if each.spring):
        lines = web_lines(drawing, stiffener)
        for side in (side for line in lines for side in mesh.sides_along(*line)):
            length = float(np.linalg.norm(mesh.xyz[side[2]] - mesh.xyz[side[0]]))
            for node, share in zip(side, _SIMPSON, strict=True):
                restraints.springs[node, Z] += stiffener.spring / len(lines) * length * share
    return restraints


def hold_as_a_whole(restraints: Restraints, mesh: Mesh) -> None:
    """In the plane, against rigid motion alone."""
    corner, across = mesh.corners[:2]
    restraints.fixed |= {(corner, X), (corner, Y), (across, X)}


def hold_in_plane(restraints: Restraints, mesh: Mesh) -> None:
    """Straight edges stay parallel, unless the load bends the plate in its plane and them with it."""
    drawing, long_edges = mesh.drawing, _straight_long_edges(mesh.drawing)
    if not (drawing.straight_short or long_edges):
        return hold_as_a_whole(restraints, mesh)
    one_sided = drawing.patch is not None and drawing.patch.edges != "both"
    bent_along = one_sided or (drawing.sigma_x != 0 and drawing.psi_x != 1)
    bent_across = drawing.sigma_y != 0 and drawing.psi_y != 1
    if drawing.straight_short:
        stretch = restraints.control("movement of the end x = a along x")
        turn = restraints.control("rotation of each end in plane, times b") if bent_along else None
        for node, outward, _, y in _edge_nodes(mesh, [0, 1]):
            motion = {stretch: float(outward > 0)} | _term(turn, outward * (y / drawing.b - 0.5))
            restraints.tie((node, X), total((1, motion), (bent_across * y * (drawing.b - y), _arc(mesh, Y))))
    if long_edges:
        both = len(long_edges) == 2
        widening = restraints.control("movement of the edge y = b along y") if both else None
        racking = restraints.control("movement of the end x = a along y") if drawing.straight_short else None
        fan = restraints.control("rotation of each long edge, times a") if both and bent_across else None
        for node, outward, x, _ in _edge_nodes(mesh, long_edges):
            motion = _term(widening, float(outward > 0)) | _term(racking, x / drawing.a)
            motion |= _term(fan, outward * (x / drawing.a - 0.5))
            restraints.tie((node, Y), total((1, motion), (bent_along * x * (drawing.a - x), _arc(mesh, X))))
    if not (drawing.straight_short and long_edges):
        restraints.tie((mesh.corners[0], Y if drawing.straight_short else X), {})


def _straight_long_edges(drawing: Panel) -> list[int]:
    """An edge with a free part has no neighbour to hold it, unless the panel is a strip of a wide plate."""
    free = [edge.support == "free" for edge in drawing.edges[2:]]
    return [2 + i for i in (0, 1) if drawing.straight_long and (all(free) or not free[i])]


def straighten_fixed_ends(restraints: Restraints, mesh: Mesh, slip: Dof, displacements: Floats) -> None:
    """In the buckling mode only: `slip` lets them take the `displacements` that the load gives them."""
    for index in fixed_ends(mesh.drawing):
        first, *inner, last = dict.fromkeys(node for side in mesh.edge(index) for node in side)
        for node in inner:
            share = float(mesh.xyz[node, 1]) / mesh.drawing.b
            warp = float(displacements[[node, first, last], 0] @ [1, share - 1, -share])
            restraints.tie((node, X), {(first, X): 1 - share, (last, X): share, slip: warp})


def fixed_ends(drawing: Panel) -> list[int]:
    """The straight short edges that take a moment. A stiffener's comes to the plate as a force along x."""
    if not (drawing.straight_short and any(stiffener.profile for stiffener in drawing.stiffeners)):
        return []
    return [index for index, edge in enumerate(drawing.edges[:2]) if edge.takes_moment]


def _arc(mesh: Mesh, direction: int) -> Combination:
    """Half the curvature of a line that stays square to two edges, whose corners move in `direction`."""
    weight = 0.5 / (mesh.drawing.a * mesh.drawing.b)
    return {(node, direction): sign * weight for node, sign in zip(mesh.corners, (1, -1, -1, 1), strict=True)}


def _term(control: Dof | None, weight: float) -> Combination:
    return {control: weight} if control else {}


def _edge_nodes(mesh: Mesh, indices: list[int]) -> Iterator[tuple[int, int, float, float]]:
    """Of these edges: each node, the sign of the outward normal, x and y."""
    for index in indices:
        for node in dict.fromkeys(node for side in mesh.edge(index) for node in side):
            yield node, 1 if index % 2 else -1, float(mesh.xyz[node, 0]), float(mesh.xyz[node, 1])
