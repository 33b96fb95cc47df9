"""A store as one CSV, xlsx or netCDF file."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from platesweep.codes.registry import LAYERS
from platesweep.drafts import new_file as new_file
from platesweep.errors import InputError
from platesweep.schema.labels import LOAD_CASE, PANEL, label_in
from platesweep.schema.outputs import GOVERNING, RESULTS, SPELT_OUT, extra_dims, flag_names
from platesweep.schema.own_names import own_names
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.store.reading import case_sizes
from platesweep.store.summary import can_summarise, layers_in, panel_summary
from platesweep.study.plan import blocks

_ROWS_MEASURED = 100  # for the width of a column
_XLSX_ROWS = 2**20 - 1
_NETCDF_BYTES = 2**31 - 4  # of one variable, in the format that SciPy writes


def _order(dataset: xr.Dataset) -> list[str]:
    """Labels, the results that a verdict rests on, the inputs, and then the other results."""
    own, counters = own_names(dataset.variables), extra_dims(dataset.variables)
    results = [name for name in RESULTS if name not in own]
    labels = [name for name in sorted(map(str, dataset.coords)) if name not in (*PARAMETERS, *results)]
    grouping = [label_in(dataset.variables, label) or label for label in (PANEL, LOAD_CASE)]
    leading = ["status", "reason", *(f"{name}_utilisation" for name in layers_in(dataset))]
    leading += ["alpha_u", "alpha_y", "alpha_cr", GOVERNING]
    others = [name for name in sorted(map(str, dataset.variables)) if name not in results]
    names = [*case_sizes(dataset), *grouping, *labels, *leading, *PARAMETERS, *others, *results]
    return [name for name in dict.fromkeys(names) if name in dataset.variables and name not in counters]


def frames(dataset: xr.Dataset) -> Iterator[pd.DataFrame]:
    """One row a case, a block at a time, with flags as words."""
    sizes, order = case_sizes(dataset), _order(dataset)
    for region in blocks(sizes):
        block = dataset.isel(region)
        shape = case_sizes(block)
        columns: dict[str, Any] = {}
        block.variables["status"].load()  # first, since a run in progress writes it last
        for name in order:
            variable = block.variables[name].load()
            if (titles := SPELT_OUT.get(name)) and (extra := set(variable.dims) - shape.keys()):
                spelt = variable.transpose(*shape, *extra).values.reshape(math.prod(shape.values()), -1)
                columns |= zip(titles, spelt.T, strict=False)
                continue
            values = _plain_text(variable).set_dims(shape).values.ravel()
            flagged = "flag_values" in variable.attrs
            columns[name] = pd.Series(values).map(flag_names(variable.attrs)) if flagged else values
        yield pd.DataFrame(columns)


def _plain_text(variable: xr.Variable) -> xr.Variable:
    """NumPy's newer string type is known to neither pandas nor netCDF."""
    values = variable.values
    return xr.Variable(
        variable.dims, values.astype(object) if values.dtype.kind in "TU" else values, variable.attrs
    )


def _is_ascii(dataset: xr.Dataset) -> bool:
    texts = (v.values for name, v in dataset.variables.items() if v.dtype.kind in "OTU" and name != GOVERNING)
    words = (str(word) for values in texts for word in values.flat)
    return all(word.isascii() for word in chain(map(str, dataset.variables), words))


def _write_rows(tables: Iterable[pd.DataFrame], dataset: xr.Dataset, path: Path) -> None:
    # Excel needs the byte-order mark to read anything but ASCII; other readers are spared it where possible.
    with path.open("w", encoding="utf-8" if _is_ascii(dataset) else "utf-8-sig", newline="") as file:
        for number, frame in enumerate(tables):
            # A spreadsheet would run such text as a formula.
            texts = frame.select_dtypes(exclude=["number", "bool"])
            safe = {str(name): frame[name].replace(r"^(?=[=+\-@].)", "'", regex=True) for name in texts}
            frame.assign(**safe).to_csv(file, header=number == 0, index=False)


def _write_csv(dataset: xr.Dataset, path: Path) -> None:
    _write_rows(frames(dataset), dataset, path)


