"""A store as one CSV, xlsx or netCDF file."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from platesweep.errors import InputError
from platesweep.schema.outputs import RESULTS, SPELT_OUT, extra_dims, flag_names
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.store.reading import case_sizes
from platesweep.study.plan import blocks

_XLSX_ROWS = 2**20 - 1
_NETCDF_BYTES = 2**31 - 4  # of one variable, in the format that SciPy writes


@contextmanager
def new_file(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """A path to write to, which becomes `path` only if all goes well."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder")
    if path.exists() and not overwrite:
        raise InputError(f"{path}: already exists; choose another name, or replace it with --overwrite")
    try:
        scratch = TemporaryDirectory(dir=path.parent, prefix=".platesweep-")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    with scratch as folder:
        yield (draft := Path(folder, path.name))
        draft.replace(path)


def _frames(dataset: xr.Dataset) -> Iterator[pd.DataFrame]:
    """One row a case, a block at a time: labels, inputs, then results, with flags as words."""
    sizes = case_sizes(dataset)
    names = [*sizes, *sorted(map(str, dataset.coords)), *PARAMETERS, *sorted(map(str, dataset.data_vars))]
    counters = extra_dims(dataset.variables)
    order = [name for name in dict.fromkeys(names) if name in dataset.variables and name not in counters]
    order = [name for name in order if name not in RESULTS] + [name for name in RESULTS if name in order]
    for region in blocks(sizes):
        block = dataset.isel(region)
        shape = case_sizes(block)
        columns: dict[str, Any] = {}
        block.variables["status"].load()  # first, since a run in progress writes it last
        for name in order:
            variable = block.variables[name].load()
            if titles := SPELT_OUT.get(name):
                columns |= zip(titles, variable.values.reshape(-1, len(titles)).T, strict=True)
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


def _write_csv(dataset: xr.Dataset, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        for number, frame in enumerate(_frames(dataset)):
            for name in frame.select_dtypes(exclude="number"):
                # A spreadsheet would run such text as a formula.
                frame[name] = frame[name].str.replace(r"^(?=[=+\-@].)", "'", regex=True)
            frame.to_csv(file, header=number == 0, index=False)


def _write_xlsx(dataset: xr.Dataset, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if (count := dataset["status"].size) > _XLSX_ROWS:
        raise InputError(f"a worksheet holds {_XLSX_ROWS:,} rows, not {count:,}; export to .csv or .nc")
    book = Workbook(write_only=True)
    sheet, legend = book.create_sheet("cases"), book.create_sheet("legend")

    def cell(value: object) -> Any:
        if isinstance(value, int | float) and not math.isinf(value):
            return None if math.isnan(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
        text.data_type = "s"  # never a formula
        return text

    sources = {title: name for name, titles in SPELT_OUT.items() for title in titles}
    sheet.freeze_panes = "A2"
    for number, frame in enumerate(_frames(dataset)):
        if number == 0:
            sheet.append(list(frame))
            legend.append(["column", "unit", "meaning"])
            for name in frame:
                attrs = dataset[sources.get(str(name), name)].attrs
                legend.append([name, cell(attrs["units"]), cell(attrs["long_name"])])
        for row in frame.itertuples(index=False, name=None):
            sheet.append([cell(value) for value in row])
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
