"""CSV and xlsx files as rows of cells, from the header down."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from platesweep.errors import InputError, notices
from platesweep.study.files import decode, read_bytes
from platesweep.study.workbooks import read_workbook

Cell = str | float  # "" is a blank
Weight = Callable[[str], float]  # of a cell: 1 for a parameter's own name, less for an alias, else 0
_HEADER_WITHIN = 50
_HEADER_NAMES = 3  # a row that names this many parameters is a header, not a title
_ROWS_LISTED = 5
_SNIFFED = 2**20  # characters in which the separator is looked for


class Row(NamedTuple):
    number: int  # as the user's editor counts
    cells: list[Cell]
    comment: bool = False
    widths: Mapping[int, int] = {}  # of the cells that are merged across columns, by their places


@dataclass(frozen=True)
class Sheet:
    above: list[Row]
    header: list[str]
    rows: list[Row]
    row_word: str

    def places(self, rows: list[Row]) -> str:
        """Such as 'lines 1, 2'."""
        listed = ", ".join(str(row.number) for row in rows[:_ROWS_LISTED])
        more = f" and {len(rows) - _ROWS_LISTED:,} more" if len(rows) > _ROWS_LISTED else ""
        return f"{self.row_word}{'s' * (len(rows) > 1)} {listed}{more}"


def read_sheet(path: Path, weight: Weight) -> Sheet:
    """The header is the row near the top that names the most parameters."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls or a password-protected workbook; save it as plain .xlsx")
    if b"opendocument" in data[:100] and data.startswith(b"PK"):
        raise InputError("is an OpenDocument file; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return _split(_best_worksheet(data, path, weight), weight, "row", path)
    text = decode(data, path)
    delimiter = max(",;\t|", key=lambda d: max(_scores(_csv_rows(text[:_SNIFFED], d, strict=False), weight)))
    sheet = _split(list(_csv_rows(text, delimiter)), weight, "line", path)
    _check_lengths(sheet, delimiter, path)
    return sheet


def frame_sheet(frame: pd.DataFrame) -> Sheet:
    """An index that has a name counts as a column. Rows are numbered from 0."""
    if isinstance(frame.columns, pd.MultiIndex):
        raise InputError("has several levels of column names; join them into one")
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    if frame.columns.empty:
        raise InputError("is empty")

    def cell(value: object) -> Cell:
        return (
            float(value) if isinstance(value, Real) and not isinstance(value, bool) else _trimmed(str(value))
        )

    values = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    rows = [Row(number, [*map(cell, row)]) for number, row in enumerate(values)]
    return Sheet([], [_trimmed(str(title)) for title in frame.columns], rows, "row")


def _scores(rows: Iterable[Row], weight: Weight) -> list[float]:
    """How many parameters each row near the top names. A comment loses a tie."""
    top = itertools.islice(rows, _HEADER_WITHIN)
    named = ((sum(weight(str(cell)) for cell in row.cells), row.comment) for row in top)
    return [max(count - comment / 2, 0) for count, comment in named] or [0]


def _split(rows: list[Row], weight: Weight, row_word: str, path: Path) -> Sheet:
    if not rows:
        raise InputError("is empty")
    scores = _scores(rows, weight)
    if not max(scores):
        raise InputError(
            "has no header row that names parameters, such as a, b, t, fy, sigma_x, "
            "separated by commas, semicolons or tabs"
        )
    place = scores.index(max(scores))
    header = rows[place].cells
    for row in rows[:place]:
        if sum(weight(str(cell)) == 1 for cell in row.cells) >= _HEADER_NAMES and not row.comment:
            raise InputError(
                f"{row_word}s {row.number} and {rows[place].number} both look like headers; "
                "keep one table in a file, with one panel a row"
            )
    body = [row for row in rows[place + 1 :] if row.cells != header]
    # NumPy writes its header as a comment.
    titles = [str(cell).removeprefix("# ") for cell in header]
    above = [row for row in rows[:place] if not row.comment and row.cells[0] != "sep="]
    sheet = Sheet(above, titles, [row for row in body if not row.comment], row_word)
    if panels := [row for row in body if row.comment and len(row.cells) >= len(header)]:
        notices.warning(f"{path}, {sheet.places(panels)}: left out as a comment, for the '# ' in front")
    return sheet


def _check_lengths(sheet: Sheet, delimiter: str, path: Path) -> None:
    """A missing or extra separator moves values into their neighbours' columns."""
    width = len(sheet.header)
    for row in sheet.rows:
        # Even if the extra cell is empty: 12,5 may have pushed a blank one out.
        if delimiter == "," and len(row.cells) > width:
            raise too_many_cells(sheet, row)
    named = max(place for place, title in enumerate(sheet.header) if title) + 1
    if short := [row for row in sheet.rows if len(row.cells) < named]:
        notices.warning(
            f"{path}, {sheet.places(short)}: fewer cells than the header has names; "
            "the last columns are taken as blank"
        )


def too_many_cells(sheet: Sheet, row: Row) -> InputError:
    return InputError(
        f"{sheet.row_word} {row.number}: has more cells than the header has names; "
        "look for a missing name, a stray separator, or a decimal comma outside quotes"
    )


def _has_content(cells: list[Cell]) -> bool:
    remark = bool(cells) and str(cells[0]).startswith("#")
    return any(cell != "" for cell in cells[remark:])


def _trimmed(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", text))
        text = re.sub("[\u00a0\u202f]", " ", text)
    return text.strip()


def _csv_rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    # Spaces after a closing quote are harmless, but a strict reader takes them for an error.
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text) if strict else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for record in reader:
            cells: list[Cell] = [_trimmed(cell) for cell in record]
            if _has_content(cells):
                yield Row(line, cells, record[0].startswith("# "))
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {line}: a quotation mark is not closed properly ({error})") from None


def _best_worksheet(data: bytes, path: Path, weight: Weight) -> list[Row]:
    tables = {}
    for title, sheet in read_workbook(data).items():
        rows = (
            Row(
                number,
                [_trimmed(c) if isinstance(c, str) else c for c in cells],
                widths=sheet.widths.get(number, {}),
            )
            for number, cells in sheet.rows.items()
        )
        tables[title] = [row for row in rows if _has_content(row.cells)]
    scores = {title: max(_scores(rows, weight)) for title, rows in tables.items()}
    if not scores:
        return []
    best = max(scores, key=scores.__getitem__)
    if sum(score >= 1 for score in scores.values()) > 1:
        notices.warning(f"{path}: several sheets name parameters; only {best!r} is read")
    return tables[best]
