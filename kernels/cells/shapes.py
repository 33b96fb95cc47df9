"""Deflected shapes of a cell model: their size, their values at any point, and the same on another mesh."""

from collections import defaultdict
from functools import cache

import numpy as np

from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.model import Model
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.discretisation import Movements


def _largest(values: Floats) -> Floats:
    largest: Floats = np.abs(values).reshape(len(values), -1).max(axis=1)
    return largest


def coefficients_of(model: Model, unknowns: Floats) -> Floats:
    """From [shape, unknown] to [shape, coefficient]."""
    return np.asarray((model.coefficients @ unknowns.T).T)


def _on_samples(along: Line, across: Line, coefficients: Floats) -> tuple[Floats, Floats]:
    """w from [shape, ..., along, across], and its largest slope along."""
    w = along.smooth_at_samples @ coefficients @ across.smooth_at_samples.T
    steps = along.samples[1:, None] - along.samples[:-1, None]
    return w, _largest((w[..., 1:, :] - w[..., :-1, :]) / steps)


def plate_deflections(model: Model, unknowns: Floats) -> Floats:
    """At the Gauss points, as [shape, y, x]."""
    plate = model.structure.plate
    w = (
        plate.along.smooth_at_gauss
        @ coefficients_of(model, unknowns)[:, plate.w]
        @ plate.across.smooth_at_gauss.T
    )
    return w.swapaxes(1, 2)


def movements(model: Model, unknowns: Floats) -> Movements:
    coefficients, surface = coefficients_of(model, unknowns), model.structure.plate
    w, slope = _on_samples(surface.along, surface.across, coefficients[:, surface.w])
    plate = largest = _largest(w)
    lift = tip = bow = np.zeros(len(plate))
    for member in model.structure.members:
        lifted = sum(foot.lift(coefficients) for foot in member.feet) @ member.line.smooth_at_samples.T
        lift = np.maximum(lift, _largest(lifted) / len(member.feet))
    alike = defaultdict(list)
    for _, wall in model.structure.walls:
        alike[wall.surface.along, wall.surface.across, wall.is_web].append(wall.surface)
    for (along, across, is_web), walls in alike.items():
        w, steepest = _on_samples(along, across, coefficients[:, np.array([each.w for each in walls])])
        sway = coefficients[:, np.array([each.sway for each in walls])] @ along.smooth_at_samples.T
        largest = np.maximum(largest, np.sqrt(_largest(w**2 + sway[..., None] ** 2)))
        slope, leaning = np.maximum(slope, steepest), w[..., -1:] - w[..., :1]
        shares = (across.samples - across.nodes[0]) / (across.nodes[-1] - across.nodes[0])
        bow = np.maximum(bow, _largest(w - w[..., :1] - leaning * shares))
        tip = np.maximum(tip, is_web * _largest(leaning))
    return Movements(largest, slope, plate, lift, tip, bow)


def adopt(model: Model, source: Model, unknowns: Floats, tilt: float) -> Floats:
    """The same deflections in another model of the panel, times 1 + tilt cos(pi x / a)."""

    @cache
    def transfer(old: Line, new: Line, tilt: float) -> Floats:
        at, is_slope = new.smooth_points
        return np.asarray(old.smooth_matrix(at, is_slope) * (1 + tilt * np.cos(np.pi * at / at[-1]))[:, None])

    given = coefficients_of(source, unknowns)
    coefficients = np.zeros((len(unknowns), model.coefficients.shape[0]))
    # Either may end with springs that the other lacks.
    for old, new in zip(source.structure.surfaces, model.structure.surfaces, strict=False):
        if old.thickness:
            along, across = transfer(old.along, new.along, tilt), transfer(old.across, new.across, 0)
            coefficients[:, new.w] = along @ given[:, old.w] @ across.T
    return coefficients[:, model.free]


