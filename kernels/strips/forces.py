"""The internal forces of imperfect panels with Marguerre's strains, tension positive.

A state is the bending and in-plane unknowns, the mean strains and the shortening, all scaled to unit elastic
stiffness. Under a pressure alone the shortening is the deflection that the pressure works on.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Floats, Ints, Rows
from platesweep.kernels.numerics.equilibrium import SHORTENING, Response, Trial
from platesweep.kernels.numerics.plasticity import (
    DEPTHS,
    WEIGHTS,
    equivalent_plastic_strain,
    return_with_hardening,
)
from platesweep.kernels.strips.banded import Factor, to_band
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.membrane import MEANS, Membrane, hooke, scatter
from platesweep.kernels.strips.stiffness import Stiffness, frame_directions, free_unknowns, held_at_frames
from platesweep.kernels.strips.tables import Tables, make_tables
from platesweep.kernels.strips.waves import Waves

GAUGE = 2  # plastic strain is averaged over at least this many thicknesses


@dataclass(frozen=True)
class Bending(Rows):
    """The bending unknowns, as [panel, harmonic, unknown], and what acts on them alone."""

    factor: Factor
    springs: Floats
    pressure: Floats  # its forces
    direction: Floats  # of a pressure that is the only load, scaled; else zero
    frames: Floats  # [panel, ...]: `frame_directions`; empty for a single span
    waves: Floats  # [panel, derivative, 1, harmonic, station]

    def scaled(self, forces: Floats) -> Floats:
        scaled = self.factor.forward(forces)
        return held_at_frames(scaled, self.frames) if self.frames.size else scaled

    def along_load(self, scaled: Floats) -> Floats:
        return np.asarray((scaled * self.direction).sum(axis=(1, 2)))


@dataclass(frozen=True)
class Forces:
    batch: Batch
    tables: Tables
    membrane: Membrane
    bending: Bending
    ends: list[int]  # the stations at the stiffeners' ends

    @classmethod
    def of(cls, batch: Batch, waves: Waves, pressed: Floats) -> Self:
        """`pressed` has the forces of a unit pressure on each unknown."""
        tables, alone = make_tables(batch), batch.panel["pressure_alone"][:, None, None]
        stiffness, x = Stiffness(batch, tables), waves.stations
        band, orders = to_band(stiffness.condensed(waves, batch.springs)), waves.factorised_orders
        free = free_unknowns(stiffness.held, batch.section.q_held, orders) & (orders[:, None] != 0)
        factor, frames = Factor.of(band, free), np.zeros((len(batch), 0))
        if waves.periodic:
            unit = np.broadcast_to(np.eye(free.shape[2]), (*free.shape, free.shape[2]))
            held = np.argsort(free[:, 0], axis=1, kind="stable")[:, ::-1]  # their rows of zeros go last
            rows = np.take_along_axis(factor.backward(unit), held[:, None, :, None], axis=2)
            frames = np.array([frame_directions(each) for each in rows])
            frames *= np.sort(free[:, 0], axis=1)[:, None, None, ::-1]
        k = np.pi * waves.orders[:, None] / batch.panel["length"][:, None, None, None]
        along = np.stack([waves.sines(x) + 0 * k, k * waves.cosines(x), -(k**2) * waves.sines(x)], axis=1)
        pressure = batch.panel["pressure"][:, None, None] * waves.unit_sines[:, None] * pressed[:, None]
        bending = Bending(factor, batch.springs[:, None], pressure * (1 - alone), pressure, frames, along)

        deflected = bending.scaled(pressure) * alone
        compliance = (deflected**2).sum(axis=(1, 2))
        membrane = Membrane.of(batch, tables, stiffness.membrane(waves), waves, compliance)
        scale = (membrane.area / np.maximum(tables.area, 1e-300))[:, :1, :1]
        bending = replace(
            bending,
            factor=Factor(factor.band * np.sqrt(scale)[..., None], factor.free),
            springs=scale * bending.springs,
            pressure=scale * bending.pressure,
            direction=np.sqrt(scale) * deflected,
        )
        return cls(batch, tables, membrane, bending, [0, len(waves) // 2 if waves.periodic else -1])

    def take(self, rows: Ints) -> Self:
        parts = self.tables.take(rows), self.membrane.take(rows), self.bending.take(rows)
        return type(self)(self.batch.take(rows), *parts, self.ends)

    def unloaded(self, imperfection: Floats) -> Trial:
        """One panel's trial, without the panel axis; the imperfection is [bending unknown, harmonic]."""
        size = imperfection.size + self.membrane.free[0].size + MEANS + 1
        relieved = np.zeros((len(DEPTHS), 3, *self.tables.area.shape[1:], imperfection.shape[1]))
        return Trial(np.zeros(size), imperfection, relieved, np.zeros(()))

    def deflection(self, state: Floats) -> Floats:
        """The amplitudes of the bending unknowns, as [panel, unknown, harmonic]."""
        direction = self.bending.direction
        scaled = state[:, : direction[0].size].reshape(direction.shape)
        missing = state[:, SHORTENING] - self.bending.along_load(scaled)
        return self.bending.factor.backward(scaled + missing[:, None, None] * direction).swapaxes(1, 2)

    def evaluate(self, trial: Trial) -> Response:
        tables, membrane, bending, section = self.tables, self.membrane, self.bending, self.batch.section
        bounds = bending.direction[0].size, SHORTENING - MEANS, SHORTENING
        _, in_plane, means, shortening = np.split(trial.state, bounds, axis=1)
        deflection, waves = self.deflection(trial.state), bending.waves.swapaxes(0, 1)
        q, qx, qxx = deflection[:, section.q_dofs] @ waves
        q0, q0x = trial.imperfection[:, section.q_dofs] @ waves[:2]
        wx0, wy0, sway0 = tables.w @ q0x, tables.wy @ q0, tables.sway @ q0x
        wx, wy, sway = wx0 + tables.w @ qx, wy0 + tables.wy @ q, sway0 + tables.sway @ qx
        warped = tables.warp @ qxx
        stretch = warped + (wx**2 - wx0**2 + sway**2 - sway0**2) / 2
        strain = np.stack([stretch, (wy**2 - wy0**2) / 2, wx * wy - wx0 * wy0 + tables.slip @ qx], axis=1)
        lever = tables.thickness[:, None, ..., None] / 2
        curvature = np.stack([tables.w @ qxx, tables.wyy @ q, 2 * tables.wy @ qx], axis=1)

        # The load also works on the stiffeners' end rotations.
        end_load = (membrane.area * tables.sigma_x)[..., None]
        shortening = shortening[:, 0] + (end_load * warped).sum(axis=(1, 2)).mean(axis=1)
        dofs, in_plane = section.membrane_dofs, in_plane.reshape(membrane.free.shape)
        stress, _, _ = membrane.relieve(hooke(membrane.law, strain), dofs, in_plane, means, shortening)
        stress, moment, relieved = self._integrate(stress, hooke(membrane.law, lever * curvature), trial)
        carried = stress
        stress, in_plane, means = membrane.relieve(stress, dofs, 0 * in_plane, 0 * means, 0 * shortening)
        load_factor = membrane.along_load(means)

        area = membrane.area[:, None, ..., None]
        (nx, ny, nxy), (mx, my, mxy) = (area * stress).swapaxes(0, 1), (area * lever * moment).swapaxes(0, 1)
        terms = [
            (0, tables.wy, ny * wy + nxy * wx),
            (0, tables.wyy, my),
            (1, tables.w, nx * wx + nxy * wy),
            (1, tables.sway, nx * sway),
            (1, tables.slip, nxy),
            (1, tables.wy, 2 * mxy),
            (2, tables.w, mx),
            (2, tables.warp, nx + load_factor[:, None, None, None] * end_load),
        ]
        slots = np.sum([t.swapaxes(2, 3) @ force @ waves[d].swapaxes(2, 3) for d, t, force in terms], axis=0)
        forces = scatter(slots, section.q_dofs).swapaxes(1, 2) / waves.shape[-1]
        forces += bending.springs * deflection.swapaxes(1, 2) - trial.held[:, None, None] * bending.pressure
        scaled = bending.scaled(forces)
        pressed = bending.along_load(scaled)
        scaled -= pressed[:, None, None] * bending.direction

        real, parts = (
            tables.area[..., None] > 0,
            (scaled, in_plane, membrane.across_load(means), load_factor + pressed),
        )
        gauged = (tables.strength * np.minimum(tables.area / (GAUGE * tables.thickness**2), 1))[..., None]
        flow = equivalent_plastic_strain(relieved[:, len(DEPTHS) // 2], self._poisson)
        return Response(
            np.hstack([part.reshape(len(part), -1) for part in parts]),
            relieved,
            carried,
            (gauged * flow).max(axis=(1, 2, 3)),
            (real * np.hypot(wx, wy)).max(axis=(1, 2, 3)),
        )

    @property
    def _poisson(self) -> Floats:
        poisson: Floats = self.batch.panel["poisson"][:, None, None, None]
        return poisson

    def _integrate(self, middle: Floats, outer: Floats, trial: Trial) -> tuple[Floats, Floats, Floats]:
        """Elastic mid-plane and outer stresses to the mean stress, its first moment and the new history."""
        posts = self._exchange_across(middle, 0)
        middle, strength = self._released(middle), self.tables.strength[:, None, ..., None]
        middle[:, 0] += (trial.held[:, None, None] * self.tables.residual)[..., None]
        hardening = self.batch.panel["hardening"][:, None, None, None]
        force, moment, after = np.zeros_like(middle), np.zeros_like(middle), np.empty_like(trial.relieved)
        for layer, (depth, weight) in enumerate(zip(DEPTHS, WEIGHTS, strict=True)):
            elastic = (middle + depth * outer) / strength
            stress = return_with_hardening(elastic, trial.relieved[:, layer], self._poisson, hardening)
            after[:, layer] = elastic - stress
            force += weight * strength * stress
            moment += weight * depth * strength * stress
        self._exchange_across(self._released(force), posts)
        return force, moment, after

    def _exchange_across(self, stress: Floats, given: Floats | float) -> Floats:
        """Of the walls at the ends, where an elastic post takes it; else the reaction would crush a foot."""
        taken = (1 - self.tables.plate[..., None]) * stress[:, 1][..., self.ends]
        stress[:, 0][..., self.ends] += self._poisson * (given - taken)
        stress[:, 1][..., self.ends] += given - taken
        return np.asarray(taken)

    def _released(self, stress: Floats) -> Floats:
        """A sniped stiffener's strips carry no axial force at the stations on its ends."""
        area = self.tables.area[..., None]
        force = (area * stress[:, 0][..., self.ends]).sum(axis=2, keepdims=True)
        freed = (1 - self.tables.loaded[..., None]) * force / area.sum(axis=2, keepdims=True)
        stress[:, 0][..., self.ends] -= freed
        stress[:, 1][..., self.ends] -= self._poisson * freed
        return stress
