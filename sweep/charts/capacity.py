"""Capacity curves from Python: the pairs of two loads that one panel just carries."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from platesweep.caveats import CAP, DIP, MEANINGS, caveats
from platesweep.charts.capacity_picture import draw_capacity
from platesweep.charts.load_plane import LoadPlane
from platesweep.charts.rays import Utilisation, reach_along
from platesweep.charts.selection import Source, one_case, reading
from platesweep.checks.annotating import annotate
from platesweep.errors import InputError, at, notices
from platesweep.execution.chunk import check_backend_name
from platesweep.kernels.arrays import Floats
from platesweep.rules import broken_preconditions, partial_factors, whole_panel_layers
from platesweep.saving import Files, drafts, save
from platesweep.schema.faults import Status
from platesweep.schema.outputs import OUTPUTS
from platesweep.store.columns import split_names
from platesweep.store.reading import case_sizes, solvable_columns
from platesweep.study.request import Request, read_layers
from platesweep.variations import Arrays, StoredLayer, solve_again

SOLVER = "solver"
_FEWEST_POINTS, _MOST_POINTS = 3, 91


def capacity(
    store: Source,
    out: Files = None,
    *,
    case: int | str | Mapping[str, object] | None = None,
    axes: str | Iterable[str] = ("sigma_x", "sigma_y"),
    layers: str | Iterable[str] | None = None,
    points: int = 13,
    whole: bool = False,
    design: bool = False,
    backend: str = "auto",
    overwrite: bool = False,
) -> xr.Dataset:
    """Interaction curves of two loads with the others held, by the solver and by each layer.

    Args:
        store: The path of a store, or a Dataset from `run` or `analyse`.
        out: Files to write: a .png, .svg or .pdf picture, or a .csv table.
        case: Its number from 0, or values that single it out.
        axes: The two loads, such as "sigma_x,tau" or "sigma_x,pressure".
        layers: By default those in the store that give a whole panel's strength.
        points: Directions in each quadrant, both axes included. The case's own direction is added.
        whole: Draw all four quadrants, and not only that of the case's own load.
        design: Apply each layer's partial factors. The solver's curve never has one.
        backend: "auto", "cuda", "cpu" or "numpy".
        overwrite: Replace those files.

    Returns:
        Both loads along `layer` and `direction`, NaN where there is no result; the collapse analysis is the
        layer "solver". `load_factor` says how far the case's own pair of loads can grow.

    Raises:
        InputError: The case or a load is unknown, or no method gives a curve. Nothing has been written.
    """
    check_backend_name(backend)
    if not isinstance(points, int | np.integer) or not _FEWEST_POINTS <= points <= _MOST_POINTS:
        raise InputError(f"points must be a whole number from {_FEWEST_POINTS} to {_MOST_POINTS}")
    with drafts(out, overwrite=overwrite) as paths, reading(store) as dataset, np.errstate(all="ignore"):
        with at("case"):
            chosen = one_case(dataset, case)
            columns = solvable_columns(chosen)
        with at("axes"):
            plane = LoadPlane.of(columns, split_names(axes))
        names = whole_panel_layers(dataset) if layers is None else list(read_layers(layers))
        if layers is None and not design:  # it would only repeat the solver's curve
            names = [name for name in names if name != "en_analysis"]
        chosen = _with_layers(chosen, names)
        methods: dict[str, Utilisation] = {
            name: partial(_by_layer, plane, StoredLayer.of(chosen, name), design, backend) for name in names
        }
        solver = _Solver(plane, backend)
        if "alpha_u" in dataset or not methods:
            methods = {SOLVER: solver, **methods}
        result = _curves(plane, methods, solver, points, whole)
        factors = {name: partial_factors(name, chosen.attrs) for name in names if design}
        result["partial_factors"] = ("layer", [factors.get(name) or "none" for name in methods])
        result.attrs |= {"title": str(dataset.attrs.get("title", "")), "case": _name(chosen, dataset)}
        table = result.drop_vars("load_factor").to_dataframe(["layer", "direction"]).reset_index()
        save(paths, table, partial(draw_capacity, result))
    return result


def _with_layers(case: xr.Dataset, layers: list[str]) -> xr.Dataset:
    """A layer that the store lacks is added with the study's settings."""
    if missing := [name for name in layers if f"{name}_alpha" not in case]:
        case = annotate(case, Request.recorded_in(case.attrs).amended(missing, {}))
    for name in layers:
        if broken_preconditions(case, name):
            notices.warning(f"this panel breaks a precondition of {name}, so it fails that at any load")
    return case


def _name(case: xr.Dataset, dataset: xr.Dataset) -> str:
    labels = [name for name in ("id", "panel", "load_case") if name in case.variables]
    names = dict.fromkeys([*labels, *(dim for dim in case_sizes(dataset) if dim != "case" or not labels)])
    values = {name: case[name].values.item() for name in names}
    return ", ".join(f"{name} = {v if isinstance(v, str) else format(v, 'g')}" for name, v in values.items())


