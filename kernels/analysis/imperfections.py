"""The family of initial shapes among which a panel's weakest is sought."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from platesweep.kernels.analysis.critical import Buckled
from platesweep.kernels.analysis.patterns import (
    ACROSS_PATTERNS,
    BOW_PATTERNS,
    LOCAL_PATTERNS,
    Gaps,
    gauge_lengths,
    repeats,
)
from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.discretisation import Model, Movements
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.results import MODES

# EN 1993-1-5 table C.2 and C.5(5).
LOCAL_RATIO, GLOBAL_RATIO, TWIST, ACCOMPANYING = 1 / 200, 1 / 400, 1 / 50, 0.7
LOCAL_LEADS, BOW_LEADS, TWIST_LEADS = range(3)
# A pure shape has a symmetry that only rounding would break, so the low modes are mixed in.
SEED = 0.01
# A pattern that is unlike the lowest local mode needs more of it, or a step can pass its bifurcation unseen.
PATTERN_SEED = 0.1
# A mode joins the family unless it is so far above the lowest of its kind, or if global so far above yield,
# that it cannot be the weakest; or unless its cosine with another member is so near 1 that it adds nothing.
# Between each pair of ratios it fades into the first pattern, so that no strength steps as it leaves.
NEAR, REMOTE_BOW, ALIKE = (1.4, 1.8), (2.6, 3.3), 0.95
FEW_STIFFENERS = 3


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
        return cls(
            choices >= 0, choices % 64 // 2, choices % 2 * 2 - 1, choices // 192 - 1, choices // 64 % 3
        )


@dataclass(frozen=True)
class Family(Rows):
    shapes: Floats  # [panel, local shapes then bows then the twist and the seed, unknown]
    locals: Flags  # [panel, local shape]: whether it is a member
    bows: Flags  # [panel, bow and its reverse]
    both_signs: Flags  # [panel, local shape]: whether its sign is likely to matter
    twisted: Flags
    pressed: Flags  # the way that the first bow points

    def combined(self, numbers: Ints) -> Floats:
        """[panel, path, unknown], from each path's `choice`."""
        chosen, rows = Chosen.of(np.maximum(numbers, 0)), np.arange(len(self))[:, None]
        bowed = chosen.bow >= 0
        local, bow, twist = (np.where(chosen.leader == n, 1, ACCOMPANYING) for n in range(3))
        terms = (
            (local * chosen.sign, chosen.local),
            (bow * bowed * (1 - 2 * (chosen.bow % 2)), self.locals.shape[1] + chosen.bow // 2),
            (twist * bowed * chosen.sign, -2),
            (chosen.sign, -1),
        )
        # A matrix product's rounding would depend on the other panels' counts of shapes and paths.
        total = np.zeros((*numbers.shape, self.shapes.shape[2]), np.float32)
        for weight, shape in terms:
            total += weight[..., None].astype(np.float32) * self.shapes[rows, shape]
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


def unit_modes(buckled: Buckled) -> tuple[Floats, Floats]:
    """The lowest modes with a largest displacement of 1, and the amplitude of each as an imperfection."""
    model, modes = buckled.model, buckled.shapes["alpha_cr_modes"]
    moved, (local, overall, _) = model.movements(modes), amplitudes(model)
    scale = _signs(model, model.plate_deflections(modes), bows=False) / np.where(
        moved.anywhere > 0, moved.anywhere, np.inf
    )
    is_global = (moved.lift >= moved.plate / 2) & (moved.lift > 0)
    return (scale[..., None] * modes).astype(np.float32), np.where(
        is_global, overall[:, None], local[:, None]
    )


def _signs(model: Model, deflections: Floats, *, bows: bool) -> Floats:
    """An eigenvector's sign is arbitrary. This one lifts the first subpanel, or the whole, near mid-span."""
    x, y = model.axes()
    along = np.exp(-np.abs(x.points / model.panels.a[:, None] - 0.47) * 12) * np.gradient(x.points, axis=1)
    across = np.exp(-1.3 * y.points / y.lines[:, -1:]) * np.gradient(y.points, axis=1)
    across = across if bows else across * Gaps.of(y).waves(1)
    lift = across[:, None, None].astype(np.float32) @ deflections @ along[:, None, :, None].astype(np.float32)
    return np.where(lift[..., 0, 0] < 0, -1.0, 1.0)


def make_family(buckled: Buckled, seed: float = SEED) -> Family:
    """The panels all have `annex-c`, or none has."""
    p, (modes, sizes) = buckled.model.panels, unit_modes(buckled)
    two_faces = (p.pressure != 0) | ((p.stiffeners.kind != "") & (p.stiffeners.sides == 1)).any(axis=1)
    if p.imperfection_shape[0] == "annex-c":
        return _annex_c(buckled, modes, two_faces)
    names, nothing = p.imperfection_shape[:, None], np.zeros((len(p), 2, modes.shape[2]), np.float32)
    chosen = (names == "worst-mode") | (names == np.array([f"mode{n + 1}" for n in range(MODES)]))
    seeded = (sizes[..., None] * np.where(np.eye(MODES), 1, seed)).astype(np.float32) @ modes
    return Family(
        np.hstack([seeded, nothing]),
        chosen,
        np.zeros((len(p), 0), bool),
        chosen & two_faces[:, None],
        np.zeros(len(p), bool),
        p.pressure > 0,
    )


def _annex_c(buckled: Buckled, modes: Floats, two_faces: Flags) -> Family:
    model, p = buckled.model, buckled.model.panels
    (local, overall, twist), gauges = amplitudes(model), gauge_lengths(model)
    local_factors = buckled.factors["alpha_cr_local"][:, :2]
    near = _nearness(local_factors, local_factors[:, :1], NEAR)
    shapes, moved, locals_, lifted, across = _members(
        buckled, LOCAL_PATTERNS, "alpha_cr_local", near > 0, bows=False
    )
    shapes = shapes * _scale(local, moved.anywhere, np.minimum(_half_waves(moved), across), gauges[0] / p.t)
    near = near[:, : np.count_nonzero(near.any(axis=0))]
    parts = [_faded(_seeded(shapes, shapes.shape[1] - near.shape[1]), near)]
    # Among many subpanels a shape without a net lift is much like its reverse, one subpanel along.
    few = (p.stiffeners.present.sum(axis=1) <= FEW_STIFFENERS) & (p.bays != "wide")
    bows, twisted = np.zeros((len(p), 0), bool), np.zeros(len(p), bool)
    if p.stiffened.any():
        factors = buckled.factors["alpha_cr_global"]
        near = np.minimum(
            _nearness(factors, factors[:, :1], NEAR), _nearness(factors, yield_factor(p)[:, None], REMOTE_BOW)
        )
        shapes, moved, members, one_sided, across = _members(
            buckled, BOW_PATTERNS, "alpha_cr_global", near > 0, bows=True
        )
        along, near = _half_waves(moved), near[:, : np.count_nonzero(near.any(axis=0))]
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
    seed = SEED * np.maximum(local, 0.1 * LOCAL_RATIO * gauges[0] / p.t)[:, None] * modes.sum(axis=1)
    shapes = np.hstack([*parts, leaning[:, None], seed[:, None]], dtype=np.float32)
    # But the long half-wave fails beside an edge under sigma_y, and there it matters how an angle leans.
    lifted[:, LOCAL_PATTERNS.index("one_wave")] |= (p.sigma_y > 0) & (p.stiffeners.kind == "angle").any(
        axis=1
    )
    both_signs = locals_ & (two_faces | p.stiffened)[:, None] & (lifted | (few | ~p.stiffened)[:, None])
    return Family(shapes, locals_, bows, both_signs, twisted, p.pressure > 0)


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


def _members(
    buckled: Buckled, patterns: tuple[str, ...], search: str, near: Flags, *, bows: bool
) -> tuple[Floats, Movements, Flags, Flags, Floats]:
    """The patterns and the `near` modes; their sizes; which are members; which have a net lift; and
    the half-waves across of those that may have several, in plate thicknesses.
    """
    model, names = buckled.model, [name for name in patterns if name in buckled.shapes]
    fixed = [buckled.shapes[name] for name in names]
    count = np.flatnonzero(np.append(True, near.any(axis=0)))[-1]
    shapes = np.hstack([*fixed, buckled.shapes[search][:, :count]], dtype=np.float32)
    shapes /= np.maximum(np.abs(shapes).max(axis=2, keepdims=True), 1e-30)
    deflections, moved = model.plate_deflections(shapes), model.movements(shapes)
    flat = deflections.reshape(*shapes.shape[:2], -1)
    products = flat @ flat.swapaxes(1, 2)
    norms = np.maximum(np.sqrt(products.diagonal(axis1=1, axis2=2)), 1e-15)
    cosines = np.abs(products) / (norms[:, :, None] * norms[:, None])
    # A mode of the stiffeners' walls is not like a pattern, whatever the plate does in it.
    repeated = np.tril(cosines > ALIKE, -1).any(axis=2) & (moved.plate > 0.7 * moved.anywhere)
    members = (
        np.hstack([np.ones((len(near), len(fixed)), bool), near[:, :count]])
        & ~repeated
        & (moved.anywhere > 0)
    )
    members[:, 0] = True
    across = np.full(members.shape, np.inf)
    if (wavy := np.array([name in ACROSS_PATTERNS for name in names] + [bows] * count)).any():
        steps = np.diff(model.axes()[1].points / model.panels.t[:, None])[:, None]
        slopes = np.abs(np.diff(deflections[:, wavy], axis=2)).max(axis=3) / steps
        across[:, wavy] = np.pi * moved.plate[:, wavy] / np.maximum(slopes.max(axis=2), 1e-30)
    one_sided = np.abs(flat.sum(axis=2)) > 0.05 * norms * np.sqrt(flat.shape[2])
    return shapes * _signs(model, deflections, bows=bows)[..., None], moved, members, one_sided, across
