"""The lightest tee with the stiffness of a given one: Beju (TU Delft, 2013), 5.2.3 and 5.7."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from platesweep.api import analyse
from platesweep.checks.annotating import check_block
from platesweep.checks.cases import to_cases
from platesweep.codes.arrays import Array
from platesweep.codes.en1993 import EN_STIFFENER
from platesweep.codes.en1993.elements import epsilon
from platesweep.codes.factors import load_factor
from platesweep.codes.layer import CHECKED
from platesweep.codes.slender_web.layer import SLENDER_WEB
from platesweep.codes.slender_web.strut import effective_section
from platesweep.errors import InputError, at
from platesweep.schema.faults import Status
from platesweep.schema.layout import Layout
from platesweep.schema.numbers import read_number
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.study.definition import Study, explain_case

_RULES = ("eurocode", "given", "slender_web")
_STOCK = {"webs": range(3, 31), "flanges": (6, 8, 10, 12, 15, 20, 25, 30, 40)}
_MOST_PANELS, _MOST_SIZES = 1000, 100
_FIGURES = {
    "area": ("area of the panel's cross-section", "mm2"),
    "saving": ("share of the eurocode design's area that is saved", "1"),
    "utilisation": ("by the layer slender_web", "1"),
    "alpha_u": ("elasto-plastic collapse factor", "1"),
    "sigma_u": ("collapse stress", "MPa"),
}


def read_stock(name: str, sizes: str | Iterable[float] | None) -> Array:
    given = _STOCK[name] if sizes is None else sizes.split(",") if isinstance(sizes, str) else sizes
    listed = given if isinstance(given, Iterable) else [given]
    with at(name):
        stock = np.unique([read_number(str(size), "mm", decimal_mark=".") for size in listed])
        if not 0 < len(stock) <= _MOST_SIZES or not np.all(np.isfinite(stock) & (stock > 0)):
            raise InputError(f"give 1 to {_MOST_SIZES} thicknesses above 0")
    return stock


def _panels(study: Study) -> dict[str, Array]:
    """Every parameter as [case, 1], for panels that the layer takes."""
    grid = study.grid
    if grid.count > _MOST_PANELS:
        raise InputError(f"the study has {grid.count:,} cases; the limit is {_MOST_PANELS:,}")
    cases = grid.cases()
    wanted = cases.status.ravel() != Status.SKIPPED
    panels = {
        name: np.broadcast_to(column, cases.status.shape).reshape(-1, 1)
        for name, column in cases.columns.items()
        if name in PARAMETERS
    }
    reasons = check_block(SLENDER_WEB, study.checks.settings, panels)["slender_web_reason"].ravel()
    for case in np.flatnonzero(wanted & ((reasons != CHECKED) | (cases.reason.ravel() != 0))).tolist():
        scope = list(SLENDER_WEB.reasons.values())[reasons[case]]
        raise InputError(f"case {case}: {explain_case(grid, case) if cases.reason.flat[case] else scope}")
    return {name: column[wanted] for name, column in panels.items()} | {"case": np.flatnonzero(wanted)}


def _equivalents(panels: dict[str, Array], webs: Array, flanges: Array) -> dict[str, Array]:
    """A tee for each stock web: the stock flange nearest to what the given width needs, cut to width."""
    shape = (len(panels["a"]), len(webs))
    given = to_cases(panels, np.ones(shape, bool))
    width = np.minimum(30 * epsilon(given) * given.t, given.spacing)
    wanted = effective_section(given, width)[0].inertia
    trial = replace(given.along, tw=np.broadcast_to(webs, shape).ravel())

    def stiffness(**sizes: Any) -> Array:
        return np.asarray(
            effective_section(replace(given, along=replace(trial, **sizes)), width)[0].inertia / wanted
        )

    thickness = load_factor(lambda tf: stiffness(tf=tf), given.along.tf)
    tf = flanges[np.abs(thickness[:, None] - flanges).argmin(axis=1)]
    # Whole millimetres; and wider than the web, even where the web alone is stiff enough.
    bf = np.maximum(np.ceil(load_factor(lambda bf: stiffness(tf=tf, bf=bf), given.along.bf)), 2 * trial.tw)
    tees = panels | {name: size.reshape(shape) for name, size in (("tw", trial.tw), ("bf", bf), ("tf", tf))}
    # A grade's yield stress goes by the thickest part, which may now be another.
    return tees | {"fy": np.where(tees["steel"] == "", tees["fy"], Layout(tees).grade_strength)}


def lightest(study: Study, webs: Array, flanges: Array) -> xr.Dataset:
    """Along `case` and `rule`; NaN where no stock size meets a rule."""
    panels, settings = _panels(study), study.checks.settings
    numbers = panels.pop("case")
    tees = _equivalents(panels, webs, flanges)
    checked = check_block(SLENDER_WEB, settings, tees)
    holds = (checked["slender_web_utilisation"] <= 1) & (checked["slender_web_ratio"] <= 1)
    stocky = holds & (check_block(EN_STIFFENER, settings, tees)["en_stiffener_torsion_ratio"] <= 1)

    def best(name: str, allowed: Array) -> Array:
        area = np.where(allowed, tees["hw"] * tees["tw"] + tees["bf"] * tees["tf"], np.inf)
        size = np.take_along_axis(tees[name], area.argmin(axis=1, keepdims=True), axis=1)
        return np.where(allowed.any(axis=1, keepdims=True), size, np.nan)

    d = panels | {
        n: np.hstack([best(n, stocky), panels[n], best(n, holds)]) for n in ("tw", "bf", "tf", "fy")
    }
    area = d["b"] * d["t"] + d["n_stiffeners"] * (d["hw"] * d["tw"] + d["bf"] * d["tf"])
    found = np.isfinite(area)
    named = [name for name in d if name in {*study.grid.given, *study.grid.formulas} - study.grid.own]
    solved = analyse(
        analyses=None, backend="auto", **{n: np.broadcast_to(d[n], area.shape)[found] for n in named}
    )
    d |= {"area": area, "saving": 1 - area / area[:, :1]}
    d["utilisation"] = check_block(SLENDER_WEB, settings, d)["slender_web_utilisation"]
    for name in ("alpha_u", "sigma_u"):
        d[name] = np.full(area.shape, np.nan)
        d[name][found] = solved[name].values

    shown = ("n_stiffeners", "t", "sigma_x", "hw", "tw", "bf", "tf")
    variables: dict[str, Any] = {}
    for name, (meaning, unit) in (
        {n: (PARAMETERS[n].long_name, PARAMETERS[n].unit) for n in shown} | _FIGURES
    ).items():
        attrs = {"long_name": meaning, "units": unit}
        variables[name] = (
            ("case", d[name][:, 0], attrs) if d[name].shape[1] == 1 else (("case", "rule"), d[name], attrs)
        )
    return xr.Dataset(variables, {"case": numbers, "rule": list(_RULES)}, {"title": study.title})
