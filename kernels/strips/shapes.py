"""Deflected shapes of the strips, as [panel, shape, bending unknown, harmonic]."""

import math
from functools import cache, lru_cache

import numpy as np

from platesweep.kernels.arrays import Floats, Ints, pieces
from platesweep.kernels.discretisation import Movements
from platesweep.kernels.strips.batch import Batch, graded
from platesweep.kernels.strips.elements import ELEMENTS, SWAY, W_FUNCTIONS, Kind, quadrature
from platesweep.kernels.strips.section import Section, typical_graph
from platesweep.kernels.strips.waves import Waves

_ROWS = SWAY + 1  # the local rows that say where a strip is
_SAMPLES = np.linspace(-1, 1, 9)
SAMPLED = np.array([ELEMENTS[kind].deflection(_SAMPLES) for kind in Kind], np.float32)


def local_rows(batch: Batch, shapes: Floats) -> Floats:
    """[panel, shape, strip, weight of a deflection function or sway, harmonic]"""
    dofs = batch.section.q_dofs
    slots = (dofs >= 0).sum(axis=1).max()
    transform = batch.geometry["transform"][:, None, :, :_ROWS, :slots].astype(shapes.dtype)
    return np.asarray(transform @ shapes.take(dofs[:, :slots], axis=2))


def plate_points(batch: Batch) -> Floats:
    """[panel, point]: y of the plate's Gauss points."""
    plate = slice(batch.section.plate_strips)
    y = (
        batch.placement[:, plate, :1]
        + batch.geometry["half_width"][:, plate, None] * quadrature(Kind.PLATE).xi
    )
    return np.asarray(y.reshape(len(batch), -1))


def along_length(amplitudes: Floats, table: Floats) -> Floats:
    """Times [harmonic, column]. Each shape has a product of its own, so no batch changes its rounding."""
    rows = math.prod(amplitudes.shape[2:-1])
    products = amplitudes.reshape(*amplitudes.shape[:2], rows, len(table)) @ table
    return products.reshape(*amplitudes.shape[:-1], table.shape[1])


def _at_samples(amplitudes: Floats, waves: Waves) -> Floats:
    return along_length(amplitudes, waves.sampled_sines)


def _plate_scales(batch: Batch) -> Floats:
    """[panel, 1, plate strip, function]: its weight for each unit of its unknown."""
    transform = batch.geometry["transform"][:, None, : batch.section.plate_strips]
    return np.asarray(transform.diagonal(axis1=3, axis2=4)[..., :W_FUNCTIONS])


def plate_amplitudes(batch: Batch, shapes: Floats) -> Floats:
    """[panel, shape, plate point, harmonic]"""
    functions = (quadrature(Kind.PLATE).w[0] * _plate_scales(batch)[..., None, :]).astype(shapes.dtype)
    amplitudes = functions @ shapes.take(
        batch.section.q_dofs[: batch.section.plate_strips, :W_FUNCTIONS], axis=2
    )
    return np.asarray(amplitudes.reshape(*shapes.shape[:2], -1, shapes.shape[-1]))


def pressure_forces(batch: Batch, pressures: Floats) -> Floats:
    """From [panel, load, plate point] to [panel, load, bending unknown]."""
    section, rule = batch.section, quadrature(Kind.PLATE)
    by_strip = pressures.reshape(*pressures.shape[:2], section.plate_strips, len(rule.xi))
    scale = batch.geometry["half_width"][:, None, : section.plate_strips, None] * _plate_scales(batch)
    on_slots = scale * (by_strip @ (rule.w[0] * rule.weight[:, None]))
    # A node's unknowns are the first of one strip and the next of another, and in no other slot.
    forces, dofs = (
        np.zeros((*pressures.shape[:2], len(section.q_held))),
        section.q_dofs[: section.plate_strips],
    )
    forces[:, :, dofs[:, 2:W_FUNCTIONS]] = on_slots[..., 2:]
    forces[:, :, dofs[:, :2]] += on_slots[..., :2]
    return forces


def _largest(values: Floats) -> Floats:
    flat = values.reshape(*values.shape[:2], -1)
    return np.asarray(np.maximum(flat.max(axis=2, initial=0), -flat.min(axis=2, initial=0)), float)


def sample_step(batch: Batch, waves: Waves) -> Floats:
    return np.asarray(batch.panel["length"][:, None] * waves.spans / len(waves.samples))


