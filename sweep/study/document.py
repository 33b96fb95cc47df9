"""The outline of a study file: its keys and sections, and where in the text they are."""

import re
import tomllib
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from platesweep.errors import InputError, at, hint
from platesweep.schema.own_names import FIRST_PARAMETERS
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.study.files import is_toml

# What is likely to be wrong with a line that is not TOML; the first that fits is named.
_SLIPS = {
    "[“”‘’„]": "use straight quotation marks",
    r'"[^"]*\\': "write a path with / in place of \\",
    r"=\s*-?\d+,\d+\s*(#|$)": "use a decimal point, or square brackets for a list",
    r"=\s*-?[\d.]+\s*[,;]": "put a list in square brackets, with commas",
    r"=\s*\[.*;": "separate values with commas",
    r"[=\[, ]-?\.\d|\d\.(\s|,|]|$)": "write a digit on each side of the decimal point",
    r"=\s*[−–]\d": "use a plain minus sign",
    r"^[^\"']*=[\s\[]*([\d.]+ ?)?[A-Za-z][^\"'=]*$": "put words and units in quotation marks",
}
# Keys that the first release did not have, so that a study may use these names as its own.
LATER_KEYS = frozenset({"own_names", "columns", "carried", "stress_sign"})


class Outline(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    title: str = ""
    analyses: list[str] | str = ["buckling", "collapse"]
    checks: list[str] | str = []
    where: str | None = None
    cases: str | None = None
    carried: list[str] | str = []
    stress_sign: str | None = None
    columns: dict[str, str] = {}
    own_names: list[str] | None = None
    parameters: dict[str, Any] = {}
    sampling: dict[str, Any] = {}
    load_cases: dict[str, Any] = {}
    derived: dict[str, Any] = {}
    settings: dict[str, Any] = {}


@dataclass(frozen=True)
class Document:
    name: str
    text: str
    outline: Outline

    @classmethod
    def parse(cls, name: str, text: str) -> Self:
        with at(name):
            keys = _in_our_case(parse_toml(text))
        try:
            return cls(name, text, Outline.model_validate(keys))
        except ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0])
            if first["type"] != "extra_forbidden":
                named = ".".join(map(str, first["loc"][:2])) if key == "columns" else key
                cause = first["msg"].replace("Input", named).replace("dictionary", "section")
            elif key in PARAMETERS:
                cause = f"{key} belongs under [parameters]"
            else:
                cause = f"a study has no key {key!r}; {hint(key, Outline.model_fields)}"
            raise InputError(f"{cls(name, text, Outline()).place(key)}: {cause}") from None

    def with_later_parameters(self, own: Container[str]) -> Self:
        """With those in our letter case too, once it is known which names are the user's own."""

        def respelt(section: Any) -> Any:
            if not isinstance(section, dict):
                return section
            return _respelt(
                section, {key.casefold() for key in section if key not in own} & PARAMETERS.keys()
            )

        outline = self.outline
        with at(self.name):
            loads = {label: respelt(section) for label, section in outline.load_cases.items()}
            sections = {"parameters": respelt(outline.parameters), "load_cases": loads}
        return replace(self, outline=outline.model_copy(update=sections))

    def place(self, key: str, section: str = "", part: str = "") -> "Place":
        return Place(self.name, self.text, key, section, part)


@dataclass(frozen=True)
class Place:
    """Such as 'deck.toml, line 9, t', for a key under [section] or [section.part].

    The line is looked for only when a message needs it, since a study may have thousands of keys.
    """

    name: str
    text: str
    key: str
    section: str
    part: str

    def __str__(self) -> str:
        key, section, part, start = self.key, self.section, self.part, 0
        if section:
            within = rf"""\.["']?(?-i:{re.escape(part)})["']?\s*\]""" if part else r"\b"
            heading = re.search(rf"(?im)^[ \t]*\[\s*{section}{within}", self.text)
            start = heading.start() if heading else len(self.text) * bool(part)
        entry = rf"""(?m)^[ \t]*(\[\s*(\w+\.)?)?["']?{re.escape(key)}["']?\s*[=\]]"""
        found = re.compile(entry).search(self.text, start) or re.compile(entry, re.I).search(self.text, start)
        label = f"{part}.{key}" if part else key
        if not found or not is_toml(self.name):
            return f"{self.name}, {label}"
        line = self.text.count("\n", 0, found.start()) + 1
        return f"{self.name}, line {line}, {label}"


def _respelt(section: Any, known: Iterable[str] | None = None) -> Any:
    """With the `known` keys in our letter case; by default all keys, in lower case."""
    if not isinstance(section, dict):
        return section
    ours = {name.casefold(): name for name in (map(str.casefold, section) if known is None else known)}
    written: dict[str, str] = {}
    for key in map(str, section):
        if (first := written.setdefault(ours.get(key.casefold(), key), key)) != key:
            raise InputError(f"{first} and {key} are the same key, since letter case is ignored")
    return {name: section[key] for name, key in written.items()}


def _in_our_case(keys: dict[str, Any]) -> Any:
    """[derived] is left as it is: there A = "b * t" is no length. So are names that may be the user's own."""
    keys = _respelt(keys, Outline.model_fields)
    for name, known in (
        ("parameters", FIRST_PARAMETERS),
        ("columns", PARAMETERS),
        ("sampling", None),
        ("settings", None),
    ):
        if name in keys:
            keys[name] = _respelt(keys[name], known)
    for name, known in (("parameters", None), ("load_cases", FIRST_PARAMETERS)):
        if isinstance(keys.get(name), dict):
            keys[name] = {key: _respelt(value, known) for key, value in keys[name].items()}
    return keys


def parse_toml(text: str) -> dict[str, Any]:
    if found := re.search(r"\b\d\w{1000}", text):  # Python refuses to print such an integer
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"line {line}: a number has more than 1,000 digits")
    try:
        return tomllib.loads(text + "\n")  # so that a slip in the last line has a line number
    except RecursionError:
        raise InputError("not valid TOML: its brackets are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"not valid TOML: {error}{_quoted_line(text, str(error))}") from None


def _quoted_line(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    if not found:
        return ""
    line = text.split("\n")[int(found[1]) - 1].strip()[:100]
    if re.search("overwrite|twice", message):
        return f": {line} (it is given twice)"
    return f": {line}" + next((f" ({fix})" for slip, fix in _SLIPS.items() if re.search(slip, line)), "")
