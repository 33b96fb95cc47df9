"""The cells of an xlsx workbook, as a spreadsheet shows them."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from platesweep.errors import InputError
from platesweep.study.files import MAX_BYTES

MAX_MERGED = 100_000  # cells of one merged area; openpyxl makes an object of each


class Worksheet(NamedTuple):
    """By each row's number."""

    rows: dict[int, list[str | float]]  # those that hold anything
    widths: dict[int, dict[int, int]]  # of merged cells, by their places in the row


def read_workbook(data: bytes) -> dict[str, Worksheet]:
    """By the title of each visible sheet."""
    with _undamaged():
        _require_small(zipfile.ZipFile(io.BytesIO(data)))
    values = _load(data, saved_values=True)
    formulas = cache(lambda: _load(data, saved_values=False))
    visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"] or values.worksheets
    return {sheet.title: Worksheet(_rows(sheet, formulas), _widths(sheet)) for sheet in visible}


def _widths(sheet: Any) -> dict[int, dict[int, int]]:
    widths: dict[int, dict[int, int]] = defaultdict(dict)
    for area in sheet.merged_cells.ranges:
        widths[area.min_row][area.min_col - 1] = area.size["columns"]
    return widths


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or cell reader, each its own way
        raise InputError(f"cannot be read as an xlsx workbook: {error}") from None


def _require_small(archive: zipfile.ZipFile) -> None:
    from openpyxl.worksheet.cell_range import CellRange

    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise InputError(f"unpacks to more than the limit of {MAX_BYTES // 2**20} MB; save the table as CSV")
    for name in filter(lambda name: "worksheets/" in name, archive.namelist()):
        for found in re.findall(rb"""mergeCell\s+ref=["']([\w:$]+)""", archive.read(name)):
            area = CellRange(found.decode())
            if (count := area.size["rows"] * area.size["columns"]) > MAX_MERGED:
                raise InputError(
                    f"{area.coord} merges {count:,} cells; the limit is {MAX_MERGED:,}, so unmerge them"
                )


def _load(data: bytes, *, saved_values: bool) -> Any:
    import openpyxl

    with _undamaged(), warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(io.BytesIO(data), data_only=saved_values)


def _rows(sheet: Any, formulas: Callable[[], Any]) -> dict[int, list[str | float]]:
    # `iter_rows` would make every cell up to the last formatted one, which may be billions.
    cells = dict(sheet._cells)
    # A cell merged down a column shows its value on every row.
    for area in sheet.merged_cells.ranges:
        first = sheet.cell(area.min_row, area.min_col)
        cells |= {(row, area.min_col): first for row in range(area.min_row, area.max_row + 1)}
    rows: dict[int, list[str | float]] = defaultdict(list)
    for (row, column), cell in sorted(cells.items()):
        value = cell.value
        if value is None and cell.data_type == "n":
            # A formula that was never calculated must not pass for a blank, which takes the default.
            value = formulas()[sheet.title].cell(cell.row, cell.column).value
            value = getattr(value, "text", value)  # of an array formula
        if value is not None:
            rows[row] += [""] * (column - 1 - len(rows[row]))
            rows[row].append(float(value) if type(value) in (int, float) else str(value))
    return rows
