"""The layer `dnv`: which checks a panel needs, and the load factor at which the first is met."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from platesweep.codes import limits
from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.dnv.plates import Plate
from platesweep.codes.dnv.stiffeners import BeamColumn, proportions, web_shear_ratio
from platesweep.codes.factors import load_factor_below
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.settings import Settings
from platesweep.codes.stresses import corner_stress, peak_and_ratio

_CHECKS = ("plate", "yield", "pressure", "stiffener_side", "plate_side", "web_shear")
_PLATE, _YIELD, _PRESSURE, _STIFFENER_SIDE, _PLATE_SIDE, _WEB_SHEAR = range(len(_CHECKS))

_OF_PLATE = {
    "slenderness": Value("plate slenderness along the span"),
    "c_x": Value("reduction factor Cx or Cxs"),
    "kappa": Value("reduction factor κ under transverse compression"),
    "sigma_y_r": Value("characteristic resistance to transverse compression", "MPa"),
    "c_tau": Value("reduction factor Cτ or Cτe"),
}
_OF_STIFFENER = {
    "effective_width": Value("effective width se of the plate", "mm"),
    "effective_area": Value("area Ae of a stiffener with its effective plate", "mm2"),
    "radius": Value("effective radius of gyration ie", "mm"),
    "w_es": Value("effective section modulus at the stiffener's tip", "mm3"),
    "w_ep": Value("effective section modulus at the plate", "mm3"),
    "force": Value("equivalent axial force NSd", "N"),
    "line_load": Value("equivalent lateral line load qSd", "N/mm"),
    "buckling_length": Value("buckling length lk", "mm"),
    "f_t": Value("torsional buckling strength fT over the span", "MPa"),
    "f_ks": Value("buckling strength fk on the stiffener's side", "MPa"),
    "f_kp": Value("buckling strength fk on the plate's side", "MPa"),
    "z_star": Value("working point z* of the axial force, from the centroid towards the plate", "mm"),
    "stiffener_side": Value("largest interaction of 7.7 on the stiffener's side"),
    "plate_side": Value("largest interaction of 7.7 on the plate's side"),
}


class _Factors(NamedTuple):
    """Factors on the stresses, with the pressure held."""

    lowest: Array
    governing: Array
    of_stiffener: Array  # of the stiffened panels, and no more than the other checks allow


class _Panels:
    """Cases with all that the material factor leaves as it is."""

    def __init__(self, c: Cases, optimise: bool) -> None:
        self.optimise = optimise
        self.c, self.plate, self.stress = c, Plate.of(c), corner_stress(c)
        self.biaxial = self.plate.biaxial()
        self.pressed, self.stiffened = np.flatnonzero(c.pressure != 0), np.flatnonzero(c.stiffened)
        self.ribbed = c.take(self.stiffened)
        self.beam = BeamColumn.of(self.ribbed, self.plate.take(self.stiffened))

    def factors(self, beam: BeamColumn, gamma: float, guess: Array | None = None) -> _Factors:
        c, plate, pressed, stiffened = self.c, self.plate, self.pressed, self.stiffened
        buckling = np.where(c.stiffened, plate.transverse_factor(gamma), 1 / (gamma * np.sqrt(self.biaxial)))
        yielding = c.fy / (gamma * self.stress)
        # For a stocky plate the two are the same check, and rounding must not choose between them.
        factor, governing = np.minimum(buckling, yielding), _YIELD * (yielding < buckling * (1 - 1e-9))
        # Under pressure alone any finite bound will do: the checks hold at every factor or at none.
        bound = np.where(np.isfinite(factor), factor, 1.0)

        def lower(rows: Array, found: Array, check: Array | int) -> None:
            governs = found < bound[rows]
            governing[rows] = np.where(governs, check, governing[rows])
            factor[rows[governs]] = bound[rows[governs]] = found[governs]

        def of_plate(rows: Array, trial: Array) -> Array:
            """Passes 1 where the ratio of section 5 does, but has no pole at yield."""
            return np.asarray(1 + alone[rows] - plate.pressure_share(pressed[rows], trial))

        def of_beam(rows: Array, trial: Array) -> Array:
            """Notes the side that governs, so that the last trial leaves the one at the limit."""
            sides = (beam if len(rows) == len(stiffened) else beam.take(rows)).analyse(
                trial, gamma, self.optimise
            )
            in_plate[rows] = sides["plate_side"] > sides["stiffener_side"]
            return np.asarray(np.maximum(sides["plate_side"], sides["stiffener_side"]))

        in_plate, alone = np.zeros(len(stiffened), bool), plate.pressure_ratio(gamma)[pressed]
        of_pressure = load_factor_below(of_plate, bound[pressed], bound[pressed] * (alone <= 1))
        lower(pressed, of_pressure, _PRESSURE)
        sheared = stiffened[web_shear_ratio(self.ribbed, gamma) >= 1]
        lower(sheared, np.zeros(len(sheared)), _WEB_SHEAR)
        # Without pressure a stiffener holds at a factor of 0.
        start = bound[stiffened] * (beam.pressure == 0) if guess is None else guess
        of_stiffener = load_factor_below(of_beam, bound[stiffened], start)
        lower(stiffened, of_stiffener, _STIFFENER_SIDE + in_plate)
        return _Factors(factor, governing, of_stiffener)


def _pressure_factor(c: Cases, gamma: float) -> Array:
    """The factor on a pressure that is the only load."""
    plate = Plate.of(c)
    factor, stiffened = 1 / plate.pressure_ratio(gamma), np.flatnonzero(c.stiffened)
    ribbed = c.take(stiffened)
    beam = BeamColumn.of(ribbed, plate.take(stiffened))

    def interaction(rows: Array, trial: Array) -> Array:
        """The web is thinned by more as the pressure grows."""
        pressure = trial * ribbed.pressure[rows]
        pressed = replace(beam.take(rows), pressure=pressure)
        sides = pressed.thinned(replace(ribbed.take(rows), pressure=pressure), gamma).analyse(
            0.0, gamma, False
        )
        return np.asarray(np.maximum(sides["plate_side"], sides["stiffener_side"]))

    bound = np.minimum(factor[stiffened], 1 / web_shear_ratio(ribbed, gamma))
    factor[stiffened] = load_factor_below(interaction, bound)
    return np.asarray(factor)


def _with_pressure(c: Cases, settings: Settings) -> Verdict:
    gamma, panels = settings.dnv_gamma_m, _Panels(c, settings.dnv_z_star == "optimised")
    plate, stress, ribbed = panels.plate, panels.stress, panels.ribbed
    beam = panels.beam.thinned(ribbed, gamma)
    plain = design = panels.factors(beam, gamma)
    if gamma != 1:
        plain = panels.factors(panels.beam.thinned(ribbed, 1.0), 1.0, gamma * design.of_stiffener)
    given = {**beam.analyse(1.0, gamma, panels.optimise), "proportions": proportions(ribbed)}
    given["line_load"] = np.where(ribbed.pressure < 0, given.pop("lowest_load"), given.pop("highest_load"))

    ratios = np.zeros((len(_CHECKS), len(c)))
    ratios[_PLATE] = np.where(c.stiffened, plate.transverse_ratio(gamma), gamma**2 * panels.biaxial)
    # Squared beside 6.5, which is this very check for a stocky plate.
    yielding = gamma * stress / c.fy
    ratios[_YIELD] = np.where(c.stiffened, yielding, yielding**2)
    pressed = panels.pressed
    ratios[_PRESSURE, pressed] = plate.pressure_ratio(gamma)[pressed] / plate.pressure_share(pressed, 1.0)
    for check, side in ((_STIFFENER_SIDE, "stiffener_side"), (_PLATE_SIDE, "plate_side")):
        ratios[check, panels.stiffened] = given[side] = np.fmin(given[side], np.inf)
    ratios[_WEB_SHEAR, panels.stiffened] = web_shear_ratio(ribbed, gamma)
    interaction = ratios.max(axis=0)

    values = {key: getattr(plate, key).copy() for key in _OF_PLATE}
    for key, value in given.items():
        values[key] = np.full(len(c), np.nan)
        values[key][panels.stiffened] = value
    alpha, factor, alone = plain.lowest.copy(), design.lowest.copy(), np.flatnonzero(c.pressure_alone)
    if alone.size:
        design.governing[alone] = ratios[:, alone].argmax(axis=0)
        alpha[alone], factor[alone] = (_pressure_factor(c.take(alone), each) for each in (1.0, gamma))
    return Verdict(alpha, 1 / factor, interaction, design.governing, values)


def _evaluate(c: Cases, settings: Settings) -> Verdict:
    """A pressure can offset a sniped stiffener's eccentricity, or shorten a continuous one's buckling length.

    It may not be there when the stresses are, so a stiffened panel must hold without it too.
    """
    given, rows = (
        _with_pressure(c, settings),
        np.flatnonzero(c.stiffened & (c.pressure != 0) & ~c.pressure_alone),
    )
    relieved = np.zeros(len(c), np.int8)
    if rows.size:
        dry = _with_pressure(replace(c.take(rows), pressure=np.zeros(rows.size)), settings)
        given.alpha[rows] = np.minimum(given.alpha[rows], dry.alpha)
        given.interaction[rows] = np.maximum(given.interaction[rows], dry.interaction)
        worse = dry.utilisation > given.utilisation[rows] * (1 + 1e-4)
        relieved[rows] = worse
        given.utilisation[rows] = np.maximum(given.utilisation[rows], dry.utilisation)
        given.governing[rows[worse]] = dry.governing[worse]
        for key, value in given.values.items():
            value[rows[worse]] = dry.values[key][worse]
    return replace(given, values={**given.values, "pressure_left_out": relieved})


def _mostly_tension(c: Cases) -> Array:
    """6.6 gives kσ down to ψ = -2; a stiffener's check at the compressed edge holds down to -1."""
    _, along = peak_and_ratio(c.sigma_x, c.sigma_x * c.psi_x)
    _, across = peak_and_ratio(c.sigma_y, c.sigma_y * c.psi_y)
    return np.asarray(np.where(c.a < c.spacing, across, along) < np.where(c.stiffened, -1, -2))


DNV = Layer(
    name="dnv",
    title="DNV-RP-C201",
    evaluate=_evaluate,
    checks=_CHECKS,
    values={
        **_OF_PLATE,
        **_OF_STIFFENER,
        "proportions": Value("slenderness of the stiffener's web or flange over its limit in 9.1"),
        "pressure_left_out": Value("whether the panel is weaker without its pressure", flags=("none", "yes")),
    },
    limits=(
        limits.EDGES,
        limits.SHORT_EDGES,
        limits.SINGLES,
        Limit("profile", "the rules are for open stiffeners", lambda c: c.along.closed),
        limits.PATCH,
        limits.CROSS,
        limits.TWO_SIDED,
        limits.UNEQUAL,
        Limit(
            "short_span",
            "the stiffeners are shorter than their spacing",
            lambda c: c.stiffened & (c.a < c.spacing),
        ),
        Limit("stress_ratio", "ψ along the span is below -2, or below -1 with stiffeners", _mostly_tension),
    ),
    settings=("dnv_gamma_m", "dnv_z_star"),
    edition="DNV-RP-C201, October 2010, part 1",
)
