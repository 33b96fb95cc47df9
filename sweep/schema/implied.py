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
from platesweep.schema.stresses import has_section_loads, section_stresses, shear_stress
from platesweep.schema.vocabulary import CROSS, PARAMETERS, PLACES, defaults, singles_among


@dataclass(frozen=True)
class Implied:
    source: str  # part of a study's digest
    names: frozenset[str]
    number: Callable[[Columns], NDArray[Any]]
    in_digest: bool = True  # not if a study that the first release ran would gain it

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


def _from_bays(columns: Columns) -> NDArray[Any]:
    count = columns["n_stiffeners"]
    return np.where(Layout(columns).wide & (count == 0), 1.0, count)


def _from_spacing(columns: Columns) -> NDArray[Any]:
    with np.errstate(all="ignore"):
        return np.where(np.isnan(columns["b"]), Layout(columns).width_by_spacing, columns["b"])


def _from_shear_force(columns: Columns) -> NDArray[Any]:
    blank = (columns["tau"] == 0) & (columns["shear_force"] != 0)
    with np.errstate(all="ignore"):
        return np.where(blank, shear_stress(Layout(columns)), columns["tau"])


def _of_flanges(columns: Columns) -> NDArray[Any]:
    return Layout(columns).girder_fy


def _keys(prefixes: Collection[str], *keys: str) -> frozenset[str]:
    return frozenset(prefix + key for prefix in prefixes for key in keys)


def implied_by(given: Mapping[str, NDArray[Any]], derived: Collection[str] = ()) -> dict[str, Implied]:
    """In an order in which they can be worked out."""
    present = {*given, *derived}
    singles, formulas = singles_among(present), {}
    for prefix in ("", CROSS, *singles):
        for key in profiles.SIZES if (name := f"{prefix}profile") in given else ():
            if profiles.look_up(given[name], key).any():
                size = partial(_from_catalogue, prefix, key)
                formulas[prefix + key] = Implied("size in the catalogue", frozenset([name]), size)
    if "bays" in given and np.any(given["bays"] == "wide"):
        formulas["n_stiffeners"] = Implied("one stiffener of a wide field", frozenset(["bays"]), _from_bays)
    if "spacing" in present:
        kinds = profiles.look_up(given.get("profile", np.array("")), "kind")
        names = frozenset(["spacing", "n_stiffeners"])
        for kind, sizes in ((profiles.TRAPEZOID, ["opening"]), (profiles.CHANNEL, ["bf", "tw"])):
            names = names.union(["profile", *sizes] if np.any(kinds == kind) else [])
        formulas["b"] = Implied("width by the spacing", names, _from_spacing)
    if "steel" in given:
        parts = _keys(("", CROSS, *singles), "profile", "tw", "bf", "tf") | _keys(
            (CROSS, *singles), "fy", "steel"
        )
        names = parts | {"steel", "t", "n_stiffeners", "cross_n"}
        formulas["fy"] = Implied("yield stress of the grade", names, _from_grade)
    if "girder_bf" in present:
        names = frozenset(["fy", *["steel", "girder_bf", "girder_tf"] * ("steel" in given)])
        formulas["girder_fy"] = Implied("yield stress of the flanges", names, _of_flanges, in_digest=False)
    if "shear_force" in present:
        names = frozenset(["shear_force", "b", "t", *present & {"corrosion"}])
        formulas["tau"] = Implied("shear force over the plate's area", names, _from_shear_force)
    if not present.isdisjoint(loads := ("section_force", "section_moment")):
        parts = _keys(("", *singles), "profile", *profiles.SIZES, "opening", "sides", "ends")
        plate = {"b", "t", "n_stiffeners", "stiffener_y", "girder_bf", "girder_tf", *["a"] * bool(singles)}
        names = parts.union(loads, plate, _keys(singles, *PLACES), present & {"spacing", "corrosion"})
        for name in ("sigma_x", "psi_x"):
            formulas[name] = Implied("stress on the gross section", names, partial(_from_section, name))
    return formulas


def completed(given: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """With defaults and implied values."""
    columns = defaults(given) | dict(given)
    for name, formula in implied_by(given).items():
        columns[name] = formula.number(columns)
    return columns
