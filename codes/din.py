"""DIN 18800-3:1990-11, plate buckling: the layer `din`."""

from dataclasses import dataclass

import numpy as np

from platesweep.codes import limits
from platesweep.codes.arrays import Array, at_lowest
from platesweep.codes.bay import Bay, by_stiffener_count
from platesweep.codes.cases import Cases
from platesweep.codes.curves import perry, shear_coefficient, winter
from platesweep.codes.factors import load_factor_below, pick
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.settings import Settings
from platesweep.codes.stresses import corner_stress, peak_and_ratio

_CURVE_B = 0.34
# Table 1: how fast c falls with ψ, for a whole panel and for a subpanel.
WHOLE_SLOPE, SUBPANEL_SLOPE = 0.25, 0.12


def stress_coefficient(aspect: Array, psi: Array) -> Array:
    """kσ of a hinged plate, DIN 4114, table 6."""
    shape = np.where(aspect < 1, (aspect + 1 / aspect) ** 2, 4)
    # Beyond pure bending, the plate is taken as twice as wide as its compressed part.
    widening = np.maximum((1 - psi) / 2, 1)
    ideal = aspect * widening
    bending = widening**2 * np.where(ideal < 2 / 3, 15.87 + 1.87 / ideal**2 + 8.6 * ideal**2, 23.9)
    between = (1 + psi) * shape * 2.1 / 1.1 - psi * bending + 10 * psi * (1 + psi)
    return np.where(psi >= 0, shape * 2.1 / (psi + 1.1), np.where(psi > -1, between, bending))


def plate_reduction(slenderness: Array, psi: Array, slope: float) -> Array:
    """κ under normal stress, table 1."""
    return winter(slenderness, gain=np.minimum(1.25 - slope * psi, 1.25))


def shear_reduction(slenderness: Array, stiffened: Array | bool) -> Array:
    """κτ, table 1."""
    slender = stiffened & (slenderness > 1.38)
    return np.where(slender, 1.16 / slenderness**2, np.minimum(0.84 / slenderness, 1))


def column_reduction(slenderness: Array, imperfection: Array | float) -> Array:
    """κK, DIN 18800-2, element 304."""
    return perry(slenderness, imperfection * (slenderness - 0.2))


def effective_width(p: Bay) -> Array:
    """b' of the plate that bends with each compressed longitudinal stiffener, element 301."""
    c, widths = p.c, p.strips.width
    reference = 0.605 * c.t * np.pi * np.sqrt(c.E / c.fy)  # 0.605 t λa
    return np.asarray(np.add(*p.tributary(np.minimum(widths * winter(widths / reference), c.a / 3))))


def column_stress(p: Bay, width: Array | None = None) -> Array:
    """σKi of the whole panel, element 602: the plate's, times (1 + Σγ) / (1 + Σδ).

    Each stiffener acts with `width` of plate, or with all of it; the rest still bends about its own axis.
    """
    c, whole = p.c, np.add(*p.tributary(p.strips.width))
    width = whole if width is None else width
    inertia = p.stiffener.with_plate(width).inertia + (whole - width) * c.t**3 / 12
    gamma = 12 * (1 - c.nu**2) * inertia.sum(axis=0) / (c.b * c.t**3)
    delta = c.loaded_area / (c.b * c.t) - 1
    return np.asarray(c.euler_stress(c.a) * (1 + gamma) / (1 + delta))


def column_weight(slenderness: Array, plate_over_column: Array) -> Array:
    """ρ, element 602."""
    limit = np.clip(slenderness**2 + 0.5, 2, 4)
    return np.asarray(np.clip((limit - plate_over_column) / (limit - 1), 0, 1))


@dataclass(frozen=True)
class Direction:
    """One normal stress of a panel, with κPK of element 603. Without compression κ is 1."""

    stress: Array
    slenderness: Array
    weight: Array
    kappa: Array

    @classmethod
    def of(
        cls, fy: Array, stress: Array, psi: Array, plate: Array, column: Array, slope: float
    ) -> "Direction":
        """`plate` and `column` are the critical stresses σPi and σKi; `psi` is that of the whole panel."""
        slenderness = np.where(stress > 0, np.sqrt(fy / plate), 0)
        weight = np.where(slenderness > 0, column_weight(slenderness, plate / column), 0)
        as_plate = plate_reduction(slenderness, psi, slope)
        kappa = (1 - weight**2) * as_plate + weight**2 * column_reduction(slenderness, _CURVE_B)
        return cls(stress, slenderness, weight, kappa)


