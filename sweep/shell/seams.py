"""The ties that make a period repeat: each edge moves and bends as the opposite one does."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from platesweep.shell.grid import CLOSE
from platesweep.shell.mesh import LEVER_WIDTH, Lever, Mesh
from platesweep.shell.restraints import Combination, Restraints, X, Y, Z, total


def join_ends(
    restraints: Restraints, mesh: Mesh, near: Combination, far: Combination, slips: dict[int, Combination]
) -> None:
    """The period lengthens by `near` at y = 0 and by `far` at y = b, and each stiffener by its `slips` more.

    The frames already hold the stiffeners' sections in their plane.
    """
    b = mesh.drawing.b
    for start, end in _facing(mesh, 0):
        on_plate = start.element.part == "PLATE"
        for first, second in zip(start.inner, end.inner[::-1], strict=True):
            share = float(mesh.xyz[first, 1]) / b
            longer = total((1 - share, near), (share, far), (1, {(first, X): 1.0}))
            if on_plate:
                restraints.tie((second, X), longer)
                restraints.tie((second, Y), {(first, Y): 1.0})
            else:
                restraints.tie((second, X), total((1, longer), (1, slips.get(start.element.index, {}))))
        _bend_alike(restraints, mesh, start, end, total((1 / b, near), (-1 / b, far)))


def join_long_edges(restraints: Restraints, mesh: Mesh, *, skewing: bool) -> None:
    """Unless it is `skewing`, the period takes its shear strain by turning its long edges."""
    wider = {restraints.control("movement of the edge y = b along y, from that of y = 0"): 1.0}
    skew = {restraints.control("the same along x"): 1.0} if skewing else {}
    for start, end in _facing(mesh, 1):
        for first, second in zip(start.inner, end.inner[::-1], strict=True):
            for direction, more in ((X, skew), (Y, wider), (Z, {})):
                restraints.tie((second, direction), {(first, direction): 1.0} | more)
        _bend_alike(restraints, mesh, start, end, {})


def _bend_alike(restraints: Restraints, mesh: Mesh, start: Lever, end: Lever, yaw: Combination) -> None:
    """One lever rises as the other dips, but for the `yaw` about z of the far edge against the near one."""
    run = mesh.xyz[start.inner[2]] - mesh.xyz[start.inner[0]]
    normal = np.round(np.cross(np.eye(3)[start.axis], run / np.linalg.norm(run)), 12).tolist()
    rise = total((LEVER_WIDTH * start.element.thickness * normal[1], yaw))
    for nodes in zip(end.outer[::-1], end.inner[::-1], start.outer, start.inner, strict=True):
        terms = (
            (sign, {(node, axis): weight for axis, weight in zip((X, Y, Z), normal, strict=True) if weight})
            for sign, node in zip((1, -1, 1, -1), nodes, strict=True)
        )
        restraints.follow(total(*terms), rise, own=nodes[0])


def _facing(mesh: Mesh, axis: int) -> Iterator[tuple[Lever, Lever]]:
    """The levers at 0 and opposite it, whose nodes run the other way."""
    pairs = defaultdict(list)
    for lever in (each for each in mesh.levers if each.axis == axis):
        place = np.delete(mesh.xyz[lever.inner[1]], axis) / CLOSE
        pairs[tuple(np.round(place).tolist())].append(lever)
    for pair in pairs.values():
        start, end = sorted(pair, key=lambda lever: mesh.xyz[lever.inner[1], axis])
        yield start, end
