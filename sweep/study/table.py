"""A table of panels, one a row, as variables along `case`."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from platesweep.errors import InputError, at, notices
from platesweep.schema import aliases, units
from platesweep.schema.aliases import SECOND_EDGES
from platesweep.schema.labels import label_in
from platesweep.schema.numbers import decimal_marks, read_number, scaled, unit_in
from platesweep.schema.outputs import TAKEN_NAMES
from platesweep.schema.stresses import edge_ratio
from platesweep.schema.vocabulary import PARAMETERS, Number, Parameter, Word, refuse_reserved
from platesweep.study.headers import identifier, take_groups, take_units
from platesweep.study.roles import LABELS, Column, FindOwn, Roles, Wishes, parameter_of
from platesweep.study.sheets import Cell, Sheet, frame_sheet, read_sheet, too_many_cells
from platesweep.study.signs import DIRECT, TENSION_POSITIVE

FRAME = "DataFrame"  # stands for one where a file's name would
_TOTALS = re.compile(r"((grand |sub-?)?totals?|totaa?l[et]?|sum(me)?|gesamt|average|mean):?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    name: str = ""
    rows: list[int] = field(default_factory=list)
    row_word: str = ""
    own: frozenset[str] = frozenset()  # of the whole study
    given: dict[str, xr.Variable] = field(default_factory=dict)
    carried: dict[str, xr.Variable] = field(default_factory=dict)

    def place(self, case: int) -> str:
        return f"{self.row_word} {self.rows[case]}"


def read_table(source: Path | pd.DataFrame, wishes: Wishes, find_own: FindOwn) -> Table:
    """`find_own` says which later parameters' names are the user's own, given the cells of each column."""
    name = str(source) if isinstance(source, Path) else FRAME
    with at(name):
        sheet = read_sheet(source, wishes.weight) if isinstance(source, Path) else frame_sheet(source)
        _drop_totals(sheet, name)
        roles = Roles(_columns(sheet, wishes, name), wishes, find_own)
        table = Table(name, [row.number for row in sheet.rows], sheet.row_word, roles.own)
        marks = decimal_marks(
            {cell for c in roles.inputs.values() for cell in c.cells if isinstance(cell, str)}
        )
        mark = marks.pop() if len(marks) == 1 else None
        for key, column in roles.inputs.items():
            with at(f"column {column.title!r}"):
                parameter = _parameter(key, column, roles)
            table.given[key] = _input_column(parameter, column, mark, table, second=key in SECOND_EDGES)
        _give_ratios(table, roles)
        for label, column in roles.labels.items():
            (table.given if label in wishes.used else table.carried)[label] = _text_column(column)
        for column in roles.others:
            key = _carried_name(column, [*wishes.defined, *table.given, *table.carried], roles.own)
            table.carried[key] = _carried_column(column, mark)
        if not roles.inputs:
            raise InputError("every column that names a parameter is empty")
    notices.warning(_describe(table, roles))
    return table


def _drop_totals(sheet: Sheet, name: str) -> None:
    """Sums under a table would pass for one more panel."""
    while sheet.rows:
        label = next((str(cell) for cell in sheet.rows[-1].cells if cell != ""), "")
        if not _TOTALS.fullmatch(label):
            return
        notices.warning(
            f"{name}, {sheet.row_word} {sheet.rows.pop().number}: {label!r} is not a panel; left out"
        )


def _columns(sheet: Sheet, wishes: Wishes, name: str) -> list[Column]:
    header, expected = sheet.header, [_expected_unit(title, wishes) for title in sheet.header]
    found = take_units(sheet, [place for place, title in enumerate(header) if wishes.weight(title)])
    groups, found = take_groups(sheet, found, expected, name)
    if not sheet.rows:
        raise InputError("has a header but no rows")
    # An unnamed first column is a row index, as pandas and R write it; a cell past the last name is a slip.
    width = max(place for place, title in enumerate(header) if title) + 1
    for row in sheet.rows:
        if any(cell != "" for cell in row.cells[width:]):
            raise too_many_cells(sheet, row)
        row.cells.extend([""] * (width - len(row.cells)))
    return [
        Column(header[i] or f"column {i + 1}", found[i], [row.cells[i] for row in sheet.rows], groups[i])
        for i in range(width)
    ]


def _expected_unit(title: str, wishes: Wishes) -> str:
    """Of the parameter that a column is likely to give."""
    bare = units.split_header(title)[0]
    mapped = (name for name, each in wishes.mapped.items() if units.split_header(each)[0] == bare)
    names = (*mapped, wishes.name_of(title), *aliases.loads_meant(bare), aliases.size_meant(bare))
    return next((parameter_of(name).unit for name in names if name in PARAMETERS or name in SECOND_EDGES), "")


def _parameter(name: str, column: Column, roles: Roles) -> Parameter:
    if name in LABELS and not column.has_numbers:
        return Word(name, name, (), label=True)
    if name in roles.own or not (
        name in PARAMETERS or (name in SECOND_EDGES and name not in roles.wishes.used)
    ):
        written = column.unit or next(filter(units.is_unit, map(unit_in, map(str, column.cells))), "")
        return Number(name, name, units.own_unit(written) if written else "1")
    parameter = parameter_of(name)
    if isinstance(parameter, Word):
        return parameter.within({*roles.inputs, *roles.wishes.defined})
    units.factor(column.unit, parameter.unit)
    return parameter


def _input_column(
    parameter: Parameter, column: Column, mark: str | None, table: Table, *, second: bool
) -> xr.Variable:
    factor = units.factor(column.unit, parameter.unit) if isinstance(parameter, Number) else 1.0

    @cache
    def read(cell: Cell) -> Cell:
        if isinstance(parameter, Word):
            return parameter.read(_text(cell))
        if cell == "":
            return np.nan if second else float(parameter.default)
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
    ours = parameter.unit == "1" or parameter is PARAMETERS.get(parameter.name)
    return xr.Variable("case", np.array(values), {} if ours else {"units": parameter.unit})


def _give_ratios(table: Table, roles: Roles) -> None:
    """In place of the stresses at the far edges. Where one is blank, the stress is uniform."""
    for name, (near, ratio) in SECOND_EDGES.items():
        if name not in table.given or name in roles.wishes.used:
            continue
        if near not in table.given or ratio in table.given:
            raise InputError(
                f"column {roles.inputs[name].title!r} is the stress at the far edge, "
                f"so the table needs a column for {near}, and none for {ratio}"
            )
        first, second = table.given[near].values, table.given.pop(name).values
        stress, psi = edge_ratio(first, np.where(np.isnan(second), first, second))
        table.given[near], table.given[ratio] = xr.Variable("case", stress), xr.Variable("case", psi)


def _carried_name(column: Column, taken: Collection[str], own: Collection[str]) -> str:
    bare = units.split_header(column.title)[0]
    name = "id" if bare.casefold() == "id" else identifier(bare) or "column"
    refuse_reserved(name)
    # Each variable is a folder, and some file systems ignore letter case.
    folded = {other.casefold() for other in (*taken, *(() if name in own else (*TAKEN_NAMES, *PARAMETERS)))}
    while name.casefold() in folded:
        name = f"table_{name}"
    return name


def _text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def _text_column(column: Column) -> xr.Variable:
    return xr.Variable("case", np.array([*map(_text, column.cells)]), {"long_name": column.title})


def _carried_column(column: Column, mark: str | None) -> xr.Variable:
    """Numbers if every cell is one; otherwise text, as for ids such as 007."""
    texts = [*map(_text, column.cells)]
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


def _describe(table: Table, roles: Roles) -> str:
    """How each column was understood."""
    labels = {label: name for label in LABELS if (name := label_in({**table.given, **table.carried}, label))}
    plain, explained = [], {}
    for label, name in labels.items():
        title = roles.labels[label].title if label in roles.labels else name
        explained[title] = f"the name of the row's {label.replace('_', ' ')}"
    for name, column in roles.inputs.items():
        if name in labels:
            continue
        parts = [name]
        if name in SECOND_EDGES and name not in table.given:
            parts = [f"{SECOND_EDGES[name][0]} at the far edge, which gives {SECOND_EDGES[name][1]}"]
        elif name in PARAMETERS and name not in roles.own and name != column.bare:
            parts.append(PARAMETERS[name].long_name)
        if units.is_unit(column.unit) and any(units.dimension(column.unit) or ()):
            parts.append(f"given in {column.unit}")
        if name in DIRECT and roles.wishes.sign == TENSION_POSITIVE:
            parts.append("sign turned")
        if parts == [column.title]:
            plain.append(name)
        else:
            explained[column.title] = ", ".join(parts)
    carried = [name for name in table.carried if name not in labels.values()]
    width, count = max(map(len, explained), default=0), len(table.rows)
    lines = [f"{' '.join(title.split()):<{width}}  is {meaning}" for title, meaning in explained.items()]
    lines += [f"read as named: {', '.join(plain)}"] * bool(plain)
    lines += [f"not parameters, carried along: {', '.join(carried)}"] * bool(carried)
    return "\n  ".join([f"{table.name}: {count:,} row{'s' * (count != 1)}", *lines])