class Panels:
    """Whole panels or subpanels, [part, case], checked by elements 501 to 504."""

    def __init__(
        self, c: Cases, fy: Array, x: Direction, y: Direction, critical_shear: Array, stiffened: bool
    ) -> None:
        slenderness = np.where(c.tau != 0, np.sqrt(fy / (np.sqrt(3) * critical_shear)), 0)
        kappa_tau = shear_reduction(slenderness, stiffened)
        member = np.where(x.stress > 0, column_reduction(c.member_slenderness, c.member_imperfection), 1)
        ratios = (
            np.abs(x.stress) / (member * x.kappa * fy),
            np.abs(y.stress) / (y.kappa * fy),
            np.sqrt(3) * np.abs(c.tau) / (kappa_tau * fy),
        )
        self.shape = np.atleast_2d(ratios[0]).shape

        def flat(*values: Array) -> Array:
            return np.stack([np.broadcast_to(value, self.shape).ravel() for value in values])

        self.ratios = flat(*ratios)
        self.exponents = flat(1 + x.kappa**4, 1 + y.kappa**4, 1 + x.kappa * y.kappa * kappa_tau**2)
        biaxial = (x.stress > 0) & (y.stress > 0)
        v = np.where(biaxial, (x.kappa * y.kappa) ** 6, np.sign(x.stress * y.stress))
        self.values = {
            "slenderness_x": x.slenderness,
            "slenderness_y": y.slenderness,
            "slenderness_tau": slenderness,
            "weight_x": x.weight,
            "weight_y": y.weight,
            "kappa_x": x.kappa,
            "kappa_y": y.kappa,
            "kappa_tau": kappa_tau,
            "kappa_member": member,
        }
        self._logarithms = np.log(np.maximum(self.ratios, 1e-100))
        self._coupling = flat(v * ratios[0] * ratios[1])[0]

    def interaction(self, rows: Array | slice, factor: Array | float) -> Array:
        """The left side of element 504, for the parts one after another."""
        scale, terms = np.log(factor), zip(self.exponents, self._logarithms, strict=True)
        powers = (np.exp(exponent[rows] * (scale + log[rows])) for exponent, log in terms)
        return np.asarray(sum(powers) - self._coupling[rows] * factor**2)

    def load_factor(self) -> Array:
        alone = 1 / self.ratios.max(axis=0)  # element 501
        together = load_factor_below(self.interaction, np.where(np.isfinite(alone), alone, 1))
        return np.where(np.isfinite(alone), together, alone).reshape(self.shape)

    def weakest(self, gamma: float, present: Array | bool = True) -> list[Array]:
        """Of each case's weakest part: the load factor, the left side of its check, and the `values`."""
        side, single = self.interaction(slice(None), gamma), gamma * self.ratios.max(axis=0)
        # A stress alone can fail element 501 while another, by V, keeps element 504 below 1.
        side = np.where((single > 1) & (side < 1), single, side).reshape(self.shape)
        factor = np.where(present, self.load_factor(), np.inf)
        return at_lowest(factor, factor, side, *self.values.values())


def by_formula(p: Bay) -> Panels:
    """Each strip of the plate. Table 1 takes c from the whole panel's ψ, and kσ from the strip's own."""
    c, width, slope = p.c, p.strips.width, SUBPANEL_SLOPE if p.count else WHOLE_SLOPE
    along, psi_x = peak_and_ratio(p.strips.larger, p.strips.smaller)
    across, psi_y = peak_and_ratio(*p.transverse)
    of_width, of_length = c.euler_stress(width), c.euler_stress(c.a)
    x = Direction.of(c.fy, along, p.psi, stress_coefficient(c.a / width, psi_x) * of_width, of_length, slope)
    y = Direction.of(c.fy, across, psi_y, stress_coefficient(width / c.a, psi_y) * of_length, of_width, slope)
    return Panels(c, c.fy, x, y, shear_coefficient(c.a, width) * of_width, stiffened=False)


