"""What the top of a table says about each column: its name and its unit."""

import re
import unicodedata
from itertools import pairwise, product

from platesweep.errors import InputError, notices
from platesweep.schema import aliases, units
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.study.sheets import Row, Sheet

_LONGEST_NAME = 60
_FOLDED = {name.casefold() for name in PARAMETERS}


def identifier(title: str) -> str:
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", title)).strip("_")[:_LONGEST_NAME]


def split_title(title: str) -> tuple[str, str]:
    """The name and the unit. A parameter's unit needs no brackets, as in t_mm or 'a in m'."""
    name, unit = units.split_header(title)
    if "," in unit and not any(map(units.is_unit, unit.split(","))):  # a list of choices
        return name, ""
    if unit.casefold() == "fixed":  # as PULS calls its pressure
        return name, ""
    if unit or identifier(name).casefold() in _FOLDED:
        return name, unit
    for joint in re.finditer(r" in |[ _/,]+", name[:_LONGEST_NAME]):
        head, tail = name[: joint.start()], name[joint.end() :]
        unit = tail.removeprefix("in ")
        if any(units.dimension(unit) or ()) and _names_a_parameter(head):
            return head, unit
    return name, ""


def _names_a_parameter(title: str) -> bool:
    return identifier(title).casefold() in _FOLDED or bool(
        aliases.loads_meant(title) or aliases.size_meant(title)
    )


def take_units(sheet: Sheet, inputs: list[int]) -> list[str]:
    """Each column's unit, from its title or from a row of units, which is taken out of the sheet.

    `inputs` are the places of the columns that name parameters.
    """
    found = [split_title(title)[1] for title in sheet.header]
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
    return found


def take_groups(
    sheet: Sheet, found: list[str], expected: list[str], name: str
) -> tuple[list[str], list[str]]:
    """Each column's group, such as 'Stresses [ksi]' in a row above the header, and its unit with that.

    `found` are the columns' own units, and `expected` those of the parameters that they give.
    """
    groups, found, unread = [""] * len(found), list(found), []
    for row in reversed(sheet.above):
        starts = [place for place, cell in enumerate(row.cells[: len(found)]) if cell != ""]
        # A lone cell at the left is a title, unless it is merged over some of the columns only.
        is_title = starts == [0] and row.widths.get(0, len(found)) >= len(found)
        before = list(found)
        for start, following in pairwise([*starts, len(found)]):
            text = str(row.cells[start])
            stop = min(start + row.widths[start], len(found)) if start in row.widths else following
            for place, unit in product(
                range(len(found)) if is_title else range(start, stop), _units_in(text)
            ):
                if found[place] or expected[place] in ("", "1") or not units.converts(unit, expected[place]):
                    continue
                if not is_title and len(_units_in(text)) == 1:
                    found[place] = unit
                elif units.factor(unit, expected[place]) != 1:
                    raise InputError(
                        f"{sheet.row_word} {row.number} speaks of {unit}, but column "
                        f"{sheet.header[place]!r} has no unit; give it its own, in square brackets"
                    )
            if not is_title and row is sheet.above[-1]:
                groups[start:stop] = [text] * (stop - start)
        unread += [row] * (found == before)
    if unread:
        notices.warning(f"{name}, {sheet.places(unread[::-1])}: above the header, so not read")
    return groups, found


def _units_in(text: str) -> list[str]:
    """Those in brackets, or after 'in' or 'units'."""
    phrases = re.findall(
        r"[\[(]([^\[\]()]+)[\])]|\bin (\S+(?: and \S+)?)|\bunits?\b:?(.+)", text, re.IGNORECASE
    )
    words = (word.strip(" .)]") for found in phrases for word in re.split(r"[,;]| and ", "".join(found)))
    words = (word.rpartition(" in ")[2].removeprefix("in ") for word in words)
    return [word for word in dict.fromkeys(words) if any(units.dimension(word) or ())]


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
