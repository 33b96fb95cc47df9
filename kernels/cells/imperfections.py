"""The initial shapes whose paths are traced, by the same rules as the strip model's."""

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells import layout
from platesweep.kernels.cells.critical import BOW, Critical
from platesweep.kernels.cells.model import Model
from platesweep.kernels.engine import GLOBAL, LOCAL
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.results import MODES
from platesweep.kernels.strips import imperfections as rules

TWISTED = BOW + 1
ALIKE = 0.9  # the cosine between two bows that count as one


def make_imperfections(critical: Critical, model: Model) -> Floats:
    """[path, unknown]"""
    drawing, basis = critical.drawing, np.zeros((TWISTED + 1, model.coefficients.shape[0]))
    if critical.shapes:
        basis[:TWISTED] = critical.to_unit_size[:, None] * critical.shapes.on(model)
    if drawing.imperfection_shape == "annex-c" and any(each.profile for each in drawing.stiffeners):
        basis[TWISTED] = _twist(model, basis[LOCAL])
        weights = _annex_c_weights(critical, basis[:, model.structure.plate.w[::3, ::3].ravel()])
    else:
        weights = _mode_weights(critical, rules.SEED)
    shapes = weights @ basis
    for surface in model.structure.surfaces:  # so that one end may fail first
        at, _ = surface.along.smooth_points
        shapes[:, surface.w] *= 1 + 2 * rules.SEED * np.cos(np.pi * at / at[-1])[:, None]
    unknowns: Floats = shapes[:, model.free]
    return unknowns


def pure_modes(critical: Critical, model: Model) -> Floats:
    """[path, unknown] for an `imperfection_shape` that names modes, with nothing added to break symmetry."""
    if critical.shapes is None:
        return np.zeros((1, len(model.free)))
    modes = (critical.to_unit_size[:, None] * critical.shapes.on(model))[:MODES, model.free]
    return _mode_weights(critical, 0)[:, :MODES] @ modes


def _amplitudes(drawing: Panel) -> tuple[float, float]:
    """Of a local and of a global shape, in plate thicknesses."""
    if not np.isnan(drawing.imperfection):
        return drawing.imperfection / drawing.t, drawing.imperfection / drawing.t
    local, overall = layout.imperfection_spans(drawing)
    scale = drawing.imperfection_scale / drawing.t
    if not layout.is_divided(drawing):
        return overall * rules.LOCAL_RATIO * scale, overall * rules.LOCAL_RATIO * scale
    return local * rules.LOCAL_RATIO * scale, overall * rules.GLOBAL_RATIO * scale


def _has_two_faces(drawing: Panel) -> bool:
    """Whether turning the panel over makes another."""
    return bool(drawing.pressure) or any(each.profile and each.sides == 1 for each in drawing.stiffeners)


def _mode_weights(critical: Critical, seed: float) -> Floats:
    drawing, (local, overall) = critical.drawing, _amplitudes(critical.drawing)
    weights = np.zeros((MODES, TWISTED + 1))
    weights[:, :MODES] = np.where(critical.is_global, overall, local)[:, None] * np.where(
        np.eye(MODES), 1, seed
    )
    if drawing.imperfection_shape != "worst-mode":
        weights = weights[[max(IMPERFECTION_SHAPES.index(drawing.imperfection_shape) - 1, 0)]]
    return np.concatenate([-weights, weights]) if _has_two_faces(drawing) else weights


def _annex_c_weights(critical: Critical, at_nodes: Floats) -> Floats:
    drawing, (local, overall) = critical.drawing, _amplitudes(critical.drawing)
    wavy, static = at_nodes[GLOBAL], at_nodes[BOW]
    remote = not critical.factors["alpha_cr_global"] < rules.REMOTE_FACTOR * layout.yield_factor(drawing)
    alike = abs(wavy @ static) >= ALIKE * np.linalg.norm(wavy) * np.linalg.norm(static)
    weights = []
    for kind, leader, bow_sign, local_sign in rules.COMBINATIONS:
        bow = BOW if kind == rules.BOW else GLOBAL
        if (bow == GLOBAL and (remote or alike)) or (bow_sign > 0 and not _has_two_faces(drawing)):
            continue
        shares = np.where(np.arange(3) == leader, 1, rules.ACCOMPANYING)
        row = np.zeros(TWISTED + 1)
        row[:MODES] = rules.SEED * local
        amplitudes = (
            overall * bow_sign,
            local * local_sign,
            rules.TWIST * drawing.imperfection_scale * local_sign,
        )
        row[[bow, LOCAL, TWISTED]] = shares * amplitudes
        weights.append(row)
    return np.array(weights)


def _twist(model: Model, local_mode: Floats) -> Floats:
    """Open neighbours lean opposite ways by 1 radian at mid-length, with the local mode if it has a say."""
    twist, agreement, size = np.zeros_like(local_mode), 0.0, 0.0
    members = [each for each in model.structure.members if each.walls and len(each.feet) == 1]
    for number, member in enumerate(sorted(members, key=lambda each: (each.direction, each.start))):
        at, is_slope = member.line.smooth_points
        phase, lean = np.pi * at / at[-1], (-1) ** number
        along = lean * np.where(is_slope, np.pi / at[-1] * np.cos(phase), np.sin(phase))
        for wall in member.walls:
            across, is_slope = wall.surface.across.smooth_points
            twist[wall.surface.w] = np.outer(
                along, np.where(is_slope, 1, across - across[3 * wall.joined[0]])
            )
        turn = member.feet[0].turn(local_mode)
        agreement += lean * (member.line.smooth_matrix(at[-1:] / 2) @ turn).item()
        size += np.abs(turn).max()
    return -twist if agreement < -0.01 * size else twist
