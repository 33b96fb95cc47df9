"""How many strips, harmonics and stations each panel needs. The rules come from convergence studies."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.discretisation import Reach
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.panel.stresses import (
    euler_stress,
    longitudinal_compression,
    principal_compression,
    yield_factor,
)
from platesweep.kernels.strips.prisms import Prisms, equal_rows
from platesweep.kernels.strips.section import Section, Topology, build_section, typical_graph

# Few sizes make large batches. A panel that needs more than the last is out of scope.
TERMS = np.array([16, 32, 48, 64, 80, 96, 128, 160, 192, 224, 256, 320, 384, 448, 512, 640, 768, 896, 1024])
MOST_STRIPS = 400
BATCH_UNKNOWNS = 1 << 19  # bounds the memory that a batch's shapes take
WAVES = 6  # but a GPU's batch may fill it this many times
HINGE_STRIPS = 4
FOLD_STATIONS = 64  # on fewer, a stiffener that would fold seems to recover
# A wall with a plate slenderness under 0.32 takes 15 yield strains without folding (the base curve of the
# continuous strength method). So one may fold if its critical stress is under 10 times its yield stress.
FOLDING_STRESS = 10
STATIONS_IN_A_FOLD, MOST_FOLD_STATIONS = 4, 384
FINENESS = (0.3, 0.6, 1.0, 1.45, 2.1)  # of each level of a path's mesh


@dataclass(frozen=True)
class Mesh(Rows):
    subpanels: Ints  # [panel, subpanel]: strips
    walls: Ints  # [panel, line, wall]: strips; 0 for a flange that is one strip of a low order
    terms: Ints  # harmonics or stations in a span
    feasible: Flags

    def covers(self, other: "Mesh") -> Flags:
        return np.asarray((self.keys >= other.keys).all(axis=1))

    @property
    def keys(self) -> Ints:
        return np.column_stack([self.terms, self.subpanels, self.walls.reshape(len(self), -1)])

    def groups(self, prisms: Prisms, blocks: int = 1) -> Iterator[tuple[Ints, Section, int]]:
        """The feasible rows that share a section and a count of lanes, for a device that holds `blocks`."""
        feasible = np.flatnonzero(self.feasible)
        for group in equal_rows(self.keys[feasible]):
            rows = feasible[group]
            lines = tuple(
                line._replace(counts=tuple(counts[: len(typical_graph(line.kind).walls)]))
                for line, counts in zip(prisms.lines, self.walls[rows[0]].tolist(), strict=True)
            )
            section = build_section(Topology(tuple(self.subpanels[rows[0]].tolist()), lines, prisms.wraps))
            lanes = int(self.terms[rows[0]]) * (1 + prisms.periodic)
            size = max(BATCH_UNKNOWNS // (len(section.q_held) * lanes), WAVES * (blocks - 1), 1)
            parts = np.array_split(rows, -(-len(rows) // size)) if len(rows) > size else [rows]
            yield from ((part, section, lanes) for part in parts)


def reach_for_waves(prisms: Prisms, waves: Floats | float) -> Floats:
    """No mode below this compression has more than `waves` half-waves in the widest subpanel's width."""
    return np.asarray(waves**2 * _euler_stress(prisms))


@once_for_each
def _euler_stress(prisms: Prisms) -> Floats:
    return euler_stress(prisms.panels, prisms.panels.t, prisms.widths.max(axis=0))


@once_for_each
def usual_reach(prisms: Prisms) -> Reach:
    p = prisms.panels
    aspect = prisms.widths.max(axis=0) / p.a
    plain = (p.tau == 0) & ((p.psi_x > 0) | (p.sigma_x <= 0))
    # A lone, nearly square plate has its third shear mode far above the first.
    lone = (p.tau != 0) & (not prisms.lines)
    ends = np.where(lone, 4 * np.minimum(aspect, np.sqrt(aspect)), 1.2 * aspect)
    plate = reach_for_waves(prisms, np.hypot(np.where(plain, 2.6, 3.3), ends))
    return Reach(plate, plate * longitudinal_compression(p) / np.maximum(principal_compression(p), 1e-300))