def movements(batch: Batch, waves: Waves, shapes: Floats) -> Movements:
    """The twin of `movements.cuh`."""
    samples = shapes.shape[1] * len(batch.section.places) * len(_SAMPLES) * len(waves.samples)
    found = [_movements(batch.take(rows), waves, shapes[rows]) for rows in pieces(len(batch), samples)]
    return Movements(*map(np.concatenate, zip(*found, strict=True)))


def _movements(batch: Batch, waves: Waves, shapes: Floats) -> Movements:
    section, plate = batch.section, batch.section.plate_strips
    rows = local_rows(batch, shapes)
    amplitudes = SAMPLED[section.kinds] @ rows[..., :W_FUNCTIONS, :]
    w, rises = _at_samples(amplitudes, waves), along_length(amplitudes, waves.sampled_rises)
    slope, of_plate = _largest(rises) / sample_step(batch, waves), _largest(w[:, :, :plate])
    lift = _largest(_at_samples(shapes[:, :, section.lifts], waves))
    if plate == len(section.places):
        return Movements(of_plate, slope, of_plate, lift, 0 * lift, 0 * lift)

    walls, sway = w[:, :, plate:], _at_samples(rows[:, :, plate:, SWAY], waves)
    anywhere = np.maximum(of_plate, _largest(np.hypot(np.abs(walls).max(axis=3), sway)))
    _, _, part, parts, is_web = section.places[plate:].T
    first = np.arange(len(part)) - part
    root, tip = walls[:, :, first, 0], walls[:, :, first + parts - 1, -1]
    chord = root + ((part + 0.5) / parts)[:, None] * (tip - root)
    bow = _largest(walls[:, :, :, len(_SAMPLES) // 2] - chord)
    return Movements(anywhere, slope, of_plate, lift, _largest((tip - root)[:, :, is_web > 0]), bow)


def twist(batch: Batch, waves: Waves) -> Floats:
    """[panel, unknown, harmonic]. Each open stiffener turns about its root, which keeps the plate's slope."""
    section, rows = batch.section, np.zeros((*batch.geometry.shape, _ROWS))
    lines = [n for n, line in enumerate(section.topology.lines) if line.has_walls]
    opened = [n for n in lines if not typical_graph(section.topology.lines[n].kind).closed]
    turns = np.zeros(len(section.topology.lines) + 1)
    turns[opened] = -((-1.0) ** np.arange(len(opened)))
    plate = section.plate_strips
    turn, half = turns[section.places[plate:, 1]], batch.geometry["half_width"][:, plate:]
    y, z, c, s = np.moveaxis(batch.placement[:, plate:], 2, 0)
    first = plate + np.searchsorted(section.places[plate:, 1], section.places[plate:, 1])
    middle = turn * (c * (y - batch.placement[:, first, 0]) + s * (z - np.sign(z) / 2))
    rows[:, plate:, 2], rows[:, plate:, 3] = middle + turn * half, turn * half
    rows[:, plate:, :4] *= (section.kinds[plate:] == Kind.WALL)[:, None]
    # The first strip's bubble takes up the kink.
    rows[:, plate:, 4] = 2 * turn * half * (section.places[plate:, 4] & (section.places[plate:, 2] == 0))
    across = _unknowns(batch, rows.reshape(len(batch), -1)[:, _owners(section)[0], None])
    return np.asarray(across * (np.sin(np.pi * waves.samples) @ waves.sampled_sines.T / len(waves.samples)))


@lru_cache(maxsize=512)
def _owners(section: Section) -> tuple[Ints, Ints]:
    """For each unknown a local row that has no other, as strip * _ROWS + row; and its slot there."""
    weighted = section.weighted[:, :_ROWS]
    strip, row, slot = np.nonzero(weighted & (weighted.sum(axis=2, keepdims=True) == 1))
    _, first = np.unique(section.q_dofs[strip, slot], return_index=True)
    return (strip * _ROWS + row)[first], slot[first]


def _unknowns(batch: Batch, owned_rows: Floats) -> Floats:
    """From the values of their own rows, as [panel, ..., unknown, harmonic]."""
    rows, slots = _owners(batch.section)
    weights = batch.geometry["transform"][:, rows // _ROWS, rows % _ROWS, slots].astype(owned_rows.dtype)
    return np.asarray(owned_rows / weights.reshape(len(batch), *[1] * (owned_rows.ndim - 3), -1, 1))


def adopt(batch: Batch, source: Batch, shapes: Floats, along: Floats) -> Floats:
    """The same shapes on the strips of `batch`; `along` is [source's harmonic, harmonic]."""
    if batch.section is source.section:
        return along_length(shapes, along)
    adopted = np.empty((*shapes.shape[:2], len(batch.section.q_held), along.shape[1]), shapes.dtype)
    across = _interpolation(source.section, batch.section)
    for some in pieces(len(batch), shapes[0].size):
        rows = local_rows(source.take(some), along_length(shapes[some], along))
        adopted[some] = _unknowns(
            batch.take(some), across @ rows.reshape(*rows.shape[:2], -1, along.shape[1])
        )
    return adopted


@lru_cache(maxsize=128)
def _interpolation(old: Section, new: Section) -> Floats:
    """[new unknown's own row, old local row]"""
    matrix = np.zeros((len(new.places) * _ROWS, len(old.places) * _ROWS), np.float32)
    for was, now in zip(
        *(np.flatnonzero(each.places[:, 2] == 0).tolist() for each in (old, new)), strict=True
    ):
        block = _redivided(Kind(old.kinds[was]), int(old.places[was, 3]), int(new.places[now, 3]))
        matrix[now * _ROWS : now * _ROWS + len(block), was * _ROWS : was * _ROWS + block.shape[1]] = block
    return matrix[_owners(new)[0]]


@cache
def _redivided(kind: Kind, before: int, after: int) -> Floats:
    """Local rows of one subpanel or wall: values and slopes at nodes are kept; bubbles fit the rest."""
    if before == after:
        return np.eye(before * _ROWS)
    element, count = ELEMENTS[kind], len(ELEMENTS[kind].w)
    old, new = (
        (graded if kind == Kind.PLATE else np.asarray)(np.linspace(0, 1, n + 1)) for n in (before, after)
    )

    def values(at: Floats, derivative: int) -> Floats:
        strip = np.clip(np.searchsorted(old, at) - 1, 0, before - 1)
        half, table = np.diff(old)[strip] / 2, np.zeros((len(at), before, _ROWS))
        functions = element.deflection((at - old[strip]) / half - 1, derivative)
        table[np.arange(len(at)), strip, :W_FUNCTIONS] = functions / half[:, None] ** derivative
        return table.reshape(len(at), -1)

    block, inside = np.zeros((after, _ROWS, before * _ROWS)), np.linspace(-1, 1, 19)
    functions = element.deflection(inside)
    for strip, half in enumerate(np.diff(new) / 2):
        block[strip, [0, 2]], block[strip, [1, 3]] = (
            values(new[strip:][:2], 0),
            half * values(new[strip:][:2], 1),
        )
        rest = values(new[strip] + half * (inside + 1), 0) - functions[:, :4] @ block[strip, :4]
        block[strip, 4:count] = np.linalg.lstsq(functions[:, 4:count], rest, rcond=None)[0]
    block[:, SWAY, SWAY] = 1
    return block.reshape(after * _ROWS, -1)


def displacement(
    batch: Batch, waves: Waves, shape: Floats, x: Floats, y: Floats, z: Floats, on_plate: bool
) -> Floats:
    """[along y or z, point] of the first panel. Each point belongs to the nearest strip; x is in spans."""
    plate, kinds = batch.section.plate_strips, batch.section.kinds
    strips = np.arange(plate) if on_plate else np.arange(plate, len(kinds))
    places, place = np.unique(np.column_stack([y, z]), axis=0, return_inverse=True)
    centre_y, centre_z, c, s = batch.placement[0, strips].T
    half, dy, dz = batch.geometry["half_width"][0, strips], places[:, :1] - centre_y, places[:, 1:] - centre_z
    along = c * dy + s * dz
    nearest = np.hypot(np.maximum(np.abs(along) - half, 0), c * dz - s * dy).argmin(axis=1)
    xi, each = along[np.arange(len(places)), nearest] / half[nearest], np.arange(len(places))
    functions = np.stack([ELEMENTS[kind].deflection(xi) for kind in Kind])[kinds[strips[nearest]], each]
    rows = local_rows(batch.take(np.array([0])), shape[None, None].astype(float))[0, 0, strips[nearest]]
    w, sway = np.einsum("pf,pfh->ph", functions, rows[:, :W_FUNCTIONS]), rows[:, SWAY]
    c, s = c[nearest, None], s[nearest, None]
    amplitudes = np.stack([c * sway - s * w, s * sway + c * w])[:, place.ravel()]
    return np.asarray(np.einsum("dph,hp->dp", amplitudes, waves.sines(x)))
