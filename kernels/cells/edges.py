"""What the plate's edges hold."""

from collections.abc import Callable

import numpy as np

from platesweep.kernels.arrays import Flags, Ints
from platesweep.kernels.cells import layout
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import Form, Ties
from platesweep.kernels.panel import in_plane
from platesweep.kernels.panel.in_plane import Release
from platesweep.kernels.panel.single import Panel


def edge_line(plate: Surface, number: int) -> Line:
    return plate.across if number < 2 else plate.along


def edge_coefficients(plate: Surface, number: int) -> tuple[Ints, Ints]:
    """Of the deflection along an edge, and of the slope across it."""
    w = plate.w if number < 2 else plate.w.T
    return (w[-2], w[-1]) if number % 2 else (w[0], w[1])


def within_extent(drawing: Panel, plate: Surface, number: int) -> Flags:
    """Which of the cells along an edge have its support or spring."""
    start, stop = layout.extent(drawing, number)
    middle = edge_line(plate, number).middle * drawing.t
    return (start < middle) & (middle < stop)


def supported(drawing: Panel, plate: Surface, number: int) -> Ints:
    """The coefficients that an edge holds."""
    support, within = drawing.edges[number].support, within_extent(drawing, plate, number)
    (deflection, slope), cells = edge_coefficients(plate, number), edge_line(plate, number).smooth_cells
    held = (
        deflection[cells[~within] if support == "free" else cells],
        slope[cells[within & (support == "clamped")]],
    )
    return np.concatenate(held, axis=None)


def stop_rigid_motion(ties: Ties, plate: Surface) -> None:
    """In the plane, where the loads balance each other."""
    ties.hold(np.array([plate.u[0, 0], plate.v[0, 0], plate.v[-1, 0]]))


def end_turn(plate: Surface, end: int) -> Form:
    """The mean of du/dy over a short edge."""
    return Form(plate.u[end, [[0, -1]]], np.array([[-1, 1]]) / plate.across.nodes[-1])


def hold_in_plane(ties: Ties, drawing: Panel, plate: Surface, freed: Callable[[Release], Form]) -> None:
    """The edges on a collapse path. `freed` gives the movement that a release allows.

    Straight ends are free to turn. A straight pair of edges curves with the plate as the other pair opens.
    """
    long_edges, ends = in_plane.straight_long_edges(drawing), [0, 1] * drawing.straight_short
    posts = in_plane.has_end_posts(drawing)
    if ends and in_plane.outstanding(drawing):
        # The ends shorten in the proportion of sigma_x: u(a, b) - u(0, b) = psi_x (u(a, 0) - u(0, 0)).
        nominal = Form(plate.u[[[0, -1, 0]], [[-1, 0, 0]]], np.array([[1, drawing.psi_x, -drawing.psi_x]]))
        ties.tie(plate.u[-1, -1:], nominal + freed(in_plane.outstand_turn(drawing)))
    if ends or len(long_edges) == 2:
        fan = freed(in_plane.fanning(drawing))
        if len(long_edges) == 2 and not posts:
            ties.tie(
                plate.v[-1, -1:], Form(plate.v[[[0, -1, 0]], [[-1, 0, 0]]], np.array([[1.0, 1, -1]])) + fan
            )
        for number in ends:
            keep_straight(ties, plate, number, fan)
    if long_edges:
        # The corners of ends that warp would be point supports, so there the curvature is left free.
        corners = Form(plate.u[[[0, 0, -1, -1]], [[0, -1, 0, -1]]], np.array([[1.0, -1, -1, 1]]))
        opening = corners if ends else Form.of(ties.new(1))
        for number in long_edges:
            keep_straight(ties, plate, number, opening)
    if posts:
        for end, x in ((0, 0.0), (-1, drawing.a)):
            _stand_post(ties, drawing, plate, end, freed(in_plane.post_stretch(drawing, x)))


def keep_straight(ties: Ties, plate: Surface, number: int, opening: Form | None = None) -> None:
    """The edge may move and turn in the plane, and curves so as to stay square to the other pair of edges.

    Those are further apart at one end than at the other by `opening`.
    """
    edge, line = (plate.u if number < 2 else plate.v.T)[-(number % 2)], edge_line(plate, number)
    at, length = line.continuous_points, line.nodes[-1]
    weights = np.stack([1 - at / length, at / length], axis=1)
    form = Form(np.broadcast_to(edge[[0, -1]], weights.shape), weights)
    if opening is not None:
        area = plate.along.nodes[-1] * plate.across.nodes[-1]
        form += at * (length - at) / (2 * area) * opening[np.zeros(len(at), int)]
    ties.tie(edge[1:-1], form.through(line.from_samples)[1:-1])


def _stand_post(ties: Ties, drawing: Panel, plate: Surface, end: int, stretch: Form) -> None:
    """v along the end is v(0) less nu times the integral of the mean strain along x, plus `stretch`."""
    line, edge = plate.across, plate.v[end]
    at, rows = line.continuous_points, np.zeros(len(edge), int)
    far = at**2 / (2 * line.nodes[-1])
    weights = -drawing.nu / plate.along.nodes[-1] * np.stack([far - at, -far, at - far, far], axis=1)
    spread = Form(np.broadcast_to(plate.u[[0, 0, -1, -1], [0, -1, 0, -1]], weights.shape), weights)
    form = Form.of(edge[rows]) + spread + at / at[-1] * stretch[rows]
    ties.tie(edge[1:], form.through(line.from_samples)[1:])