class _Walls(NamedTuple):
    """Of all stiffeners, as [panel, wall]."""

    places: tuple[Ints, Ints]  # each one's line, and its number there
    buckling_stress: Floats  # inf if it is not loaded
    half_waves: Floats  # the most along its length
    slenderness: Floats  # its width over thickness * sqrt(E / fy); 0 if it needs no strips


@once_for_each
def _walls(prisms: Prisms) -> _Walls:
    p, each = prisms.panels, prisms.stiffeners
    places, values = [np.zeros((2, 0), int)], [np.zeros((3, len(p), 0))]
    for lines, graph in prisms.graphs:
        yielding = np.sqrt(each.fy[:, lines] / p.E[:, None])
        for number, wall in enumerate(graph.walls):
            # Hinged, a wall has k = 4 or 0.43; clamped, its half-waves are 0.66 or 1.6 times its width.
            (k, half_wave), width = (4, 0.66) if wall.internal else (0.43, 1.6), wall.buckling_width
            stress = np.where(each.sniped[:, lines], np.inf, k * euler_stress(p, wall.thickness.T, width.T).T)
            slenderness = width / wall.thickness * yielding
            if not wall.is_web and not wall.internal:
                # A stocky flange yields before it buckles, and a cubic across it does at any level.
                slenderness[slenderness < 0.7] = 0
            places.append(np.array([lines, np.full(len(lines), number)]))
            values.append(np.array([stress, p.a[:, None] / (half_wave * width), slenderness]))
    line, number = np.concatenate(places, axis=1)
    return _Walls((line, number), *np.concatenate(values, axis=2))


def _wall_waves(prisms: Prisms, stress: Floats) -> Floats | int:
    """The most half-waves along the length of a wall that might buckle by itself at `stress`."""
    if not prisms.graphs:
        return 0
    walls = _walls(prisms)
    return np.asarray((walls.half_waves * (stress[:, None] > walls.buckling_stress)).max(axis=1))


def _wall_strips(prisms: Prisms, density: float, least: Ints | int = 1) -> Ints:
    """With `density` strips to a width of thickness * sqrt(E / fy)."""
    counts = np.zeros((len(prisms), len(prisms.lines), 3), int)
    if prisms.graphs:
        (line, number), *_, slenderness = _walls(prisms)
        strips = np.minimum(np.maximum(np.ceil(density * slenderness), least), MOST_STRIPS)
        counts[:, line, number] = strips * (slenderness > 0)
    return counts


def _for_modes(prisms: Prisms, reach: Reach) -> tuple[Floats, Floats]:
    """The strips of each subpanel, and the harmonics, that resolve every mode within `reach`."""
    p, widths = prisms.panels, prisms.widths
    waves = np.sqrt(reach.plate / _euler_stress(prisms)) / widths.max(axis=0)
    across = widths * np.sqrt(np.maximum(waves**2 - p.a**-2, 0))
    along = np.where(p.tau == 0, 0.75, 0.9) * waves * p.a
    return across / 1.8, np.maximum(along, 1.1 * _wall_waves(prisms, reach.walls)) + 2


def buckling_mesh(prisms: Prisms, reach: Reach) -> Mesh:
    strips, harmonics = _for_modes(prisms, reach)
    return _resolution(prisms, _mesh(np.maximum(strips, 2), _wall_strips(prisms, 0.3), harmonics))


