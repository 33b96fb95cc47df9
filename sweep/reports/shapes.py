"""The pictures of one case's modes and collapse."""

import numpy as np
import xarray as xr

from platesweep.charts.labels import value_text
from platesweep.kernels.panel.single import Panel
from platesweep.reports.fields import draw_modes, draw_path, draw_stresses, picture_grid
from platesweep.reports.pictures import embedded
from platesweep.reports.solution import solve_case
from platesweep.schema.layout import Columns

_AGREEMENT = 0.01  # between a stored factor and the one behind its picture


def solve_again(case: xr.Dataset, columns: Columns, panel: Panel) -> tuple[dict[str, str], list[str]]:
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
