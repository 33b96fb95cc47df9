"""Buckling modes, as eigenpairs of the nominal stresses' work against the elastic stiffness."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.engine import REPORTED, Modes
from platesweep.kernels.results import MODES
from platesweep.kernels.strips import harmonics
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.elements import Q_SLOTS, SWAY, Kind, quadrature
from platesweep.kernels.strips.section import Held
from platesweep.kernels.strips.stiffness import Stiffness, assemble, free_unknowns
from platesweep.kernels.strips.tables import Tables, make_tables

# How far the global mode is sought, as in `buckling.cuh`; beyond that the condensed mode stands for it.
FURTHEST, COUPLED_REACH, COUPLED_SEARCH = 16, 2, 16
LARGEST_DENSE = 400


@dataclass(frozen=True)
class Spectrum:
    """Inverse critical factors, falling, and their shapes."""

    values: Floats  # [panel, mode]
    shapes: Floats  # [panel, mode, harmonic or 1, unknown]
    harmonic: Ints | None  # [panel, mode], where each mode has but one
    converged: Flags


def buckle(batch: Batch, count: int, lowest_only: bool) -> Modes:
    """The panels are held alike, and are all under shear or none is."""
    section, orders = batch.section, np.arange(1, count + 1)
    tables = make_tables(batch)
    stiffness = Stiffness(batch, tables).condensed(orders)
    direct, shear = _geometric(batch, tables, orders)
    free = free_unknowns(batch, section.q_held, orders[:1])[0, 0]
    lifts = section.lifts.tolist()
    column = bool(lifts) and not int(batch.panel["held"][0]) & Held.SUPPORTED

    # With the lifts last, the first columns of L^-T hold them, and the others are the condensed shapes.
    order = [unknown for unknown in np.flatnonzero(free) if unknown not in lifts] + lifts
    basis = np.zeros((len(batch), count, len(free), len(order)))
    basis[:, :, order] = np.linalg.inv(np.linalg.cholesky(stiffness[:, :, order][..., order])).swapaxes(
        -1, -2
    )

    def spectrum(columns: slice, wanted: int, followers: int = 0) -> Spectrum:
        span = basis[..., columns]
        return _coupled(span, direct, shear, wanted, followers) if shear.any() else _uncoupled(span, direct)

    whole = spectrum(slice(-len(lifts) if column else 0, None), COUPLED_SEARCH if lifts else MODES)
    reported = [_pick(whole, np.full(len(batch), mode), count) for mode in range(1 if lowest_only else MODES)]
    converged = whole.converged
    if lifts and not lowest_only:
        local, first = spectrum(slice(-len(lifts)), 1), np.zeros(len(batch), int)
        is_global = _measure(batch, whole.shapes)[0]
        if shear.any():
            condensed = spectrum(slice(None), 1, followers=len(order) - len(lifts))
            is_global &= whole.values[:, :1] <= COUPLED_REACH * condensed.values[:, :1]
            is_global &= whole.values > condensed.values[:, :1] / COUPLED_REACH
        else:
            condensed = spectrum(slice(-len(lifts), None), 1)
            is_global &= whole.values > local.values[:, :1] / FURTHEST
        found = is_global.any(axis=1)
        value, shape = _pick(condensed, first, count)
        value[found], shape[found] = (each[found] for each in _pick(whole, is_global.argmax(axis=1), count))
        reported += [_pick(local, first, count), (value, shape)]
        converged = converged & local.converged & condensed.converged

    values, shapes = np.zeros((len(batch), REPORTED)), np.zeros((len(batch), REPORTED, count, len(free)))
    for slot, (value, shape) in enumerate(reported):
        values[:, slot], shapes[:, slot] = value, shape
    is_global, size = _measure(batch, shapes)
    if not shear.any():
        size = np.sqrt(2) * _measure(batch, shapes.sum(axis=2, keepdims=True))[1]
    shapes /= np.where(values > 0, size, np.inf)[..., None, None]
    return Modes(values, is_global & (values > 0), shapes.swapaxes(2, 3), converged)


def _geometric(batch: Batch, tables: Tables, orders: Ints) -> tuple[Floats, Floats]:
    """The work of the direct stresses in each harmonic, and of shear between two, but for their coupling."""

    def integral(weight: Floats, left: Floats, right: Floats) -> Floats:
        strips = np.einsum("psg,psgi,psgj->psij", tables.area * weight, left, right)
        return assemble(strips, batch.section.q_dofs, batch.section.q_dofs)

    sigma_y, tau, length = (batch.panel[name][:, None, None] for name in ("sigma_y", "tau", "length"))
    along = integral(tables.sigma_x, tables.w, tables.w) + integral(tables.sigma_x, tables.sway, tables.sway)
    across = integral(sigma_y * tables.plate, tables.wy, tables.wy)
    shear = integral(tau / length * tables.plate, tables.w, tables.wy)
    wavenumbers = (np.pi * orders[:, None] / length)[..., None]
    return wavenumbers**2 * along[:, None] + across[:, None], shear - shear.swapaxes(1, 2)


def _positive(values: Floats) -> Floats:
    return np.where(values > 1e-9 * np.abs(values).max(axis=-1, keepdims=True), values, 0)


def _uncoupled(span: Floats, direct: Floats) -> Spectrum:
    panels, _, unknowns, size = span.shape
    values, vectors = np.linalg.eigh(span.swapaxes(-1, -2) @ direct @ span)
    values = _positive(values).reshape(panels, -1)
    shapes = (span @ vectors).swapaxes(-1, -2).reshape(panels, -1, 1, unknowns)
    order = np.argsort(-values, axis=1, kind="stable")
    panel = np.arange(panels)[:, None]
    return Spectrum(values[panel, order], shapes[panel, order], order // size, np.ones(panels, bool))


def _coupled(span: Floats, direct: Floats, shear: Floats, wanted: int, followers: int) -> Spectrum:
    pairs = [_largest_pairs(*panel, wanted, followers) for panel in zip(span, direct, shear, strict=True)]
    values, shapes, converged = map(np.array, zip(*pairs, strict=True))
    return Spectrum(_positive(values), shapes, None, converged)


def _largest_pairs(
    span: Floats, direct: Floats, shear: Floats, wanted: int, followers: int
) -> tuple[Floats, Floats, bool]:
    """The first `followers` columns of `span` do no work on each other."""
    count, _, columns = span.shape
    coupling, size = harmonics.shear_coupling(count), count * columns
    follows = (np.arange(columns) < followers)[:, None]

    def work(weights: Floats) -> Floats:
        shapes = span @ weights
        done: Floats = span.swapaxes(1, 2) @ (direct @ shapes + np.tensordot(coupling, shear @ shapes, 1))
        return done

    def apply(vectors: Floats) -> Floats:
        weights = vectors.reshape(count, columns, -1)
        return (work(weights) - (follows * work(follows * weights) if followers else 0)).reshape(size, -1)

    def iterate(shift: float, tolerance: float) -> tuple[Floats, Floats]:
        operator = LinearOperator((size, size), lambda x: apply(x).ravel() + shift * x.ravel(), dtype=float)
        start = np.random.default_rng(0).normal(size=size)
        values, vectors = eigsh(operator, wanted, which="LA", v0=start, ncv=80, maxiter=40, tol=tolerance)
        return values - shift, vectors

    values: Floats
    vectors: Floats
    converged = True
    if size <= LARGEST_DENSE:
        values, vectors = eigh(apply(np.eye(size)), subset_by_index=(size - wanted, size - 1))
    else:
        try:
            values, vectors = iterate(0, 1e-9)
        except (
            ArpackNoConvergence
        ):  # strong tension: a rough answer still shows whether any mode is near yield
            (values, vectors), converged = iterate(1, 2e-3), False
    order = np.argsort(-values)
    return values[order], np.moveaxis(span @ vectors[:, order].reshape(count, columns, -1), 2, 0), converged


def _pick(spectrum: Spectrum, mode: Ints, count: int) -> tuple[Floats, Floats]:
    """One mode of each panel, over all harmonics."""
    panel = np.arange(len(mode))
    shape = spectrum.shapes[panel, mode]
    if spectrum.harmonic is not None:
        shape = shape * np.eye(count)[spectrum.harmonic[panel, mode], :, None]
    return spectrum.values[panel, mode], shape


def _measure(batch: Batch, shapes: Floats) -> tuple[Flags, Floats]:
    """Whether a stiffener deflects at least half as far as the plate, and the largest displacement."""
    section, count = batch.section, shapes.shape[2]
    sampled = harmonics.sampled_sines(count).T @ shapes if count > 1 else shapes
    plate, anywhere = np.zeros((2, *shapes.shape[:2]))
    for strip, kind in enumerate(section.kinds):
        mixed = sampled[..., section.q_dofs[strip]] @ batch.geometry["mix"][:, strip, None].swapaxes(-1, -2)
        deflection = np.abs(mixed[..., :Q_SLOTS] @ quadrature(Kind(kind)).samples.T).max(axis=-1)
        anywhere = np.maximum(anywhere, np.hypot(deflection, mixed[..., SWAY]).max(axis=-1))
        if kind == Kind.PLATE:
            plate = np.maximum(plate, deflection.max(axis=-1))
    return np.abs(sampled[..., section.lifts]).max(axis=(2, 3), initial=0) >= plate / 2, anywhere
