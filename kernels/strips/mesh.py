"""How many strips, harmonics and stations each panel needs. The rules come from convergence studies."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.discretisation import Reach
from platesweep.kernels.panel.stresses import (
    euler_stress,
    longitudinal_compression,
    principal_compression,
    yield_factor,
)
from platesweep.kernels.panel.walls import Wall
from platesweep.kernels.strips.prisms import Prisms, equal_rows
from platesweep.kernels.strips.section import Section, Topology, build_section, typical_graph

# Few sizes make large batches. A panel that needs more than the last is out of scope.
TERMS = np.array([16, 32, 48, 64, 80, 96, 128, 160, 192, 224, 256, 320, 384, 448, 512, 640, 768, 896, 1024])
MOST_STRIPS = 400
BATCH_UNKNOWNS = 1 << 19  # bounds the memory that a batch's shapes take
WAVES = 6  # but a GPU's batch may fill it this many times
HINGE_STRIPS = 4
FOLD_STATIONS = 64  # on fewer, a stiffener that would fold seems to recover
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
            yield from ((part, section, lanes) for part in np.array_split(rows, -(-len(rows) // size)))


def reach_for_waves(prisms: Prisms, waves: Floats | float) -> Floats:
    """No mode below this compression has more than `waves` half-waves in the widest subpanel's width."""
    return np.asarray(waves**2 * euler_stress(prisms.panels, prisms.panels.t, prisms.widths.max(axis=0)))


def usual_reach(prisms: Prisms) -> Reach:
    p = prisms.panels
    aspect = prisms.widths.max(axis=0) / p.a
    plain = (p.tau == 0) & ((p.psi_x > 0) | (p.sigma_x <= 0))
    # A lone, nearly square plate has its third shear mode far above the first.
    lone = (p.tau != 0) & (not prisms.lines)
    ends = np.where(lone, 4 * np.minimum(aspect, np.sqrt(aspect)), 1.2 * aspect)
    plate = reach_for_waves(prisms, np.hypot(np.where(plain, 2.6, 3.3), ends))
    return Reach(plate, plate * longitudinal_compression(p) / np.maximum(principal_compression(p), 1e-300))


def _walls(prisms: Prisms) -> Iterator[tuple[Ints, int, Wall]]:
    return ((lines, n, wall) for lines, graph in prisms.graphs for n, wall in enumerate(graph.walls))


def _wall_waves(prisms: Prisms, stress: Floats) -> Floats:
    """The most half-waves along the length of a wall that might buckle by itself at `stress`."""
    p, waves = prisms.panels, np.zeros(len(prisms))
    for lines, _, wall in _walls(prisms):
        # Hinged, such a wall has k = 4 or 0.43; clamped, its half-waves are 0.66 or 1.6 times its width.
        k, half_wave = (4, 0.66) if wall.internal else (0.43, 1.6)
        buckles = (stress > k * euler_stress(p, wall.thickness.T, wall.buckling_width.T)).T
        buckles &= ~prisms.stiffeners.sniped[:, lines]
        waves = np.maximum(waves, p.a * (buckles / (half_wave * wall.buckling_width)).max(axis=1))
    return waves


def _wall_strips(prisms: Prisms, density: float, least: int = 1) -> Ints:
    """With `density` strips to a width of thickness * sqrt(E / fy)."""
    counts = np.zeros((len(prisms), len(prisms.lines), 3), int)
    for lines, number, wall in _walls(prisms):
        yielding = np.sqrt(prisms.stiffeners.fy[:, lines] / prisms.panels.E[:, None])
        slenderness = wall.buckling_width / wall.thickness * yielding
        # A stocky flange yields before it buckles, and a cubic across it does at any level.
        whole = (slenderness < 0.7) & (not wall.is_web and not wall.internal)
        counts[:, lines, number] = np.where(
            whole, 0, np.clip(np.ceil(density * slenderness), least, MOST_STRIPS)
        )
    return counts


def _for_modes(prisms: Prisms, reach: Reach) -> tuple[Floats, Floats]:
    """The strips of each subpanel, and the harmonics, that resolve every mode within `reach`."""
    p, widths = prisms.panels, prisms.widths
    waves = np.sqrt(reach.plate / reach_for_waves(prisms, 1)) / widths.max(axis=0)
    across = widths * np.sqrt(np.maximum(waves**2 - p.a**-2, 0))
    along = np.where(p.tau == 0, 0.75, 0.9) * waves * p.a
    return across / 1.8, np.maximum(along, 1.1 * _wall_waves(prisms, reach.walls)) + 2


def buckling_mesh(prisms: Prisms, reach: Reach) -> Mesh:
    strips, harmonics = _for_modes(prisms, reach)
    return _resolution(prisms, _mesh(np.maximum(strips, 2), _wall_strips(prisms, 0.3), harmonics))


def path_mesh(prisms: Prisms, reach: Reach, level: int, folds: bool) -> Mesh:
    """A buckled plate carries its load in bands about t sqrt(E / fy) wide, so that length sets the mesh."""
    p, widths, (mode_strips, harmonics) = prisms.panels, prisms.widths, _for_modes(prisms, reach)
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
    stations = np.maximum(
        stations, 2.5 * _wall_waves(prisms, 1.2 * share * p.fy * longitudinal_compression(p))
    )

    fold_stations = np.maximum(FINENESS[3] * stations, FOLD_STATIONS)

    mesh = None
    for number, fineness in enumerate(FINENESS[: level + 1]):
        least_strips = mesh.subpanels.T + 1 if mesh else 0.7 * mode_strips
        least_terms = mesh.terms + 1 if mesh else np.maximum(0.8 * harmonics, folds * fold_stations)
        walls = _wall_strips(prisms, fineness / 1.8, least=2 if folds else 1 + number // 3)
        mesh = _mesh(
            np.maximum(fineness * strips, least_strips), walls, np.maximum(fineness * stations, least_terms)
        )
    assert mesh
    return _resolution(prisms, mesh)


def _mesh(strips: Floats, walls: Ints, terms: Floats) -> Mesh:
    subpanels = np.ceil(np.clip(strips.T, 1, 2 * MOST_STRIPS)).astype(int)
    feasible = (subpanels.sum(axis=1) + walls.sum(axis=(1, 2)) <= MOST_STRIPS) & (terms <= TERMS[-1])
    return Mesh(subpanels, walls, TERMS[np.minimum(np.searchsorted(TERMS, terms), len(TERMS) - 1)], feasible)


def _resolution(prisms: Prisms, mesh: Mesh) -> Mesh:
    times = prisms.panels.resolution
    return replace(
        mesh,
        subpanels=mesh.subpanels * times[:, None],
        walls=mesh.walls * times[:, None, None],
        terms=mesh.terms * times,
    )
