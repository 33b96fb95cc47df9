"""What the top of a table says about each column: its name and its unit."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from platesweep.errors import InputError, notices
from platesweep.schema import units
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.study.sheets import Row, Sheet

_LONGEST_NAME = 60
_FOLDED = {name.casefold() for name in PARAMETERS}


def identifier(title: str) -> str:
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", title)).strip("_")[:_LONGEST_NAME]


def split_title(title: str) -> tuple[str, str]:
    """The name and the unit. A parameter's unit needs no brackets, as in t_mm or 'a in m'."""
    name, unit = units.split_header(title)
    if unit or identifier(name).casefold() in _FOLDED:
        return name, unit
    for joint in re.finditer(r" in |[ _/,]+", name[:_LONGEST_NAME]):
        head, tail = name[: joint.start()], name[joint.end() :]
        unit = tail.removeprefix("in ")
        if identifier(head).casefold() in _FOLDED and any(units.dimension(unit) or ()):
            return head, unit
    return name, ""


def take_units(sheet: Sheet, is_parameter: Callable[[str], bool], path: Path) -> list[str]:
    """Each column's unit, from its title or from a row of units, which is taken out of the sheet."""
    found = [split_title(title)[1] for title in sheet.header]
    inputs = [place for place, title in enumerate(sheet.header) if is_parameter(title)]
    for rows, nearest in ((sheet.above, -1), (sheet.rows, 0)):
        if rows and (row_units := _as_units(rows[nearest], inputs, len(found))):
            number = rows.pop(nearest).number
            for place in inputs:
                own, other = found[place], row_units[place]
                if own and other and not units.same(own, other):
                    raise InputError(
                        f"{sheet.row_word} {number}, column {sheet.header[place]!r}: "
                        f"the unit is given as both {own} and {other}"
                    )
            found = [own or other for own, other in zip(found, row_units, strict=True)]
    if sheet.above:
        notices.warning(f"{path}, {sheet.places(sheet.above)}: above the header, so not read")
    return found


def _as_units(row: Row, inputs: list[int], width: int) -> list[str] | None:
    """A row with a unit and no number under the parameters' names. A unit that we lack is refused later."""
    cells = [str(cell).strip() for cell in (*row.cells, *[""] * width)][:width]
    cells = [cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell for cell in cells]
    below = [cells[place] for place in inputs]
    if any(re.match(r"[+\-−]?[.,]?\d", cell) and cell != "1" for cell in below):
        return None
    if not any(units.is_unit(cell) and cell != "1" for cell in below):
        return None
    return [cell.strip("-–—") for cell in cells]