def _append(sheet: Any, values: Iterable[object]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    def cell(value: object) -> Any:
        if isinstance(value, int | float) and not math.isinf(value):
            return None if math.isnan(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
        text.data_type = "s"  # never a formula
        return text

    sheet.append([cell(value) for value in values])


def _add_sheet(book: Any, title: str, tables: Iterable[pd.DataFrame]) -> list[str]:
    """Returns the names of its columns."""
    from openpyxl.utils import get_column_letter

    sheet, names = book.create_sheet(title), list[str]()
    sheet.freeze_panes = "A2"
    for frame in tables:
        if not names:
            names = list(map(str, frame))
            for place, name in enumerate(names, 1):
                texts = frame[name].head(_ROWS_MEASURED).tolist()
                widest = max(len(text) for text in (name, *texts) if isinstance(text, str))
                sheet.column_dimensions[get_column_letter(place)].width = min(max(widest + 2, 10), 60)
            _append(sheet, names)
        for row in frame.itertuples(index=False, name=None):
            _append(sheet, row)
    return names


def _workbook(rows: int) -> Any:
    from openpyxl import Workbook

    if rows > _XLSX_ROWS:
        raise InputError(f"a worksheet holds {_XLSX_ROWS:,} rows, not {rows:,}; export to .csv or .nc")
    return Workbook(write_only=True)


def _add_basis(book: Any, dataset: xr.Dataset) -> None:
    """What the utilisations rest on."""
    rows = [
        (name, LAYERS[name].title, LAYERS[name].edition, dataset.attrs.get(f"{name}_settings", ""))
        for name in layers_in(dataset)
    ]
    version = f"platesweep {dataset.attrs.get('platesweep_version', '')}"
    rows.append(("solver", "factors on the given loads, without partial factors", version, ""))
    _add_sheet(book, "basis", [pd.DataFrame(rows, columns=["source", "title", "edition", "settings"])])


def _write_summary_xlsx(summary: pd.DataFrame, dataset: xr.Dataset, path: Path) -> None:
    book = _workbook(len(summary))
    _add_sheet(book, "summary", [summary])
    _add_basis(book, dataset)
    book.save(path)


def _write_xlsx(dataset: xr.Dataset, path: Path) -> None:
    book = _workbook(dataset["status"].size)
    summarised = label_in(dataset.variables, PANEL) and can_summarise(dataset)
    if summarised:
        _add_sheet(book, "summary", [panel_summary(dataset)])
    sources = {title: name for name, titles in SPELT_OUT.items() for title in titles}
    described = {
        name: dataset[sources.get(name, name)].attrs for name in _add_sheet(book, "cases", frames(dataset))
    }
    legend = [(name, attrs.get("units", ""), attrs.get("long_name", "")) for name, attrs in described.items()]
    _add_sheet(book, "legend", [pd.DataFrame(legend, columns=["column", "unit", "meaning"])])
    if summarised:
        _add_basis(book, dataset)
    book.save(path)


def _write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    if max(variable.nbytes for variable in dataset.variables.values()) > _NETCDF_BYTES:
        raise InputError("a variable of this store is above netCDF's 2 GB; export to .csv, or read the store")
    variables = {name: _plain_text(variable) for name, variable in dataset.variables.items()}
    for name, variable in variables.items():
        if "flag_values" in variable.attrs:
            variable.attrs["flag_values"] = np.array(variable.attrs["flag_values"], variable.dtype)
        if variable.dtype == np.int64 and np.abs(variable.values).max() >= 2**31:
            variables[name] = variable.astype(float)
    flat = xr.Dataset(variables, attrs=dataset.attrs).set_coords(list(dataset.coords))
    # This format's names are ASCII; `long_name` keeps the original.
    spelt = {name: re.sub(r"[^ -~]", lambda c: f"u{ord(c[0]):04x}", str(name)) for name in variables}
    flat.rename({old: new for old, new in spelt.items() if old != new}).to_netcdf(path, engine="scipy")


WRITERS: dict[str, Callable[[xr.Dataset, Path], None]] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
    ".nc": _write_netcdf,
}
SUMMARY_WRITERS: dict[str, Callable[[pd.DataFrame, xr.Dataset, Path], None]] = {
    ".csv": lambda summary, dataset, path: _write_rows([summary], dataset, path),
    ".xlsx": _write_summary_xlsx,
}
