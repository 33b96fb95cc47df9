"""Where a drawing's cells lie, in mm. The rules come from convergence studies."""

from dataclasses import dataclass
from math import ceil, inf, pi, sqrt
from typing import NamedTuple

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells import layout
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.panel.parts import parts_of, patched_edges
from platesweep.kernels.panel.single import Panel, Stiffener

MOST_CELLS = 6000  # of the plate; a drawing that needs more is out of scope
THINNEST = 0.2  # lines closer than this many thicknesses share a node
GROWTH = 0.65  # cells for each factor e in the distance from a singular point
RIM = 8  # the width of a band over that of the cells along an edge, under full shear
_SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 65))) / 2


@dataclass(frozen=True)
class Mesh:
    x: Floats
    y: Floats
    wall_slenderness: float  # the most width over thickness of a stiffener's cells
    times: int
    fineness: float = 1.0

    @property
    def feasible(self) -> bool:
        return (len(self.x) - 1) * (len(self.y) - 1) <= MOST_CELLS * self.times

    def across(self, width: float, thickness: float, *, centred: bool) -> Floats:
        """A wall's nodes, from its start or about its middle."""
        reach = width / (1 + centred)
        cells = max(reach / thickness / self.wall_slenderness, 0.7)
        count = self.times * _count(cells, self.fineness)
        nodes = np.arange(count + 1) / count * reach
        return np.concatenate([-nodes[:0:-1], nodes]) if centred else nodes

    def along(self, stiffener: Stiffener) -> Floats:
        """Its nodes, from its start: the plate's, along the axis on which it crosses most."""
        shares = np.empty(0)
        for axis, nodes in enumerate((self.x, self.y)):
            if run := stiffener.end[axis] - stiffener.start[axis]:
                crossed = ((nodes - stiffener.start[axis]) / run)[:: 1 if run > 0 else -1]
                margin = 0.4 * (crossed[1:] - crossed[:-1]).min(initial=1)
                shares = max(shares, crossed[(crossed > margin) & (crossed < 1 - margin)], key=len)
        return np.concatenate([[0], stiffener.length * shares, [stiffener.length]])


def _euler_stress(drawing: Panel, thickness: float, width: float) -> float:
    return pi**2 * drawing.E / (12 * (1 - drawing.nu**2)) * (thickness / width) ** 2


def size_for_modes(drawing: Panel, factor: float) -> float:
    """Of cells that resolve every mode of the plate below `factor`, which bounds how short its waves are."""
    stress = factor * layout.principal_compression(drawing)
    return (
        (1.25 if drawing.tau else 1.5) * sqrt(_euler_stress(drawing, drawing.t, 1) / stress)
        if stress
        else inf
    )


def _clamped(drawing: Panel) -> bool:
    return drawing.girder_bf > 0 or any(edge.takes_moment for edge in drawing.edges)


def usual_size(drawing: Panel) -> float:
    """Fine enough for the low modes of most panels, so that one eigen-solve is enough."""
    closed = any(len(each.feet) > 1 for each in drawing.stiffeners)
    mixed = bool(drawing.tau or drawing.patch or min(drawing.psi_x, drawing.psi_y) < 0)
    return layout.largest_span(drawing) / (
        1.7 + 0.6 * _clamped(drawing) + 0.9 * mixed + 0.6 * (closed or not drawing.stiffeners)
    )


@once_for_each
def _loaded_walls(drawing: Panel) -> list[tuple[float, float, float]]:
    """Each one's critical factors if hinged and if clamped, and its half-wave if clamped."""
    stress = max(drawing.sigma_x, drawing.sigma_x * drawing.psi_x)
    loaded = {
        part.stiffener.profile: part
        for part in parts_of(drawing)
        if stress > 0 and drawing.loads(part.stiffener) and part.faces
    }
    walls = []
    for wall in (wall for part in loaded.values() for wall in part.faces[0].walls):
        width = float(wall.buckling_width)
        euler = _euler_stress(drawing, wall.thickness, width) / stress
        hinged, clamped, wave = (4, 6.97, 0.66) if wall.internal else (0.43, 1.28, 1.6)
        walls.append((hinged * euler, clamped * euler, wave * width))
    return walls


def usual_factor(drawing: Panel, size: float) -> float:
    """About the highest that the low modes will have, if cells of this size suit them."""
    of_plate = 0.6 * (size_for_modes(drawing, 1) / size) ** 2
    return min([of_plate, *(clamped for _, clamped, _ in _loaded_walls(drawing))])