def _by_layer(plane: LoadPlane, stored: StoredLayer, design: bool, backend: str, loads: Floats) -> Floats:
    checked, name = stored.check_again(plane.panels(loads), backend), stored.layer.name
    return checked[f"{name}_utilisation"] if design else 1 / checked[f"{name}_alpha"]


class _Solver:
    """The utilisation by collapse analysis. It remembers each result, for the caveats of the last ones."""

    def __init__(self, plane: LoadPlane, backend: str) -> None:
        self.plane, self.backend = plane, backend
        self.solved: list[tuple[Floats, Arrays]] = []

    def __call__(self, loads: Floats) -> Floats:
        found = solve_again(self.plane.panels(loads), ["collapse"], self.backend)
        self.solved.append((loads, found))
        known = np.where(found["status"] == Status.OK, 1 / found["alpha_u"], np.nan)
        return np.where(found["status"] == Status.FAILS_UNLOADED, np.inf, known)

    def caveats_at(self, curve: Floats) -> dict[str, Any]:
        """Those of the solved point that is nearest to each point of the curve, along its ray."""
        loads = np.concatenate([loads for loads, _ in self.solved]) / self.plane.scales
        results = {
            name: xr.Variable("case", np.concatenate([r[name] for _, r in self.solved]), OUTPUTS[name].attrs)
            for name in self.solved[0][1]
        }
        wanted = curve[:, None] / self.plane.scales
        turn = np.abs(np.angle((loads @ [1, 1j]) / (wanted @ [1, 1j])))
        distance = np.where(turn < 1e-9, np.linalg.norm(loads - wanted, axis=-1), np.inf)
        nearest, known = distance.argmin(axis=1), np.isfinite(distance.min(axis=1))
        return {name: holds.values[nearest] & known for name, holds in caveats(results).items()}


def _curves(
    plane: LoadPlane, methods: Mapping[str, Utilisation], solver: _Solver, points: int, whole: bool
) -> xr.Dataset:
    unloaded = {name: _of_held_loads(plane, name, method) for name, method in methods.items()}

    def reach(name: str, directions: Floats) -> Floats:
        in_proportion = name == SOLVER and plane.scales_as_a_whole
        return reach_along(methods[name], directions, unloaded[name], in_proportion=in_proportion)

    # The directions are spread evenly between the first curve's ends, whatever the loads' units.
    ends = np.diag(plane.signs * plane.scales)
    first = next((name for name in methods if unloaded[name] < 1), next(iter(methods)))
    lengths = reach(first, ends)
    directions, own = plane.directions(np.where(np.isfinite(lengths), lengths, 1.0), points, whole)
    curves = np.array([reach(name, directions)[:, None] * directions for name in methods])
    for name, curve in zip(methods, curves, strict=True):
        if (missing := int(np.isnan(curve[:, 0]).sum())) and unloaded[name] < 1:
            why = "the solver flags them" if name == SOLVER else "they are outside its scope, or never fail"
            notices.warning(f"{name} has no result in {missing} of {len(curve)} directions: {why}")
    if np.isnan(curves).all():
        raise InputError(f"there is no curve by {', '.join(methods)} for this case")

    dims = ("layer", "direction")
    variables: dict[str, Any] = {
        name: (dims, curves[..., axis], plane.attrs(axis)) for axis, name in enumerate(plane.axes)
    }
    found = solver.caveats_at(curves[0]) if SOLVER in methods and solver.solved else {}
    for caveat, name in ((DIP, "beyond_dip"), (CAP, "cap")):
        holds = np.zeros(curves.shape[:2], bool)
        holds[0] = found.get(caveat, False)
        variables[name] = (dims, holds, {"long_name": MEANINGS[caveat]})
    factor = np.full(len(methods), np.nan) if own is None else curves[:, own] @ plane.own
    meaning = "factor on the case's own two loads at the curve, with the others held"
    variables["load_factor"] = ("layer", factor / (plane.own @ plane.own), {"long_name": meaning})
    coords = {"layer": list(methods), "direction": np.arange(len(directions))}
    return xr.Dataset(variables, coords, {"axes": " ".join(plane.axes), "held": plane.held_text})


def _of_held_loads(plane: LoadPlane, name: str, method: Utilisation) -> float:
    """The utilisation with both axes at 0; it is 0 where the method has none for that."""
    utilisation = float(np.nan_to_num(method(np.zeros((1, 2)))[0], posinf=np.inf)) if plane.held else 0.0
    if utilisation >= 1:
        notices.warning(f"by {name} the panel fails under the held loads alone: {plane.held_text}")
    return utilisation
