"""Lookup tables: a worksheet for each variable, with one dimension across and the others down."""

import itertools
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from platesweep.caveats import CAP, DIP, MEANINGS
from platesweep.charts.labels import axis_label, is_numeric, tick_texts, unit_of
from platesweep.charts.methods import factor_statement
from platesweep.charts.view import View
from platesweep.errors import InputError
from platesweep.schema.outputs import flag_names

_MOST_VALUES = 1_000_000  # of one variable; a worksheet has hardly more rows
_MOST_COLUMNS = 1000
_HEADER_ROW = 6
_BOLD = Font(bold=True)
_SIGNS = {DIP: "†", CAP: "‡"}  # in a cell's format, so that it stays a number


def _cell(sheet: Any, value: object, *, bold: bool = False, digits: str = "General") -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        value = None if math.isnan(value) else str(value)
    text = isinstance(value, str)
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)) if text else value)  # type: ignore[arg-type]
    if text:
        cell.data_type = "s"  # never a formula
    if bold:
        cell.font = _BOLD
    cell.number_format = digits
    return cell


def write_tables(view: View, path: Path) -> None:
    if (count := math.prod(view.layout.sizes.values())) > _MOST_VALUES:
        raise InputError(
            f"a table of {count:,} values is above the limit of {_MOST_VALUES:,}; narrow it with --at"
        )
    data = view.sheet({})
    frame, across = data.frame, view.layout.roles["x"]
    wide = across != "case" and data.sizes[across] <= _MOST_COLUMNS
    down = [
        dim
        for dim, size in data.sizes.items()
        if (dim != across and size > 1) or (dim == across and not wide)
    ]

    def labels(dim: str) -> list[Any]:
        numbers = is_numeric(frame[dim]) and not (dim == "case" and "id" in frame.variables)
        return frame[dim].values.tolist() if numbers else tick_texts(frame, dim)

    book = Workbook(write_only=True)
    for name, variable in data.series.items():
        sheet = book.create_sheet(re.sub(r"[^\w .()+-]", "_", name.replace("/", " over "))[:29])
        meaning = axis_label(name, variable.attrs)
        if view.inversion:
            meaning = f"thinnest stock plate [mm] by {variable.attrs['long_name']}, {name}"
        names = [f"{dim} [{unit}]" if (unit := unit_of(frame[dim].attrs)) else dim for dim in down]
        for column, text in enumerate(names, 1):
            sheet.column_dimensions[get_column_letter(column)].width = max(14, len(text) + 3)
        sheet.freeze_panes = f"{get_column_letter(len(down) + 1)}{_HEADER_ROW + 1}"
        sheet.append([_cell(sheet, view.title, bold=True)])
        sheet.append([_cell(sheet, f"{meaning}. A blank has no result.")])
        sheet.append([_cell(sheet, view.conditions(frame))])
        caveats = data.caveats[name]
        notes = [factor_statement(frame, [name]), *(f"{_SIGNS[key]} {MEANINGS[key]}." for key in caveats)]
        sheet.append([_cell(sheet, " ".join(filter(None, notes)) or None, bold=True)])
        sheet.append(
            [None] * len(down) + [_cell(sheet, axis_label(across, frame[across].attrs), bold=True)] * wide
        )
        sheet.append([_cell(sheet, text, bold=True) for text in names + (labels(across) if wide else [name])])
        words = flag_names(variable.attrs) if "flag_values" in variable.attrs else {}
        digits = {"MPa": "0.0", "1": "0.000"}.get(variable.attrs["units"], "General")
        values = np.reshape(variable.transpose(*down, ...).values, (-1, data.sizes[across] if wide else 1))
        formats = np.full(values.shape, digits, object)
        for caveat, holds in caveats.items():
            formats[holds.transpose(*down, ...).values.reshape(values.shape)] += f'" {_SIGNS[caveat]}"'
        for keys, row, forms in zip(
            itertools.product(*map(labels, down)), values.tolist(), formats, strict=True
        ):
            sheet.append(
                [_cell(sheet, key) for key in keys]
                + [_cell(sheet, words.get(v, v), digits=form) for v, form in zip(row, forms, strict=True)]
            )
    book.save(path)
