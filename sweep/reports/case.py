"""What the report of one case says."""

from typing import Any

import numpy as np
import xarray as xr

from platesweep.charts.labels import place, unit_of, value_text
from platesweep.charts.quantities import quantity
from platesweep.codes.registry import LAYERS
from platesweep.kernels.panel.single import Panel
from platesweep.reports.checks import describe_check
from platesweep.reports.drawing import draw_panel
from platesweep.reports.fields import draw_modes, draw_path, draw_stresses, picture_grid
from platesweep.reports.inputs import input_rows
from platesweep.reports.pictures import embedded
from platesweep.reports.solution import solve_case
from platesweep.schema.faults import FAULTS, REAL_PANELS, Status, screen
from platesweep.schema.layout import Columns
from platesweep.schema.outputs import OUTPUTS, REASONS, flag_names
from platesweep.schema.panels import to_panel
from platesweep.store.reading import stored_columns

_AGREEMENT = 0.01  # between a stored factor and the one behind its picture
_PATH_ENDS = {
    "peak": "a peak, after which the load fell",
    "plateau": "a plateau, where the load stopped rising",
    "plastic_strain": "the limit on plastic strain, while the load still rose",
    "rotation": "the largest rotation that the theory holds for, while the load still rose",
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


def describe_case(case: xr.Dataset, dims: list[str]) -> dict[str, Any]:
    case = case.compute()
    results = []
    for name, output in OUTPUTS.items():
        if name in case and not (output.flags or output.extra_sizes):
            value = quantity(case, name).values.item()
            if not np.isnan(value):
                results.append((name, output.long_name, value_text(value, 4), unit_of(output.attrs)))
    content = {
        "place": ", ".join(
            str(case["id"].values) if d == "case" and "id" in case else place(case.expand_dims(d), d)
            for d in dims
        ),
        "status": flag(case["status"]),
        "reason": REASONS.get(flag(case["reason"]), ""),
        "inputs": input_rows(case),
        "results": results,
        "path_end": _PATH_ENDS.get(flag(case["path_end"]), "") if "path_end" in case else "",
        "governs": _GOVERNS.get(flag(case["governs"]), "") if "governs" in case else "",
        "checks": [describe_check(case, layer) for name, layer in LAYERS.items() if f"{name}_reason" in case],
        "basics": [],
        "pictures": {},
        "doubts": [],
    }
    columns = stored_columns(case)
    status, reason = screen(columns, np.array(True))
    if reason and FAULTS[int(reason) - 1].name == flag(case["reason"]):
        content["reason"] = FAULTS[int(reason) - 1].explain(columns)
    if case["status"] in REAL_PANELS and status in REAL_PANELS:
        panel = to_panel(columns)
        pictures, doubts = _solve_again(case, columns, panel) if case["status"] == Status.OK else ({}, [])
        pictures["panel"] = embedded(draw_panel(panel))
        content |= {"basics": _basics(case, panel), "pictures": pictures, "doubts": doubts}
    return content


def _basics(case: xr.Dataset, p: Panel) -> list[tuple[str, str, str, str]]:
    """What every hand calculation starts from."""
    webs = [
        s.start[1] + side * s.profile.opening / 2
        for s in p.stiffeners
        if s.profile and p.runs_through(s)
        for side in (-1, 1)
    ]
    spacing = np.diff(sorted([0, *webs, p.b])).max()
    euler = np.pi**2 * p.E * p.t**2 / (12 * (1 - p.nu**2))
    rows = [
        (
            "σeq",
            "√(σx² − σx σy + σy² + 3 τ²) at the most stressed corner"
            if p.sigma_x or p.sigma_y or p.tau or not p.patch
            else "the stress under the patch load",
            float(quantity(case, "sigma_eq")),
            "MPa",
        ),
        ("ε", "√(235 / fy)", np.sqrt(235 / p.fy), ""),
        ("σE", "π² E t² / (12 (1 − ν²) b²)", euler / p.b**2, "MPa"),
    ]
    if webs:
        rows += [
            ("s", "width of the widest subpanel", spacing, "mm"),
            ("σE,s", "σE with s for b", euler / spacing**2, "MPa"),
        ]
    return [(name, meaning, value_text(value, 4), unit) for name, meaning, value, unit in rows]


def _solve_again(case: xr.Dataset, columns: Columns, panel: Panel) -> tuple[dict[str, str], list[str]]:
    """A store keeps no shapes. A picture of another result than the stored one is left out."""
    pictures: dict[str, str] = {}
    doubts: list[str] = []
    buckles, collapses = (name in case and bool(np.isfinite(case[name])) for name in ("alpha_cr", "alpha_u"))
    if not (buckles or collapses):
        return pictures, doubts
    solution = solve_case(columns, *picture_grid(panel), collapse=collapses, backend="auto")

    def agrees(name: str, found: float) -> bool:
        if not (close := abs(found / float(case[name]) - 1) <= _AGREEMENT):
            doubts.append(
                f"Solving again for the pictures gave {name} = {value_text(found, 4)}, and the store holds "
                f"{value_text(float(case[name]), 4)}. They are left out; check this case before use."
            )
        return close

    f = solution.fields
    if buckles and agrees("alpha_cr", f.alpha_cr_modes[0] if len(f.alpha_cr_modes) else np.nan):
        pictures["modes"] = embedded(draw_modes(panel, solution))
    if collapses and agrees("alpha_u", np.nan if f.factors is None else f.factors.max()):
        if f.factors is not None and f.shortenings is not None:
            pictures["path"] = embedded(draw_path(panel, f.factors, f.shortenings, float(case["alpha_cr"])))
        if f.imperfection is not None and f.deflection is not None and f.stresses is not None:
            at_peak = (f.imperfection, f.deflection, f.stresses)
            pictures["stresses"] = embedded(draw_stresses(panel, solution.x, solution.y, *at_peak))
    return pictures, doubts
