"""Each element set's material and thickness."""

from collections.abc import Iterator

from platesweep.kernels.panel.single import Panel
from platesweep.shell.cards import row, set_of
from platesweep.shell.grid import axes
from platesweep.shell.mesh import FLAP_WIDTH, Element, Mesh
from platesweep.shell.section import LINKS

Numbers = tuple[float, ...]
_CLAMP = 1e4  # a spring of so many times D over the shorter side
_LAST_STRAIN = 1.0  # of the hardening table, which both solvers take as level beyond its end


def material_cards(mesh: Mesh, layers: int | None, slipping: bool = False) -> Iterator[str]:
    """The steel is elastic, or elasto-plastic in so many layers."""
    for name, element in {set_of(mesh, element): element for element in mesh.elements}.items():
        yield f"*MATERIAL, NAME={name}"
        if element.part in LINKS:
            yield from _link_cards(mesh.drawing, name, element, slipping)
        elif element.part == "FLAP":
            yield from _flap_cards(mesh.drawing, name, element)
        elif layers is None:
            yield from ("*ELASTIC", row(mesh.drawing.E, mesh.drawing.nu))
            yield from (f"*SHELL SECTION, ELSET={name}, MATERIAL={name}", row(element.thickness))
        else:
            yield from _yielding_cards(mesh.drawing, name, element)
            yield f"*SHELL SECTION, ELSET={name}, COMPOSITE"
            yield from [row(element.thickness / layers, 3, name)] * layers


def _yielding_cards(drawing: Panel, name: str, element: Element) -> Iterator[str]:
    E, tangent = drawing.E, drawing.hardening
    fy = drawing.fy if element.part == "PLATE" else drawing.stiffeners[element.index].fy
    yield from ("*ELASTIC", row(E, drawing.nu))
    yield from ("*PLASTIC, HARDENING=KINEMATIC" if tangent else "*PLASTIC", row(fy, 0.0))
    if tangent:
        yield row(fy + _LAST_STRAIN * E * tangent / (E - tangent), _LAST_STRAIN)
    if drawing.tension_blocks and element.part == "PLATE":
        # Warming by one degree locks in the welding stress: each strip is held along x by the others.
        compression = -fy if name == "WELDS" else drawing.residual_ratio * fy
        yield from ("*EXPANSION", row(compression / E))


def _link_cards(drawing: Panel, name: str, element: Element, slipping: bool) -> Iterator[str]:
    """A link is stiff across its height and takes no stress along it. One that slips carries no shear."""
    E, shear = drawing.E, drawing.E / (2 + 2 * drawing.nu)
    in_plane_shear = shear * (1e-8 if slipping and element.part == "ROOT_LINK" else 1)
    x, y = axes(drawing.stiffeners[element.index])[0].tolist()
    moduli, shears = (1e-4 * E, 30 * E, E), (in_plane_shear, shear, 30 * shear)
    yield from _orthotropic_cards(name, element, (x, y, 0.0, 0.0, 0.0, 1.0), moduli, shears)


def _flap_cards(drawing: Panel, name: str, element: Element) -> Iterator[str]:
    """A flap bends only away from its edge, with the spring's stiffness: 3 EI over its width."""
    edge, t = drawing.edges[element.index], drawing.t
    rigidity = drawing.E * t**3 / (12 * (1 - drawing.nu**2))
    spring = _CLAMP * rigidity / min(drawing.a, drawing.b) if edge.support == "clamped" else edge.spring
    stiff = 4 * spring * FLAP_WIDTH / t**2
    # With less stiffness in shear, its compressed face would buckle sideways.
    soft, shear = 1e-4 * min(stiff, drawing.E), 0.1 * min(stiff, drawing.E)
    outwards = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0) if element.index < 2 else (0.0, 1.0, 0.0, -1.0, 0.0, 0.0)
    yield from _orthotropic_cards(name, element, outwards, (stiff, soft, soft), (shear, 10 * stiff, shear))


def _orthotropic_cards(
    name: str, element: Element, directions: Numbers, moduli: Numbers, shears: Numbers
) -> Iterator[str]:
    """With no Poisson's effect. `directions` holds the first two axes; `shears` are 12, 13 and 23."""
    yield "*ELASTIC, TYPE=ENGINEERING CONSTANTS"
    yield from (row(*moduli, 0.0, 0.0, 0.0, *shears[:2]), row(shears[2]))
    yield from (f"*ORIENTATION, NAME={name}", row(*directions), row(3, 0.0))
    yield from (f"*SHELL SECTION, ELSET={name}, MATERIAL={name}, ORIENTATION={name}", row(element.thickness))
