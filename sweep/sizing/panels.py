"""The rows of a table that are load cases of one panel."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from platesweep.errors import InputError
from platesweep.sizing.quantities import SECTION
from platesweep.store.columns import CaseColumns
from platesweep.study.load_cases import LOAD_CASE

PANEL = "panel"


@dataclass(frozen=True)
class PanelRows:
    """The arrays broadcast against the cases."""

    dim: str  # that of the rows
    panel: NDArray[Any]  # each row's, numbered in the table's order
    design: NDArray[Any]  # which of its panel's sections a row has


def panel_rows(columns: CaseColumns, over: list[str], every: list[str]) -> PanelRows | None:
    """None unless the cases come from a table with the columns `panel` and `load_case`."""
    dims = columns.varies(PANEL)
    if len(dims) != 1 or dims != columns.varies(LOAD_CASE) or dims & set(every):
        return None
    (dim,) = dims
    first = tuple(slice(None) if each == dim else 0 for each in columns.sizes)
    sizes = [name for name in ("a", "b", *SECTION) if dim in columns.varies(name)]
    rows = pd.DataFrame({name: columns.compact(name)[first] for name in (PANEL, LOAD_CASE, *sizes)})
    rows["section"] = rows.groupby([PANEL, *sizes], sort=False, dropna=False).ngroup()
    design = rows.groupby(PANEL, dropna=False)["section"].rank(method="dense").astype(int) - 1
    if dim not in over and design.any():
        name = rows[PANEL][design > 0].iloc[0]
        differing = [size for size in sizes if rows[size][rows[PANEL] == name].nunique(dropna=False) > 1]
        raise InputError(
            f"the rows of panel {name} differ in {', '.join(differing)}; "
            f"give each panel its own name, or choose between the rows' designs with --over {dim}"
        )
    loads = {
        key: rows.groupby(key, dropna=False)[LOAD_CASE].transform("nunique") for key in (PANEL, "section")
    }
    if (short := loads["section"] < loads[PANEL]).any():
        raise InputError(
            f"a design of panel {rows[PANEL][short].iloc[0]} lacks some of that panel's load cases"
        )
    shape = [-1 if each == dim else 1 for each in columns.sizes]
    panel = pd.factorize(rows[PANEL], use_na_sentinel=False)[0]
    return PanelRows(dim, panel.reshape(shape), design.to_numpy().reshape(shape))
