"""The initial shapes whose paths are traced, as amplitudes of the bending unknowns."""

from itertools import product

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.engine import GLOBAL, LOCAL, Imperfections, Modes
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import MODES
from platesweep.kernels.strips.batch import Batch, support_lines
from platesweep.kernels.strips.elements import Kind
from platesweep.kernels.strips.section import Section

ANNEX_C, WORST_MODE = IMPERFECTION_SHAPES.index("annex-c"), IMPERFECTION_SHAPES.index("worst-mode")

# EN 1993-1-5 table C.2 and C.5(5).
LOCAL_RATIO, GLOBAL_RATIO, TWIST, ACCOMPANYING = 1 / 200, 1 / 400, 1 / 50, 0.7
# A pure mode has a symmetry that only rounding would break, so the other low modes are mixed in.
SEED = 0.01
# A global mode this far above yield says nothing of how the stiffeners will bow.
REMOTE_FACTOR = 4

# Weights apply to the reported modes, then to these.
BOW, WAVY_BOW, TWISTED = GLOBAL + 1, GLOBAL + 2, GLOBAL + 3
# Annex C's paths: the bow, which of bow, local mode and twist leads, the bow's sign and the local mode's.
# The most often weakest come first, as they cut the others short. The twist's sign hardly matters.
COMBINATIONS = np.array(list(product((WAVY_BOW, BOW), (1, 0, 2), (-1, 1), (1, -1))))


def make_imperfections(panels: Panels, batch: Batch, modes: Modes, harmonics: int) -> Imperfections:
    """Every shape that the panels' `imperfection_shape` asks for, but for mirror images of another."""
    basis = np.zeros((len(panels), TWISTED + 1, modes.shapes.shape[2], harmonics), np.float32)
    kept = min(harmonics, modes.shapes.shape[3])
    basis[:, :BOW, :, :kept] = modes.shapes[..., :kept]
    basis *= _signs(basis, batch.section)[..., None, None]
    local, overall = _amplitudes(panels, batch)
    weights, wanted = _mode_weights(panels, batch, modes, local, overall)
    combined = (panels.imperfection_shape == ANNEX_C) & bool(batch.section.topology.stiffeners)
    if combined.any():
        half_waves = _global_half_waves(batch, modes, harmonics)
        bow = _bow(panels, batch) / np.sqrt(2)
        basis[:, BOW, :, 0] = basis[np.arange(len(panels)), WAVY_BOW, :, half_waves - 1] = bow
        basis[:, TWISTED] = _twist(batch, basis[:, LOCAL])
        more = len(COMBINATIONS) - wanted.shape[1]
        weights, wanted = np.pad(weights, ((0, 0), (0, more), (0, 0))), np.pad(wanted, ((0, 0), (0, more)))
        weights[combined] = _annex_c_weights(local, overall, TWIST * panels.imperfection_scale)[combined]
        wanted[combined] = _distinct_combinations(panels, batch.section, modes, half_waves)[combined]
    panel, path = np.nonzero(wanted)
    place = np.cumsum(wanted, axis=1)[panel, path] - 1
    packed = np.zeros((len(panels), place.max() + 1, TWISTED + 1), np.float32)
    packed[panel, place] = weights[panel, path]
    shapes = packed @ basis.reshape(len(panels), TWISTED + 1, -1)
    return Imperfections(panel, _tilted(shapes[panel, place].reshape(len(panel), -1, harmonics)))


def _tilted(shapes: Floats) -> Floats:
    """Times 1 + 2 SEED cos(pi x / a), so that one end may fail first though the low modes are symmetric."""
    tilted = shapes.copy()
    tilted[..., 1:] += SEED * shapes[..., :-1]
    tilted[..., :-1] += SEED * shapes[..., 1:]
    return tilted


