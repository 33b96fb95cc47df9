"""Numbers as people type them: 12,5 or 1 500 or 2.4 m."""

import re
import unicodedata
from collections.abc import Iterable

from platesweep.errors import InputError
from platesweep.schema import units

_QUANTITY = re.compile(r"([+-]?[.,]?\d[\d.,'’ ]*?)([eE][+-]?\d+)? ?([A-Za-z°].*)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    ".": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[,'’ ]\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[.'’ ]\d{3})+)(?:,\d*)?"),
}
_QUOTED = 60  # characters of a cell that a message repeats
_ADVICE = {
    r"\([\d.,]+\)|[\d.,]+-": "write a negative number with a minus sign in front",
    r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}": "a spreadsheet may have turned the number into a date",
    r"[-–—]|(?i:#?n/?a|nan|null|none)": "leave the cell empty if there is no value",
}


def _advice(text: str) -> str:
    return next((f"; {advice}" for form, advice in _ADVICE.items() if re.fullmatch(form, text)), "")


def _parts(text: str) -> re.Match[str] | None:
    # NFKC turns no-break spaces into spaces, but would also read 10³ as 103.
    if re.search(r"\d[¹²³⁰-⁹]", text):
        return None
    return _QUANTITY.fullmatch(re.sub("^[−–]|(?<=[eE])−", "-", unicodedata.normalize("NFKC", text).strip()))


def is_number(text: str) -> bool:
    """With or without a unit."""
    return _parts(text) is not None


def unit_in(text: str) -> str:
    """The unit that follows a number, if any."""
    parts = _parts(text)
    return parts[3] or "" if parts else ""


def _marks_that_fit(digits: str) -> list[str]:
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers prove to be in use."""
    fits = (_marks_that_fit(parts[1]) for parts in map(_parts, texts) if parts)
    return {marks[0] for marks in fits if len(marks) == 1}


def read_number(text: str, unit: str, *, given_in: str = "", decimal_mark: str | None = None) -> float:
    """The value in `unit`, of a number in its own unit or else in `given_in`.

    `decimal_mark` settles what 1,500 and 1.500 mean; without it they are refused.
    """
    parts = _parts(text)
    marks = _marks_that_fit(parts[1]) if parts else []
    if not parts or not marks:
        raise InputError(f"{text[:_QUOTED]!r} is not a number{_advice(text)}")
    digits, exponent, own_unit = parts.groups("")
    mark = marks[0]
    if either := _EITHER.fullmatch(digits):
        if not exponent and decimal_mark is None:
            whole, small = digits.replace(either[1], ""), digits.replace(either[1], ".")
            short = f"{float(small):g}"
            plain = f"{small}0" if _EITHER.fullmatch(short) else short
            raise InputError(f"{text!r} could be {whole} or {short}; write it as {whole} or as {plain}")
        mark = either[1] if exponent or decimal_mark is None else decimal_mark
    plain = re.sub(rf"[^\d+\-{mark}]", "", digits).replace(",", ".")
    return scaled(float(plain + exponent), units.factor(own_unit or given_in, unit))


def scaled(value: float, factor: float) -> float:
    """The product without its last-bit noise, so that 1.1 m is 1100 mm exactly."""
    return value if factor == 1 else float(f"{value * factor:.14g}")
