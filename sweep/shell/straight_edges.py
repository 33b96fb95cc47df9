"""What holds the plate in its plane, by the rules of `kernels.panel.in_plane`."""

from collections.abc import Iterator

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel import in_plane
from platesweep.kernels.panel.single import Panel
from platesweep.shell.mesh import Mesh
from platesweep.shell.restraints import Combination, Dof, Restraints, X, Y, total
from platesweep.shell.seams import join_ends, join_long_edges


def hold_for_buckling(restraints: Restraints, mesh: Mesh, slips: dict[int, Combination]) -> None:
    """The edges are free, but where the panel runs on."""
    if mesh.drawing.spans != "single":
        join_ends(restraints, mesh, *_lengthening(restraints, mesh.drawing, tied=False), slips)
    if mesh.drawing.bays != "single":
        join_long_edges(restraints, mesh, skewing=mesh.drawing.spans != "single")
    _stop_rigid_motion(restraints, mesh, along_x=True, along_y=True)


def hold_for_collapse(restraints: Restraints, mesh: Mesh) -> None:
    """Straight ends may turn. A straight pair of edges curves with the plate as the other pair opens."""
    d = mesh.drawing
    spans, bays, posts = d.spans != "single", d.bays != "single", in_plane.has_end_posts(d)
    straight_ends, long_edges = (
        d.straight_short and not spans,
        [] if bays else in_plane.straight_long_edges(d),
    )
    fan = (
        restraints.release(in_plane.fanning(d), "opening of the long edges")
        if straight_ends or len(long_edges) == 2
        else {}
    )
    if straight_ends or spans:
        near, far = _lengthening(restraints, d, tied=in_plane.outstanding(d) > 0)
        opening = total((1, far), (-1, near))
    elif long_edges:
        opening = {restraints.control("curvature of the long edges, times a b"): 1.0}
    if spans:
        join_ends(restraints, mesh, near, far, {})
    if bays:
        join_long_edges(restraints, mesh, skewing=spans)

    for node, outward, _, y in _edge_nodes(mesh, [0, 1] * straight_ends):
        closing = total((0.5 * (outward > 0), near), (0.5 * (outward > 0), far))
        turning, curving = outward * (y / d.b - 0.5) / 2, y * (d.b - y) / (2 * d.a * d.b)
        restraints.tie((node, X), total((1, closing), (turning, opening), (curving, fan)))
    if long_edges:
        both = len(long_edges) == 2
        widening = {restraints.control("movement of the edge y = b along y"): 1.0} if both else {}
        racking = {restraints.control("movement of the end x = a along y"): 1.0} if straight_ends else {}
        apart = {restraints.control("opening of the long edges"): 1.0} if posts and both else fan
        for node, outward, x, _ in _edge_nodes(mesh, long_edges):
            turning, curving = both * outward * (x / d.a - 0.5) / 2, x * (d.a - x) / (2 * d.a * d.b)
            motion = total((outward > 0, widening), (x / d.a, racking), (turning, apart), (curving, opening))
            restraints.tie((node, Y), motion)
    for end in (0, 1) if posts else ():
        _stand_post(restraints, mesh, end, near, far)
    _stop_rigid_motion(restraints, mesh, along_x=not straight_ends, along_y=not long_edges)


def straighten_fixed_ends(restraints: Restraints, mesh: Mesh, slip: Dof, displacements: Floats) -> None:
    """In the buckling mode only: `slip` lets them take the `displacements` that the load gives them."""
    for index in fixed_ends(mesh.drawing):
        first, *inner, last = dict.fromkeys(node for side in mesh.edge(index) for node in side)
        for node in inner:
            share = float(mesh.xyz[node, 1]) / mesh.drawing.b
            warp = float(displacements[[node, first, last], 0] @ [1, share - 1, -share])
            restraints.tie((node, X), {(first, X): 1 - share, (last, X): share, slip: warp})


def fixed_ends(drawing: Panel) -> list[int]:
    """The straight, clamped short edges. A stiffener's moment comes to the plate as a force along x."""
    if not (drawing.straight_short and any(stiffener.profile for stiffener in drawing.stiffeners)):
        return []
    return [index for index, edge in enumerate(drawing.edges[:2]) if edge.support == "clamped"]


def _lengthening(restraints: Restraints, drawing: Panel, *, tied: bool) -> tuple[Combination, Combination]:
    """Of the plate at y = 0 and at y = b. If `tied`, they keep the proportion of sigma_x."""
    near = {restraints.control("lengthening along y = 0"): 1.0}
    if drawing.bays != "single":
        return near, near
    if tied:
        return near, total((drawing.psi_x, near)) | restraints.release(
            in_plane.outstand_turn(drawing), "turn of the ends"
        )
    return near, {restraints.control("lengthening along y = b"): 1.0}


def _stand_post(restraints: Restraints, mesh: Mesh, end: int, near: Combination, far: Combination) -> None:
    """The end stretches by Poisson's ratio, and as far as sigma_y releases it."""
    d, foot = mesh.drawing, mesh.corners[2 * end]
    stretch = restraints.release(in_plane.post_stretch(d, end * d.a), "stretch of an end post")
    for node, _, _, y in _edge_nodes(mesh, [end]):
        beyond = y**2 / (2 * d.b)
        spread = total((-d.nu * (y - beyond) / d.a, near), (-d.nu * beyond / d.a, far))
        restraints.tie((node, Y), total((1, {(foot, Y): 1.0}), (1, spread), (y / d.b, stretch)))


def _stop_rigid_motion(restraints: Restraints, mesh: Mesh, *, along_x: bool, along_y: bool) -> None:
    """Whatever the edges' ties have left of it. The loads balance, so these holds carry nothing."""
    corner, across = mesh.corners[:2]
    for direction in [X] * along_x + [Y] * along_y:
        restraints.tie((corner, direction), {})
    if along_x and along_y and (mesh.drawing.spans, mesh.drawing.bays) == ("single", "single"):
        restraints.tie((across, X), {})


def _edge_nodes(mesh: Mesh, indices: list[int]) -> Iterator[tuple[int, int, float, float]]:
    """Of these edges: each node, the sign of the outward normal, x and y."""
    for index in indices:
        for node in dict.fromkeys(node for side in mesh.edge(index) for node in side):
            yield node, 1 if index % 2 else -1, float(mesh.xyz[node, 0]), float(mesh.xyz[node, 1])
