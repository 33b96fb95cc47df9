"""Deflected shapes of a cell model: their size, their values at any point, and the same on another mesh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.basis import Line
from platesweep.kernels.cells.model import Model
from platesweep.kernels.cells.surfaces import Surface
from platesweep.kernels.failure import Movements

_SAMPLES = np.linspace(-1, 1, 9)[:-1]


def _sampled(line: Line) -> Floats:
    return np.append(line.middle[:, None] + line.half[:, None] * _SAMPLES, line.nodes[-1])


def _largest(values: Floats) -> Floats:
    largest: Floats = np.abs(values).reshape(len(values), -1).max(axis=1)
    return largest


@dataclass(frozen=True)
class Shapes:
    model: Model
    unknowns: Floats  # [shape, unknown]

    @cached_property
    def coefficients(self) -> Floats:
        coefficients: Floats = (self.model.coefficients @ self.unknowns.T).T
        return coefficients

    @cached_property
    def _plate(self) -> Floats:
        plate = self.model.structure.plate
        return plate.deflection(self.coefficients, _sampled(plate.along), _sampled(plate.across))

    @cached_property
    def _sizes(self) -> tuple[Movements, Floats]:
        plate = largest = _largest(self._plate)
        lift = tip = bow = np.zeros(len(plate))
        for member in self.model.structure.members:
            along = member.line.smooth_matrix(_sampled(member.line))
            lift = np.maximum(
                lift, _largest(np.mean([f.lift(self.coefficients) for f in member.feet], axis=0) @ along.T)
            )
            for wall in member.walls:
                across = _sampled(wall.surface.across)
                w = along @ self.coefficients[:, wall.surface.w] @ wall.surface.across.smooth_matrix(across).T
                sway = self.coefficients[:, wall.surface.sway] @ along.T
                largest = np.maximum(largest, np.sqrt(_largest(w**2 + sway[..., None] ** 2)))
                chord = w[..., :1] + (w[..., -1:] - w[..., :1]) * (across - across[0]) / np.ptp(across)
                bow = np.maximum(bow, _largest(w - chord))
                if wall.is_web:
                    tip = np.maximum(tip, _largest(w[..., -1] - w[..., 0]))
        return Movements(plate, lift, tip, bow), largest

    @property
    def movements(self) -> Movements:
        return self._sizes[0]

    def to_unit_size(self) -> Floats:
        """Factors that make the largest displacement 1, with a sign that backends and meshes agree on."""
        plate = self.model.structure.plate
        x, y = (
            np.exp(-1.3 * at / at[-1]) * np.gradient(at) for at in map(_sampled, (plate.along, plate.across))
        )
        sign = np.where(self._plate @ y @ x < 0, -1, 1)
        factors: Floats = sign / np.where(self._sizes[1] > 0, self._sizes[1], np.inf)
        return factors

    def on(self, other: Model) -> Floats:
        """The coefficients of the same deflections in another model of the drawing."""
        coefficients = np.zeros((len(self.unknowns), other.coefficients.shape[0]))
        for old, new in zip(self.model.structure.surfaces, other.structure.surfaces, strict=True):
            if old.thickness:
                along = old.along.smooth_matrix(*new.along.smooth_points)
                across = old.across.smooth_matrix(*new.across.smooth_points)
                coefficients[:, new.w] = along @ self.coefficients[:, old.w] @ across.T
        return coefficients


@dataclass(frozen=True)
class Shape:
    model: Model
    unknowns: Floats

    def displacement(
        self, x: Floats, y: Floats, z: Floats, stiffener: int | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """In mm, of points of the plate or of one stiffener's walls: what bending moves them by."""
        structure, shape = self.model.structure, np.broadcast(x, y, z).shape
        t, coefficients = structure.drawing.t, self.model.coefficients @ self.unknowns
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