def _signs(shapes: Floats, section: Section) -> Floats:
    """An eigenvector's sign is arbitrary; this picks one that all backends and resolutions agree on."""
    slopes = shapes[..., section.support_slopes, :]
    pattern = np.outer(0.83 ** np.arange(slopes.shape[-2]), 0.93 ** np.arange(slopes.shape[-1]))
    return np.where((slopes * pattern).sum(axis=(-2, -1)) < 0, -1, 1).astype(np.float32)


def _amplitudes(panels: Panels, batch: Batch) -> tuple[Floats, Floats]:
    """Of a local and of a global shape, in plate thicknesses."""
    spacing = np.diff(support_lines(panels, batch.section.topology.stiffeners)).max(axis=1)
    defaults = np.minimum(panels.a, spacing) * LOCAL_RATIO, np.minimum(panels.a, panels.b) * GLOBAL_RATIO
    given = ~np.isnan(panels.imperfection)
    local, overall = (
        np.where(given, panels.imperfection, d * panels.imperfection_scale) / panels.t for d in defaults
    )
    return local, overall


def _mode_weights(
    panels: Panels, batch: Batch, modes: Modes, local: Floats, overall: Floats
) -> tuple[Floats, Flags]:
    """[panel, path, basis shape] for each low mode with each sign, and which of those paths to trace."""
    topology = batch.section.topology
    amplitude = np.where(modes.is_global[:, :MODES], overall[:, None], local[:, None])
    weights = np.zeros((len(panels), MODES, 2, TWISTED + 1))
    weights[..., :MODES] = amplitude[..., None, None] * np.where(np.eye(MODES), 1, SEED)[:, None]
    weights[:, :, 1] *= -1
    shape = panels.imperfection_shape[:, None]
    chosen = (shape == WORST_MODE) | (np.maximum(shape - 1, 0) == np.arange(MODES))
    # Turning the panel over, or end for end, may turn one sign into the other.
    antisymmetric = _antisymmetric(panels, batch.section, modes)[:, :MODES]
    two_signs = ~antisymmetric & (topology.stiffeners > 0 and topology.sides == 1)
    wanted = np.stack([chosen, chosen & two_signs], axis=2)
    return weights.reshape(len(panels), 2 * MODES, -1), wanted.reshape(len(panels), -1)


def _antisymmetric(panels: Panels, section: Section, modes: Modes) -> Flags:
    """Whether the panel, turned end for end or half round, is the same but for the sign of a mode."""
    along = ~modes.shapes[..., 0::2].any(axis=(2, 3))
    last_plate = np.flatnonzero(section.kinds == Kind.PLATE)[-1]
    near, far = (modes.shapes[:, :, slope] for slope in (section.q_dofs[0, 1], section.q_dofs[last_plate, 3]))
    turned = far * (-1) ** np.arange(far.shape[-1])
    alike = np.abs(near - turned).sum(axis=2) < SEED * np.abs(near).sum(axis=2)
    centred = np.isnan(panels.stiffener_y) | (panels.stiffener_y == panels.b / 2)
    return np.asarray(along | (alike & (centred & (panels.sigma_x * (panels.psi_x - 1) == 0))[:, None]))


def _annex_c_weights(local: Floats, overall: Floats, twist: Floats) -> Floats:
    bow, leader, bow_sign, local_sign = COMBINATIONS.T
    shares = np.where(np.arange(3)[:, None] == leader, 1, ACCOMPANYING)
    weights = np.zeros((len(local), len(COMBINATIONS), TWISTED + 1))
    weights[..., :MODES] = SEED * local[:, None, None]
    weights[:, np.arange(len(bow)), bow] = np.outer(overall, shares[0] * bow_sign)
    weights[..., LOCAL] = np.outer(local, shares[1] * local_sign)
    weights[..., TWISTED] = np.outer(twist, shares[2] * local_sign)
    return weights


