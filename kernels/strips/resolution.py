"""How many strips, harmonics and stations each panel needs. The rules come from convergence studies."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.panels import Panels
from platesweep.kernels.strips.section import Section, Topology, build_section

# Few sizes make large batches. A panel that needs more than the last is out of scope.
TERMS = np.array([16, 32, 48, 64, 80, 96, 128, 160, 192, 224, 256, 320, 384, 448, 512, 640, 768, 896, 1024])
MOST_STRIPS = 200
BATCH_UNKNOWNS = 1 << 20  # bounds the memory that a batch's mode shapes take


@dataclass(frozen=True)
class Mesh(Rows):
    topology: Ints  # [panel, field of Topology]
    harmonics: Ints  # of the buckling modes
    stations: Ints  # of the path, which has one harmonic less
    feasible: Flags

    def covers(self, other: "Mesh") -> Flags:
        return (self.topology >= other.topology).all(axis=1) & (self.harmonics >= other.harmonics)

    def batches(self) -> Iterator[tuple[Ints, Section]]:
        """The feasible rows, in groups that share a mesh."""
        keys = np.column_stack([self.topology, self.harmonics, self.stations])
        order = np.lexsort(keys.T)
        order = order[self.feasible[order]]
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1):
            if len(rows):
                section = build_section(Topology(*self.topology[rows[0]].tolist()))
                size = max(BATCH_UNKNOWNS // (len(section.q_held) * keys[rows[0], -2:].max()), 1)
                yield from ((rows[start : start + size], section) for start in range(0, len(rows), size))


def principal_compression(panels: Panels) -> Floats:
    """The largest in the plate, which is at y = 0 once oriented. Without any, a panel cannot buckle."""
    mean, radius = (
        (panels.sigma_x + panels.sigma_y) / 2,
        np.hypot((panels.sigma_x - panels.sigma_y) / 2, panels.tau),
    )
    return np.where(mean + radius > 1e-12 * radius, mean + radius, 0)


def _euler_stress(panels: Panels, thickness: Floats, width: Floats) -> Floats:
    stress: Floats = np.pi**2 * panels.E / (12 * (1 - panels.nu**2)) * (thickness / width) ** 2
    return stress


def _subpanels(panels: Panels) -> Floats:
    """The widths of the first subpanel and of the others, as [2, panel]."""
    count = panels.n_stiffeners
    first = np.where((count == 1) & ~np.isnan(panels.stiffener_y), panels.stiffener_y, panels.b / (count + 1))
    return np.stack([first, np.where(count > 0, (panels.b - first) / np.maximum(count, 1), first)])


def factor_for_waves(panels: Panels, waves: Floats | float) -> Floats:
    """No mode below this factor has more than `waves` half-waves in the widest subpanel's width."""
    euler = _euler_stress(panels, panels.t, _subpanels(panels).max(axis=0))
    factor: Floats = waves**2 * euler / np.maximum(principal_compression(panels), 1e-300)
    return factor


def usual_factor(panels: Panels) -> Floats:
    """Above the low modes of most panels, so that one eigen-solve is enough."""
    aspect = _subpanels(panels).max(axis=0) / panels.a
    plain = (panels.tau == 0) & ((panels.psi_x > 0) | (panels.sigma_x <= 0))
    # A lone, nearly square plate has its third shear mode far above the first.
    lone = (panels.tau != 0) & (panels.n_stiffeners == 0)
    ends = np.where(lone, 4 * np.minimum(aspect, np.sqrt(aspect)), 1.2 * aspect)
    return factor_for_waves(panels, np.hypot(np.where(plain, 2.6, 3.3), ends))


def _stiffener_waves(panels: Panels, factor: Floats) -> Floats:
    """The most half-waves along the length of a web or flange that might buckle by itself at `factor`."""
    stress = factor * panels.sigma_x * ((panels.n_stiffeners > 0) & ~panels.sniped)
    flanged = panels.bf > 0
    height, outstand = np.maximum(panels.hw, 1e-9), np.maximum(panels.bf / 2, 1e-9)
    # Hinged, such a part has k = 4 or 0.43; clamped, its half-waves are 0.66 or 1.6 times its width.
    web = stress > np.where(flanged, 4, 0.43) * _euler_stress(panels, panels.tw, height)
    flange = flanged & (stress > 0.43 * _euler_stress(panels, panels.tf, outstand))
    waves: Floats = panels.a * np.maximum(
        web / np.where(flanged, 0.66, 1.6) / height, flange / 1.6 / outstand
    )
    return waves


