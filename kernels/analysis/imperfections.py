"""The family of initial shapes among which a panel's weakest is sought."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from platesweep.kernels.analysis.critical import Buckled
from platesweep.kernels.analysis.evening import even_out
from platesweep.kernels.analysis.patterns import (
    ACROSS_PATTERNS,
    BOW_PATTERNS,
    LOCAL_PATTERNS,
    gaps_across,
    gauge_lengths,
    repeats,
)
from platesweep.kernels.arrays import Flags, Floats, Ints, Rows, pieces
from platesweep.kernels.discretisation import Axis, Deflections, Model, Movements
from platesweep.kernels.memo import once_for_each
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.results import MODES

# EN 1993-1-5 table C.2 and C.5(5).
LOCAL_RATIO, GLOBAL_RATIO, TWIST, ACCOMPANYING = 1 / 200, 1 / 400, 1 / 50, 0.7
LOCAL_LEADS, BOW_LEADS, TWIST_LEADS = range(3)
_SHARES = np.where(np.eye(3, 4) + [0, 0, 0, 1], 1, ACCOMPANYING)  # [leader; local shape, bow, twist or seed]
# A pure shape has a symmetry that only rounding would break, so the low modes are mixed in.
SEED = 0.01
# A pattern that is unlike the lowest local mode needs more of it, or a step can pass its bifurcation unseen.
PATTERN_SEED = 0.1
# A mode joins the family unless it is so far above the lowest of its kind, or if global so far above yield,
# that it cannot be the weakest; or unless its cosine with another member is so near 1 that it adds nothing.
# Between each pair of ratios it fades into the first pattern, so that no strength steps as it leaves.
# The lowest global mode may have a reserve that the next lacks, so these fade more slowly.
NEAR, NEAR_BOW, REMOTE_BOW, ALIKE = (1.4, 1.8), (1.4, 2.4), (2.6, 3.3), 0.997
NET_LIFT = 0.36, 0.55  # over the gross: it is at most a third with several half-waves across, and 1 with one
FEW_STIFFENERS = 3
# A plain plate's low modes also enter at this share of the amplitude, however short their waves, which keeps
# its strength within 10% of theirs. The first beyond those reported fades out between these ratios to the
# last of them, and before the next can take its place. A member with this cosine stands for a smaller mode.
LOW_MODES, LOW_MODE_SHARE, NEAR_NEXT, COVERING = MODES + 1, 0.75, (1, 1.25), 0.99


def choice(wanted: Flags, local: Ints | int, sign: Ints | int, bow: Ints | int, leader: Ints | int) -> Ints:
    """One number for a local shape with its sign, a bow, and which of them or the twist leads; -1 for none.

    A bow is given as twice its number, and 1 more if reversed; -1 is none.
    """
    return np.where(wanted, ((bow + 1) * 3 + leader) * 64 + 2 * local + (sign > 0), -1)


class Chosen(NamedTuple):
    """The parts of each `choice`."""

    wanted: Flags
    local: Ints
    sign: Ints
    bow: Ints
    leader: Ints

    @classmethod
    def of(cls, choices: Ints) -> "Chosen":
        return cls(choices >= 0, *_PARTS[:, choices])


_NUMBERS = np.append(np.arange(192 * (1 + 2 * (len(BOW_PATTERNS) + MODES))), -1)
_PARTS = np.array([_NUMBERS % 64 // 2, _NUMBERS % 2 * 2 - 1, _NUMBERS // 192 - 1, _NUMBERS // 64 % 3])


@dataclass(frozen=True)
class Family(Rows):
    shapes: Floats  # [panel, local shapes then bows then the twist and the seed, unknown]
    locals: Flags  # [panel, local shape]: whether it is a member
    bows: Flags  # [panel, bow and its reverse]
    both_signs: Flags  # [panel, local shape]: whether its sign is likely to matter
    twisted: Flags
    pressed: Flags  # the way that the first bow points
    lowest_mode: Ints  # its number among the local shapes

    def combined(self, numbers: Ints) -> Floats:
        """[panel, path, unknown], from each path's `choice`; zeros where there is none."""
        rows, paths = np.nonzero(numbers >= 0)
        _, local, sign, bow, leader = Chosen.of(numbers[rows, paths])
        last, bowed = np.full_like(local, self.shapes.shape[1] - 1), bow >= 0
        parts = np.array([local, self.locals.shape[1] + bow // 2, last - 1, last]).T
        weights = np.array([sign, bowed * (1 - 2 * (bow % 2)), bowed * sign, sign]).T * _SHARES[leader]
        total = np.zeros((*numbers.shape, self.shapes.shape[2]), np.float32)
        # Each path has a product of its own, so no batch changes its rounding.
        for some in pieces(len(rows), 4 * total.shape[2]):
            terms = self.shapes[rows[some, None], parts[some]]
            total[rows[some], paths[some]] = (weights[some, None].astype(np.float32) @ terms)[:, 0]
        return total


def amplitudes(model: Model) -> tuple[Floats, Floats, Floats]:
    """Of a local and of a global shape, in plate thicknesses, and of the twist."""
    p, (local, overall) = model.panels, gauge_lengths(model)
    # Stiffeners that do not divide the plate must not shrink its imperfection.
    divided = _is_divided(p)
    local = np.where(divided, local, overall) * LOCAL_RATIO
    overall = overall * np.where(divided, GLOBAL_RATIO, LOCAL_RATIO)
    given = np.array([p.imperfection_plate, p.imperfection_bow, p.imperfection_twist])
    defaults = np.array([local, overall, np.full(len(p), TWIST)]) * p.imperfection_scale
    local, overall, twist = np.where(np.isnan(given), defaults, given)
    local, overall = (
        np.where(np.isnan(p.imperfection), each, p.imperfection) / p.t for each in (local, overall)
    )
    return local, overall, twist


def _is_divided(p: Panels) -> Flags:
    """Whether some stiffener runs from one supported edge to another, and so has a bow of its own."""
    each, edges, supported = p.stiffeners, p.edges, []
    for x, y in ((each.x0, each.y0), (each.x1, each.y1)):
        across = np.stack([x, x - p.a[:, None], y, y - p.b[:, None]], axis=2)
        along = np.stack([y, y, x, x], axis=2)
        free = (
            (edges.support == "free")[:, None]
            & (edges.start[:, None] <= along)
            & (along <= edges.stop[:, None])
        )
        supported.append(((np.abs(across) < 1e-6 * p.t[:, None, None]) & ~free).any(axis=2))
    return np.asarray(((each.kind != "") & supported[0] & supported[1]).any(axis=1))


def unit_modes(buckled: Buckled, count: int = MODES) -> tuple[Floats, Flags]:
    """The lowest modes with a largest displacement of 1, and which of them are global."""
    model, modes = buckled.model, buckled.shapes["alpha_cr_modes"]
    if count > MODES and "more_modes" in buckled.shapes:
        modes = np.hstack([modes, buckled.shapes["more_modes"][:, MODES:count]])
    moved, signs = model.movements(modes), _signs(model, model.plate_deflections(modes), bows=False)
    scale = signs / np.where(moved.anywhere > 0, moved.anywhere, np.inf)
    return scale[..., None].astype(np.float32) * modes.astype(np.float32, copy=False), (
        moved.lift >= moved.plate / 2
    ) & (moved.lift > 0)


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


def make_family(buckled: Buckled, seed: float = SEED) -> Family:
    """The panels all have `annex-c`, or none has."""
    p = buckled.model.panels
    two_faces = (p.pressure != 0) | ((p.stiffeners.kind != "") & (p.stiffeners.sides == 1)).any(axis=1)
    if p.imperfection_shape[0] == "annex-c":
        return _annex_c(buckled, unit_modes(buckled, LOW_MODES)[0], two_faces)
    modes, is_global = unit_modes(buckled)
    names, nothing = p.imperfection_shape[:, None], np.zeros((len(p), 2, modes.shape[2]), np.float32)
    chosen = (names == "worst-mode") | (names == np.array([f"mode{n + 1}" for n in range(MODES)]))
    local, overall, _ = amplitudes(buckled.model)
    sizes = np.where(is_global, overall[:, None], local[:, None])
    seeded = (sizes[..., None] * np.where(np.eye(MODES), 1, seed)).astype(np.float32) @ modes
    return Family(
        np.hstack([seeded, nothing]),
        chosen,
        np.zeros((len(p), 0), bool),
        chosen & two_faces[:, None],
        np.zeros(len(p), bool),
        p.pressure > 0,
        np.zeros(len(p), int),
    )


def _annex_c(buckled: Buckled, modes: Floats, two_faces: Flags) -> Family:
    model, p = buckled.model, buckled.model.panels
    (local, overall, twist), gauges = amplitudes(model), gauge_lengths(model)
    local_factors = buckled.factors["alpha_cr_local"][:, :2]
    near = _nearness(local_factors, local_factors[:, :1], NEAR)
    shapes, moved, locals_, lifted, across, near = _members(
        buckled, LOCAL_PATTERNS, "alpha_cr_local", near, bows=False
    )
    shapes *= _scale(local, moved.anywhere, np.minimum(_half_waves(moved), across), gauges[0] / p.t)
    patterns = shapes.shape[1] - near.shape[1]
    parts = [_faded(_seeded(shapes, patterns), near)]
    if "more_modes" in buckled.shapes:
        parts[0], locals_ = _with_low_modes(buckled, parts[0], locals_, LOW_MODE_SHARE * local, modes)
        lifted = np.ones_like(locals_)
    # Among many subpanels a shape without a net lift is much like its reverse, one subpanel along.
    few = (p.stiffeners.present.sum(axis=1) <= FEW_STIFFENERS) & (p.bays != "wide")
    bows, twisted = np.zeros((len(p), 0), bool), np.zeros(len(p), bool)
    if p.stiffened.any():
        factors = buckled.factors["alpha_cr_global"]
        near = np.minimum(
            _nearness(factors, factors[:, :1], NEAR_BOW),
            _nearness(factors, yield_factor(p)[:, None], REMOTE_BOW),
        )
        shapes, moved, members, one_sided, across, near = _members(
            buckled, BOW_PATTERNS, "alpha_cr_global", near, bows=True
        )
        along = _half_waves(moved)
        # A mode with one half-wave along adds to the first bow only where the stiffeners are near to buckling
        # first.
        if modal := near.shape[1]:
            early = _nearness(factors[:, :modal], local_factors[:, :1], NEAR)
            near = np.where(along[:, -modal:] < 0.75 * (p.a / p.t)[:, None], near, np.minimum(near, early))
            members[:, -modal:] &= near > 0
        # The bow is the stiffeners'; where they hardly move, the plate that follows them must not be blown
        # up.
        size = np.maximum(moved.lift, moved.plate / 2)
        parts.append(_faded(shapes * _scale(overall, size, np.minimum(along, across), gauges[1] / p.t), near))
        one_sided |= (few & ~repeats(model))[:, None]
        bows = np.stack([members, members & one_sided & two_faces[:, None]], axis=2).reshape(len(p), -1)
        leaning = twist[:, None] * model.twist()
        twisted = np.asarray(leaning.any(axis=1))
    else:
        leaning = np.zeros(modes.shape[::2])
    # A perfect panel would pass its bifurcations unseen, so the seed keeps a size if the amplitude has none.
    seed = (
        SEED * np.maximum(local, 0.1 * LOCAL_RATIO * gauges[0] / p.t)[:, None] * modes[:, :MODES].sum(axis=1)
    )
    shapes = np.hstack([*parts, leaning[:, None], seed[:, None]], dtype=np.float32)
    # But the long half-wave fails beside an edge under sigma_y, and there it matters how an angle leans.
    lifted[:, LOCAL_PATTERNS.index("one_wave")] |= (p.sigma_y > 0) & (p.stiffeners.kind == "angle").any(
        axis=1
    )
    both_signs = locals_ & (two_faces | p.stiffened)[:, None] & (lifted | (few | ~p.stiffened)[:, None])
    return Family(shapes, locals_, bows, both_signs, twisted, p.pressure > 0, np.full(len(p), patterns))


def _with_low_modes(
    buckled: Buckled, shapes: Floats, members: Flags, size: Floats, modes: Floats
) -> tuple[Floats, Flags]:
    """The local shapes, and then those of the unit `modes` that no member has at `size` already."""
    last, beyond, rival = np.nan_to_num(buckled.factors["more_modes"][:, MODES - 1 :], nan=np.inf).T
    with np.errstate(all="ignore"):
        lead = np.nan_to_num((1 / beyond - 1 / rival) / (1 / last - 1 / rival))
    near = np.minimum(lead, _nearness(beyond, last, NEAR_NEXT))
    near = np.column_stack([np.isfinite(buckled.factors["alpha_cr_modes"]), near])
    seeded = modes + PATTERN_SEED * (np.arange(LOW_MODES) > 0)[:, None] * modes[:, :1]
    shapes = _faded(np.hstack([shapes, size[:, None, None] * seeded], dtype=np.float32), near)
    count = members.shape[1]
    flat = buckled.model.plate_deflections(shapes).amplitudes.reshape(*shapes.shape[:2], -1)
    norms = np.linalg.norm(flat, axis=2)
    own, others = norms[:, count:, None], norms[:, None, :count]
    alike = np.abs(flat[:, count:] @ flat[:, :count].swapaxes(1, 2)) >= COVERING * own * others
    covered = (alike & (others >= own) & members[:, None]).any(axis=2)
    return shapes, np.hstack([members, (near > 0) & ~covered])


def _nearness(factors: Floats, measure: Floats, ratios: tuple[float, float]) -> Floats:
    """From 1 at the first of the ratios to 0 at the second."""
    with np.errstate(all="ignore"):
        return np.where(np.isfinite(factors), np.interp(factors / measure, ratios, (1, 0)), 0)


def _seeded(shapes: Floats, count: int) -> Floats:
    """The first `count` are patterns. Each gets only what it lacks of the next, and so keeps its size."""
    patterns, mode = shapes[:, :count], shapes[:, count : count + 1].sum(axis=1, keepdims=True)
    squares = np.maximum((patterns**2).sum(axis=2, keepdims=True), 1e-30)
    patterns += PATTERN_SEED * (mode - (patterns * mode).sum(axis=2, keepdims=True) / squares * patterns)
    return shapes


def _faded(shapes: Floats, nearness: Floats) -> Floats:
    """The last shapes are the modes."""
    modes = shapes[:, shapes.shape[1] - nearness.shape[1] :]
    modes += (1 - nearness[..., None]) * (shapes[:, :1] - modes)
    return shapes


def _half_waves(moved: Movements) -> Floats:
    """Along x, of the sine that has the same largest displacement and slope."""
    return np.asarray(np.pi * moved.anywhere / np.maximum(moved.slope, 1e-300))


def _scale(amplitude: Floats, size: Floats, half_wave: Floats, gauge: Floats) -> Floats:
    """A wave shorter than the gauge length has its own length in place of that, and so the same slope."""
    shortened = np.minimum(half_wave / gauge[:, None], 1)
    return np.asarray(
        (amplitude[:, None] * shortened / np.where(size > 0, size, np.inf))[..., None], np.float32
    )


def _waviness(model: Model, plate: Floats) -> Floats:
    """Of [panel, shape, y, x]: 1 with several half-waves across a subpanel, and nearly 0 with one."""
    widths, gap = _widths(model.axes()[1]).astype(np.float32), gaps_across(model).number
    by_gap = widths[:, None] * (gap[:, None] == np.arange(gap.max() + 1)[:, None])
    net = np.abs(by_gap[:, None] @ plate).sum(axis=(2, 3))
    gross = (widths[:, None, None] @ np.abs(plate)).sum(axis=(2, 3))
    return np.interp(net / np.maximum(gross, 1e-30), NET_LIFT, (1, 1e-9))


class _Members(NamedTuple):
    """The patterns and then the modes of one kind, as [panel, shape]."""

    shapes: Floats
    moved: Movements
    included: Flags
    one_sided: Flags  # with a net lift
    across: Floats  # the half-wave of those that may have several, in plate thicknesses; else inf
    nearness: Floats  # of the modes alone


def _members(
    buckled: Buckled, patterns: tuple[str, ...], search: str, nearness: Floats, *, bows: bool
) -> _Members:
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
    return _Members(shapes, moved, included, one_sided, across, nearness)