def _by_eigenvalues(p: Bay) -> Panels:
    c = p.c
    (along, psi_x), (across, psi_y) = peak_and_ratio(p.top, p.bottom), peak_and_ratio(*p.transverse)
    lowest = c.alpha_cr_x * along
    gross, column = column_stress(p), column_stress(p, effective_width(p))
    # Where a subpanel buckles first, the stiffeners' own critical stress is still at least the column's.
    # The solver's stiffeners act with the whole plate, so its stress falls as the column's does with b'.
    overall = np.maximum(lowest, gross) * column / gross if p.count else lowest
    x = Direction.of(p.fy, along, psi_x, overall, column, WHOLE_SLOPE)
    slenderness = np.where(along > 0, np.sqrt(p.fy / lowest), 0)
    local = plate_reduction(slenderness, psi_x, WHOLE_SLOPE)
    first = (overall > lowest) & (local < x.kappa)
    x = Direction(
        along,
        np.where(first, slenderness, x.slenderness),
        np.where(first, 0, x.weight),
        np.where(first, local, x.kappa),
    )
    y = Direction.of(p.fy, across, psi_y, c.alpha_cr_y * across, c.euler_stress(c.b), WHOLE_SLOPE)
    return Panels(c, p.fy, x, y, c.alpha_cr_tau * np.abs(c.tau), p.count > 0)


def _yield_factor(p: Bay) -> Array:
    """At the panel's corners, and in the mid-planes of the girder's flanges."""
    c = p.c
    flanges = c.girder_fy / np.abs(p.stress_at(p.flange_centres)).max(axis=0)
    return np.asarray(np.minimum(p.fy / corner_stress(c), np.where(c.girder_bf > 0, flanges, np.inf)))


def _evaluate(c: Cases, settings: Settings) -> Verdict:
    p, ritz, gamma = Bay.of(c, clear=False), settings.critical == "ritz", settings.din_gamma_m
    whole = _by_eigenvalues(p) if ritz else by_formula(p)
    found, which = whole.weakest(gamma), np.zeros(len(c), int)
    if p.count:
        part = by_formula(p).weakest(gamma, p.strips.present)
        which += part[0] < found[0]
        found = [pick(which, *pair) for pair in zip(found, part, strict=True)]
    (buckling, side, *values), yielding = found, _yield_factor(p)
    yields = yielding < buckling * (1 - 1e-6)  # for a stocky plate the two are the same check
    alpha = np.minimum(buckling, yielding)
    return Verdict(
        alpha=alpha,
        utilisation=gamma / alpha,
        interaction=np.where(yields, (gamma / yielding) ** 2, side),
        governing=np.where(yields, 2, which),
        values=dict(zip(whole.values, values, strict=True)),
        outside={
            "needs_eigenvalues": c.stiffened & (not ritz),
            limits.FLANGES.name: c.flanges_modelled & ritz,
        },
    )


_EIGENVALUES = ("alpha_cr", "alpha_cr_x", "alpha_cr_y", "alpha_cr_tau")
_STRESSES = {"x": "σx", "y": "σy", "tau": "τ"}

DIN = Layer(
    name="din",
    title="DIN 18800-3",
    evaluate=by_stiffener_count(_evaluate),
    checks=("panel", "subpanel", "yield"),
    values={
        **{f"slenderness_{key}": Value(f"plate slenderness under {s}") for key, s in _STRESSES.items()},
        **{f"weight_{key}": Value(f"weight ρ of column-like behaviour under σ{key}") for key in "xy"},
        **{f"kappa_{key}": Value(f"reduction factor κ under {s}") for key, s in _STRESSES.items()},
        "kappa_member": Value("reduction factor κK of the compression member"),
    },
    limits=(
        limits.EDGES,
        limits.SHORT_EDGES,
        limits.IRREGULAR,
        limits.PRESSURE,
        limits.PATCH,
        limits.CROSS,
        Limit("needs_eigenvalues", 'a stiffened panel needs critical = "ritz"'),
        limits.FLANGES,
        limits.WIDE,
    ),
    settings=("din_gamma_m", "critical"),
    edition="DIN 18800-3:1990-11",
    eigenvalues=lambda settings: _EIGENVALUES if settings.critical == "ritz" else (),
)
