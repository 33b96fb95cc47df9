"""How each outside table is modelled, and the kinds of case by which its results are summed up."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import platesweep
from benchmarks.outside.sources import PATCH_TESTS, PULS, Package

_GIRDER = ["a", "b", "t", "fy", "girder_bf", "girder_tf", "girder_fy"]
_SHIP = [
    "a",
    "b",
    "t",
    "fy",
    "n_stiffeners",
    "profile",
    "hw",
    "tw",
    "bf",
    "tf",
    "sigma_x",
    "sigma_y",
    "tau",
    "pressure",
]


@dataclass(frozen=True)
class Comparison:
    title: str
    quantity: str  # of the plot's axes
    package: Package | None
    solve: Callable[[pd.DataFrame], pd.DataFrame]  # adds `theirs`, `ours`, `status` and `kind`
    groups: Callable[[pd.DataFrame], dict[str, pd.Series]]
    tested: bool = True  # physical tests, from which a model factor follows


def _analysed(table: pd.DataFrame, columns: list[str], **more: Any) -> pd.DataFrame:
    given = {name: np.array(table[name].tolist()) for name in columns}
    found = platesweep.analyse(**given, **{name: np.asarray(value) for name, value in more.items()})
    status = dict(zip(found.status.flag_values, found.status.flag_meanings.split(), strict=True))
    return table.assign(alpha_u=found.alpha_u.values, status=[status[each] for each in found.status.values])


def puls_parameters(table: pd.DataFrame) -> dict[str, Any]:
    """PULS tilts a stiffener's tip by as much as it bows the stiffener."""
    return {name: np.array(table[name].tolist()) for name in _SHIP} | {
        "spans": "continuous",
        "bays": "continuous",
        "imperfection_plate": table.ref_imp_plate.to_numpy(),
        "imperfection_bow": table.ref_imp_stiffener.to_numpy(),
        "imperfection_twist": (table.ref_imp_stiffener / table.hw).to_numpy(),
    }


def _puls(table: pd.DataFrame) -> pd.DataFrame:
    found = _analysed(table, [], **puls_parameters(table))
    kind = np.where(table.pressure <= 0.2, "pressure up to 0.2 MPa", "pressure over 0.2 MPa")
    return found.assign(theirs=1 / table.ref_usage_ultimate, ours=found.alpha_u, kind=kind)


def _patch(table: pd.DataFrame) -> pd.DataFrame:
    parts, stiffened = [], table.s1_y.notna()
    for kind, rows, more in (
        ("unstiffened", ~stiffened, []),
        ("stiffened", stiffened, ["s1_y", "s1_hw", "s1_tw"]),
    ):
        if rows.any():
            columns = [*_GIRDER, "patch_force", "patch_length", *more]
            parts.append(_analysed(table[rows], columns, flanges="modelled").assign(kind=kind))
    found = pd.concat(parts)
    return found.assign(theirs=found.patch_force / 1e3, ours=found.alpha_u * found.patch_force / 1e3)


def _shear(table: pd.DataFrame) -> pd.DataFrame:
    found = _analysed(table, [*_GIRDER, "E", "tau"], flanges="modelled", imperfection_plate=table.ref_w0)
    return found.assign(theirs=table.tau, ours=found.alpha_u * table.tau, kind="girders")


def _by(column: str) -> Callable[[pd.DataFrame], dict[str, pd.Series]]:
    return lambda found: {name: found[column] == name for name in found[column].unique()}


def _patch_groups(found: pd.DataFrame) -> dict[str, pd.Series]:
    slenderness = found.b / found.t
    return {
        "all": found.a > 0,
        **_by("kind")(found),
        "b/t under 130": slenderness < 130,
        "b/t from 130 to 250": slenderness.between(130, 250),
        "b/t over 250": slenderness > 250,
        "load of no length": found.patch_length == 0,
    }


COMPARISONS = {
    "puls": Comparison("PULS runs", "load factor", PULS, _puls, _by("kind"), tested=False),
    "patch": Comparison("patch load tests", "failure load, kN", PATCH_TESTS, _patch, _patch_groups),
    "shear": Comparison("shear tests", "failure stress, MPa", None, _shear, _by("kind")),
}
