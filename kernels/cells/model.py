"""A structure as the numbers that a backend works on: cells, and a matrix from unknowns to their slots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.cells.sparse import starts_of, terms_of
from platesweep.kernels.cells.structure import Structure
from platesweep.kernels.cells.surfaces import SLOTS, U, slots
from platesweep.kernels.panel.parts import flange_spread

GAUGE = 2  # plastic strain is averaged over at least this many thicknesses


@dataclass(frozen=True)
class Cells(Rows):
    half_length: Floats
    half_width: Floats
    thickness: Floats
    strength: Floats
    residual: Floats  # the welding stress along it, tension positive
    spring: Floats  # against its sway
    gauged: Floats  # the share of a point's plastic strain that counts


@dataclass(frozen=True)
class Model:
    structure: Structure
    cells: Cells
    gather: csr_array  # [cell and slot, unknown]
    coefficients: csr_array  # [coefficient, unknown]
    free: Ints  # each unknown's own coefficient
    place: Ints  # [axis, cell]: the plate's cell that it stands on
    first: list[int]  # each surface's first cell, and the count

    @property
    def modulus(self) -> float:
        return self.structure.drawing.E / self.structure.drawing.fy

    @property
    def poisson(self) -> float:
        return self.structure.drawing.nu

    @cached_property
    def in_plane(self) -> Flags:
        """The unknowns that bend no cell and stretch no spring."""
        bends = np.tile(np.arange(SLOTS) < U, len(self.cells))
        in_plane = np.ones(len(self.free), bool)
        in_plane[self.gather.indices[np.repeat(bends, np.diff(self.gather.indptr))]] = False
        return in_plane

    @cached_property
    def _scatter(self) -> csc_array:
        return self.gather.T

    def forces(self, on_slots: Floats) -> Floats:
        on_unknowns: Floats = self._scatter @ on_slots.ravel()
        return on_unknowns


def make_model(structure: Structure) -> Model:
    surfaces, plate = structure.surfaces, structure.plate
    first = np.cumsum([0, *map(len, surfaces)]).tolist()
    coefficients = structure.ties.resolved()
    shapes = {lines: slots(*lines) for lines in {(each.along, each.across) for each in surfaces}}
    index = np.concatenate([each.coefficients[shapes[each.along, each.across][0]] for each in surfaces])
    scale = np.concatenate([shapes[each.along, each.across][1] for each in surfaces])
    terms, counts = terms_of(coefficients.indptr, index)
    weights, unknowns = coefficients.data[terms] * scale.repeat(counts), coefficients.indices[terms]
    gather = csr_array((weights, unknowns, starts_of(counts)), (len(index), coefficients.shape[1]))

    x, y = [plate.per_cell(plate.along.middle)], [plate.per_cell(1.0, plate.across.middle)]
    for member, wall in structure.walls:
        inside = (
            0.99 * wall.origin[0] * wall.is_web
        )  # a closed stiffener stands on the cells between its feet
        at_x, at_y = member.position(member.line.middle, inside)
        x.append(wall.surface.per_cell(at_x))
        y.append(wall.surface.per_cell(at_y))
    x += [spring.x for spring in structure.springs]
    y += [spring.y for spring in structure.springs]
    place = np.stack([plate.along.locate(np.concatenate(x))[0], plate.across.locate(np.concatenate(y))[0]])
    free = np.flatnonzero(structure.ties.free)
    return Model(structure, _cells(structure, first), gather, coefficients, free, place, first)


def _cells(structure: Structure, first: list[int]) -> Cells:
    surfaces, plate, drawing, counts = structure.surfaces, structure.plate, structure.drawing, np.diff(first)
    half_length = np.concatenate([each.per_cell(each.along.half) for each in surfaces])
    half_width = np.concatenate([each.per_cell(1.0, each.across.half) for each in surfaces])
    thickness = np.repeat([float(each.thickness) for each in surfaces], counts)
    residual, spring = np.zeros((2, first[-1]))
    if drawing.residual_ratio:
        y = plate.across.middle * drawing.t
        welded = sum((low < y) & (y < high) for low, high in drawing.tension_blocks)
        residual[: len(plate)] = plate.per_cell(1.0, np.where(welded, 1, -drawing.residual_ratio))
    for each, start in zip(reversed(structure.springs), first[-2::-1], strict=False):
        spring[start : start + len(each.surface)] = each.stiffness
    # A girder's web is crushed about as deep as its flange spreads a load, though without hardening a fine
    # mesh gathers that strain in one row of points.
    gauge = np.maximum(GAUGE * thickness, max(flange_spread(drawing) / drawing.t, 1e-9))
    # An outer Gauss point stands for 0.35 of the half-width.
    gauged = np.minimum(0.35 * np.minimum(half_length, half_width) / gauge, 1)
    strength = np.repeat([float(each.strength) for each in surfaces], counts)
    return Cells(half_length, half_width, thickness, strength, residual, spring, gauged)
