"""A panel's cross-sections, to scale."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from platesweep.kernels.panel.parts import Part, parts_of
from platesweep.kernels.panel.single import Panel, Point
from platesweep.kernels.panel.walls import Wall, WallGraph

_SIZES_NAMED = 2


@dataclass(frozen=True)
class Section:
    title: str
    width: float
    parts: list[tuple[float, Part]]  # each at its place in the picture
    left: int = 1  # the way in which an angle's flange points


def sections_of(p: Panel) -> list[Section]:
    real = [part for part in parts_of(p) if part.faces]
    along = [(part.stiffener.start[1], part) for part in real if part.stiffener.longitudinal]
    across = [(part.stiffener.start[0], part) for part in real if part.stiffener.transverse]
    inclined = [part for part in real if not (part.stiffener.longitudinal or part.stiffener.transverse)]
    places = np.linspace(0, p.b, len(inclined) + 2)[1:-1].tolist()
    others = (
        Section("Section, x to the right", p.a, across, left=-1),
        Section("Inclined stiffeners, side by side", p.b, list(zip(places, inclined, strict=True))),
    )
    return [Section("Section, y to the right", p.b, along), *(each for each in others if each.parts)]


def _outline(graph: WallGraph, wall: Wall) -> list[Point]:
    """A web is drawn up to the mid-line of its flange, so that their corner is filled."""
    start, end = wall.start, graph.joints[wall.joints[1]] if wall.internal else wall.end
    (c, s), half = wall.direction, wall.thickness / 2
    corners = (start, 1), (end, 1), (end, -1), (start, -1)
    return [(y - side * half * s, z + side * half * c) for (y, z), side in corners]


def _sizes(part: Part) -> str:
    if (s := part.stiffener.profile) is None:
        (wall,) = part.faces[0].walls
        return f"girder flanges {wall.width:.4g} × {wall.thickness:.4g}"
    web = f"web{'s' * part.faces[0].closed} {s.hw:.4g} × {s.tw:.4g}"
    return web + f", flange {s.bf:.4g} × {s.tf:.4g}" * (s.bf > 0)


def draw_section(axes: Axes, section: Section, t: float) -> None:
    outlines: list[list[Point]] = [[(0, -t / 2), (section.width, -t / 2), (section.width, t / 2), (0, t / 2)]]
    for place, part in section.parts:
        walls = (_outline(face, wall) for face in part.faces for wall in face.walls)
        outlines += [[(place + section.left * y, z) for y, z in corners] for corners in walls]
    for outline in outlines:
        axes.add_patch(Polygon(outline, color="#37424e", lw=0.3))
    axes.autoscale_view()
    sizes = dict.fromkeys(_sizes(part) for _, part in section.parts)
    named = "; ".join(sizes) if len(sizes) <= _SIZES_NAMED else ""
    axes.set_title(f"{section.title}: t = {t:g}{', ' * bool(named)}{named} mm")
