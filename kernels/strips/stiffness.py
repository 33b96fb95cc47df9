"""The section's elastic stiffness in each harmonic."""

from typing import Any

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.strips.banded import Factor, to_band
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import Q_SLOTS
from platesweep.kernels.strips.section import Held
from platesweep.kernels.strips.tables import Tables, plane_stress, strip_stiffness


def assemble(strips: Floats, rows: Ints, columns: Ints) -> Floats:
    """Sum matrices [..., strip, slot, slot] into the unknowns that `rows` and `columns` give each slot."""
    # The extra row and column catch the unused slots, numbered -1.
    matrices = np.zeros((*strips.shape[:-3], rows.max() + 2, columns.max() + 2))
    places: Any = (..., rows[:, :, None], columns[:, None])
    np.add.at(matrices, places, strips)
    return matrices[..., :-1, :-1]


def free_unknowns(batch: Batch, when_held: Ints, orders: Ints, ignored: Held = Held.NEVER) -> Flags:
    """[panel, harmonic, unknown]"""
    conditions = batch.panel["held"].astype(int)[:, None] | np.where(orders == 0, int(Held.UNIFORM), 0)
    free: Flags = conditions[..., None] & when_held & ~int(ignored) == 0
    return free


class Stiffness:
    def __init__(self, batch: Batch, tables: Tables) -> None:
        self.batch = batch
        q, membrane = batch.section.q_dofs, batch.section.membrane_dofs
        strips = strip_stiffness(tables, plane_stress(batch))
        self._bending = assemble(strips[..., :Q_SLOTS, :Q_SLOTS], q, q)
        self._coupling = assemble(strips[..., Q_SLOTS:, :Q_SLOTS], membrane, q)
        self._membrane = to_band(assemble(strips[..., Q_SLOTS:, Q_SLOTS:], membrane, membrane))

    def membrane(self, orders: Ints, ignored: Held = Held.NEVER) -> Factor:
        free = free_unknowns(self.batch, self.batch.section.membrane_held, orders, ignored)
        return Factor.of(self._at(self._membrane, orders), free)

    def condensed(self, orders: Ints) -> Floats:
        """Of the bending unknowns, with u and v following freely, as [panel, harmonic, row, column]."""
        bending = self._at(self._bending, orders)
        if not self.batch.section.topology.stiffeners:
            return bending
        relief = self.membrane(orders, Held.STRAIGHT).forward(self._at(self._coupling, orders))
        condensed: Floats = bending - relief.swapaxes(-1, -2) @ relief
        return condensed

    def _at(self, quartic: Floats, orders: Ints) -> Floats:
        wavenumbers = np.pi * orders / self.batch.panel["length"][:, None]
        values: Floats = np.einsum("pmn,npij->pmij", wavenumbers[..., None] ** np.arange(5), quartic)
        return values
