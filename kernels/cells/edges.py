"""What the plate's edges hold."""

import numpy as np

from platesweep.kernels.arrays import Flags, Ints
from platesweep.kernels.cells import layout
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.cells.ties import Form, Ties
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


def is_straight(drawing: Panel, number: int) -> bool:
    """An outstand's free edge has no neighbour to hold it."""
    if number < 2:
        return drawing.straight_short
    own, opposite = (drawing.edges[n].support == "free" for n in (number, number ^ 1))
    return drawing.straight_long and (not own or opposite)


def _has_gradient(drawing: Panel, axis: int) -> bool:
    """Whether the stress along x or along y bends the plate in its plane."""
    if axis:
        return bool(drawing.sigma_y) and drawing.psi_y != 1
    return (bool(drawing.sigma_x) and drawing.psi_x != 1) or bool(
        drawing.patch and drawing.patch.edges != "both"
    )


def end_turn(plate: Surface, end: int) -> Form:
    """The mean of du/dy over a short edge."""
    return Form(plate.u[end, [[0, -1]]], np.array([[-1, 1]]) / plate.across.nodes[-1])


def keep_parallel(ties: Ties, drawing: Panel, plate: Surface) -> None:
    """Opposite straight edges close evenly under a uniform stress, as the Eurocode's curves assume."""
    for axis, normal in enumerate((plate.u, plate.v)):
        if all(is_straight(drawing, 2 * axis + n) for n in (0, 1)) and not _has_gradient(drawing, axis):
            ties.tie(normal[-1, -1:], Form(normal[[[0, -1, 0]], [[-1, 0, 0]]], np.array([[1.0, 1, -1]])))


def keep_straight(ties: Ties, drawing: Panel, plate: Surface, number: int) -> None:
    """The edge may move and turn in the plane. Under a stress gradient it curves with the whole plate."""
    normal, other = (plate.u, plate.v) if number < 2 else (plate.v.T, plate.u.T)
    edge, line = normal[-(number % 2)], edge_line(plate, number)
    at, length = line.continuous_points, line.nodes[-1]
    share = at / length
    weights = np.stack([1 - share, share], axis=1)
    form = Form(np.broadcast_to(edge[[0, -1]], weights.shape), weights)
    if _has_gradient(drawing, axis=int(number < 2)):
        curvature = np.array([1, -1, -1, 1]) * drawing.t**2 / (drawing.a * drawing.b)
        corners = np.broadcast_to(other[[0, 0, -1, -1], [0, -1, 0, -1]], (len(at), 4))
        form += Form(corners, np.outer(at * (length - at) / 2, curvature))
    ties.tie(edge[1:-1], form.through(line.from_samples())[np.arange(1, len(edge) - 1)])
