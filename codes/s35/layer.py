"""The layer `s35`: the plate, overall and stiffener limit states."""

import numpy as np

from platesweep.codes import limits
from platesweep.codes.arrays import Array, at_lowest
from platesweep.codes.bay import Bay, by_stiffener_count
from platesweep.codes.cases import Cases
from platesweep.codes.factors import weakest
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.s35.plates import Plate
from platesweep.codes.s35.stiffeners import BeamColumns, proportions
from platesweep.codes.settings import Settings

_CHECKS = ("plate", "overall", "stiffener_induced", "plate_induced", "closed_wall")
_OF_STIFFENER = {
    "effective_width": Value("effective width beff of the plate", "mm"),
    "inertia": Value("second moment I of the stiffener with that width", "mm4"),
    "sigma_a": Value("effective axial stress σa", "MPa"),
    "sigma_et": Value("torsional reference stress σET", "MPa"),
}
_SHORT_SPAN = Limit("short_span", "the stiffeners are shorter than their spacing")
_DEEP_FLAT = Limit("deep_flat", "[2.3.2] leaves a flat that is this deep no thickness")


def edge_restraint(p: Bay) -> Array:
    """Flong of each strip, table 2: the mean of the stiffeners at its edges."""
    if not p.count:
        return np.ones(1)
    s, widths = p.stiffener, p.strips.width
    cube = (s.tw / p.c.t) ** 3
    gain = np.select([s.of_kind("flat"), s.of_kind("angle") & ~s.bulb], [0.1, 0.4], 0.3)
    beside = p.tributary(widths)[0]
    # Equal strips must not fall to either side of the table's step by rounding.
    narrow = s.opening <= beside * (1 + 1e-9)
    of_closed = np.where(narrow, (1.55 - 0.55 * s.opening / beside) * (1 + 0.2 * cube), 1)
    own = p.each(np.where(s.sniped, 1, np.where(s.closed, of_closed, 1 + gain * np.minimum(cube, 1))))
    # The panel's own edges count as the stiffener next to them does.
    between = (np.vstack([own[:1], own]) + np.vstack([own, own[-1:]])) / 2
    return np.vstack([between, own])[: len(widths)]


def method_a(p: Bay) -> Array:
    """Whether the edges stay straight. They do for the plate under closed stiffeners, [2.5.1]."""
    return np.asarray((p.c.straight_ends & p.c.straight_sides) | p.stiffener.closed.all(axis=0))


def plates(p: Bay) -> Plate:
    """[strip, case]."""
    c, strips = p.c, p.strips
    stresses = (strips.larger, strips.smaller), p.transverse, c.tau
    return Plate.of(c, (c.a, strips.width, c.t), stresses, c.fy, edge_restraint(p), method_a(p))


def wall_factors(p: Bay) -> Array:
    """Of the webs and of the flange of each closed stiffener, by method B under its axial stress, [2.5.1]."""
    c, s = p.c, p.stiffener
    stresses = (p.stresses, p.stresses), (0 * c.a, 0 * c.a), 0 * c.a
    sizes = (c.a, s.web.width, s.tw), (c.a, s.bf, s.tf)
    return np.where(
        s.closed, [Plate.of(c, each, stresses, s.fy, 1.0, False).factor for each in sizes], np.inf
    )


def _check(c: Cases, s: Settings) -> Verdict:
    p, safety, never = Bay.of(c, clear=False), s.s35_safety_factor, np.full(len(c), np.inf)
    each = plates(p)
    c_x, c_y, c_tau, plate = at_lowest(np.where(p.strips.present, each.factor, np.inf), *vars(each).values())
    values = {"c_x": c_x, "c_y": c_y, "c_tau": c_tau}
    values |= dict.fromkeys((*_OF_STIFFENER, "proportions"), np.nan * never)
    outside = dict.fromkeys((_SHORT_SPAN.name, _DEEP_FLAT.name), np.zeros(len(c), bool))
    elastic, walls, plain, design = never, never, [never, never], [never, never]
    sides = [0 * c.a, 0 * c.a]
    if p.count:
        beams = BeamColumns.of(p, each.c_x, from_elements=s.s35_stresses == "fe")
        fibres = beams.tip, beams.plate
        plain = design = [fibre.load_factor(1.0, c.pressure_alone) for fibre in fibres]
        if safety != 1:
            design = [fibre.load_factor(safety, c.pressure_alone) for fibre in fibres]
        steps = beams.effective_width, beams.section.inertia, beams.sigma_a, beams.torsion.stress
        values |= dict(zip(_OF_STIFFENER, at_lowest(np.minimum(*design), *steps), strict=True))
        values["proportions"] = proportions(p.stiffener).max(axis=0)
        plain, design = ([factor.min(axis=0) for factor in factors] for factors in (plain, design))
        sides = [(fibre.stress(1.0) * safety / fibre.fy).max(axis=0) for fibre in fibres]
        elastic = beams.tip.overall.min(axis=0)
        walls = wall_factors(p).min(axis=(0, 1)) if p.stiffener.closed.any() else never
        outside = {
            _SHORT_SPAN.name: p.strips.width.max(axis=0) > c.a,
            _DEEP_FLAT.name: np.asarray((beams.section.centroid <= 0).any(axis=0)),
        }
    factor, governing = weakest(plate / safety, elastic, *design, walls / safety)
    values |= {
        "plate_alpha": np.minimum(plate, walls),
        "overall_alpha": np.where(c.stiffened, elastic, np.nan),
        "stiffener_alpha": np.where(c.stiffened, np.minimum(*plain), np.nan),
    }
    interaction = np.choose(governing, [safety / plate, 1 / elastic, *sides, safety / walls])
    alpha = weakest(plate, elastic, *plain, walls)[0]
    return Verdict(alpha, 1 / (factor * s.s35_allowable), interaction, governing, values, outside)


S35 = Layer(
    name="s35",
    title="IACS UR S35",
    evaluate=by_stiffener_count(_check),
    checks=_CHECKS,
    values={
        "plate_alpha": Value("factor γc of the weakest plate"),
        "overall_alpha": Value("factor γGEB at overall elastic buckling"),
        "stiffener_alpha": Value("factor γc of the weakest stiffener"),
        "c_x": Value("reduction factor Cx of the weakest plate, along its longer side"),
        "c_y": Value("reduction factor Cy of the weakest plate"),
        "c_tau": Value("reduction factor Cτ of the weakest plate"),
        **_OF_STIFFENER,
        "proportions": Value("slenderness of a stiffener's web or flange over its limit in section 2"),
    },
    limits=(
        limits.EDGES,
        limits.IRREGULAR,
        limits.PATCH,
        limits.CROSS,
        limits.TWO_SIDED,
        Limit(
            "pressure_alone",
            "the rules check no plate in bending, so a plain plate needs an in-plane load",
            lambda c: c.pressure_alone & ~c.stiffened,
        ),
        _SHORT_SPAN,
        _DEEP_FLAT,
    ),
    settings=("s35_safety_factor", "s35_allowable", "s35_stresses"),
    edition="IACS UR S35, February 2023 with Corr.1",
)
