"""A complete input file for one panel and one analysis."""

from collections.abc import Iterator
from dataclasses import asdict
from math import isfinite
from pathlib import Path
from typing import Any, Literal

from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel
from platesweep.shell.buckling import buckling_cards
from platesweep.shell.cards import ElementTypes
from platesweep.shell.collapse import collapse_cards
from platesweep.shell.grid import EDGES
from platesweep.shell.mesh import Displacement, Mesh
from platesweep.shell.own import own_answer, own_imperfection, own_wide_stiffeners
from platesweep.shell.period import period_of

Analysis = Literal["buckling", "collapse"]
Solver = Literal["calculix", "abaqus"]
# For quadrilaterals, triangles and links. In CalculiX a link's hourglass modes would stall the iterations.
ELEMENT_TYPES = {"calculix": ElementTypes("S8R", "S6", "S8"), "abaqus": ElementTypes("S8R", "STRI65", "S8R")}


def drawing_of(panel: Panels | Panel) -> Panel:
    if isinstance(panel, Panel):
        return panel
    if len(panel) != 1:
        raise ValueError(f"a shell model holds one panel, not {len(panel)}")
    return panel.single()


def default_density(panel: Panels | Panel) -> int:
    """A plain plate has one subpanel, so it can afford the mesh that a slender one needs in shear."""
    return 8 if any(stiffener.profile for stiffener in drawing_of(panel).stiffeners) else 16


def mesh_for(panel: Panels | Panel, analysis: str, density: int) -> Mesh:
    drawing = drawing_of(panel)
    if drawing.bays == "wide":
        drawing = period_of(drawing, own_wide_stiffeners(drawing, analysis))
    # Straight edges in shear yield in a narrow band, which an even mesh finds only very slowly.
    return Mesh(drawing, density, rim=analysis == "collapse" and drawing.straight_long and drawing.tau != 0)


def write_deck(
    panel: Panels | Panel,
    path: Path | str,
    analysis: Analysis,
    density: int | None = None,
    *,
    solver: Solver = "calculix",
) -> None:
    """Write one panel as a shell model. Raises ValueError, and writes nothing, if that cannot be done."""
    Path(path).write_text(deck_text(panel, analysis, density, solver=solver), encoding="ascii")


def deck_text(
    panel: Panels | Panel,
    analysis: Analysis,
    density: int | None = None,
    *,
    expected: float | None = None,
    imperfection: Displacement | None = None,
    layers: int = 2,
    step: float = 1.0,
    displacements: bool = True,
    solver: Solver = "calculix",
) -> str:
    """The input file's text.

    Args:
        density: elements across the largest subpanel, the shorter way.
        expected: the rough answer; by default platesweep's. It only sizes the load and its increments.
        imperfection: (dx, dy, dz) at (x, y, z, stiffener); by default the one that governs `alpha_u`.
        layers: through the thickness, in collapse. CalculiX has two points in each, and with only one
            layer overstates the plastic moment by 15%.
        step: factor on the length of the increments, in collapse.
        displacements: whether the solver writes the deformed shapes.
        solver: "calculix" or "abaqus", which have different elements.
    """
    if analysis not in ("buckling", "collapse"):
        raise ValueError(f"a shell model is for 'buckling' or 'collapse', not {analysis!r}")
    if solver not in ELEMENT_TYPES:
        raise ValueError(f"a shell model is for 'calculix' or 'abaqus', not {solver!r}")
    mesh = mesh_for(panel, analysis, default_density(panel) if density is None else density)
    if expected is None:
        expected = own_answer(panel, analysis)
    if not (isfinite(expected) and expected > 0):
        raise ValueError(f"this panel has no finite {analysis} load for a shell model to confirm")
    types = ELEMENT_TYPES[solver]
    if analysis == "buckling":
        cards = buckling_cards(mesh, expected, types._replace(link=types.quadrilateral))
    else:
        cards = collapse_cards(mesh, imperfection or own_imperfection(panel), expected, layers, step, types)
    heading = ["*HEADING", f"platesweep {analysis} model for {solver}, in N, mm and MPa"]
    output = ["*NODE FILE", "U"] if solver == "calculix" else ["*OUTPUT, FIELD", "*NODE OUTPUT", "U"]
    parameters = _comments("", asdict(drawing_of(panel)))
    return "\n".join([*heading, next(cards), *parameters, *cards, *output * displacements, "*END STEP", ""])


def _comments(name: str, value: Any) -> Iterator[str]:
    """One for each number or word of the drawing."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _comments(f"{name} {key}", each)
    elif isinstance(value, tuple) and all(isinstance(each, dict) for each in value):
        names = EDGES if name == " edges" else range(1, len(value) + 1)
        for key, each in zip(names, value, strict=True):
            yield from _comments(f"{name.removesuffix('s')} {key}", each)
    elif value is not None and value == value:
        yield f"**{name} = {value:g}" if isinstance(value, float) else f"**{name} = {value}"
