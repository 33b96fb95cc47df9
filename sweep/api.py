"""The Python interface."""

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import xarray as xr

from platesweep.checks.annotating import annotate
from platesweep.checks.storing import check_store
from platesweep.cluster.pool import thread_pool
from platesweep.errors import InputError
from platesweep.execution.chunk import check_backend_name
from platesweep.execution.driver import fill_store, solve_in_memory
from platesweep.kernels.solver import MOST_SECONDS
from platesweep.store.location import Location, StorePath
from platesweep.store.reading import opened
from platesweep.store.reuse import OldStore
from platesweep.study.definition import ANALYSES
from platesweep.study.governing import with_governing
from platesweep.study.keywords import study_from_keywords
from platesweep.study.loading import StudySource, load_study
from platesweep.study.request import Request

if TYPE_CHECKING:
    from distributed import Client


def run(
    study: StudySource,
    out: StorePath | None = None,
    *,
    analyses: str | Iterable[str] | None = None,
    backend: str = "auto",
    workers: int | None = None,
    client: "Client | None" = None,
    overwrite: bool = False,
    reuse: StorePath | None = None,
    stress_sign: str | None = None,
    case_limit: float = MOST_SECONDS,
) -> xr.Dataset:
    """Solve every case of a study, and add the layers that it names in `checks`.

    Args:
        study: A TOML study, a CSV or xlsx table, a DataFrame, or a dict with a study's keys, whose "cases"
            may be a DataFrame.
        out: The path or URL of the zarr store to write or resume. None keeps the results in memory.
        analyses: Any of "buckling", "collapse", "curves" and "first-yield", in place of the study's own.
        backend: "auto", "cuda", "cpu" or "numpy".
        workers: The number of threads; all cores by default.
        client: A Dask client whose workers do the solving, in place of threads.
        overwrite: Replace a platesweep store at `out`.
        reuse: An older store. The cases that it shares with this study are copied, not solved again.
        stress_sign: "tension-positive" or "compression-positive", in place of the study's own.
        case_limit: A case that is forecast to take one core more seconds than this is flagged at once.

    Raises:
        InputError: The study or an argument cannot be used. Nothing has been written.
    """
    check_backend_name(backend)
    if workers is not None and (workers < 1 or client is not None):
        raise InputError("workers must be 1 or more, and cannot be combined with client")
    checked = load_study(study, analyses, stress_sign)
    location = None if out is None else Location.of(out)
    old = None if reuse is None else OldStore.at(reuse, checked.analyses, location)
    if client is not None:
        from platesweep.cluster.dispatch import pool_of
    starting = thread_pool(workers) if client is None else nullcontext(pool_of(client))
    if location is None:
        with starting as pool:
            solved = with_governing(solve_in_memory(checked, pool, backend, old, case_limit), lazy=False)
        return annotate(solved, checked.checks) if checked.checks.names else solved
    fill_store(checked, location, starting, backend, overwrite=overwrite, old=old, case_limit=case_limit)
    if checked.checks.names:
        check_store(location, checked.checks, workers, of_study=True)
    dataset: xr.Dataset = xr.open_zarr(location.zarr_store())
    return with_governing(dataset)


def analyse(
    *,
    analyses: str | Iterable[str] | None = None,
    backend: str = "auto",
    checks: str | Iterable[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    case_limit: float = MOST_SECONDS,
    **parameters: Any,
) -> xr.Dataset:
    """Solve panels given as keywords, such as `analyse(a=3000, b=1000, t=[10, 12], fy=355, sigma_x=100)`.

    Arrays broadcast as in NumPy: along `case` if the result has one axis, else along `dim_0`, `dim_1`, ...
    DataArrays broadcast by the names of their dimensions. An impossible panel is flagged in `status`.
    The parameters that vary along one dimension are coordinates, so that `.sel(t=12)` finds a panel.
    `checks` and `settings` add code checks, as they do in a study.

    Raises:
        InputError: A keyword is unknown, or no panel can be solved.
    """
    check_backend_name(backend)
    if settings and not checks:
        raise InputError("settings are those of code checks; name the layers in checks")
    request = Request().amended(checks, settings or {}) if checks else Request()
    study = study_from_keywords(parameters, ANALYSES if analyses is None else analyses, request)
    with thread_pool() as pool:
        solved = with_governing(solve_in_memory(study, pool, backend, None, case_limit), lazy=False)
    if varying := [name for name, variable in study.grid.given.items() if variable.ndim == 1]:
        solved = solved.set_coords(varying)
    return annotate(solved, request) if request.names else solved


def check(
    cases: xr.Dataset | StorePath, layers: str | Iterable[str] | None = None, **settings: Any
) -> xr.Dataset:
    """Add code-check layers, such as `check(dataset, ["en_width", "dnv"], annex="norway")`.

    Args:
        cases: Any Dataset with platesweep's variable names, which is left as it is; the layers are lazy if
            it is. Or the path of a store, which they are written to.
        layers: Their names; by default the study's `checks`, or else all.
        settings: On top of the study's `[settings]`.

    Raises:
        InputError: A layer or setting is unknown, or a variable that a layer needs is missing.
    """
    if isinstance(cases, xr.Dataset):
        return annotate(cases, Request.recorded_in(cases.attrs).amended(layers, settings))
    if not isinstance(cases, str | os.PathLike):
        raise InputError(
            f"check takes an xarray Dataset or the path of a store, not a {type(cases).__name__}"
        )
    with opened(cases) as dataset:
        request = Request.recorded_in(dataset.attrs).amended(layers, settings)
    check_store(location := Location.of(cases), request)
    checked: xr.Dataset = xr.open_zarr(location.zarr_store())
    return with_governing(checked)