@once_for_each
def _for_collapse(prisms: Prisms) -> tuple[Floats, Floats]:
    """The strips of each subpanel, and the stations, at a fineness of 1.

    A buckled plate carries its load in bands about t sqrt(E / fy) wide, so that length sets the mesh.
    """
    p, widths = prisms.panels, prisms.widths
    band, share = p.t * np.sqrt(p.E / p.fy), yield_factor(p) / p.fy
    sheared, pressed = np.minimum(3 * share * np.abs(p.tau), 1), np.clip(3 * share * p.sigma_y, 0, 1)
    slenderness, mixed = widths / band, np.maximum(sheared, pressed)

    strips = 1.25 + 0.3 * slenderness + sheared * (0.3 + 0.16 * slenderness)
    strips = np.minimum(strips, 4 + 0.1 * slenderness + sheared * 0.15 * slenderness)
    steep = (p.psi_x < 0.5) & (p.sigma_x > 0)  # one edge then yields and wrinkles by itself
    strips += 0.8 * (steep & (slenderness > 3)) + 2 * (p.residual_ratio > 0)
    strips *= np.maximum(widths / p.a, 1) ** (0.5 * mixed)
    # Near the pressure that yields a clamped plate, hinges form along its supports.
    bent = np.where(p.pressure_alone, share * p.fy, 1) * np.abs(p.pressure) * (widths / p.t) ** 2 / (2 * p.fy)
    strips += HINGE_STRIPS * np.clip(np.where(p.pressure_alone, 3, 2) * bent - 1, 0, 1)

    # Stations in a band's width. Yielding gathers at the ends, most where the plate is slender and held.
    straight, slenderest = p.straight_long | prisms.wraps, slenderness.max(axis=0)
    held = 0.4 * (straight + float(bool(prisms.lines)))
    density = 0.8 + np.minimum(slenderest / 4, 1.3) * (
        held + mixed * np.where(straight, 3.2, 1.3) + 0.8 * steep
    )
    density += 1.2 * prisms.stiffeners.sniped.any(axis=1)
    stations = p.a * (2 / widths.max(axis=0) + density / band) + 3 * np.maximum(slenderest - 4.2, 0)
    of_walls = _wall_waves(prisms, 1.2 * share * p.fy * longitudinal_compression(p))
    return strips, np.maximum(stations, 2.5 * of_walls)


@once_for_each
def _for_folds(prisms: Prisms) -> Floats:
    """The stations that show a wall's own folds."""
    compressed = longitudinal_compression(prisms.panels) > 0
    waves = _wall_waves(prisms, FOLDING_STRESS * prisms.stiffeners.fy.max(axis=1) * compressed)
    return np.asarray(np.minimum(STATIONS_IN_A_FOLD * waves, MOST_FOLD_STATIONS))


def path_mesh(prisms: Prisms, reach: Reach, level: int, folds: bool) -> Mesh:
    """Each level has more strips and more stations than the one before."""
    (strips, stations), (mode_strips, harmonics) = _for_collapse(prisms), _for_modes(prisms, reach)
    least_strips, least_terms = 0.7 * mode_strips, 0.8 * harmonics
    if folds:
        least_terms = np.maximum(least_terms, np.maximum(FINENESS[3] * stations, FOLD_STATIONS))
    for fineness in FINENESS[:level]:
        least_strips = _whole_strips(np.maximum(fineness * strips, least_strips)) + 1
        least_terms = _offered_terms(np.maximum(fineness * stations, least_terms)) + 1
        if folds:
            least_terms = np.maximum(least_terms, _for_folds(prisms))
    fineness = FINENESS[level]
    least = 2 + min(level, 1) * (_for_folds(prisms)[:, None] > 0) if folds else 1 + level // 3
    walls = _wall_strips(prisms, fineness / 1.8, least)
    strips, stations = (
        np.maximum(fineness * strips, least_strips),
        np.maximum(fineness * stations, least_terms),
    )
    return _resolution(prisms, _mesh(strips, walls, stations))


def _whole_strips(strips: Floats) -> Floats:
    return np.asarray(np.ceil(np.minimum(np.maximum(strips, 1), 2 * MOST_STRIPS)))


def _offered_terms(terms: Floats) -> Any:
    return TERMS[TERMS[:-1].searchsorted(terms)]


def _mesh(strips: Floats, walls: Ints, terms: Floats) -> Mesh:
    subpanels = _whole_strips(strips.T).astype(int)
    feasible = (subpanels.sum(axis=1) + walls.sum(axis=(1, 2)) <= MOST_STRIPS) & (terms <= TERMS[-1])
    return Mesh(subpanels, walls, _offered_terms(terms), feasible)


def _resolution(prisms: Prisms, mesh: Mesh) -> Mesh:
    times = prisms.panels.resolution
    return Mesh(
        mesh.subpanels * times[:, None], mesh.walls * times[:, None, None], mesh.terms * times, mesh.feasible
    )