def size_for_walls(drawing: Panel, factor: float) -> float:
    """Along x, of cells that resolve a web or a flange that might buckle by itself at `factor`."""
    return min((0.9 * wave for hinged, _, wave in _loaded_walls(drawing) if factor > hinged), default=inf)


def _inclined(drawing: Panel) -> bool:
    return any(not (each.longitudinal or each.transverse) for each in drawing.stiffeners)


def buckling_mesh(drawing: Panel, size: float, factor: float) -> Mesh:
    """With cells of `size`, or smaller where the stiffeners' modes below `factor` need them."""
    size *= 0.8 if _inclined(drawing) else 1  # their kinks fall inside cells
    walls = size_for_walls(drawing, factor)
    x, y = (
        _nodes(drawing, axis, _Density(each, 0, 0, _singular_points(drawing, axis, each)), [], 1.7)
        for axis, each in enumerate((min(size, walls), size))
    )
    return Mesh(x, y, 30 if walls < inf else 60, drawing.resolution)


def path_mesh(drawing: Panel, mode_size: float, mode_factor: float, fineness: float = 1.0) -> Mesh:
    """A buckled plate carries its load in bands about t sqrt(E / fy) wide, so that length sets the mesh.

    `fineness` multiplies the cells in each length, of the walls too.
    """
    d, span = drawing, min(layout.imperfection_spans(drawing)[0], 4 * layout.largest_span(drawing))
    band, yielding = d.t * sqrt(d.E / d.fy), layout.yield_factor(d)
    stresses = np.abs(layout.corner_stresses(d, span)).max(axis=0) * yielding / d.fy
    along, across, sheared = np.minimum(3 * stresses, 1).tolist()
    hinges = 0.5 * (_clamped(d) or bool(d.pressure))
    # Under a steep gradient one edge yields and wrinkles by itself.
    steep = bool(d.sigma_x and d.psi_x < 0.5) or bool(d.sigma_y and d.psi_y < 0.5)
    walls = min(size_for_walls(d, mode_factor), 0.8 * size_for_walls(d, 1.2 * yielding))
    nodes = []
    for axis, banded in enumerate((across, along)):
        density = (
            1.5 / span + (0.2 + 0.1 * max(banded, sheared, hinges) + 0.1 * sheared + 0.25 * steep) / band
        )
        size = min(1 / density, mode_size, inf if axis else walls) * (0.8 if _inclined(d) else 1)
        running = [
            each
            for each in d.stiffeners
            if each.profile and not (each.longitudinal if axis else each.transverse)
        ]
        if d.pressure:  # it yields the stiffeners early, and they trip in short waves
            size = min([size, *(max(1.2 * each.profile.hw, size / 2) for each in running if each.profile)])
        warping = bool(d.sigma_y and not d.straight_long) if axis else not d.straight_short
        at_edges = 1 + 2 * (_clamped(d) or warping or not all(map(d.loads, running)))
        blocks = [y for block in d.tension_blocks for y in block if axis]
        # In single precision the curvature of a cell much smaller than the thickness is mostly rounding.
        singular = [(at, max(smallest, d.t / 2)) for at, smallest in _singular_points(d, axis, size)]
        singular += _under_patch(d, axis, band) + _rims(d, axis, band, sheared)
        nodes.append(_nodes(d, axis, _Density(size, 1, at_edges, singular), blocks, 2.2, fineness))
    return Mesh(nodes[0], nodes[1], (0.6 if d.pressure else 1.2) * sqrt(d.E / d.fy), d.resolution, fineness)


def _rims(drawing: Panel, axis: int, band: float, sheared: float) -> list[tuple[float, float]]:
    """A tension field that is anchored all round yields in a thin rim along the edges."""
    if not (drawing.straight_short and (drawing.straight_long or drawing.girder_bf) and drawing.tau):
        return []
    return [(at, band / (RIM * sheared)) for at in (0.0, layout.sizes(drawing)[axis])]


def _under_patch(drawing: Panel, axis: int, band: float) -> list[tuple[float, float]]:
    """The plate crushes and folds within a band's width of the load."""
    if (patch := drawing.patch) is None:
        return []
    if drawing.girder_bf:  # the flange spreads the load, and bends sharply only beside its ends
        if axis:
            # A stocky web is crushed in a thin layer, which one narrow row of cells can follow.
            return [(y, band / 72) for y in patched_edges(drawing)]
        return [(x, band / 10) for x in patch_marks(drawing)]
    if axis:
        return [(y, min(band / 16, patch.length / 6)) for y in patched_edges(drawing)]
    count = min(max(ceil(2 * patch.length / band), 2), 4)
    smallest = [patch.length / (count if 0 < n < count else 8) for n in range(count + 1)]
    return [(patch.x + patch.length * (n / count - 0.5), size) for n, size in enumerate(smallest)]


