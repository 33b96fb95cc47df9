"""One layer's results for one case, as the steps of a hand calculation."""

import json
import math
import tomllib
from importlib.resources import files
from typing import Any

import xarray as xr

from platesweep.charts.labels import unit_of, value_text
from platesweep.codes.layer import FIXED_RATIOS, Layer
from platesweep.schema.outputs import flag_names

# For each layer, the clause and the formula of each stored step and of each check.
CLAUSES = tomllib.loads((files("platesweep.reports") / "clauses.toml").read_text(encoding="utf-8"))


def describe_check(case: xr.Dataset, layer: Layer) -> dict[str, Any]:
    stored = {key: case[name] for key in layer.outputs if (name := f"{layer.name}_{key}") in case}
    words = {key: flag_names(v.attrs)[int(v)] for key, v in stored.items() if "flag_values" in v.attrs}
    numbers = {key: float(v) for key, v in stored.items() if key not in words and not math.isnan(v)}
    known = CLAUSES.get(layer.name, {"steps": {}, "checks": {}})
    steps = []
    for key in dict.fromkeys([*known["steps"], *layer.values]):
        if key in numbers or words.get(key, "none") != "none":
            clause, formula = known["steps"].get(key, ("", ""))
            value = words[key].replace("_", " ") if key in words else value_text(numbers[key], 4)
            steps.append((clause, layer.values[key].long_name, formula, value, unit_of(stored[key].attrs)))
    ratios = [numbers[key] for key in ("utilisation", *FIXED_RATIOS) if key in numbers]
    governing = words["governing"]
    return {
        "name": layer.name,
        "title": layer.title,
        "reason": layer.reasons.get(words["reason"], words["reason"]),
        "settings": json.loads(case.attrs.get(f"{layer.name}_settings", "{}")),
        "steps": steps,
        "governing": governing.replace("_", " "),
        "inequality": known["checks"].get(governing, ("", "")),
        "passes": bool(ratios) and max(ratios) <= 1,
        "fixed_ratio": next((f"{numbers[key]:.3f}" for key in FIXED_RATIOS if key in numbers), ""),
        **{key: value_text(numbers.get(key, math.nan), 4) for key in ("alpha", "utilisation", "interaction")},
    }
