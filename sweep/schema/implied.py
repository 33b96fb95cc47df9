"""Parameters that others imply. They are worked out like derived values, so that a store holds them.

Each keeps a value that is given too, which is then flagged if the two disagree.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.schema import profiles
from platesweep.schema.layout import Columns, Layout
from platesweep.schema.stresses import has_section_loads, section_stresses
from platesweep.schema.vocabulary import CROSS, PARAMETERS, PLACES, defaults, singles_among


@dataclass(frozen=True)
class Implied:
    source: str  # part of a study's digest
    names: frozenset[str]
    number: Callable[[Columns], NDArray[Any]]

    def __str__(self) -> str:
        return self.source


def _from_grade(columns: Columns) -> NDArray[Any]:
    return np.where(np.isnan(columns["fy"]), Layout(columns).grade_strength, columns["fy"])


def _from_catalogue(prefix: str, key: str, columns: Columns) -> NDArray[Any]:
    given = columns[prefix + key]
    return np.where(given == 0, profiles.look_up(columns[f"{prefix}profile"], key), given)


def _from_section(name: str, columns: Columns) -> NDArray[Any]:
    layout = Layout(columns)
    with np.errstate(all="ignore"):
        found = section_stresses(layout)[name == "psi_x"]
    blank = columns[name] == PARAMETERS[name].default
    return np.where(blank & has_section_loads(layout), found, columns[name])


def _keys(prefixes: Collection[str], *keys: str) -> frozenset[str]:
    return frozenset(prefix + key for prefix in prefixes for key in keys)


def implied_by(given: Mapping[str, NDArray[Any]], derived: Collection[str] = ()) -> dict[str, Implied]:
    """In an order in which they can be worked out."""
    present = {*given, *derived}
    singles, formulas = singles_among(present), {}
    for prefix in ("", CROSS, *singles):
        for key in profiles.SIZES:
            if (name := f"{prefix}profile") in given and profiles.look_up(given[name], key).any():
                size = partial(_from_catalogue, prefix, key)
                formulas[prefix + key] = Implied("size in the catalogue", frozenset([name]), size)
    if "steel" in given:
        parts = _keys(("", CROSS, *singles), "profile", "tw", "bf", "tf") | _keys(
            (CROSS, *singles), "fy", "steel"
        )
        names = parts | {"steel", "t", "n_stiffeners", "cross_n"}
        formulas["fy"] = Implied("yield stress of the grade", names, _from_grade)
    if not present.isdisjoint(loads := ("section_force", "section_moment")):
        parts = _keys(("", *singles), "profile", *profiles.SIZES, "opening", "sides", "ends")
        plate = {"b", "t", "n_stiffeners", "stiffener_y", "girder_bf", "girder_tf", *["a"] * bool(singles)}
        names = parts.union(loads, plate, _keys(singles, *PLACES))
        for name in ("sigma_x", "psi_x"):
            formulas[name] = Implied("stress on the gross section", names, partial(_from_section, name))
    return formulas


def completed(given: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """With defaults and implied values."""
    columns = defaults(given) | dict(given)
    for name, formula in implied_by(given).items():
        columns[name] = formula.number(columns)
    return columns