def _for_modes(panels: Panels, factor: Floats) -> tuple[Floats, Floats]:
    """The strips of each kind of subpanel and the harmonics that resolve every mode below `factor`."""
    widths = _subpanels(panels)
    waves = np.sqrt(factor / factor_for_waves(panels, 1)) / widths.max(axis=0)
    across = widths * np.sqrt(np.maximum(waves**2 - panels.a**-2, 0))
    along = np.where(panels.tau == 0, 0.75, 0.9) * waves * panels.a
    return np.maximum(across / 1.8, 2), np.maximum(along, 1.1 * _stiffener_waves(panels, factor)) + 2


def buckling_mesh(panels: Panels, factor: Floats) -> Mesh:
    strips, harmonics = _for_modes(panels, factor)
    return _mesh(panels, strips, np.ones(len(panels)), harmonics, np.zeros(len(panels)))


def path_mesh(panels: Panels, mode_factor: Floats, yield_factor: Floats) -> Mesh:
    """For a path whose imperfection has modes up to `mode_factor`.

    A buckled plate carries its load in bands about t sqrt(E / fy) wide, so that length sets the mesh.
    """
    mode_strips, harmonics = _for_modes(panels, mode_factor)
    widths, band = _subpanels(panels), panels.t * np.sqrt(panels.E / panels.fy)
    share = yield_factor / panels.fy
    sheared = np.minimum(3 * share * panels.tau, 1)
    pressed = np.clip(3 * share * panels.sigma_y, 0, 1)
    slenderness, aspect = widths / band, widths / panels.a

    strips = 1.25 + 0.3 * slenderness + sheared * (0.3 + 0.16 * slenderness)
    strips = np.minimum(strips, 4 + 0.1 * slenderness + sheared * 0.15 * slenderness)
    steep = (panels.psi_x < 0.5) & (panels.sigma_x > 0)  # one edge then yields and wrinkles by itself
    strips += 0.8 * (steep & (slenderness > 3))
    strips *= np.maximum(aspect, 1) ** (0.5 * np.maximum(sheared, pressed))

    # Stations in a band's width. Yielding gathers at the ends, most where the plate is slender and held.
    held = 0.4 * (panels.straight + (panels.n_stiffeners > 0).astype(float))
    mixed = np.maximum(sheared, pressed) * np.where(panels.straight, 3.2, 1.3)
    density = (
        0.8
        + np.minimum(slenderness.max(axis=0) / 4, 1.3) * (held + mixed + 0.8 * steep)
        + 1.2 * (panels.sniped & (panels.n_stiffeners > 0))
    )
    stations = panels.a * (2 / widths.max(axis=0) + density / band)
    stations += 3 * np.maximum(slenderness.max(axis=0) - 4.2, 0)
    stiffener_waves = _stiffener_waves(panels, 1.2 * yield_factor)
    stations = np.maximum(np.maximum(stations, 2.5 * stiffener_waves), harmonics + 1)
    web_slenderness = panels.hw / np.maximum(panels.tw, 1e-9) * np.sqrt(panels.fy / panels.E)
    return _mesh(panels, np.maximum(strips, mode_strips), web_slenderness / 1.8, harmonics, stations)


def _mesh(panels: Panels, strips: Floats, web_strips: Floats, harmonics: Floats, stations: Floats) -> Mesh:
    count, times = panels.n_stiffeners, panels.resolution
    first, other, web = np.ceil(np.clip([*strips, web_strips], 1, 2 * MOST_STRIPS)).astype(int)
    stiffened = count > 0
    feasible = (first + count * (other + web) <= MOST_STRIPS) & (np.maximum(harmonics, stations) <= TERMS[-1])
    fields = count, first * times, other * times, web * times * stiffened, stiffened & (panels.bf > 0)
    terms = TERMS[np.minimum(np.searchsorted(TERMS, [harmonics, stations]), len(TERMS) - 1)] * times
    return Mesh(
        np.stack([*fields, np.where(stiffened, panels.sides, 1)], axis=1), terms[0], terms[1], feasible
    )
