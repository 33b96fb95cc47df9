"""The in-plane problem: u and v in every harmonic, and four mean strains.

Its unknowns are scaled to unit elastic stiffness, and measured from the elastic relief of the strain that the
deflection causes. With B their strains and C Hooke's law, the relief of a stress s is -C B (B' s).
The mean strains along the load make the shortening, which is not relieved.
Fields are [panel, component, strip, point, station].
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.strips.banded import Factor
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import U_SLOTS
from platesweep.kernels.strips.tables import Tables, plane_stress
from platesweep.kernels.strips.waves import Waves

MEANS = 4
# With free edges u and v can all but make a uniform shear, and its relief would be unbounded.
SHEAR_MARGIN = 1.02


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
    means: Floats  # [panel, mean, component, strip, point]: unit strains; the last is the uniform shear
    direction: Floats  # [panel, mean]: of the load; zero under a pressure alone
    waves: Floats  # [panel, component, 1, harmonic, station]
    coupling: Floats  # [panel, harmonic, unknown]: the uniform shear in u and v, which is taken out of them

    @classmethod
    def of(cls, batch: Batch, tables: Tables, factor: Factor, waves: Waves, given: Floats) -> Self:
        """`given` is the compliance of the panels that have no load in their plane."""
        law, stations, turns = plane_stress(batch), len(waves), np.isnan(batch.panel["outstand"])
        stretch = 1 + np.nan_to_num(batch.panel["outstand"])[:, None, None] * tables.y
        nu, sigma_y, tau = (batch.panel[name][:, None, None] for name in ("poisson", "sigma_y", "tau"))
        area, plate, zero = tables.area, tables.plate, np.zeros_like(tables.area)
        lever = tables.y - (area * tables.y).sum(axis=(1, 2), keepdims=True) / area.sum(
            axis=(1, 2), keepdims=True
        )
        strains = [
            (stretch, -nu * stretch, zero),
            (lever, -nu * lever, zero),
            (zero, plate, zero),
            (zero, zero, plate),
        ]
        means = np.moveaxis(np.array(strains), 2, 0)
        nominal = np.stack([-tables.sigma_x, -sigma_y * plate, tau * plate], axis=1)
        stiffness = np.einsum("pmisg,pij,pmjsg,psg->pm", means, law, means, area)
        work = np.einsum("pmisg,pisg,psg->pm", means, nominal, area)
        stiffness[~turns, 1] = np.inf  # an outstand bends only in proportion to its stretch
        compliance = (work**2 / stiffness).sum(axis=1, keepdims=True)
        compliance += (given * batch.panel["pressure_alone"])[:, None]
        unit = np.sqrt(compliance / stiffness)
        along = np.stack([waves.cosines(waves.stations)] * 2 + [waves.sines(waves.stations)])[:, None]

        plain, derived = np.zeros((2, len(batch), 3, *area.shape[1:], batch.section.membrane_dofs.shape[1]))
        derived[:, 0, ..., :U_SLOTS], plain[:, 2, ..., :U_SLOTS] = tables.u, tables.uy
        plain[:, 1, ..., U_SLOTS:], derived[:, 2, ..., U_SLOTS:] = tables.vy, -tables.v
        wavenumbers = np.pi * waves.orders / batch.panel["length"][:, None, None, None, None]
        membrane = cls(
            factor.band / np.sqrt(compliance)[..., None, None],
            factor.free,
            law,
            area / compliance[..., None],
            wavenumbers,
            plain,
            derived,
            unit[..., None, None, None] * means,
            work * unit / compliance,
            np.broadcast_to(along, (len(batch), *along.shape)),
            np.zeros(factor.free.shape),
        )
        uniform = hooke(law, unit[:, 3, None, None, None] * means[:, 3])[..., None].repeat(stations, axis=-1)
        return replace(membrane, coupling=membrane._work(uniform, batch.section.membrane_dofs)[0])

    def relieve(
        self, stress: Floats, dofs: Ints, waves: Floats, means: Floats, shortening: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The stress less its own relief and plus the unknowns' stress, and its forces on the unknowns."""
        forces, mean_forces = self._work(stress, dofs)
        forces -= self._times_coupling(mean_forces[:, 3])
        along = self._dot_coupling(forces) / (SHEAR_MARGIN - self._dot_coupling(self.coupling))
        waves = waves - forces - self._times_coupling(along)
        means = self.across_load(means - mean_forces) + shortening[:, None] * self.direction
        means[:, 3] -= self._dot_coupling(waves)

        slots = Factor(self.band, self.free).backward(waves).swapaxes(1, 2)[:, None, dofs]
        strain = (self.plain @ slots + self.wavenumbers * (self.derived @ slots)) @ self.waves
        strain += np.einsum("pm,pmisg->pisg", means, self.means)[..., None]
        return stress + hooke(self.law, strain), forces, mean_forces

    def along_load(self, means: Floats) -> Floats:
        return np.asarray((means * self.direction).sum(axis=1))

    def across_load(self, means: Floats) -> Floats:
        return means - self.along_load(means)[:, None] * self.direction

    def _work(self, stress: Floats, dofs: Ints) -> tuple[Floats, Floats]:
        stations = stress.shape[-1]
        weighted = stress * self.area[:, None, ..., None]
        spectrum = weighted @ self.waves.swapaxes(-1, -2) / stations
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
