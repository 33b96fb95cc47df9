"""One layer's results for one case, with the calculation that leads to them."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from platesweep.charts.labels import value_text
from platesweep.checks.cases import to_cases
from platesweep.codes.cases import Cases
from platesweep.codes.layer import CHECKED, Layer
from platesweep.codes.settings import Settings
from platesweep.reports.workings import WORKINGS
from platesweep.reports.workings.sheet import Sheet
from platesweep.schema.outputs import flag_names
from platesweep.store.reading import stored_columns

_AGREEMENT = 1e-3


def _differ(one: float, other: float) -> bool:
    return not math.isclose(one, other, rel_tol=_AGREEMENT, abs_tol=1e-9)


def work_out(layer: Layer, c: Cases, settings: Settings) -> tuple[Sheet, list[str]]:
    """The sheet of one case, empty outside the layer's scope, and where it and the layer disagree."""
    results = {key: float(values[0]) for key, values in layer.apply(c, settings).items()}
    sheet = Sheet(c, results)
    if results["reason"] != CHECKED:
        return sheet, []
    with np.errstate(all="ignore"):
        WORKINGS[layer.name](sheet, c, settings)
    # A sheet gives the left side of any check under that check's name.
    governing = ("none", *layer.checks)[int(results["governing"])]
    known = {governing: results["interaction"]} | sheet.stored
    return sheet, [
        f"The calculation by {layer.title} gives {key} = {value_text(value, 4)}, and the layer "
        f"{value_text(known[key], 4)}; check this case before use."
        for key, value in sheet.found.items()
        if key in known and _differ(value, known[key])
    ]


def _calculation(case: xr.Dataset, layer: Layer, stored: Mapping[str, float]) -> dict[str, Any]:
    settings = Settings(**layer.recorded_settings(case.attrs))
    solved = {name: np.asarray(case[name].values) for name in layer.reads(settings) if name in case}
    sheet, doubts = work_out(layer, to_cases({**stored_columns(case), **solved}, np.ones(1, bool)), settings)
    if _differ(now := sheet.stored["utilisation"], stored["utilisation"]):
        doubts.append(
            f"The store holds a utilisation of {value_text(stored['utilisation'], 4)} by {layer.title}, and "
            f"the calculation below gives {value_text(now, 4)}. Run `platesweep check` again before use."
        )
    return {"blocks": sheet.blocks, "doubts": doubts}


def describe_check(case: xr.Dataset, layer: Layer) -> dict[str, Any]:
    stored = {key: case[name] for key in layer.outputs if (name := f"{layer.name}_{key}") in case}
    words = {key: flag_names(v.attrs)[int(v)] for key, v in stored.items() if "flag_values" in v.attrs}
    numbers = {key: float(v) for key, v in stored.items() if key not in words}
    ratio = max((float(case[name]) for name in layer.preconditions(case)), default=math.nan)
    reason = layer.reasons.get(words["reason"], words["reason"].replace("_", " "))
    return {
        "name": layer.name,
        "title": layer.title,
        "edition": layer.edition,
        "reason": reason,
        "settings": json.loads(case.attrs.get(f"{layer.name}_settings", "{}")),
        "basis": [
            *(f"{symbol} = {value:g}" for symbol, value in layer.partial_factors(case.attrs).items()),
            *layer.conventions(case.attrs),
        ],
        "classes": [
            (layer.values[key].long_name, word.removeprefix("class_"))
            for key, word in words.items()
            if word.startswith("class_")
        ],
        "governing": words["governing"].replace("_", " "),
        "passes": numbers["utilisation"] <= 1 and not ratio > 1,
        "precondition": f"{ratio:.3f}" if ratio > 0 else "",
        **{key: value_text(numbers[key], 4) for key in ("alpha", "utilisation", "interaction")},
        **({"blocks": [], "doubts": []} if reason else _calculation(case, layer, numbers)),
    }
