"""A panel's cross-sections, to scale."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from platesweep.kernels.panel.single import Panel, Profile, Stiffener

_SIZES_NAMED = 2

# A wall between two heights above the plate's face: its middle at each of them, and its width.
Wall = tuple[float, float, float, float, float]


@dataclass(frozen=True)
class Section:
    title: str
    width: float
    stiffeners: list[tuple[float, Stiffener]]  # each at its place in the picture
    left: int = 1  # the way in which an angle's flange points


def sections_of(p: Panel) -> list[Section]:
    real = [s for s in p.stiffeners if s.profile]
    across = [(s.start[0], s) for s in real if s.transverse]
    inclined = [s for s in real if not (s.longitudinal or s.transverse)]
    places = np.linspace(0, p.b, len(inclined) + 2)[1:-1].tolist()
    others = (
        Section("Section, x to the right", p.a, across, left=-1),
        Section("Inclined stiffeners, side by side", p.b, list(zip(places, inclined, strict=True))),
    )
    along = Section("Section, y to the right", p.b, [(s.start[1], s) for s in real if s.longitudinal])
    return [along, *(section for section in others if section.stiffeners)]


def _walls(s: Profile) -> Iterator[Wall]:
    top = s.hw + s.tf
    if s.kind == "closed":
        yield from ((0, top, side * s.opening / 2, side * s.bf / 2, s.tw) for side in (-1, 1))
    else:
        yield 0, s.hw, 0, 0, s.tw
    if s.bf:
        middle = (s.bf - s.tw) / 2 * (s.kind == "angle")
        yield s.hw, top, middle, middle, s.bf


def _sizes(s: Profile) -> str:
    web = f"web{'s' * (s.kind == 'closed')} {s.hw:.4g} × {s.tw:.4g}"
    return web + f", flange {s.bf:.4g} × {s.tf:.4g}" * (s.bf > 0)


def draw_section(axes: Axes, section: Section, t: float) -> None:
    outlines = [[(0, -t / 2), (section.width, -t / 2), (section.width, t / 2), (0, t / 2)]]
    sizes: dict[str, None] = {}
    for place, stiffener in section.stiffeners:
        if not stiffener.profile:
            continue
        sizes[_sizes(stiffener.profile)] = None
        for low, high, foot, head, width in _walls(stiffener.profile):
            corners = (
                (foot - width / 2, low),
                (foot + width / 2, low),
                (head + width / 2, high),
                (head - width / 2, high),
            )
            for side in (1, -1)[: stiffener.sides]:
                outlines.append([(place + section.left * y, side * (t / 2 + z)) for y, z in corners])
    for outline in outlines:
        axes.add_patch(Polygon(outline, color="#37424e", lw=0.3))
    axes.autoscale_view()
    named = "; ".join(sizes) if len(sizes) <= _SIZES_NAMED else ""
    axes.set_title(f"{section.title}: t = {t:g}{', ' * bool(named)}{named} mm")
