"""One case's modes, deflections and stresses as a Dataset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from platesweep.charts.selection import Source, one_case, reading
from platesweep.errors import InputError, at
from platesweep.execution.chunk import check_backend_name, prepare_backend
from platesweep.kernels.arrays import Floats
from platesweep.kernels.results import MODES
from platesweep.reports.solution import Solution, solve_case
from platesweep.schema.outputs import OUTPUTS, POINT
from platesweep.store.reading import solvable_columns

_MOST_POINTS = 1001  # each way
_PLATE = ("y", "x")
_STRESSES = {"sigma_x": "longitudinal", "sigma_y": "transverse", "tau": "shear"}


def fields(
    store: Source,
    case: int | str | Mapping[str, object] | None = None,
    *,
    x: ArrayLike = 61,
    y: ArrayLike = 41,
    backend: str = "auto",
) -> xr.Dataset:
    """Solve one case again for its buckling modes and, if the store has `alpha_u`, its state at collapse.

    Args:
        store: The path of a store, or a Dataset from `run` or `analyse`.
        case: Its number from 0, or values that single it out. Not needed if there is only one.
        x: A number of equally spaced points along the plate, or their positions in mm.
        y: The same across it.
        backend: "auto", "cuda", "cpu" or "numpy".

    Raises:
        InputError: The case does not exist or cannot be modelled, or a point is off the plate.
    """
    check_backend_name(backend)
    with reading(store) as dataset, at("case"):
        columns, collapse = solvable_columns(one_case(dataset, case)), "alpha_u" in dataset
    along, across = _points("x", x, float(columns["a"])), _points("y", y, float(columns["b"]))
    solution = solve_case(columns, along, across, collapse=collapse, backend=prepare_backend(backend)[0])
    return _as_dataset(solution, collapse)


def _points(name: str, given: ArrayLike, size: float) -> Floats:
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if not values.ndim and values in range(2, _MOST_POINTS + 1):
        return np.linspace(0, size, int(values))
    if values.ndim == 1 and 0 < len(values) <= _MOST_POINTS and np.all((values >= 0) & (values <= size)):
        return values
    raise InputError(
        f"{name} must be a count from 2 to {_MOST_POINTS}, or as many positions from 0 to {size:g} mm"
    )


def _variable(dims: tuple[str, ...], values: Any, long_name: str, units: str = "1") -> xr.Variable:
    return xr.Variable(dims, np.asarray(values), {"long_name": long_name, "units": units})


def _as_dataset(solution: Solution, collapse: bool) -> xr.Dataset:
    """What the solver did not find is NaN."""
    found, blank = solution.fields, np.full((len(solution.y), len(solution.x)), np.nan)
    factors, modes = np.full(MODES, np.nan), np.array([blank] * MODES)
    for mode, (factor, shape) in enumerate(zip(found.alpha_cr_modes[:MODES], found.modes, strict=False)):
        if np.isfinite(factor):
            factors[mode], modes[mode] = factor, shape
    variables = {
        "x": _variable(("x",), solution.x, "position along the plate", "mm"),
        "y": _variable(("y",), solution.y, "position across the plate", "mm"),
        "mode": _variable(("mode",), np.arange(1, MODES + 1), "buckling mode"),
        "alpha_cr_modes": _variable(("mode",), factors, OUTPUTS["alpha_cr_modes"].long_name),
        "modes": _variable(("mode", *_PLATE), modes, "deflection of the plate in a buckling mode"),
    }
    if collapse:
        for name, meaning in {
            "imperfection": "initial deflection",
            "deflection": "deflection added at collapse",
        }.items():
            values = getattr(found, name)
            variables[name] = _variable(_PLATE, blank if values is None else values, meaning, "mm")
        for place, (name, kind) in enumerate(_STRESSES.items()):
            values = blank if found.stresses is None else found.stresses[place]
            variables[name] = _variable(_PLATE, values, f"{kind} membrane stress at collapse", "MPa")
        for name, path in (("curve_alpha", found.factors), ("curve_shortening", found.shortenings)):
            variables[name] = _variable((POINT,), [np.nan] if path is None else path, OUTPUTS[name].long_name)
    return xr.Dataset(variables)
