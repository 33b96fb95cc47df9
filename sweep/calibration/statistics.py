"""Computed strength over code resistance: its statistics for each layer and group."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from platesweep.calibration import annex_d
from platesweep.calibration.comparison import SOLVER, Comparison
from platesweep.calibration.fitting import MOST_VARIABLES, fit_factor
from platesweep.calibration.groups import ALL, group_by, measure
from platesweep.calibration.scatter import Sensitivities, Uncertainties
from platesweep.errors import InputError, at
from platesweep.rules import conventions
from platesweep.store.columns import CaseColumns

_COMPUTED = (SOLVER, "en_analysis")  # their resistance is alpha_u
_STATISTICS = {
    "cases": "cases with both a strength and a resistance",
    "left_out": "further cases that break the layer's preconditions",
    "mean_ratio": "mean of strength over resistance",
    "cov": "coefficient of variation of the ratio",
    "p05": "5% fractile of the ratio",
    "p50": "median of the ratio",
    "p95": "95% fractile of the ratio",
    "unsafe": "share of cases with a ratio below 1",
    "worst": "lowest ratio",
    "worst_case": "number of the case with the lowest ratio; -1 without cases",
    "model_factor": "b, EN 1990 (D.7)",
    "v_delta": "coefficient of variation of the error, EN 1990 (D.13)",
    "v_rt": "coefficient of variation from the basic variables, EN 1990 (D.16b)",
    "v_imperfection": "coefficient of variation of the strength from the imperfection",
    "v_solver": "coefficient of variation of real over computed strength",
    "mean_over_nominal": "real mean resistance over that with nominal values",
    "k_n": "characteristic fractile factor, EN 1990 table D1",
    "k_d_n": "design fractile factor, EN 1990 table D2",
    "gamma_m": "characteristic over design resistance",
    "gamma_m_star": "the layer's nominal resistance over the design resistance",
    "tail_model_factor": "b of the lognormal that fits the lower tail",
    "tail_v_delta": "coefficient of variation of that lognormal",
    "tail_gamma_m_star": "the layer's nominal resistance over the design resistance, by the lower tail",
    "gamma_fe": "model factor of the collapse analysis against tests, EN 1993-1-14",
}
_FITTED = {
    "fit_formula": "fitted ratio",
    "fit_range": "where the fit holds",
    "fit_held_out": "cases kept out of the fit",
    "fit_error": "root mean square relative error on the held-out cases",
    "fit_overestimate": "largest relative overestimate of a held-out case",
    "fit_constant_error": "root mean square relative error of a constant factor",
    "fit_bound_formula": "ratio that all but the stated fractile of the cases reach",
    "fit_bound_unsafe": "share of the held-out cases below that bound",
}


def summarise(
    columns: CaseColumns, compared: Mapping[str, Comparison], by: list[str], given: Uncertainties, tail: float
) -> xr.Dataset:
    """Along `layer` and each name in `by`, whose first label stands for all its groups together."""
    if len(by) > 2:
        raise InputError(f"by takes one or two names, not {len(by)}")
    groupings = [group_by(columns, name) for name in by]
    rows, sensitivities = [], Sensitivities(columns, given)
    indices = [grouping.index.astype(np.int8) for grouping in groupings]
    for layer, comparison in compared.items():
        for cell in itertools.product(*(range(-1, len(grouping.labels)) for grouping in groupings)):
            inside = np.ones(columns.count, bool)
            for index, group in zip(indices, cell, strict=True):
                if group >= 0:
                    inside &= index == group
            part = comparison.within(inside)
            factors = _factors(layer, part, sensitivities, tail) if len(part.cases) > 1 else {}
            rows.append({"left_out": len(part.left_out), **_describe(part), **factors})
    coords: dict[str, Any] = {"layer": list(compared)}
    for name, grouping in zip(by, groupings, strict=True):
        dim = f"{name}_group" if name in ("layer", "conventions", *_STATISTICS, *_FITTED) else name
        coords[dim] = (dim, [ALL, *grouping.labels], {"units": columns.unit(name)})
    shape = [len(compared), *(len(grouping.labels) + 1 for grouping in groupings)]
    variables = {
        name: (list(coords), np.reshape([row.get(name, np.nan) for row in rows], shape), _attrs(meaning))
        for name, meaning in _STATISTICS.items()
    }
    words = ["" if layer == SOLVER else conventions(layer, columns.dataset.attrs) for layer in compared]
    named = ("layer", words, _attrs("choices that the layer's resistance rests on"))
    title = str(columns.dataset.attrs.get("title", ""))
    return xr.Dataset({**variables, "conventions": named}, coords, {"title": title, "tail": tail})


def _factors(layer: str, part: Comparison, sensitivities: Sensitivities, tail: float) -> dict[str, float]:
    effects = {
        "v_rt": sensitivities.of_basic_variables(layer, part.cases),
        "v_imperfection": sensitivities.of_imperfection(part.cases),
        "v_solver": sensitivities.given.of_solver,
    }
    mean = math.prod(effect.mean for effect in effects.values())
    scatter = math.sqrt(math.prod(1 + effect.scatter**2 for effect in effects.values()) - 1)  # (D.14a)
    return {
        **{name: effect.scatter for name, effect in effects.items()},
        "mean_over_nominal": mean,
        **annex_d.evaluate(part.strength, part.strength / part.ratio, scatter, mean),
        **annex_d.evaluate_tail(part.ratio, tail, scatter, mean),
        "gamma_fe": annex_d.model_factor_of_analysis(part.ratio) if layer in _COMPUTED else math.nan,
    }


def _attrs(meaning: str) -> dict[str, str]:
    return {"long_name": meaning, "units": "1"}


def _describe(part: Comparison) -> dict[str, float]:
    ratio = part.ratio
    if not ratio.size:
        return {"cases": 0, "worst_case": -1}
    return {
        "cases": ratio.size,
        "mean_ratio": ratio.mean(),
        "cov": ratio.std(ddof=1) / ratio.mean() if ratio.size > 1 else np.nan,
        **dict(zip(("p05", "p50", "p95"), np.quantile(ratio, [0.05, 0.5, 0.95]), strict=True)),
        "unsafe": np.mean(ratio < 1),
        "worst": ratio.min(),
        "worst_case": part.cases[ratio.argmin()],
    }


def fit_layers(
    columns: CaseColumns, compared: Mapping[str, Comparison], over: list[str], fractile: float
) -> dict[str, Any]:
    """The fit's variables along `layer`; blank for a layer that takes none of the cases."""
    if len(over) > MOST_VARIABLES:
        raise InputError(f"fit takes at most {MOST_VARIABLES} names, not {len(over)}")
    variables = {name: measure(columns, name) for name in over}
    blank = dict.fromkeys(_FITTED, np.nan) | {"fit_formula": "", "fit_range": "", "fit_held_out": 0}
    blank["fit_bound_formula"] = ""
    fits = []
    for layer, comparison in compared.items():
        with at(f"fit of {layer}"):
            chosen = {name: values[comparison.cases] for name, values in variables.items()}
            fits.append(fit_factor(comparison.ratio, chosen, fractile) if len(comparison.cases) else blank)
    return {
        name: ("layer", [fit[name] for fit in fits], _attrs(meaning)) for name, meaning in _FITTED.items()
    }
