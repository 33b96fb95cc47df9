"""The section's elastic stiffness in each harmonic."""

from typing import Any

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.strips.banded import Factor, to_band
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import Q_SLOTS
from platesweep.kernels.strips.section import Held
from platesweep.kernels.strips.tables import Tables, plane_stress, strip_stiffness
from platesweep.kernels.strips.waves import Waves


def assemble(strips: Floats, rows: Ints, columns: Ints) -> Floats:
    """Sum matrices [..., strip, slot, slot] into the unknowns that `rows` and `columns` give each slot."""
    # The extra row and column catch the unused slots, numbered -1.
    matrices = np.zeros((*strips.shape[:-3], rows.max() + 2, columns.max() + 2))
    places: Any = (..., rows[:, :, None], columns[:, None])
    np.add.at(matrices, places, strips)
    return matrices[..., :-1, :-1]


def free_unknowns(held: Ints, when_held: Ints, orders: Floats | Ints, in_uniform: int = 0) -> Flags:
    """[panel, harmonic, unknown], under each panel's conditions and in harmonic 0 some more."""
    conditions = held[:, None] | np.where(orders == 0, in_uniform, 0)
    return np.asarray(conditions[..., None] & when_held == 0)


class Stiffness:
    def __init__(self, batch: Batch, tables: Tables) -> None:
        self.batch, self.held = batch, batch.panel["held"].astype(int)
        q, membrane = batch.section.q_dofs, batch.section.membrane_dofs
        strips = strip_stiffness(tables, plane_stress(batch))
        self._bending = assemble(strips[..., :Q_SLOTS, :Q_SLOTS], q, q)
        self._coupling = assemble(strips[..., Q_SLOTS:, :Q_SLOTS], membrane, q)
        self._membrane = to_band(assemble(strips[..., Q_SLOTS:, Q_SLOTS:], membrane, membrane))

    def membrane(self, waves: Waves) -> Factor:
        """Of the in-plane unknowns on a path."""
        in_uniform = Held.UNIFORM if waves.periodic else Held.UNIFORM | Held.BETWEEN_ENDS
        free = free_unknowns(self.held, self.batch.section.membrane_held, waves.orders, int(in_uniform))
        return Factor.of(self._at(self._membrane, waves.orders), free)

    def condensed(self, waves: Waves, springs: Floats) -> Floats:
        """Of the bending unknowns, with u and v following freely, as [panel, harmonic, row, column]."""
        section, orders = self.batch.section, waves.factorised_orders
        bending = self._at(self._bending, orders) + springs[:, None, None] * np.eye(springs.shape[1])
        if len(section.places) == section.plate_strips:
            return np.asarray(bending)
        free = free_unknowns(self.held & int(Held.ALWAYS), section.membrane_held, orders)
        free &= orders[:, None] != 0
        relief = Factor.of(self._at(self._membrane, orders), free).forward(self._at(self._coupling, orders))
        return np.asarray(bending - relief.swapaxes(-1, -2) @ relief)

    def _at(self, quartic: Floats, orders: Floats | Ints) -> Floats:
        wavenumbers = np.pi * orders / self.batch.panel["length"][:, None]
        values: Floats = np.einsum("pmn,npij->pmij", wavenumbers[..., None] ** np.arange(5), quartic)
        return values


def frame_directions(shapes: Floats) -> Floats:
    """The scaled unknowns that move the frames, as orthonormal columns for the even and the odd harmonics.

    `shapes` is L^-T, as [harmonic, free unknown, scaled unknown]. A frame holds the sum over either kind.
    """
    kinds = shapes.reshape(-1, 2, *shapes.shape[1:]).transpose(1, 0, 3, 2)
    return np.asarray(np.linalg.qr(kinds.reshape(2, -1, shapes.shape[1])).Q)


def held_at_frames(scaled: Floats, directions: Floats) -> Floats:
    """`scaled` is [..., harmonic, scaled unknown], and `directions` may have the same leading axes."""
    kinds = scaled.reshape(*scaled.shape[:-2], -1, 2, scaled.shape[-1]).swapaxes(-2, -3)
    flat = kinds.reshape(*kinds.shape[:-2], -1, 1)
    held = flat - directions @ (directions.swapaxes(-1, -2) @ flat)
    return np.asarray(held.reshape(kinds.shape).swapaxes(-2, -3).reshape(scaled.shape))
