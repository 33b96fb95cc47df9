"""What holds the stiffeners' end sections."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from platesweep.kernels.panel.single import Edge, Stiffener
from platesweep.shell.grid import axes, condition_at, edges_at
from platesweep.shell.mesh import Mesh, Web
from platesweep.shell.restraints import ABOUT_Y, ABOUT_Z, Combination, Restraints, X, Z, in_plan, total
from platesweep.shell.section import Part


@dataclass(frozen=True)
class End:
    """One web's."""

    root: int
    nodes: list[tuple[Part, int]]
    edges: dict[int, Edge]  # those that it runs into

    @property
    def supports(self) -> list[int]:
        return [index for index, edge in self.edges.items() if edge.support != "free"]


def hold_sections(restraints: Restraints, mesh: Mesh) -> None:
    """A diaphragm in each supported edge: no sway and no twist, but Poisson's expansion is free."""
    for stiffener, faces in _ends(mesh):
        for ends in faces:
            held = [end for end in ends if end.supports]
            for end in held:
                _hold_web(restraints, mesh, stiffener, end)
            # A slanting stiffener's flange ends outside the diaphragm, and rises as the edge turns.
            if len(held) == len(ends) and (stiffener.longitudinal or stiffener.transverse):
                _hold_flange(restraints, mesh, ends)


def keep_sections_plane(
    restraints: Restraints, mesh: Mesh, *, hinged_too: bool, slips: dict[int, Combination]
) -> None:
    """Of the loaded stiffeners. `slips` moves a section along x from the root that it is listed under."""
    for stiffener, faces in _ends(mesh):
        if not (mesh.drawing.loads(stiffener) and (profile := stiffener.profile)):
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
            if profile.kind in ("flat", "closed"):
                yaw = {}
            elif clamped:
                yaw = _edge_yaw(mesh, ends[0])
            else:
                yaw = {restraints.control("rotation of a flange's end about z, times bf"): 1 / profile.bf}
            for part, node in (pair for end in ends for pair in end.nodes):
                if not (slips and part == "ROOT_LINK"):  # a slipping link already moves so
                    shares, (_, y, z) = _between(mesh, roots, node), mesh.xyz[node] - mesh.xyz[roots[0]]
                    base = ((share, {(root, X): 1.0} | slips.get(root, {})) for root, share in shares.items())
                    restraints.tie((node, X), total(*base, (z, tilt), (y, yaw)))


def _ends(mesh: Mesh) -> Iterator[tuple[Stiffener, list[list[End]]]]:
    """For each end of each stiffener: [face, web]."""
    for index, group in groupby(mesh.webs, lambda web: web.stiffener):
        faces = [list(webs) for _, webs in groupby(group, lambda web: web.face)]
        for end in (0, -1):
            yield mesh.drawing.stiffeners[index], [[_end(mesh, web, end) for web in webs] for webs in faces]


def _end(mesh: Mesh, web: Web, end: int) -> End:
    drawing, root = mesh.drawing, web.stations[end][0]
    (x, y), along = mesh.xyz[root, :2].tolist(), axes(drawing.stiffeners[web.stiffener])[0]
    met = (index for index in edges_at(drawing, (x, y)) if along[index // 2])
    return End(root, list(mesh.end_section(web, end)), {i: condition_at(drawing, i, x, y) for i in met})


def _hold_web(restraints: Restraints, mesh: Mesh, stiffener: Stiffener, end: End) -> None:
    """Each node moves from the root only within its own wall."""
    # Held square to a slanting web, the end could not turn about the edge, and would be clamped.
    sway = np.eye(2)[1 - end.supports[0] // 2] if len(end.supports) == 1 else axes(stiffener)[1]
    for node in (node for part, node in end.nodes if part != "FLANGE"):
        offset = mesh.xyz[node] - mesh.xyz[end.root]
        lean, rise = float(offset[:2] @ sway / offset[2]), {(node, Z): 1.0, (end.root, Z): -1.0}
        restraints.follow(in_plan(node, sway), total((1, in_plan(end.root, sway)), (lean, rise)))


def _hold_flange(restraints: Restraints, mesh: Mesh, ends: list[End]) -> None:
    tips = [node for end in ends for part, node in end.nodes if part == "TIP_LINK"][1::2]
    for node in (node for end in ends for part, node in end.nodes if part == "FLANGE"):
        restraints.tie((node, Z), {(tip, Z): share for tip, share in _between(mesh, tips, node).items()})


def _clamp_walls(restraints: Restraints, ends: list[End]) -> None:
    for end in ends:
        restraints.tie((end.root, ABOUT_Y), {})
        for part, node in end.nodes:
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
