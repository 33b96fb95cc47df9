"""The linear buckling analysis."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from math import floor, log10

import numpy as np

from platesweep.kernels.results import MODES
from platesweep.shell.cards import ElementTypes, mesh_cards, restraint_cards, row, spring_cards
from platesweep.shell.ends import hold_sections, keep_sections_plane
from platesweep.shell.flanges import bear_patch
from platesweep.shell.grid import axes
from platesweep.shell.loads import bare_plate_displacements, buckling_forces, sigma_x_at
from platesweep.shell.materials import material_cards
from platesweep.shell.mesh import Mesh, Web
from platesweep.shell.restraints import ABOUT_X, ABOUT_Y, Dof, Restraints, X, Y, by_dof, in_plan, total
from platesweep.shell.straight_edges import fixed_ends, hold_for_buckling, straighten_fixed_ends
from platesweep.shell.supports import supported

Misfits = dict[tuple[int, int], float]  # by stiffener and root node


def load_scale(expected: float) -> float:
    """A power of ten that leaves the load well under critical: CalculiX can skip eigenvalues below 1."""
    return float(10.0 ** floor(log10(expected / 1.5)))


def buckling_cards(mesh: Mesh, expected: float, types: ElementTypes) -> Iterator[str]:
    scale, misfits = load_scale(expected), stiffener_misfits(mesh)
    restraints, slip = buckling_restraints(mesh, misfits)

    yield f"** alpha_cr = lowest positive eigenvalue * {scale:g}"
    yield from mesh_cards(mesh, mesh.coordinates(), types)
    yield from material_cards(mesh, layers=None, slipping=bool(misfits))
    yield from restraint_cards(restraints)
    yield from spring_cards(restraints, len(mesh.elements) + 1)
    yield from ("*STEP", "*BUCKLE", row(MODES), "*CLOAD")
    yield from (row(*dof, scale * force) for dof, force in by_dof(buckling_forces(mesh), (X, Y)).items())
    if slip:
        yield from ("*BOUNDARY", row(*slip, X, scale))


def buckling_restraints(mesh: Mesh, misfits: Misfits) -> tuple[Restraints, Dof | None]:
    """Edges that are free in their plane; and the control of the slip, if there is any."""
    # No deflection means no slope along the edge either; left free, that slope softens a thick shell.
    restraints = supported(mesh, slopes=True)
    slip, slips, longer = None, {}, {}
    if misfits or fixed_ends(mesh.drawing):
        slip = restraints.control("prescribed; the load factor that scales the stiffeners' slip")
        loaded = [mesh.drawing.loads(stiffener) for stiffener in mesh.drawing.stiffeners]
        slips = {root: {slip: misfit} for (index, root), misfit in misfits.items() if loaded[index]}
        for web in _stiffener_webs(mesh) if misfits else ():
            first, last = (misfits[web.stiffener, web.stations[end][0]] for end in (0, -1))
            longer[web.stiffener] = {slip: last - first}
    hold_for_buckling(restraints, mesh, longer)
    hold_sections(restraints, mesh)
    bear_patch(restraints, mesh)
    if slip:
        straighten_fixed_ends(restraints, mesh, slip, bare_plate_displacements(mesh))
        for web in _stiffener_webs(mesh) if misfits else ():
            _slip_root(restraints, mesh, web, slip, misfits)
    keep_sections_plane(restraints, mesh, hinged_too=False, slips=slips)
    return restraints, slip


def stiffener_misfits(mesh: Mesh) -> Misfits:
    """How far a stiffener moves along itself past the plate, when both carry their nominal stresses.

    Empty if none does.
    """
    if not _stiffener_webs(mesh):
        return {}
    drawing, plate, misfits = mesh.drawing, bare_plate_displacements(mesh), Misfits()
    for index, webs in groupby(_stiffener_webs(mesh), lambda web: web.stiffener):
        stiffener = drawing.stiffeners[index]
        along, left = axes(stiffener)
        lines = [_roots(mesh, web) for web in webs]
        # A closed section turns in plan with the plate, which moves one web ahead of the other.
        turn = np.mean([(plate[line[-1]] - plate[line[0]]) @ left for line in lines]) / stiffener.length
        roots = [root for line in lines for root in line]
        points = mesh.xyz[roots, :2]
        offsets = points - np.add(stiffener.start, stiffener.end) / 2
        strain = -sigma_x_at(drawing, points[:, 1]) / drawing.E * drawing.loads(stiffener)
        gaps = strain * (offsets @ along) - turn * (offsets @ left) - plate[roots] @ along
        misfits |= {(index, root): float(gap - gaps[0]) for root, gap in zip(roots, gaps, strict=True)}
    return misfits if max(map(abs, misfits.values())) > 1e-6 * np.abs(plate).max() else {}


def _stiffener_webs(mesh: Mesh) -> list[Web]:
    return [web for web in mesh.webs if not mesh.parts[web.stiffener].is_flange]


def _roots(mesh: Mesh, web: Web) -> list[int]:
    corners = [nodes[0] for nodes in web.stations]
    return corners[:1] + [node for pair in pairwise(corners) for node in (mesh.middle(*pair), pair[1])]


def _slip_root(restraints: Restraints, mesh: Mesh, web: Web, slip: Dof, misfits: Misfits) -> None:
    """Let the load slide a web along the plate by just enough to keep both at nominal stress.

    Otherwise an unloaded stiffener draws load from the plate, and sigma_y stretches a loaded one. The slip
    is a prescribed displacement, so it is zero in the buckling mode and the joint is rigid there.
    """
    along, left = axes(mesh.drawing.stiffeners[web.stiffener])
    riders = [(nodes[0], nodes[1], 1.0) for nodes in web.stations]
    riders += [(nodes[0], mesh.middle(nodes[0], nodes[1]), 0.5) for nodes in web.stations]
    riders += [
        (mesh.middle(near[0], far[0]), mesh.middle(near[1], far[1]), 1.0)
        for near, far in pairwise(web.stations)
    ]
    for root, node, share in riders:
        tilt = {(root, ABOUT_X): float(left[0]), (root, ABOUT_Y): float(left[1])}
        slide = {slip: share * misfits[web.stiffener, root]}
        motion = total((1, in_plan(root, along)), (float(mesh.xyz[node, 2]), tilt), (1, slide))
        restraints.follow(in_plan(node, along), motion)
