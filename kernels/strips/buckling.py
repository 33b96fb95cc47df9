"""One panel's searches by library eigen-solvers, as in `buckling.cuh`.

With K = L L' the elastic stiffness and G the work of the nominal stresses, the inverse critical factors are
the largest eigenvalues of T L^-1 G L^-T T, where T weights and holds the scaled unknowns as the search asks.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.discretisation import Modes, Restraint, Search, slots_of
from platesweep.kernels.numerics.global_mode import settled
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.section import Held
from platesweep.kernels.strips.stiffness import Stiffness, assemble, frame_directions, held_at_frames
from platesweep.kernels.strips.tables import make_tables
from platesweep.kernels.strips.waves import Waves

LARGEST_DENSE = 400


class Supported:
    """Scaled unknowns are [..., harmonic, column]; the last columns move the lifts, and the plate follows."""

    def __init__(self, batch: Batch, waves: Waves, stiffness: Stiffness, as_column: bool) -> None:
        section, self.periodic = batch.section, waves.periodic
        held = int(Held.ALWAYS) if as_column else stiffness.held[0]
        on_edges = section.q_held & (3 * int(Held.CLAMPED)) > 0
        matrices = stiffness.condensed(waves, batch.springs * ~(as_column & on_edges))[0]
        order = [*np.setdiff1d(np.flatnonzero(section.q_held & held == 0), section.lifts), *section.lifts]
        shapes = np.linalg.inv(np.linalg.cholesky(matrices[:, order][..., order])).swapaxes(1, 2)
        self.local = len(order) - len(section.lifts)
        self.shapes = np.zeros((len(waves), len(section.q_held), len(order)))
        self.shapes[:, order] = shapes
        if self.periodic:
            self.frames = frame_directions(shapes), frame_directions(shapes[:, : self.local, : self.local])

    def restrain(self, scaled: Floats, lifted: float, between: float) -> Floats:
        whole, local = scaled, scaled[..., : self.local]
        if self.periodic:
            whole, local = held_at_frames(whole, self.frames[0]), held_at_frames(local, self.frames[1])
        weighted = lifted * whole
        weighted[..., : self.local] += (between - lifted) * local
        return weighted

    def deflection(self, scaled: Floats) -> Floats:
        return np.einsum("hij,...hj->...hi", self.shapes, scaled)  # type: ignore[no-any-return]

    def scaled(self, forces: Floats) -> Floats:
        return np.einsum("hij,...hi->...hj", self.shapes, forces)  # type: ignore[no-any-return]


def buckle(batch: Batch, waves: Waves, searches: list[Search], wanted: Flags, forces: Floats | None) -> Modes:
    """`batch` is one panel, and `forces` is [static search, unknown, harmonic]."""
    tables, dofs, slots = make_tables(batch), batch.section.q_dofs, slots_of(searches)
    stiffness, panel = Stiffness(batch, tables), batch.panel[0]
    supported = cache(lambda as_column: Supported(batch, waves, stiffness, as_column))

    def integral(weight: Floats, left: Floats, right: Floats) -> Floats:
        return assemble(np.einsum("psg,psgi,psgj->psij", tables.area * weight, left, right), dofs, dofs)[0]  # type: ignore[no-any-return]

    wavenumbers = (np.pi * waves.orders / panel["length"])[:, None, None]
    along = integral(tables.sigma_x, tables.w, tables.w) + integral(tables.sigma_x, tables.sway, tables.sway)
    across = integral(panel["sigma_y"] * tables.plate, tables.wy, tables.wy)
    shear = integral(panel["tau"] / panel["length"] * tables.plate, tables.w, tables.wy)

    inverse, shapes = np.zeros(slots[-1]), np.zeros((slots[-1], len(waves), len(batch.section.q_held)))
    loads, local = iter(() if forces is None else forces), 0.0
    for search, slot, is_wanted in zip(searches, slots, wanted, strict=False):
        load = None if search.modes else next(loads)
        if not is_wanted:
            continue
        held, (x, y, tau) = supported(search.restraint == Restraint.COLUMN), search.stresses
        lifted = float(search.restraint != Restraint.LOCAL)
        between = float(search.restraint < Restraint.CONDENSED or not len(batch.section.lifts))
        if load is not None:
            shapes[slot] = held.deflection(held.restrain(held.scaled(load.T), lifted, between))
            continue
        work = x * wavenumbers**2 * along + y * across, tau * (shear - shear.T)
        largest = partial(_largest, held, waves, *work, search.modes, lifted, between)
        found = slice(slot, slot + search.modes)
        inverse[found], shapes[found] = settled(
            local if search.restraint == Restraint.GLOBAL else 0, largest, panel["global_margin"]
        )
        local = inverse[slot] if search.restraint == Restraint.LOCAL else local
    shapes = shapes.swapaxes(1, 2).reshape(1, len(shapes), -1)
    return Modes(inverse[None], shapes[..., : 0 if forces is None else None])


def _largest(
    held: Supported,
    waves: Waves,
    direct: Floats,
    shear: Floats,
    count: int,
    lifted: float,
    between: float,
    share: float,
) -> tuple[Floats, Floats]:
    """Inverse factors, falling, and their shapes as [mode, harmonic, unknown]."""
    (harmonics, _, columns), weights = held.shapes.shape, (lifted, between * share**0.5)
    reduced = held.shapes.swapaxes(1, 2) @ direct @ held.shapes
    if shear.any() or waves.periodic:

        def apply(vectors: Floats) -> Floats:
            scaled = held.restrain(vectors.reshape(-1, harmonics, columns), *weights)
            sheared = held.scaled(waves.shear_coupling @ held.deflection(scaled) @ shear.T)
            done = held.restrain((reduced @ scaled[..., None])[..., 0] + sheared, *weights)
            return done.reshape(vectors.shape)

        values, vectors = _largest_pairs(apply, harmonics * columns, count)
        vectors = vectors.reshape(count, harmonics, columns)
    else:
        weight = held.restrain(np.ones((1, columns)), *weights)
        each, own = np.linalg.eigh(weight.T * reduced * weight)
        harmonic, rank = np.unravel_index(np.argsort(-each, axis=None, kind="stable")[:count], each.shape)
        values, vectors = (
            each[harmonic, rank],
            np.eye(harmonics)[harmonic, :, None] * own[harmonic, None, :, rank],
        )
        values[values < 1e-9 * np.abs(each).max()] = 0
    return np.maximum(values, 0), held.deflection(held.restrain(vectors, *weights))


def _largest_pairs(apply: Callable[[Floats], Floats], size: int, count: int) -> tuple[Floats, Floats]:
    """The values are NaN if they did not converge."""
    if size <= LARGEST_DENSE:
        values, vectors = eigh(apply(np.eye(size)), subset_by_index=(size - count, size - 1))
        return values[::-1], vectors.T[::-1]
    operator, start = (
        LinearOperator((size, size), apply, dtype=float),
        np.random.default_rng(0).normal(size=size),
    )
    try:
        values, vectors = eigsh(operator, count, which="LA", v0=start, ncv=60, maxiter=40, tol=1e-7)
    except ArpackNoConvergence:
        return np.full(count, np.nan), np.zeros((count, size))
    return values[::-1], vectors.T[::-1]
