"""Values between a store's cases, by multilinear interpolation and never beyond them."""

from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

from platesweep.charts.labels import is_numeric, place, with_unit
from platesweep.charts.methods import factor_statement, with_design_strengths
from platesweep.charts.quantities import caveats_of, headline, listed, quantity
from platesweep.charts.selection import absent, as_number, is_ordered, label_named, matches, narrowed
from platesweep.charts.thinnest import STRESS, Inversion
from platesweep.errors import InputError, at
from platesweep.schema.faults import Status
from platesweep.schema.outputs import flag_names
from platesweep.store.reading import case_sizes

_FACTORS = ("alpha_cr", "alpha_u")


def look_up(
    dataset: xr.Dataset,
    point: Mapping[str, object],
    show: str | Iterable[str] | None,
    stress: object,
    stock: object,
    design: bool,
) -> xr.Dataset:
    dataset, inversion = narrowed(dataset, {}), None
    if stress is not None:
        inversion = Inversion.of(dataset, stress, stock)
        if inversion.stresses.size > 1 or {"t", inversion.dim} & set(point):
            raise InputError("the thinnest plate takes one stress, and no thickness")
    elif stock is not None:
        raise InputError("stock needs a stress to carry")
    cell, weights = _surrounding(dataset, point)
    free = inversion.dim if inversion else None
    if missing := [d for d, size in case_sizes(cell).items() if size > 1 and d not in (*weights, free)]:
        raise InputError(f"also give a value for {', '.join(missing)}")

    factors = [name for name in _FACTORS if name in cell and not (inversion or design)]
    names = listed(show) or headline(cell, design) + factors
    found = {}
    for name in map(with_design_strengths, names) if design else names:
        values, caveats = quantity(cell, name), caveats_of(cell, name)
        if not is_numeric(values) or "flag_values" in values.attrs:
            raise InputError(f"{name} is not a number, so it cannot be interpolated")
        if inversion:
            # The weakest neighbour, since an interpolated strength can be too high.
            weakest = values.min([d for d in values.dims if d != free], skipna=False, keep_attrs=True)
            found[name] = inversion.thinnest(name, weakest, inversion.stresses).squeeze(STRESS)
            caveats = {key: inversion.of_chosen(holds, found[name]) for key, holds in caveats.items()}
        else:
            found[name] = _interpolated(values, weights)
        found[name].attrs["partial_factors"] = factor_statement(cell, [name])
        found[name].attrs["caveats"] = " ".join(key for key, holds in caveats.items() if holds.any())
    if not inversion and all(np.isnan(value.values) for value in found.values()):
        raise InputError(f"there is no result at this point: {_why_not(cell)}")
    return xr.Dataset(found, attrs={"partial_factors": factor_statement(cell, list(found))})


def _surrounding(
    dataset: xr.Dataset, point: Mapping[str, object]
) -> tuple[xr.Dataset, dict[str, xr.Variable]]:
    """The cases at the corners of the cell that holds `point`, and their weights along each dimension."""
    weights = {}
    for name, value in point.items():
        label = label_named(dataset, name)
        if np.any(exact := matches(label, value)):
            dataset = dataset.isel({dim: np.flatnonzero(exact) for dim in label.dims})
            continue
        # Nothing lies between two counts of stiffeners, two words, or two rows of a table.
        if label.dims != (name,) or not is_ordered(dataset, name) or label.dtype.kind != "f":
            raise absent(label, value)
        with at(name):
            wanted, grid = as_number(value, label.attrs), label.values
        if not grid[0] < wanted < grid[-1]:
            raise InputError(
                f"{name} = {with_unit(wanted, label.attrs)} is outside the study's {grid[0]:g} to "
                f"{with_unit(grid[-1], label.attrs)}, and results are never extrapolated"
            )
        above = int(np.searchsorted(grid, wanted))
        share = (wanted - grid[above - 1]) / (grid[above] - grid[above - 1])
        dataset, weights[name] = (
            dataset.isel({name: [above - 1, above]}),
            xr.Variable(name, [1 - share, share]),
        )
    for name in ("n_stiffeners", "cross_n"):
        if name in dataset and any(
            np.diff(dataset[name].values, axis=dataset[name].dims.index(d)).any()
            for d in weights
            if d in dataset[name].dims
        ):
            raise InputError(f"the cases around this point differ in {name}, so nothing lies between them")
    return dataset, weights


def _interpolated(values: xr.Variable, weights: Mapping[str, xr.Variable]) -> xr.Variable:
    lowest, highest, mean = float(values.values.min()), float(values.values.max()), values
    for dim in weights.keys() & set(values.dims):
        mean = (mean * weights[dim]).sum(dim, skipna=False)
    # Between a panel that buckles and one that cannot, the factor is finite but unknown.
    result = mean.values.item() if lowest == highest or np.isfinite(highest - lowest) else np.nan
    return xr.Variable((), result, values.attrs | {"lowest": lowest, "highest": highest})


def _why_not(cell: xr.Dataset) -> str:
    status = cell["status"]
    for corner in np.argwhere(status.values != Status.OK):
        where = ", ".join(
            place(cell, str(dim), index) for dim, index in zip(status.dims, corner, strict=True)
        )
        return f"the case {where} is {flag_names(status.attrs)[int(status.values[tuple(corner)])]}"
    return "a case beside it has no finite value, is outside the code's scope, or breaks its preconditions"
