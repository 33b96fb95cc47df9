"""What `calibrate`, `capacity`, `optimize` and `lighten` print."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from platesweep.charts.labels import with_unit
from platesweep.sizing.criteria import BASES, BASIS

_MOST_ROWS = 30
_UNCERTAINTIES = {
    "v_rt": "scatter of the basic variables (--scatter fy=0.05)",
    "v_imperfection": "scatter of the imperfection (--scatter imperfection=0.4)",
    "v_solver": "the solver's own uncertainty (--scatter solver=0.08)",
    "mean_over_nominal": "means that differ from the nominal values (--bias fy=1.2)",
}


def _table(frame: pd.DataFrame, formats: Mapping[str, str]) -> str:
    def cell(name: str, value: object) -> str:
        if isinstance(value, str):
            return value
        return "-" if value != value else format(value, formats.get(name, "g"))

    texts = {name: [cell(str(name), value) for value in column] for name, column in frame.items()}
    return pd.DataFrame(texts).to_string(index=False)


def describe_calibration(result: xr.Dataset) -> list[str]:
    dims = list(map(str, result["cases"].dims))
    frame = result.to_dataframe(dims).reset_index()
    filled = frame[frame["cases"] + frame["left_out"] > 0]
    ratios = dict.fromkeys(("mean_ratio", "cov", "p05", "p50", "p95"), ".3f")
    counts = {"cases": ",d"} | ({"left_out": ",d"} if frame["left_out"].any() else {})
    ratios = {**counts, **ratios, "unsafe": ".1%", "worst": ".3f", "worst_case": "d"}
    neutral = {"v_rt": 0, "v_imperfection": 0, "v_solver": 0, "mean_over_nominal": 1}
    unused = [name for name, value in neutral.items() if (frame[name].dropna() == value).all()]
    names = ("model_factor", "v_delta", *neutral, "k_n", "k_d_n", "gamma_m", "gamma_m_star")
    factors = {name: ".3f" for name in names if name not in unused}
    where = f", where {result.attrs['where']}" * bool(result.attrs["where"])
    lines = [f"{result.attrs['strength']} over each layer's resistance{where}; below 1 the layer is unsafe"]
    lines += [_table(filled[[*dims, *ratios]], ratios)]
    lines += ["left_out: cases that break the layer's preconditions"] * ("left_out" in counts)
    lines += ["", "EN 1990 Annex D", _table(filled[[*dims, *factors]], factors)]
    if result.attrs["strength"] != "alpha_u":
        unused = [name for name in unused if name in ("v_rt", "mean_over_nominal")]
    if unused:
        lines += ["Not included:", *(f"  {_UNCERTAINTIES[name]}" for name in unused)]
    tail = dict.fromkeys(("tail_model_factor", "tail_v_delta", "tail_gamma_m_star"), ".3f")
    if len(fitted := filled.dropna(subset="tail_v_delta")):
        lines += [
            "",
            f"Fitted to the lowest {result.attrs['tail']:.0%}",
            _table(fitted[[*dims, *tail]], tail),
        ]
    if len(tested := filled.dropna(subset="gamma_fe")):
        formats = {"cases": ",d"} | dict.fromkeys(("mean_ratio", "cov", "k_n", "gamma_fe"), ".3f")
        lines += ["", "Model factor for en_analysis: gamma_fe = max(1, 1 / (mean_ratio (1 - k_n cov)))"]
        lines += [_table(tested[[*dims, *formats]], formats)]
    for row in frame.drop_duplicates("layer").to_dict("records"):
        lines += _about_layer(row, result.attrs["fractile"])
    return lines


def _about_layer(row: Mapping[Any, Any], fractile: float) -> list[str]:
    layer = row["layer"]
    lines = ["", f"{layer} is with {row['conventions']}"] * bool(row["conventions"])
    if not row["cases"]:
        return lines + ["", f"{layer} takes none of these cases; {layer}_reason says why"] * (
            not row["left_out"]
        )
    if "fit_formula" not in row:
        return lines
    lines += [
        "",
        f"{layer}: ratio = {row['fit_formula']}",
        f"  for {row['fit_range']}",
        f"  on {row['fit_held_out']:,} held-out cases: error {row['fit_error']:.1%} rms "
        f"(a constant: {row['fit_constant_error']:.1%}), at most {row['fit_overestimate']:.1%} too high",
    ]
    if not row["fit_bound_formula"]:
        return [*lines, f"  too few cases for a safe bound at the {100 * fractile:g}% fractile"]
    return [
        *lines,
        f"  safe bound at the {100 * fractile:g}% fractile: {row['fit_bound_formula']}",
        f"  {row['fit_bound_unsafe']:.1%} of the held-out cases lie below it",
    ]


def describe_capacity(result: xr.Dataset) -> list[str]:
    first, second = result.attrs["axes"].split()
    own = ", ".join(
        f"{name} = {with_unit(result[name].own_load, result[name].attrs, 4)}" for name in (first, second)
    )
    frame = result[["load_factor", "partial_factors"]].to_dataframe()
    for position, (name, other) in enumerate(((first, second), (second, first))):
        on_axis = result[name].where(result[other] == 0).values
        frame.insert(position, f"{name} alone", [next(iter(row[row == row]), math.nan) for row in on_axis])
    lines = [f"This case: {own}; held: {result.attrs['held'] or 'no other load'}"]
    lines += [_table(frame.reset_index(), dict.fromkeys(map(str, frame), ".4g") | {"load_factor": ".3f"})]
    return lines + [
        f"{count} of the solver's points: {result[name].long_name}"
        for name in ("beyond_dip", "cap")
        if (count := int(result[name].sum()))
    ]


def describe_fronts(result: xr.Dataset, by: str) -> list[str]:
    frame = result.to_dataframe()
    formats = {"mass": ".1f", "weld_length": ".1f", "cost": ".1f", "utilisation": ".3f", "case_number": "d"}
    shown = [name for name in frame if name not in ("chosen", "problem")]
    by_mass = frame["cost"].equals(frame["mass"])
    if by_mass:
        shown.remove("cost")
    strongest = frame.drop_duplicates("problem", keep="last")
    parts = {
        f"{'Lightest' if by_mass else 'Cheapest'} by {by}, over {result.attrs['over'].replace(' ', ', ')}"
        " (mass in kg, weld in m)": frame[frame["chosen"]],
        "The strongest, where none carries the loads": strongest[strongest["utilisation"] > 1],
        "Pareto front": frame if result.attrs["problems"] == 1 else frame[:0],
    }
    lines = []
    for heading, rows in parts.items():
        if len(rows):
            lines += [heading, _table(rows[shown][:_MOST_ROWS], formats)]
            lines += [f"and {len(rows) - _MOST_ROWS:,} more; -o FILE.csv writes all"] * (
                len(rows) > _MOST_ROWS
            )
            lines += [""]
    bases = set(frame[BASIS]) if BASIS in frame else set()
    notes = [f"{basis}: {meaning}" for basis, meaning in BASES.items() if basis in bases]
    return lines + notes if notes else lines[:-1]


def describe_equivalents(result: xr.Dataset) -> list[str]:
    frame = result.to_dataframe(["case", "rule"]).reset_index()
    formats = {"area": ".0f", "saving": ".1%", "utilisation": ".3f", "alpha_u": ".3f", "sigma_u": ".1f"}
    lines = [_table(frame, formats)]
    if frame["tw"].isna().any():
        lines.append("A design without sizes: no stock thickness meets that rule.")
    if weak := int((frame["alpha_u"] < 1).sum()):
        lines.append(
            f"{weak} of these panels collapse below their sigma_x: the rules check the stiffener only."
        )
    return lines
