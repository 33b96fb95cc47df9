"""What holds the cross-sections of stiffeners and flanges: at their ends, on frames and where they cross."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.parts import Part
from platesweep.kernels.panel.single import Edge
from platesweep.shell.grid import CLOSE, axes, condition_at, edges_at, web_lines
from platesweep.shell.mesh import Mesh, Rib, Web
from platesweep.shell.restraints import ABOUT_Y, ABOUT_Z, Combination, Restraints, X, Z, in_plan, total
from platesweep.shell.section import LINKS


@dataclass(frozen=True)
class End:
    """One web's."""

    web: Web
    root: int
    ribs: list[Rib]
    edges: dict[int, Edge]  # those that it runs into

    @property
    def supports(self) -> list[int]:
        return [index for index, edge in self.edges.items() if edge.support != "free"]


def hold_sections(restraints: Restraints, mesh: Mesh) -> None:
    """A diaphragm in each supported edge and frame holds a section in its plane, but for Poisson's spread.

    Where one stiffener rests on another, both webs keep their depth. A reaction thus passes over a web's
    whole height, where at its foot alone it would crush it.
    """
    for part, faces in _ends(mesh):
        for ends in faces:
            # A slanting stiffener's flange ends outside the diaphragm, and rises as the edge turns.
            whole = all(end.supports for end in ends) and (
                part.stiffener.longitudinal or part.stiffener.transverse
            )
            for end in (each for each in ends if each.supports):
                # Held square to a slanting web, the end could not turn about the edge, and would be clamped.
                sway = (
                    np.eye(2)[1 - end.supports[0] // 2] if len(end.supports) == 1 else axes(part.stiffener)[1]
                )
                ribs = [rib for rib in end.ribs if whole or rib.part != "FLANGE"]
                _hold_ribs(restraints, mesh, end.web, ribs, sway, swaying=False)
    crossings = _crossings(mesh)
    for web in mesh.webs:
        left = axes(mesh.parts[web.stiffener].stiffener)[1]
        for station, (root, *_) in enumerate(web.stations):
            if any(abs(mesh.xyz[root, 0] - x) < CLOSE for x in mesh.drawing.frames):
                _hold_ribs(restraints, mesh, web, list(mesh.ribs(web, station)), left, swaying=False)
            elif root in crossings:
                ribs = [rib for rib in mesh.ribs(web, station) if rib.part == "WEB"]
                _hold_ribs(restraints, mesh, web, ribs, left, swaying=True)


def keep_sections_plane(
    restraints: Restraints, mesh: Mesh, *, hinged_too: bool, slips: dict[int, Combination]
) -> None:
    """Of the loaded stiffeners. `slips` moves a section along x from the root that it is listed under."""
    for part, faces in _ends(mesh) if mesh.drawing.spans == "single" else ():
        if not (mesh.drawing.loads(part.stiffener) and (profile := part.stiffener.profile)):
            continue
        roots = [end.root for end in faces[0]]
        edges = [edge for end in faces[0] for edge in end.edges.values()]
        if clamped := any(edge.support == "clamped" for edge in edges):
            tilt = {}
            _clamp_walls(restraints, [end for ends in faces for end in ends])
        elif any(edge.spring for edge in edges):
            tilt = {(root, ABOUT_Y): 1 / len(roots) for root in roots}
        elif hinged_too:  # stiffeners back to back share one
            tilt = {restraints.control("rotation of a stiffener's end about y, times hw"): 1 / profile.hw}
        else:
            continue
        for ends in faces:
            if len(roots) > 1 or all(wall.is_web for wall in part.faces[0].walls):
                yaw = {}
            elif clamped:
                yaw = _edge_yaw(mesh, ends[0])
            else:
                yaw = {restraints.control("rotation of a flange's end about z, times bf"): 1 / profile.bf}
            for kind, node, *_ in (rib for end in ends for rib in end.ribs):
                if not (slips and kind == "ROOT_LINK"):  # a slipping link already moves so
                    shares, (_, y, z) = _between(mesh, roots, node), mesh.xyz[node] - mesh.xyz[roots[0]]
                    base = ((share, {(root, X): 1.0} | slips.get(root, {})) for root, share in shares.items())
                    restraints.tie((node, X), total(*base, (z, tilt), (y, yaw)))


def _ends(mesh: Mesh) -> Iterator[tuple[Part, list[list[End]]]]:
    """For each end of each stiffener: [face, web]."""
    for index, group in groupby(mesh.webs, lambda web: web.stiffener):
        faces = [list(webs) for _, webs in groupby(group, lambda web: web.face)]
        for end in (0, -1):
            yield mesh.parts[index], [[_end(mesh, web, end) for web in webs] for webs in faces]


def _end(mesh: Mesh, web: Web, end: int) -> End:
    drawing, root = mesh.drawing, web.stations[end][0]
    (x, y), along = mesh.xyz[root, :2].tolist(), axes(mesh.parts[web.stiffener].stiffener)[0]
    met = (index for index in edges_at(drawing, (x, y)) if along[index // 2])
    return End(web, root, list(mesh.ribs(web, end)), {i: condition_at(drawing, i, x, y) for i in met})


def _crossings(mesh: Mesh) -> set[int]:
    """The plate's corner nodes that lie on more than one stiffener or line spring."""
    counts: Counter[int] = Counter()
    for stiffener in mesh.drawing.stiffeners:
        sides = (side for line in web_lines(mesh.drawing, stiffener) for side in mesh.sides_along(*line))
        counts.update({node for side in sides for node in side[::2]})
    return {node for node, count in counts.items() if count > 1}


def _hold_ribs(
    restraints: Restraints, mesh: Mesh, web: Web, ribs: list[Rib], sway: Floats, *, swaying: bool
) -> None:
    """In the plane of z and `sway`, each node keeps its distance and, unless `swaying`, its direction."""
    spread = _poissons_spread(mesh, web)
    for rib in ribs:
        offset = mesh.xyz[rib.node] - mesh.xyz[rib.parent]
        across, up = float(offset[:2] @ sway), float(offset[2])
        sideways = total((1, in_plan(rib.node, sway)), (-1, in_plan(rib.parent, sway)))
        rise = {(rib.node, Z): 1.0, (rib.parent, Z): -1.0}
        if not swaying:
            restraints.follow(total((up, sideways), (-across, rise)), {}, own=rib.node)
        if not (rib.part in LINKS or rib.closing):  # a link is stiff, and a closing wall spans two feet
            stretch = total((across**2 + up**2, spread))
            restraints.follow(total((across, sideways), (up, rise)), stretch, own=rib.node)


def _poissons_spread(mesh: Mesh, web: Web) -> Combination:
    """The strain across a loaded wall that goes with its mean strain along it."""
    if not mesh.drawing.loads(mesh.parts[web.stiffener].stiffener):
        return {}
    weight = -mesh.drawing.nu / mesh.drawing.a
    return {(web.stations[-1][1], X): weight, (web.stations[0][1], X): -weight}


def _clamp_walls(restraints: Restraints, ends: list[End]) -> None:
    for end in ends:
        restraints.tie((end.root, ABOUT_Y), {})
        for part, node, *_ in end.ribs:
            if part in ("WEB", "FLANGE"):
                restraints.tie((node, ABOUT_Z if part == "WEB" else ABOUT_Y), {})


def _edge_yaw(mesh: Mesh, end: End) -> Combination:
    """The mean slope of the plate's edge in plan."""
    (index,) = end.edges
    first, last = mesh.corners[2 * index : 2 * index + 2]
    return {(last, X): 1 / mesh.drawing.b, (first, X): -1 / mesh.drawing.b}


def _between(mesh: Mesh, posts: list[int], node: int) -> dict[int, float]:
    """The shares of one or two nodes in a motion that is linear across them."""
    if len(posts) == 1:
        return {posts[0]: 1.0}
    first, second = mesh.xyz[posts, :2]
    share = float((mesh.xyz[node, :2] - first) @ (second - first) / np.sum((second - first) ** 2))
    return {posts[0]: 1 - share, posts[1]: share}
