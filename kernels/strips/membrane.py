"""The in-plane problem: u and v in every harmonic, and four mean strains.

Its unknowns are scaled to unit elastic stiffness, and measured from the elastic relief of the strain that the
deflection causes. The first mean strain is the shortening on which the load works; it is not relieved.
Fields are [panel, component, strip, point, station].
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.strips import harmonics
from platesweep.kernels.strips.banded import Factor
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import U_SLOTS
from platesweep.kernels.strips.tables import Tables, plane_stress

MEANS = 4
# With free edges u and v can all but make a uniform shear, and its relief would be unbounded.
SHEAR_MARGIN = 1.02


@cache
def _waves(stations: int) -> Floats:
    """[component, 1, harmonic, station]"""
    orders, x = np.arange(stations), harmonics.midpoints(stations)
    return np.stack([harmonics.cosines(orders, x)] * 2 + [harmonics.sines(orders, x)])[:, None]


def scatter(slots: Floats, dofs: Ints) -> Floats:
    """[panel, strip, slot, column] summed into [panel, unknown, column]."""
    summing = dofs.ravel() == np.arange(dofs.max() + 1)[:, None]
    total: Floats = summing @ slots.reshape(len(slots), dofs.size, -1)
    return total


def hooke(law: Floats, strain: Floats) -> Floats:
    return (law @ strain.reshape(len(strain), 3, -1)).reshape(strain.shape)


@dataclass(frozen=True)
class Membrane(Rows):
    band: Floats
    free: Flags
    law: Floats
    area: Floats  # scaled so that the flat elastic panel shortens by its load factor
    wavenumbers: Floats  # [panel, 1, 1, 1, harmonic]
    plain: Floats  # [panel, component, strip, point, slot]: the strain of u and v
    derived: Floats  # the same, times the wavenumber
    means: Floats  # [panel, mean, component, strip, point]: unit strains, the load's direction first
    shear: Floats  # [panel, mean]: the uniform shear in terms of those
    coupling: Floats  # [panel, harmonic, unknown]: the uniform shear in u and v, which is taken out of them

    @classmethod
    def of(cls, batch: Batch, tables: Tables, factor: Factor) -> Self:
        law, stations = plane_stress(batch), factor.band.shape[1]
        nu, sigma_y, tau = (batch.panel[name][:, None, None] for name in ("poisson", "sigma_y", "tau"))
        area, plate, zero = tables.area, tables.plate, np.zeros_like(tables.area)
        lever = tables.y - (area * tables.y).sum(axis=(1, 2), keepdims=True) / area.sum(
            axis=(1, 2), keepdims=True
        )
        strains = [
            (zero + 1, zero - nu, zero),
            (lever, -nu * lever, zero),
            (zero, plate, zero),
            (zero, zero, plate),
        ]
        means = np.moveaxis(np.array(strains), 2, 0)
        nominal = np.stack([-tables.sigma_x, -sigma_y * plate, tau * plate], axis=1)
        stiffness = np.einsum("pmisg,pij,pmjsg,psg->pm", means, law, means, area)
        work = np.einsum("pmisg,pisg,psg->pm", means, nominal, area)
        compliance = (work**2 / stiffness).sum(axis=1, keepdims=True)
        unit = np.sqrt(compliance / stiffness)
        load = work * unit / compliance
        turn = np.linalg.qr(load[..., None], mode="complete").Q
        turn[:, :, 0] = load

        plain, derived = np.zeros((2, len(batch), 3, *area.shape[1:], batch.section.membrane_dofs.shape[1]))
        derived[:, 0, ..., :U_SLOTS], plain[:, 2, ..., :U_SLOTS] = tables.u, tables.uy
        plain[:, 1, ..., U_SLOTS:], derived[:, 2, ..., U_SLOTS:] = tables.vy, -tables.v
        wavenumbers = np.pi * np.arange(stations) / batch.panel["length"][:, None, None, None, None]
        membrane = cls(
            factor.band / np.sqrt(compliance)[..., None, None],
            factor.free,
            law,
            area / compliance[..., None],
            wavenumbers,
            plain,
            derived,
            np.einsum("pmn,pm,pmisg->pnisg", turn, unit, means),
            turn[:, 3],
            np.zeros(factor.free.shape),
        )
        uniform = hooke(law, unit[:, 3, None, None, None] * means[:, 3])[..., None].repeat(stations, axis=-1)
        return replace(membrane, coupling=membrane._work(uniform, batch.section.membrane_dofs)[0])

    def relieve(
        self, stress: Floats, dofs: Ints, waves: Floats, means: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The stress less its own relief and plus the unknowns' stress, and its forces on the unknowns."""
        forces, mean_forces = self._work(stress, dofs)
        forces -= self._times_coupling((mean_forces * self.shear).sum(axis=1))
        along = self._dot_coupling(forces) / (SHEAR_MARGIN - self._dot_coupling(self.coupling))
        waves = waves - forces - self._times_coupling(along)
        means = means - mean_forces * (np.arange(MEANS) > 0) - self._dot_coupling(waves)[:, None] * self.shear

        slots = Factor(self.band, self.free).backward(waves).swapaxes(1, 2)[:, None, dofs]
        strain = (self.plain @ slots + self.wavenumbers * (self.derived @ slots)) @ _waves(stress.shape[-1])
        strain += np.einsum("pm,pmisg->pisg", means, self.means)[..., None]
        return stress + hooke(self.law, strain), forces, mean_forces

    def _work(self, stress: Floats, dofs: Ints) -> tuple[Floats, Floats]:
        stations = stress.shape[-1]
        weighted = stress * self.area[:, None, ..., None]
        spectrum = weighted @ _waves(stations).swapaxes(-1, -2) / stations
        slots = self.plain.swapaxes(-1, -2) @ spectrum + self.derived.swapaxes(-1, -2) @ (
            self.wavenumbers * spectrum
        )
        forces = Factor(self.band, self.free).forward(scatter(slots.sum(axis=1), dofs).swapaxes(1, 2))
        return forces, np.einsum("pmisg,pisg->pm", self.means, weighted.mean(axis=-1))

    def _dot_coupling(self, waves: Floats) -> Floats:
        product: Floats = np.einsum("pmi,pmi->p", waves, self.coupling)
        return product

    def _times_coupling(self, factor: Floats) -> Floats:
        return factor[:, None, None] * self.coupling
