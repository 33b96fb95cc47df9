"""Reading one setting, or a national annex."""

import os
import re
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any, get_args, get_type_hints

from platesweep.codes.settings import Settings
from platesweep.errors import InputError, at, hint
from platesweep.schema.numbers import read_number
from platesweep.study.document import Document, Outline, parse_toml
from platesweep.study.files import is_toml, named_file, read_toml_text

_KINDS = get_type_hints(Settings)
_NATIONAL = ("gamma_m0", "gamma_m1", "eta")
_ALIASES = {
    **{"de": "germany", "nl": "netherlands", "no": "norway", "gb": "uk", "unitedkingdom": "uk"},
    **{"bridge": "bridges", "en19932": "bridges"},
}
_RANGES = {"eta": (1.0, 1.2), "s35_allowable": (0.1, 1.0)}


def _spelling(word: object) -> str:
    return re.sub(r"[\s_-]", "", str(word)).casefold().replace("ized", "ised")


def setting_name(name: str) -> str:
    known = {_spelling(own): own for own in ("annex", *_KINDS)}
    if _spelling(name) not in known:
        raise InputError(f"there is no setting {name!r}; {hint(name, known.values())}")
    return known[_spelling(name)]


def read_setting(name: str, value: object) -> Any:
    """A value from TOML, Python or the command line."""
    if _KINDS[name] in (float, float | None):
        try:
            number = read_number(str(value), "1", decimal_mark=".")
        except InputError:
            raise InputError(f"{name} must be a number with a decimal point, not {value!r}") from None
        low, high = _RANGES.get(name, (1.0, 3.0))
        if not low <= number <= high:
            raise InputError(f"{name} must be from {low:g} to {high:g}, not {value}")
        return number
    choices = (True, False) if _KINDS[name] is bool else get_args(_KINDS[name])
    for choice in choices:
        if _spelling(choice) == _spelling(value):
            return choice
    raise InputError(f"{name} cannot be {value!r}; choose from {', '.join(map(str, choices)).lower()}")


def read_annex(value: object, folder: Path) -> tuple[str, dict[str, float]]:
    """The name and values of a country's annex, or of the user's own file."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value).strip()
    if not is_toml(text):
        shipped = tomllib.loads(files("platesweep.codes").joinpath("annexes.toml").read_text("utf-8"))
        country = _ALIASES.get(_spelling(text), _spelling(text))
        if country not in shipped:
            raise InputError(f"there is no annex {text!r}; name a .toml file, or one of {', '.join(shipped)}")
        return country, shipped[country]
    path = named_file(text, folder)
    with at(path):
        document = Document(str(path), read_toml_text(path), Outline())
        if not (keys := parse_toml(document.text)):
            raise InputError(f"gives none of {', '.join(_NATIONAL)}")
    values = {}
    for key, number in keys.items():
        with at(document.place(key)):
            if isinstance(number, dict):
                raise InputError("an annex has no sections; leave this heading out")
            if key.casefold() not in _NATIONAL:
                raise InputError(f"an annex has no key {key!r}; {hint(key, _NATIONAL)}")
            if key.casefold() in values:
                raise InputError(f"{key} is given twice")
            values[key.casefold()] = read_setting(key.casefold(), number)
    return path.name, values