def _distinct_combinations(panels: Panels, section: Section, modes: Modes, half_waves: Ints) -> Flags:
    """[panel, combination], without those that turning the panel over or end for end makes of another."""
    bow, _, bow_sign, local_sign = COMBINATIONS.T
    waves = np.where(bow == WAVY_BOW, half_waves[:, None], 1)
    bow_flips = (waves % 2 == 0) & (panels.tau == 0)[:, None]
    local_flips = _antisymmetric(panels, section, modes)[:, LOCAL, None] & (waves % 2 == 1)
    repeated = ((bow_sign > 0) & (bow_flips | (panels.sides == 2)[:, None])) | (
        (local_sign < 0) & local_flips
    )
    return np.asarray(~repeated & ((bow == BOW) | (waves > 1)))


def _global_half_waves(batch: Batch, modes: Modes, harmonics: int) -> Ints:
    lifts = (modes.shapes[:, GLOBAL, batch.section.lifts, :harmonics] ** 2).sum(axis=1)
    return np.where(modes.inverse_factor[:, GLOBAL] > 1 / REMOTE_FACTOR, lifts.argmax(axis=1) + 1, 1)


def _bow(panels: Panels, batch: Batch) -> Floats:
    """A sine across the panel, 1 at the stiffener nearest its crest."""
    section, geometry = batch.section, batch.geometry
    lines = support_lines(panels, section.topology.stiffeners) / panels.t[:, None]
    width = lines[:, -1:]
    crest = lines[:, 1:2] if section.topology.stiffeners == 1 else width / 2
    across = np.zeros((len(panels), len(section.q_held)))
    plates = section.kinds == Kind.PLATE
    for end, (w, slope) in ((-1, (0, 1)), (1, (2, 3))):
        y = (geometry["y"] + end * geometry["half_width"])[:, plates]
        rate = np.pi / 2 / np.where(y < crest, crest, width - crest)
        across[:, section.q_dofs[plates, w]] = np.cos(rate * (y - crest))
        across[:, section.q_dofs[plates, slope]] = -rate * np.sin(rate * (y - crest))
    across /= across[:, section.lifts].max(axis=1, keepdims=True)
    _turn_webs(batch, across, across[:, section.support_slopes[1:]], 0.5)
    return across


def _twist(batch: Batch, local_mode: Floats) -> Floats:
    """Neighbours lean opposite ways by 1 radian at mid-length, with the local mode if it has a say."""
    section = batch.section
    across = np.zeros(local_mode.shape[:2])
    leans = (-1.0) ** np.arange(section.topology.stiffeners) * np.ones((len(batch), 1))
    _turn_webs(batch, across, leans, 0)
    roots = (section.kinds == Kind.WEB) & (section.places[:, 2] == 0)
    member = section.places[roots, 1]
    # The root keeps the plate's slope, so the web's bubble takes up the kink.
    across[:, section.q_dofs[roots, 5]] = 2 * leans[:, member] * batch.geometry["half_width"][:, roots]
    middle = np.sin(np.pi / 2 * np.arange(1, local_mode.shape[2] + 1)).round()
    agreement = (local_mode[:, section.q_dofs[roots, 1]] @ middle * leans[:, member]).sum(axis=1)
    size = np.abs(local_mode[:, section.q_dofs[roots, 1]]).sum(axis=(1, 2))
    twist = np.zeros_like(local_mode)
    twist[..., 0] = across * np.where(agreement < -0.01 * size, -1, 1)[:, None] / np.sqrt(2)
    return twist


def _turn_webs(batch: Batch, across: Floats, angles: Floats, root_height: float) -> None:
    """Turn each stiffener rigidly about a line `root_height` plate thicknesses below its root."""
    section = batch.section
    webs = section.kinds == Kind.WEB
    _, member, index, _, _ = section.places[webs].T
    height = root_height + 2 * (index + 1) * batch.geometry["half_width"][:, webs]
    across[:, section.q_dofs[webs, 2]] = angles[:, member] * height
    across[:, section.q_dofs[webs, 3]] = angles[:, member]
