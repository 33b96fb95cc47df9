"""Measuring modes and patterns: their sizes, signs and waves, and which of them repeat another."""

from typing import NamedTuple

import numpy as np

from platesweep.kernels.analysis.critical import Buckled
from platesweep.kernels.analysis.evening import even_out
from platesweep.kernels.analysis.patterns import ACROSS_PATTERNS, gaps_across
from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.discretisation import Axis, Deflections, Model, Movements
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.results import MODES

ALIKE = 0.997  # a shape with this cosine to an earlier one adds nothing
NET_LIFT = 0.36, 0.55  # over the gross: it is at most a third with several half-waves across, and 1 with one


def unit_modes(buckled: Buckled, count: int = MODES) -> tuple[Floats, Flags]:
    """The lowest modes with a largest displacement of 1, and which of them are global."""
    model, modes = buckled.model, buckled.shapes["alpha_cr_modes"]
    if count > MODES and "more_modes" in buckled.shapes:
        modes = np.hstack([modes, buckled.shapes["more_modes"][:, MODES:count]])
    moved, signs = model.movements(modes), _signs(model, model.plate_deflections(modes), bows=False)
    scale = signs / np.where(moved.anywhere > 0, moved.anywhere, np.inf)
    is_global = (moved.lift >= moved.plate / 2) & (moved.lift > 0)
    return scale[..., None].astype(np.float32) * modes.astype(np.float32, copy=False), is_global


def _widths(axis: Axis) -> Floats:
    """That each point stands for."""
    steps = axis.points[:, 1:] - axis.points[:, :-1]
    return np.concatenate([steps[:, :1], (steps[:, :-1] + steps[:, 1:]) / 2, steps[:, -1:]], axis=1)


@once_for_each
def _lifting(model: Model) -> tuple[Floats, Floats, Floats]:
    """Weights along x, and across for a local shape and for a bow."""
    x, y = model.axes()
    along = np.exp(-np.abs(x.points / model.panels.a[:, None] - 0.47) * 12) * _widths(x)
    across = np.exp(-1.3 * y.points / y.lines[:, -1:]) * _widths(y)
    # Not a sine in each subpanel, which would leave the sign of three half-waves across to rounding.
    alternating = across * (-1) ** gaps_across(model).number
    along, local, bow = (each.astype(np.float32) for each in (along, alternating, across))
    return along[:, None, :, None], local[:, None, None], bow[:, None, None]


def _signs(model: Model, deflections: Deflections, *, bows: bool) -> Floats:
    """An eigenvector's sign is arbitrary. This one lifts the first subpanel, or the whole, near mid-span."""
    along, *across = _lifting(model)
    lift = across[bows] @ deflections.amplitudes @ (deflections.terms @ along)
    return np.where(lift[..., 0, 0] < 0, np.float32(-1), np.float32(1))


def _waviness(model: Model, plate: Floats) -> Floats:
    """Of [panel, shape, y, x]: 1 with several half-waves across a subpanel, and nearly 0 with one."""
    widths, gap = _widths(model.axes()[1]).astype(np.float32), gaps_across(model).number
    by_gap = widths[:, None] * (gap[:, None] == np.arange(gap.max() + 1)[:, None])
    net = np.abs(by_gap[:, None] @ plate).sum(axis=(2, 3))
    gross = (widths[:, None, None] @ np.abs(plate)).sum(axis=(2, 3))
    return np.asarray(np.interp(net / np.maximum(gross, 1e-30), NET_LIFT, (1, 1e-9)))


class Members(NamedTuple):
    """The patterns and then the modes of one kind, as [panel, shape]."""

    shapes: Floats
    moved: Movements
    included: Flags
    one_sided: Flags  # with a net lift
    across: Floats  # the half-wave of those that may have several, in plate thicknesses; else inf
    nearness: Floats  # of the modes alone


def members_of(
    buckled: Buckled, patterns: tuple[str, ...], search: str, nearness: Floats, *, bows: bool
) -> Members:
    model, names = buckled.model, [name for name in patterns if name in buckled.shapes]
    fixed, count = [buckled.shapes[name] for name in names], np.count_nonzero(nearness.any(axis=0))
    shapes = np.hstack([*fixed, buckled.shapes[search][:, :count]], dtype=np.float32)
    shapes /= np.maximum(np.abs(shapes).max(axis=2, keepdims=True), 1e-30)
    deflections, moved, nearness = (
        model.plate_deflections(shapes),
        model.movements(shapes),
        nearness[:, :count],
    )
    if count and not bows:
        lowest = slice(len(fixed), len(fixed) + 1)
        if even_out(model, shapes[:, lowest], Movements(*(each[:, lowest] for each in moved))):
            moved = model.movements(shapes)
    values, terms = deflections
    flat = values.reshape(*shapes.shape[:2], -1)
    products = flat @ flat.swapaxes(1, 2)
    norms = np.maximum(np.sqrt(products.diagonal(axis1=1, axis2=2)), 1e-15)
    cosines = np.abs(products) / (norms[:, :, None] * norms[:, None])
    # A mode of the stiffeners' walls is not like a pattern, whatever the plate does in it.
    repeated = np.tril(cosines > ALIKE, -1).any(axis=2) & (moved.plate > 0.7 * moved.anywhere)
    included = ~repeated & (moved.anywhere > 0)
    included[:, len(fixed) :] &= nearness > 0
    included[:, 0] = True
    across = np.full(included.shape, np.inf)
    if (wavy := np.array([name in ACROSS_PATTERNS for name in names] + [True] * count)).any():
        y, plate = model.axes()[1], values[:, wavy] @ terms
        steps = np.diff(y.points / model.panels.t[:, None]).astype(np.float32)[:, None]
        steepest = (np.abs(np.diff(plate, axis=2)).max(axis=3) / steps).max(axis=2)
        across[:, wavy] = np.pi * moved.plate[:, wavy] / np.maximum(steepest, 1e-30)
        if count and not bows:
            across[:, len(fixed) :] /= _waviness(model, plate[:, -count:])
    mean = (values @ terms.mean(axis=1)).mean(axis=2)
    one_sided = np.abs(mean) > 0.05 * norms * np.sqrt((terms[0] ** 2).mean() / values.shape[2])
    shapes *= _signs(model, deflections, bows=bows)[..., None]
    return Members(shapes, moved, included, one_sided, across, nearness)
