"""What the report of one case says."""

from typing import Any

import numpy as np
import xarray as xr

from platesweep.charts.labels import place, unit_of, value_text
from platesweep.charts.quantities import quantity
from platesweep.codes.registry import LAYERS
from platesweep.reports.checks import describe_check
from platesweep.reports.drawing import draw_panel
from platesweep.reports.inputs import input_rows
from platesweep.reports.pictures import embedded
from platesweep.reports.shapes import solve_again
from platesweep.schema.faults import FAULTS, REAL_PANELS, Status, screen
from platesweep.schema.outputs import OUTPUTS, REASONS, flag_names
from platesweep.schema.own_names import own_names
from platesweep.schema.panels import to_panel
from platesweep.store.reading import stored_columns
from platesweep.store.summary import layers_in

_PATH_ENDS = {
    "peak": "the load at a peak, after which it fell",
    "plateau": "the load on a plateau, where it stopped rising",
    "plastic_strain": "the load at the limit on plastic strain, while it still rose",
    "rotation": "the load at the largest rotation that the theory holds for, while it still rose",
    "cap": "a cap that a formula sets, and no peak of the load path",
}
_GOVERNS = {
    "plate": "buckling of the plate",
    "global": "global buckling, in which the stiffeners deflect",
    "tripping": "tripping of a stiffener",
    "web": "buckling of a stiffener's web",
    "yield": "yield",
}


def flag(variable: xr.DataArray) -> str:
    return flag_names(variable.attrs)[int(variable)]


def _strength(case: xr.Dataset) -> dict[str, str]:
    """The collapse factor, and what a reader must know to rely on it."""
    names = ("alpha_u", "alpha_u_error", "alpha_first_peak")
    factor, error, first = (float(case[name]) if name in case else np.nan for name in names)
    if np.isnan(factor):
        return {}
    return {
        "factor": value_text(factor, 4),
        "error": "" if np.isnan(error) else f"{error:.1%}",
        "first_peak": value_text(first, 4) if first < factor * (1 - 1e-6) else "",
        "path_end": _PATH_ENDS.get(flag(case["path_end"]), "") if "path_end" in case else "",
        "governs": _GOVERNS.get(flag(case["governs"]), "") if "governs" in case else "",
    }


def describe_case(case: xr.Dataset, dims: list[str]) -> dict[str, Any]:
    case = case.compute()
    ours, results = case.drop_vars(own_names(case.variables)), []
    for name, output in OUTPUTS.items():
        if name in ours and not (output.flags or output.extra_sizes):
            value = quantity(case, name).values.item()
            if not np.isnan(value):
                results.append((name, output.long_name, value_text(value, 4), unit_of(output.attrs)))
    checks = [describe_check(ours, LAYERS[name]) for name in layers_in(case)]
    content = {
        "place": ", ".join(
            str(case["id"].values) if d == "case" and "id" in case else place(case.expand_dims(d), d)
            for d in dims
        ),
        "status": flag(case["status"]),
        "reason": REASONS.get(flag(case["reason"]), ""),
        "inputs": input_rows(case),
        "results": results,
        "strength": _strength(ours),
        "checks": checks,
        "pictures": {},
        "doubts": [],
    }
    columns = stored_columns(ours)
    status, reason = screen(columns, np.array(True))
    if reason and FAULTS[int(reason) - 1].name == flag(case["reason"]):
        content["reason"] = FAULTS[int(reason) - 1].explain(columns)
    if case["status"] in REAL_PANELS and status in REAL_PANELS:
        panel = to_panel(columns)
        pictures, doubts = solve_again(case, columns, panel) if case["status"] == Status.OK else ({}, [])
        pictures["panel"] = embedded(draw_panel(panel))
        content |= {"pictures": pictures, "doubts": doubts + [d for check in checks for d in check["doubts"]]}
    return content
