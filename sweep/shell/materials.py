"""Each element set's material and thickness."""

from collections.abc import Iterator

import numpy as np

from platesweep.shell.cards import row, set_of
from platesweep.shell.grid import axes
from platesweep.shell.mesh import FLAP_WIDTH, Element, Mesh
from platesweep.shell.section import LINKS

Numbers = tuple[float, ...]
_CLAMP = 1e4  # a spring of so many times D over the shorter side
_LEVER = 10.0  # its modulus over the steel's; a stiffer one would upset the iterations as it turns
_LAST_STRAIN = 1.0  # of the hardening table, which both solvers take as level beyond its end


def material_cards(mesh: Mesh, layers: int | None, slipping: bool = False) -> Iterator[str]:
    """The steel is elastic, or elasto-plastic in so many layers."""
    for name, element in {set_of(mesh, element): element for element in mesh.elements}.items():
        yield f"*MATERIAL, NAME={name}"
        if element.part in LINKS:
            yield from _link_cards(mesh, name, element, slipping)
        elif element.part == "FLAP":
            yield from _flap_cards(mesh, name, element)
        elif element.part == "LEVER":
            yield from _lever_cards(mesh, name, element, linear=layers is None)
        elif layers is None:
            yield from ("*ELASTIC", row(mesh.drawing.E, mesh.drawing.nu))
            yield from (f"*SHELL SECTION, ELSET={name}, MATERIAL={name}", row(element.thickness))
        else:
            yield from _yielding_cards(mesh, name, element)
            yield f"*SHELL SECTION, ELSET={name}, COMPOSITE"
            yield from [row(element.thickness / layers, 3, name)] * layers


def _yielding_cards(mesh: Mesh, name: str, element: Element) -> Iterator[str]:
    drawing = mesh.drawing
    E, tangent = drawing.E, drawing.hardening
    fy = drawing.fy if element.part == "PLATE" else mesh.parts[element.index].stiffener.fy
    yield from ("*ELASTIC", row(E, drawing.nu))
    yield from ("*PLASTIC, HARDENING=KINEMATIC" if tangent else "*PLASTIC", row(fy, 0.0))
    if tangent:
        yield row(fy + _LAST_STRAIN * E * tangent / (E - tangent), _LAST_STRAIN)
    if drawing.tension_blocks and element.part == "PLATE":
        # Warming by one degree locks in the welding stress: each strip is held along x by the others.
        compression = -fy if name == "WELDS" else drawing.residual_ratio * fy
        yield from ("*EXPANSION", row(compression / E))


def _link_cards(mesh: Mesh, name: str, element: Element, slipping: bool) -> Iterator[str]:
    """A link is stiff across its height and takes no stress along it. One that slips carries no shear."""
    E, part = mesh.drawing.E, mesh.parts[element.index]
    shear = E / (2 + 2 * mesh.drawing.nu)
    in_plane_shear = shear * (1e-8 if slipping and element.part == "ROOT_LINK" and not part.is_flange else 1)
    directions = *axes(part.stiffener)[0].tolist(), 0.0, *_direction(mesh, element, 3)
    moduli, shears = (1e-4 * E, 30 * E, E), (in_plane_shear, shear, 30 * shear)
    yield from _orthotropic_cards(name, element, directions, moduli, shears)


def _flap_cards(mesh: Mesh, name: str, element: Element) -> Iterator[str]:
    """A flap bends only away from its edge, with the spring's stiffness: 3 EI over its width."""
    drawing = mesh.drawing
    edge, t = drawing.edges[element.index], drawing.t
    rigidity = drawing.E * t**3 / (12 * (1 - drawing.nu**2))
    spring = _CLAMP * rigidity / min(drawing.a, drawing.b) if edge.support == "clamped" else edge.spring
    stiff = 4 * spring * FLAP_WIDTH / t**2
    # With less stiffness in shear, its compressed face would buckle sideways.
    soft, shear = 1e-4 * min(stiff, drawing.E), 0.1 * min(stiff, drawing.E)
    directions = *np.eye(3)[element.index // 2].tolist(), *_direction(mesh, element, 1)
    yield from _orthotropic_cards(name, element, directions, (stiff, soft, soft), (shear, 10 * stiff, shear))


def _lever_cards(mesh: Mesh, name: str, element: Element, *, linear: bool) -> Iterator[str]:
    """Like a flap, but stiff through its thickness, as an equation acts on a shell's faces alone."""
    E, directions = mesh.drawing.E, (*np.eye(3)[element.index].tolist(), *_direction(mesh, element, 1))
    shear = (0.02 if linear else 0.1) * E
    yield from _orthotropic_cards(
        name, element, directions, (_LEVER * E, 1e-3 * E, E), (shear, _LEVER * E, shear)
    )


def _direction(mesh: Mesh, element: Element, corner: int) -> Numbers:
    """From its first corner to another."""
    run = mesh.xyz[element.nodes[corner]] - mesh.xyz[element.nodes[0]]
    return tuple(np.round(run / np.linalg.norm(run), 12).tolist())


def _orthotropic_cards(
    name: str, element: Element, directions: Numbers, moduli: Numbers, shears: Numbers
) -> Iterator[str]:
    """With no Poisson's effect. `directions` holds the first two axes; `shears` are 12, 13 and 23."""
    yield "*ELASTIC, TYPE=ENGINEERING CONSTANTS"
    yield from (row(*moduli, 0.0, 0.0, 0.0, *shears[:2]), row(shears[2]))
    yield from (f"*ORIENTATION, NAME={name}", row(*directions), row(3, 0.0))
    yield from (f"*SHELL SECTION, ELSET={name}, MATERIAL={name}, ORIENTATION={name}", row(element.thickness))
