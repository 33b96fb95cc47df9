"""Computed strength over code resistance: its statistics for each layer and group."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.calibration import annex_d
from platesweep.calibration.fitting import MOST_VARIABLES, fit_factor
from platesweep.calibration.groups import ALL, group_by, measure
from platesweep.calibration.scatter import resistance_scatter
from platesweep.checks.request import read_layers
from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError, at, notices
from platesweep.schema.stresses import STRESS_INPUTS, equivalent_stress
from platesweep.store.columns import CaseColumns

# These check a part of a panel, so their factor is not a strength to compare with the whole's.
_PARTS = ("en_stiffener", "slender_web")
_STATISTICS = {
    "cases": "cases with both a strength and a resistance",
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
    "k_n": "characteristic fractile factor, EN 1990 table D1",
    "k_d_n": "design fractile factor, EN 1990 table D2",
    "gamma_m": "characteristic over design resistance",
    "gamma_m_star": "the layer's resistance over the design resistance",
}
_FITTED = {
    "fit_formula": "fitted ratio",
    "fit_range": "where the fit holds",
    "fit_held_out": "cases kept out of the fit",
    "fit_error": "root mean square relative error on the held-out cases",
    "fit_overestimate": "largest relative overestimate of a held-out case",
    "fit_constant_error": "root mean square relative error of a constant factor",
}


@dataclass(frozen=True)
class Comparison:
    """One layer against the strengths, in the cases that have both."""

    cases: NDArray[Any]
    strength: NDArray[Any]  # MPa, since a factor would weigh a case by how small its given stresses are
    ratio: NDArray[Any]


def compare(columns: CaseColumns, layers: str | Iterable[str] | None, strength: str) -> dict[str, Comparison]:
    if strength == "alpha_u" and strength not in columns.names:
        raise InputError("there is no alpha_u; run the study with the collapse analysis")
    present = [name for name in LAYERS if f"{name}_alpha" in columns.names]
    names = [name for name in present if name not in _PARTS] if layers is None else read_layers(layers)
    if not names or not set(names) <= set(present):
        missing = ", ".join(name for name in names if name not in present) or "code resistance"
        raise InputError(f"there is no {missing} to compare with; add it with `platesweep check`")
    observed = columns.numbers(strength)
    loads = {name: columns.compact(name) for name in STRESS_INPUTS}
    stress = observed * columns.spread(equivalent_stress(loads))
    compared = {}
    for name in names:
        ratio = observed / columns.numbers(f"{name}_alpha")
        cases = np.flatnonzero(np.isfinite(ratio) & (ratio > 0) & (stress > 0))
        compared[name] = Comparison(cases, stress[cases], ratio[cases])
    if not any(len(comparison.cases) for comparison in compared.values()):
        raise InputError(f"no case has both {strength} and a resistance by {', '.join(names)}")
    if strength == "alpha_u" and "en_width" in compared and np.any(columns.compact("girder_bf") > 0):
        notices.warning("en_width counts the girder's flanges, and alpha_u is that of the panel alone")
    if missing_strength := int(np.isnan(observed).sum()):
        notices.warning(
            f"{missing_strength:,} of {columns.count:,} cases have no {strength} and are left out"
        )
    return compared


def summarise(
    columns: CaseColumns, compared: Mapping[str, Comparison], by: list[str], scatter: Mapping[str, float]
) -> xr.Dataset:
    """Along `layer` and each name in `by`, whose first label stands for all its groups together."""
    if len(by) > 2:
        raise InputError(f"by takes one or two names, not {len(by)}")
    groupings = [group_by(columns, name) for name in by]
    rows = []
    for layer, comparison in compared.items():
        indices = [grouping.index[comparison.cases].astype(np.int8) for grouping in groupings]
        for cell in itertools.product(*(range(-1, len(grouping.labels)) for grouping in groupings)):
            inside = np.ones(len(comparison.cases), bool)
            for index, group in zip(indices, cell, strict=True):
                if group >= 0:
                    inside &= index == group
            kept = np.flatnonzero(inside)
            part = Comparison(comparison.cases[kept], comparison.strength[kept], comparison.ratio[kept])
            row = _describe(part)
            if len(part.cases) > 1:
                v_rt = resistance_scatter(columns, layer, part.cases, scatter)
                row |= annex_d.evaluate(part.strength, part.strength / part.ratio, v_rt)
            rows.append(row)
    coords: dict[str, Any] = {"layer": list(compared)}
    for name, grouping in zip(by, groupings, strict=True):
        dim = f"{name}_group" if name in ("layer", *_STATISTICS, *_FITTED) else name
        coords[dim] = (dim, [ALL, *grouping.labels], {"units": columns.unit(name)})
    shape = [len(compared), *(len(grouping.labels) + 1 for grouping in groupings)]
    variables = {
        name: (list(coords), np.reshape([row.get(name, np.nan) for row in rows], shape), _attrs(meaning))
        for name, meaning in _STATISTICS.items()
    }
    return xr.Dataset(variables, coords, {"title": str(columns.dataset.attrs.get("title", ""))})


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


def fit_layers(columns: CaseColumns, compared: Mapping[str, Comparison], over: list[str]) -> dict[str, Any]:
    """The fit's variables along `layer`; blank for a layer that takes none of the cases."""
    if len(over) > MOST_VARIABLES:
        raise InputError(f"fit takes at most {MOST_VARIABLES} names, not {len(over)}")
    variables = {name: measure(columns, name) for name in over}
    blank = dict.fromkeys(_FITTED, np.nan) | {"fit_formula": "", "fit_range": "", "fit_held_out": 0}
    fits = []
    for layer, comparison in compared.items():
        with at(f"fit of {layer}"):
            chosen = {name: values[comparison.cases] for name, values in variables.items()}
            fits.append(fit_factor(comparison.ratio, chosen) if len(comparison.cases) else blank)
    return {
        name: ("layer", [fit[name] for fit in fits], _attrs(meaning)) for name, meaning in _FITTED.items()
    }
