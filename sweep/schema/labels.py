"""The columns that group a table's rows into panels and their load cases."""

import re
from collections.abc import Mapping
from typing import Any

PANEL, LOAD_CASE = "panel", "load_case"
_ENDING = "(id|name|no|nr|number|label)?"
_TITLES = {
    PANEL: re.compile(f"(buckling)?panel{_ENDING}"),
    LOAD_CASE: re.compile(f"(loadcase|lc|loadcombination|combination|resultcase|subcase){_ENDING}"),
}


def label_meant(title: str) -> str | None:
    """`panel` for 'Panel ID', and `load_case` for 'LC'."""
    letters = re.sub(r"[\W_]", "", title.casefold())
    return next((label for label, form in _TITLES.items() if form.fullmatch(letters)), None)


def label_in(variables: Mapping[Any, Any], label: str) -> str | None:
    """The name of the variable along `case` that holds each row's `panel`, or its `load_case`."""
    names = [str(name) for name, v in variables.items() if v.dims == ("case",)]
    return (
        label
        if label in names
        else next((name for name in sorted(names) if label_meant(name) == label), None)
    )
