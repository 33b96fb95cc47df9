"""What holds the plate out of its plane: its edges, frames, girders and line springs."""

from itertools import product

import numpy as np

from platesweep.shell.grid import condition_at, web_lines
from platesweep.shell.mesh import Mesh
from platesweep.shell.restraints import ABOUT_X, ABOUT_Y, Restraints, Z

_SIMPSON = (1 / 6, 4 / 6, 1 / 6)


def supported(mesh: Mesh, *, slopes: bool) -> Restraints:
    """Out of the plane. With `slopes`, a supported edge is also held from sloping along itself."""
    drawing, restraints = mesh.drawing, Restraints(mesh.node_count)
    for index in range(4):
        held = [Z] + [ABOUT_X if index < 2 else ABOUT_Y] * slopes
        for side in mesh.edge(index):
            if condition_at(drawing, index, *mesh.xyz[side[1], :2]).support != "free":
                restraints.fixed.update(product(side, held))
    lines = [(((x, 0.0), (x, drawing.b)), ABOUT_X) for x in drawing.frames]
    lines += [(((0.0, y), (drawing.a, y)), ABOUT_Y) for y in drawing.girders]
    for line, about in lines:
        for side in mesh.sides_along(*line):
            restraints.fixed.update(product(side, [Z] + [about] * slopes))
    for flap in (element for element in mesh.elements if element.part == "FLAP"):
        restraints.fixed.update(product(flap.sides[2], [Z]))
    for stiffener in (each for each in drawing.stiffeners if each.spring):
        feet = web_lines(drawing, stiffener)
        for side in (side for line in feet for side in mesh.sides_along(*line)):
            length = float(np.linalg.norm(mesh.xyz[side[2]] - mesh.xyz[side[0]]))
            for node, share in zip(side, _SIMPSON, strict=True):
                restraints.springs[node, Z] += stiffener.spring / len(feet) * length * share
    return restraints
