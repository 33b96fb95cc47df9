"""What holds a girder's flanges: the end posts, and the bearing of a patch load."""

from collections import defaultdict

import numpy as np

from platesweep.kernels.panel.in_plane import has_end_posts
from platesweep.kernels.panel.parts import patched_edges
from platesweep.shell.grid import CLOSE
from platesweep.shell.mesh import Mesh
from platesweep.shell.restraints import Restraints, X, Y, total


def hold_flange_ends(restraints: Restraints, mesh: Mesh) -> None:
    """On a collapse path each end stays plane. On a post it turns with the post, and is free to warp."""
    for side, web in enumerate(web for web in mesh.webs if mesh.parts[web.stiffener].is_flange):
        for end in (0, -1):
            corner, junction = web.stations[end][:2]
            nodes = [rib.node for rib in mesh.ribs(web, end) if rib.part == "FLANGE"]
            for node in nodes:
                restraints.tie((node, X), {(junction, X): 1.0})
            if has_end_posts(mesh.drawing):
                post = mesh.edge(-end)[-side][:: 1 - 2 * side]
                run, reach = (float(mesh.xyz[node, 1] - mesh.xyz[corner, 1]) for node in (post[2], junction))
                slope = {(node, X): weight / run for node, weight in zip(post, (-3, 4, -1), strict=True)}
                restraints.tie((junction, X), total((1, {(corner, X): 1.0}), (reach, slope)))
                warp = {
                    restraints.control("rate of twist of a flange's end, times bf"): 1
                    / mesh.drawing.girder_bf
                }
                for lever in (each for each in mesh.levers if each.inner[1] in nodes):
                    for inner, outer in zip(lever.inner, lever.outer, strict=True):
                        arm = float(mesh.xyz[outer, 0] - mesh.xyz[inner, 0])
                        turn = total((-arm, slope), (arm * float(mesh.xyz[inner, 2]), warp))
                        restraints.tie((outer, Y), {(inner, Y): 1.0} | turn)


def bear_patch(restraints: Restraints, mesh: Mesh) -> None:
    """A patch bears on a flange's whole width, so the sections under it stay straight, and may twist."""
    if (patch := mesh.drawing.patch) is None:
        return
    sections: dict[tuple[int, int], set[int]] = defaultdict(set)
    for element in (each for each in mesh.elements if each.part == "FLANGE"):
        part = mesh.parts[element.index]
        if part.is_flange and part.stiffener.start[1] in patched_edges(mesh.drawing):
            for node in element.nodes:
                if abs(mesh.xyz[node, 0] - patch.x) < patch.length / 2 + CLOSE:
                    sections[element.index, round(mesh.xyz[node, 0] / CLOSE)].add(node)
    for section in sections.values():
        nodes = sorted(section, key=lambda node: mesh.xyz[node, 2])
        heights = mesh.xyz[nodes, 2]
        junction, tip = nodes[np.abs(heights).argmin()], nodes[-1]
        for node, share in zip(nodes, (heights / heights[-1]).tolist(), strict=True):
            restraints.tie((node, Y), {(junction, Y): 1 - share, (tip, Y): share})