def twist(model: Model) -> Floats:
    """Open neighbours lean opposite ways by 1 radian at mid-length."""
    coefficients, stiffeners = np.zeros(model.coefficients.shape[0]), len(model.structure.drawing.stiffeners)
    members = [each for each in model.structure.members[:stiffeners] if each.walls and len(each.feet) == 1]
    for number, member in enumerate(sorted(members, key=lambda each: (-each.direction[0], each.start[::-1]))):
        at, is_slope = member.line.smooth_points
        phase, lean = np.pi * at / at[-1], -((-1) ** number)
        along = lean * np.where(is_slope, np.pi / at[-1] * np.cos(phase), np.sin(phase))
        for wall in member.walls:
            across, is_slope = wall.surface.across.smooth_points
            coefficients[wall.surface.w] = np.outer(
                along, np.where(is_slope, 1, across - across[3 * wall.joined[0]])
            )
    return coefficients[model.free]


def wall_unknowns(model: Model) -> Flags:
    members = [each for each in model.structure.members if each.walls]
    bending = (np.concatenate([wall.surface.w for wall in each.walls], axis=None) for each in members)
    return np.array([np.isin(model.free, each) for each in bending], bool)


def plate_stresses(model: Model, stresses: Floats, x: Floats, y: Floats) -> Floats:
    """From [cell, component, point] to [component, y, x]."""
    plate = model.structure.plate
    at_points = stresses[: len(plate)].reshape(len(plate.along), len(plate.across), 3, 4, 4)
    at_points = at_points.transpose(2, 1, 4, 0, 3).reshape(3, 4 * len(plate.across), -1)
    return np.asarray(_between_points(plate.across, y) @ at_points @ _between_points(plate.along, x).T)


def _between_points(line: Line, at: Floats) -> Floats:
    """[point, Gauss point]: linear interpolation, which cannot overshoot the yield stress."""
    points = line.gauss.ravel()
    return np.stack([np.interp(at, points, unit) for unit in np.eye(len(points))], axis=1)


def displacement(
    model: Model, unknowns: Floats, x: Floats, y: Floats, z: Floats, stiffener: int | None
) -> tuple[Floats, Floats, Floats]:
    """In mm, of points of the plate or of one stiffener's walls: what bending moves them by."""
    structure, shape = model.structure, np.broadcast(x, y, z).shape
    t, coefficients = structure.drawing.t, model.coefficients @ unknowns
    x, y, z = (np.broadcast_to(value, shape).ravel() / t for value in (x, y, z))
    if stiffener is None or not structure.members[stiffener].walls:
        return (
            np.zeros(shape),
            np.zeros(shape),
            t * _at(structure.plate, coefficients, x, y)[0].reshape(shape),
        )

    member = structure.members[stiffener]
    (c, s), x, y = member.direction, x - member.start[0], y - member.start[1]
    along, lateral = c * x + s * y, c * y - s * x
    distances, moved = [], []
    for wall in member.walls:
        (p, q), dy, dz = wall.direction, lateral - wall.origin[0], z - wall.origin[1]
        across, nodes = p * dy + q * dz, wall.surface.across.nodes
        distances.append(np.hypot(across - np.clip(across, nodes[0], nodes[-1]), p * dz - q * dy))
        w, sway = _at(wall.surface, coefficients, along, across)
        moved.append([p * sway - q * w, q * sway + p * w])
    sideways, lift = t * np.array(moved)[np.argmin(distances, axis=0), :, np.arange(len(x))].T
    return (-s * sideways).reshape(shape), (c * sideways).reshape(shape), lift.reshape(shape)


def _at(surface: Surface, coefficients: Floats, along: Floats, across: Floats) -> tuple[Floats, Floats]:
    """w and the sway."""
    rows = surface.along.smooth_matrix(along)
    w = (rows @ coefficients[surface.w] * surface.across.smooth_matrix(across)).sum(axis=1)
    return w, rows @ coefficients[surface.sway]
