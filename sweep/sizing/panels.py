"""The rows of a table that are load cases of one panel."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from platesweep.errors import InputError
from platesweep.schema.labels import LOAD_CASE, PANEL, label_in
from platesweep.sizing.quantities import SECTION
from platesweep.store.columns import CaseColumns

ROWS = "case"


@dataclass(frozen=True)
class PanelRows:
    """The arrays broadcast against the cases."""

    panel_name: str  # the two variables, as the table heads them
    load_case_name: str
    panel: NDArray[Any]  # each row's, numbered in the table's order
    design: NDArray[Any]  # which of its panel's sections a row has


def panel_rows(columns: CaseColumns, over: list[str], every: list[str]) -> PanelRows | None:
    """None unless the cases come from a table with the columns `panel` and `load_case`."""
    panel_name, load_case_name = (label_in(columns.dataset.variables, label) for label in (PANEL, LOAD_CASE))
    if not (panel_name and load_case_name) or ROWS in every:
        return None
    first = tuple(slice(None) if each == ROWS else 0 for each in columns.sizes)
    sizes = [name for name in ("a", "b", *SECTION) if ROWS in columns.varies(name)]
    names = {PANEL: panel_name, LOAD_CASE: load_case_name, **{size: size for size in sizes}}
    rows = pd.DataFrame({key: columns.compact(name)[first] for key, name in names.items()})
    # A row without a name is a panel of its own.
    rows[PANEL] = (
        rows[PANEL]
        .astype(object)
        .mask(rows[PANEL].isna() | (rows[PANEL] == ""), "row " + rows.index.astype(str))
    )
    rows["section"] = rows.groupby([PANEL, *sizes], sort=False, dropna=False).ngroup()
    design = rows.groupby(PANEL, dropna=False)["section"].rank(method="dense").astype(int) - 1
    if ROWS not in over and design.any():
        name = rows[PANEL][design > 0].iloc[0]
        differing = [size for size in sizes if rows[size][rows[PANEL] == name].nunique(dropna=False) > 1]
        raise InputError(
            f"the rows of panel {name} differ in {', '.join(differing)}; "
            f"give each panel its own name, or choose between the rows' designs with --over {ROWS}"
        )
    loads = {
        key: rows.groupby(key, dropna=False)[LOAD_CASE].transform("nunique") for key in (PANEL, "section")
    }
    if (short := loads["section"] < loads[PANEL]).any():
        raise InputError(
            f"a design of panel {rows[PANEL][short].iloc[0]} lacks some of that panel's load cases"
        )
    shape = [-1 if each == ROWS else 1 for each in columns.sizes]
    panel = pd.factorize(rows[PANEL], use_na_sentinel=False)[0]
    return PanelRows(panel_name, load_case_name, panel.reshape(shape), design.to_numpy().reshape(shape))
