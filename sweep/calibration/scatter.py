"""The scatter Vrt that the basic variables give a layer's resistance, EN 1990 (D.16b)."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.checks.annotating import check_block
from platesweep.checks.cases import to_cases
from platesweep.codes.registry import LAYERS
from platesweep.codes.sections import Stiffener
from platesweep.codes.settings import Settings
from platesweep.errors import InputError, at
from platesweep.execution.chunk import Recipe
from platesweep.schema.implied import completed
from platesweep.schema.numbers import read_number
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.store.columns import CaseColumns
from platesweep.study.grid import Grid

_BASIC_VARIABLES = ("fy", "E", "t", "hw", "tw", "bf", "tf")
_LARGEST = 0.3  # beyond it, a first-order estimate says little
_CASES = 32  # of each group


def read_scatter(scatter: Mapping[str, object]) -> dict[str, float]:
    if not isinstance(scatter, Mapping):
        raise InputError('give a dict, such as {"fy": 0.05}')
    read = {}
    for name, value in scatter.items():
        if name not in _BASIC_VARIABLES:
            raise InputError(f"{name!r} is no basic variable; choose from {', '.join(_BASIC_VARIABLES)}")
        with at(name):
            read[name] = read_number(str(value), "1", decimal_mark=".")
            if not 0 <= read[name] <= _LARGEST:
                raise InputError(f"a coefficient of variation is from 0 to {_LARGEST}, not {value}")
    return read


def resistance_scatter(
    columns: CaseColumns, layer: str, cases: NDArray[Any], scatter: Mapping[str, float]
) -> float:
    """The root mean square of Vrt over a seeded draw of the cases."""
    if not scatter:
        return 0.0
    if f"{layer}_settings" not in columns.dataset.attrs:
        raise InputError(f"the attribute {layer}_settings is missing; check the dataset again")
    recorded = json.loads(columns.dataset.attrs[f"{layer}_settings"])
    settings = Settings(**{name: value for name, value in recorded.items() if name != "annex"})
    drawn = np.sort(np.random.default_rng(0).choice(cases, min(len(cases), _CASES), replace=False))
    panels = {name: columns.at(name, drawn) for name in PARAMETERS if name in columns.names}
    # These have given fy or the stresses, or equal them, and would contradict the changed values.
    for name in ("steel", "cross_steel", "cross_fy", "section_force", "section_moment"):
        panels.pop(name, None)
    # A whole standard deviation each way, so that a step in a code's formula is not taken for a steep slope.
    steps = np.kron(np.diag(list(scatter.values())), [[1], [-1]])
    for name, step in zip(scatter, steps.T, strict=True):
        panels[name] = columns.at(name, drawn) * np.exp(step)[:, None]
    force = np.log(_resistance(layer, settings, panels))
    variances = (((force[0::2] - force[1::2]) / 2) ** 2).sum(axis=0)
    known = variances[np.isfinite(variances)]
    return math.sqrt(known.mean()) if known.size else math.nan


def _resistance(layer: str, settings: Settings, panels: dict[str, NDArray[Any]]) -> NDArray[Any]:
    """In proportion to a force: a thicker plate also has more area for the same stress to act on."""
    eigenvalues = {}
    if names := LAYERS[layer].eigenvalues(settings):
        sizes = dict(zip(("step", "case"), np.broadcast_shapes(*map(np.shape, panels.values())), strict=True))
        given = {name: xr.Variable(tuple(sizes)[-values.ndim :], values) for name, values in panels.items()}
        solved, _ = Recipe(("buckling",), "auto").solve(Grid(sizes, given, {}))
        eigenvalues = {name: solved[name].values for name in names}
    alpha = check_block(LAYERS[layer], settings, panels | eigenvalues)[f"{layer}_alpha"]
    c = to_cases(completed(panels), np.ones(alpha.shape, bool))
    stiffeners = np.where(c.sniped | (c.sigma_x == 0), 0, c.n_stiffeners * Stiffener.longitudinal(c).area)
    return np.asarray(alpha * (c.b * c.t + stiffeners).reshape(alpha.shape))
