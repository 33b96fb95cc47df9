"""The mesh and its restraints as keyword cards, in the syntax that CalculiX and Abaqus share."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from platesweep.kernels.arrays import Floats
from platesweep.shell.grid import EDGES
from platesweep.shell.mesh import Element, Mesh
from platesweep.shell.restraints import Combination, Restraints, X, Y, Z
from platesweep.shell.section import LINKS

CONTROL_POSITION = (-100.0, 0.0, 0.0)  # anywhere clear of the panel
CELL_SIZE = 1000.0
_SPRING_GEARING = 1e-2  # so that a cell's strain stays small, and its response linear


class ElementTypes(NamedTuple):
    quadrilateral: str
    triangle: str
    link: str


def row(*values: float | str) -> str:
    """One data line. CalculiX reads only the first 20 characters of a number."""
    return ", ".join(f"{value:.12g}" if isinstance(value, float) else str(value) for value in values)


def set_of(mesh: Mesh, element: Element) -> str:
    """The name of its element set: the part, and its stiffener's number or its edge."""
    if element.part == "FLAP":
        return f"FLAP_{EDGES[element.index].upper()}"
    if element.part == "LEVER":
        thicknesses = sorted({lever.element.thickness for lever in mesh.levers})
        return f"LEVER_{'XY'[element.index]}{thicknesses.index(element.thickness) + 1}"
    if element.part != "PLATE":
        # A set has one thickness, so a profile with several gets a set for each.
        own = sorted(
            {
                wall.thickness
                for wall in mesh.parts[element.index].faces[0].walls
                if wall.is_web == (element.part != "FLANGE")
            }
        )
        ordinal = f"_{own.index(element.thickness) + 1}" if len(own) > 1 and element.thickness in own else ""
        return f"{element.part}{element.index + 1}{ordinal}"
    y = mesh.xyz[list(element.nodes), 1].mean()
    return "WELDS" if any(low < y < high for low, high in mesh.drawing.tension_blocks) else "PLATE"


def mesh_cards(mesh: Mesh, coordinates: Floats, types: ElementTypes) -> Iterator[str]:
    yield "*NODE, NSET=SHELL"
    yield from (row(number, *xyz) for number, xyz in enumerate(coordinates.tolist(), 1))
    groups = defaultdict(list)
    for number, element in enumerate(mesh.elements, 1):
        quadrilateral = types.link if element.part in LINKS else types.quadrilateral
        kind = types.triangle if len(element.nodes) == 6 else quadrilateral
        groups[kind, set_of(mesh, element)].append(row(number, *element.nodes))
    for (kind, name), rows in groups.items():
        yield f"*ELEMENT, TYPE={kind}, ELSET={name}"
        yield from rows


def restraint_cards(restraints: Restraints) -> Iterator[str]:
    for node, meaning in restraints.controls.items():
        yield from (f"** U1 of node {node}: {meaning}", "*NODE", row(node, *CONTROL_POSITION))
    yield "*BOUNDARY"
    yield from (row(node, direction, direction) for node, direction in sorted(restraints.fixed))
    for dof, motion in restraints.ties.items():
        yield from _equation_cards({dof: -1.0} | motion)


def spring_cards(restraints: Restraints, first_element: int) -> Iterator[str]:
    """Each spring is a cell, geared to the motion that it resists."""
    springs = [(restraints.condense({dof: 1.0}), k) for dof, k in restraints.springs.items()]
    springs = [(motion, k) for motion, k in springs if motion]
    if not springs:
        return
    base, stiffest = restraints.next_node, max(k for _, k in springs)
    apexes = range(base + 3, base + 3 + len(springs))
    restraints.next_node = apexes.stop
    yield "*NODE"
    yield from (row(apex, *CONTROL_POSITION) for apex in apexes)
    yield from cell_cards("SPRINGS", base, apexes, first_element, stiffest / _SPRING_GEARING**2)
    yield row("SPRINGS_BASE", X, X)
    for apex, (motion, k) in zip(apexes, springs, strict=True):
        gearing = _SPRING_GEARING * (k / stiffest) ** 0.5
        yield from _equation_cards({(apex, X): -1.0} | {dof: gearing * each for dof, each in motion.items()})


def cell_cards(name: str, base: int, apexes: range, first_element: int, stiffness: float) -> Iterator[str]:
    """Tetrahedra on one base of three nodes, which act as springs along x. Ends within `*BOUNDARY`.

    CalculiX reports reactions only at nodes of elements, and refuses springs beside layered shells.
    """
    size, (x, y, z) = CELL_SIZE, CONTROL_POSITION
    yield from (f"*NODE, NSET={name}_BASE", row(base, x - size, y, z))
    yield from (row(base + 1, x - size, y + size, z), row(base + 2, x - size, y, z + size))
    yield f"*ELEMENT, TYPE=C3D4, ELSET={name}"
    yield from (row(i, base, apex, base + 1, base + 2) for i, apex in enumerate(apexes, first_element))
    yield from (f"*MATERIAL, NAME={name}", "*ELASTIC", row(6 * stiffness / size, 0.0))
    yield from (f"*SOLID SECTION, ELSET={name}, MATERIAL={name}", "*BOUNDARY", row(f"{name}_BASE", Y, Z))
    yield from (row(apex, Y, Z) for apex in apexes)


def _equation_cards(terms: Combination) -> Iterator[str]:
    """The terms sum to zero; the first is eliminated."""
    flat = [(node, direction, float(weight)) for (node, direction), weight in terms.items()]
    yield from ("*EQUATION", row(len(flat)))
    yield from (row(*chain(*flat[i : i + 4])) for i in range(0, len(flat), 4))
