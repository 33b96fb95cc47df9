"""Which shapes make up a panel's family, and at what size."""

import numpy as np

from platesweep.kernels.analysis.critical import Buckled
from platesweep.kernels.analysis.family import Family
from platesweep.kernels.analysis.members import members_of, unit_modes
from platesweep.kernels.analysis.patterns import (
    BOW_PATTERNS,
    LOCAL_PATTERNS,
    gauge_lengths,
    repeats,
)
from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.discretisation import Model, Movements
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.stresses import yield_factor
from platesweep.kernels.results import MODES

LOCAL_RATIO, GLOBAL_RATIO, TWIST = 1 / 200, 1 / 400, 1 / 50  # EN 1993-1-5 table C.2
# A pure shape has a symmetry that only rounding would break, so the low modes are mixed in.
SEED = 0.01
# A pattern that is unlike the lowest local mode needs more of it, or a step can pass its bifurcation unseen.
PATTERN_SEED = 0.1
# A mode joins the family unless it is so far above the lowest of its kind, or if global so far above yield,
# that it cannot be the weakest. Between each pair of ratios it fades into the first pattern, so that no
# strength steps as it leaves. The lowest global mode may have a reserve that the next lacks, so these fade
# more slowly: until the kernels' NEAR_GLOBAL, beyond which they need not converge.
NEAR, NEAR_BOW, REMOTE_BOW = (1.4, 1.8), (1.4, 2.4), (2.6, 3.3)
FEW_STIFFENERS = 3
# A plain plate's low modes also enter at a share of the amplitude, however short their waves, which keeps its
# strength within 10% of theirs. The share rises with the amplitude over the table's, as the strength's
# sensitivity does.
LOW_MODE_SHARES = (1, 3, 6), (0.75, 0.84, 0.9)
# The first mode beyond those reported fades out between these ratios to the last of them, and before the next
# can take its place. A member with this cosine stands for a smaller mode.
LOW_MODES, NEAR_NEXT, COVERING = MODES + 1, (1, 1.25), 0.99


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
    shapes, moved, locals_, lifted, across, near = members_of(
        buckled, LOCAL_PATTERNS, "alpha_cr_local", near, bows=False
    )
    shapes *= _scale(local, moved.anywhere, np.minimum(_half_waves(moved), across), gauges[0] / p.t)
    patterns = shapes.shape[1] - near.shape[1]
    parts = [_faded(_seeded(shapes, patterns), near)]
    if "more_modes" in buckled.shapes:
        share = np.interp(local * p.t / (LOCAL_RATIO * gauges[0]), *LOW_MODE_SHARES)
        parts[0], locals_ = _with_low_modes(buckled, parts[0], locals_, share * local, modes)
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
        shapes, moved, members, one_sided, across, near = members_of(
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