def patch_marks(drawing: Panel) -> tuple[float, ...]:
    """The patch's ends; or its centre, if on a flange it is short enough to act as a point load."""
    if (patch := drawing.patch) is None:
        return ()
    return (patch.x,) if patch.length < 2 * drawing.girder_tf else patch.ends


def _singular_points(drawing: Panel, axis: int, size: float) -> list[tuple[float, float]]:
    """Where the stress is not smooth, and how small the cells are there."""
    length, points = layout.sizes(drawing)[axis], []
    for number in range(4):
        if not layout.is_whole(drawing, number):
            smallest = size * 0.01
            if number // 2 == axis:
                points.append((number % 2 * length, smallest))
            else:
                points += [(at, smallest) for at in layout.extent(drawing, number) if 0 < at < length]
    if patch := drawing.patch:
        places = patched_edges(drawing) if axis else patch_marks(drawing)
        points += [(at, max(patch.length + 4 * drawing.girder_tf, 4 * drawing.t) / 2) for at in places]
    for stiffener in drawing.stiffeners:
        loaded = drawing.loads(stiffener)
        for end in (stiffener.start, stiffener.end):
            support = layout.support_at(drawing, end)
            if 0 < end[0] < drawing.a and 0 < end[1] < drawing.b:
                points.append((end[axis], size / 40))
            elif stiffener.profile and loaded and support.support == "free":
                points.append((end[axis], min(size, stiffener.profile.hw) / 4))  # its free walls buckle there
            elif stiffener.profile and not loaded and support.takes_moment and end[axis] in (0, length):
                points.append((end[axis], size / 60))  # it turns, and kinks the plate against the edge
    return points


class _Density(NamedTuple):
    """Cells of `size`, but `1 + grading` times smaller beside the supports, where the plate yields first."""

    size: float
    grading: float
    grading_at_edges: float
    singular: list[tuple[float, float]]  # places, and how small the cells are there

    def per_length(self, at: Floats, supports: list[float]) -> Floats:
        def graded(grading: float, places: list[float]) -> Floats | float:
            return grading and grading * np.exp(
                -2 * np.abs(np.subtract.outer(places, at)).min(axis=0) / self.size
            )

        edges = [supports[0], supports[-1]]
        most = np.maximum(graded(self.grading, supports), graded(self.grading_at_edges, edges))
        density: Floats = np.full(at.shape, (1 + most) / self.size)
        for point, smallest in self.singular:
            density = np.maximum(density, GROWTH / (np.abs(at - point) + smallest))
        return density


def _count(cells: float, fineness: float) -> int:
    """A coarse mesh is rounded to the nearest, so that it differs from the usual one, which is rounded up."""
    return max(round(cells * fineness), 1) if fineness < 1 else ceil(cells * fineness)


def _nodes(
    drawing: Panel,
    axis: int,
    density: _Density,
    breaks: list[float],
    in_subpanel: float,
    fineness: float = 1.0,
) -> Floats:
    """`in_subpanel` is the least number of cells across one, before `fineness` and rounding."""
    length, supports = layout.sizes(drawing)[axis], layout.support_lines(drawing, axis)
    lines = [0.0, length]
    for at in (*supports, *(at for at, _ in density.singular), *breaks):
        if 0 < at < length and min(abs(at - line) for line in lines) > THINNEST * drawing.t:
            lines.append(at)
    lines.sort()
    ends = np.array(lines)[:, None]
    at = ends[:-1] + (ends[1:] - ends[:-1]) * _SAMPLES  # [stretch between two lines, sample]
    per_length, before = density.per_length(at, supports), np.zeros(at.shape)
    before[:, 1:] = ((at[:, 1:] - at[:, :-1]) * (per_length[:, 1:] + per_length[:, :-1]) / 2).cumsum(axis=1)
    nodes = [0.0]
    for n, cells in enumerate(before[:, -1].tolist()):
        least = in_subpanel if lines[n] in supports and lines[n + 1] in supports and cells > 0.6 else 0.7
        count = min(_count(max(cells - 0.1, least), fineness), MOST_CELLS) * drawing.resolution
        nodes += [*np.interp(cells * np.arange(1, count) / count, before[n], at[n]).tolist(), lines[n + 1]]
    return np.array(nodes)
