"""A table of panels, one a row, as variables along `case`."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.errors import InputError, at, notices
from platesweep.schema import units
from platesweep.schema.numbers import decimal_marks, read_number, scaled, unit_in
from platesweep.schema.outputs import TAKEN_NAMES
from platesweep.schema.own_names import FIRST_PARAMETERS, LATER_PARAMETERS, came_later
from platesweep.schema.spelling import likely_parameter
from platesweep.schema.vocabulary import PARAMETERS, Number, Word, refuse_reserved
from platesweep.study.headers import identifier, split_title, take_units
from platesweep.study.sheets import Cell, Sheet, read_sheet, too_many_cells

_TOTALS = re.compile(r"((grand |sub-?)?totals?|totaa?l[et]?|sum(me)?|gesamt|average|mean):?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    given: dict[str, xr.Variable]
    carried: dict[str, xr.Variable]
    rows: list[int]
    row_word: str

    def place(self, case: int) -> str:
        return f"{self.row_word} {self.rows[case]}"


@dataclass(frozen=True)
class _Column:
    title: str
    unit: str
    cells: list[Cell]


def read_table(
    path: Path,
    used: Collection[str],
    taken: Collection[str],
    find_own: Callable[[dict[str, list[Cell]]], Collection[str]],
) -> Table:
    """`used` are the names in the study's expressions, and `taken` those that it defines.

    `find_own` says which later parameters' names are the user's own, given the cells of each named column.
    """
    known = {name.casefold(): name for name in (*LATER_PARAMETERS, *used, *FIRST_PARAMETERS)}

    def name_of(title: str) -> str | None:
        if (own := identifier(units.split_header(title)[0])) in used:
            return own
        return known.get(own.casefold()) or known.get(identifier(split_title(title)[0]).casefold())

    def is_input(title: str) -> bool:
        return name_of(title) is not None

    with at(path):
        sheet = read_sheet(path, is_input)
        _drop_totals(sheet, path)
        columns = _columns(sheet, take_units(sheet, is_input, path))
        inputs, others = _sort_columns(columns, name_of)
        written = {
            name if name in FIRST_PARAMETERS or name in used else _bare_name(column): column
            for name, column in inputs.items()
        } | {_bare_name(column): column for column in others if came_later(_bare_name(column))}
        own = find_own({name: column.cells for name, column in written.items()})
        for name, column in list(inputs.items()):
            if name in LATER_PARAMETERS and name not in used and _bare_name(column) in own:
                others.append(inputs.pop(name))
        table = Table({}, {}, [row.number for row in sheet.rows], sheet.row_word)
        marks = decimal_marks({cell for c in inputs.values() for cell in c.cells if isinstance(cell, str)})
        mark = marks.pop() if len(marks) == 1 else None
        for name, column in inputs.items():
            table.given[name] = _parameter_column(name, column, mark, table, own)
        for column in others:
            name = _carried_name(column, inputs, [*taken, *table.given, *table.carried], own)
            table.carried[name] = _carried_column(column, mark)
    if table.carried:
        notices.warning(f"{path}: not parameters, carried along: {', '.join(table.carried)}")
    return table


def _bare_name(column: _Column) -> str:
    return identifier(split_title(column.title)[0])


def _drop_totals(sheet: Sheet, path: Path) -> None:
    """Sums under a table would pass for one more panel."""
    while sheet.rows:
        label = next(str(cell) for cell in sheet.rows[-1].cells if cell != "")
        if not _TOTALS.fullmatch(label):
            return
        notices.warning(
            f"{path}, {sheet.row_word} {sheet.rows.pop().number}: {label!r} is not a panel; left out"
        )


def _columns(sheet: Sheet, given_units: list[str]) -> list[_Column]:
    """The columns that hold anything."""
    header = sheet.header
    if not sheet.rows:
        raise InputError("has a header but no rows")
    # An unnamed first column is a row index, as pandas and R write it; a cell past the last name is a slip.
    width = max(place for place, title in enumerate(header) if title) + 1
    for row in sheet.rows:
        if any(cell != "" for cell in row.cells[width:]):
            raise too_many_cells(sheet, row)
        row.cells.extend([""] * (width - len(row.cells)))
    columns = (
        _Column(header[i] or f"column {i + 1}", given_units[i], [row.cells[i] for row in sheet.rows])
        for i in range(width)
    )
    return [column for column in columns if any(cell != "" for cell in column.cells)]


def _sort_columns(
    columns: list[_Column], name_of: Callable[[str], str | None]
) -> tuple[dict[str, _Column], list[_Column]]:
    """Inputs by name, and the other columns. Beside a column `a`, a column `A` or `a_m` is something else."""
    exact = {units.split_header(column.title)[0] for column in columns}
    inputs: dict[str, _Column] = {}
    others = []
    for column in columns:
        name = name_of(column.title)
        if name is None or (name in exact and name != units.split_header(column.title)[0]):
            others.append(column)
        elif name in inputs:
            raise InputError(f"two columns give {name}")
        else:
            inputs[name] = column
    return inputs, others


def _parameter_column(
    name: str, column: _Column, mark: str | None, table: Table, own: Collection[str]
) -> xr.Variable:
    with at(f"column {column.title!r}"):
        own_unit, parameter = "1", None if name in own else PARAMETERS.get(name)
        if parameter is None:
            written = column.unit or next(filter(units.is_unit, map(unit_in, map(str, column.cells))), "")
            own_unit = units.own_unit(written) if written else "1"
            parameter = Number(name, name, own_unit)
        factor = units.factor(column.unit, parameter.unit)

    @cache
    def read(cell: Cell) -> Cell:
        if isinstance(parameter, Word):
            return parameter.read(str(cell))
        if cell == "":
            return float(parameter.default)
        if isinstance(cell, float):
            return scaled(cell, factor)
        if cell.startswith("="):
            raise InputError(f"the formula {cell} has no value; open the file in a spreadsheet and save it")
        return read_number(cell, parameter.unit, given_in=column.unit, decimal_mark=mark)

    values: list[Cell] = []
    try:
        values.extend(map(read, column.cells))
    except InputError as error:
        raise InputError(f"{table.place(len(values))}, column {column.title!r}: {error}") from None
    return xr.Variable("case", np.array(values), {"units": own_unit} if own_unit != "1" else {})


def _carried_name(
    column: _Column, inputs: Collection[str], taken: Collection[str], own: Collection[str]
) -> str:
    bare = units.split_header(column.title)[0]
    name = "id" if bare.casefold() == "id" else identifier(bare) or "column"
    refuse_reserved(name)
    if name not in TAKEN_NAMES and (likely := likely_parameter(bare, present=inputs, first=True)):
        raise InputError(
            f"column {column.title!r} is not a parameter; did you mean {likely!r}? "
            f"To carry it along instead, call it 'table_{name}'"
        )
    # Each variable is a folder, and some file systems ignore letter case.
    folded = {other.casefold() for other in (*taken, *(() if name in own else (*TAKEN_NAMES, *PARAMETERS)))}
    while name.casefold() in folded:
        name = f"table_{name}"
    return name


def _carried_column(column: _Column, mark: str | None) -> xr.Variable:
    """Numbers if every cell is one; otherwise text, as for ids such as 007."""
    texts = [f"{cell:.15g}" if isinstance(cell, float) else cell for cell in column.cells]
    values: NDArray[Any] = np.array(texts, dtype=object)
    if not any(re.match(r"0\d|\d{16}", text) for text in texts):
        try:
            values = np.array([_plain_number(cell, mark) for cell in column.cells])
            values = values.astype(np.int64) if all(map(str.isdecimal, texts)) else values
        except InputError:
            pass
    unit = {"units": column.unit} if units.is_unit(column.unit) else {}
    return xr.Variable("case", values, {"long_name": column.title, **unit})


def _plain_number(cell: Cell, mark: str | None) -> float:
    if isinstance(cell, float):
        return cell
    return read_number(cell, "1", decimal_mark=mark) if cell else np.nan
