"""Results as tables and files: `summary`, `table` and `export`."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import xarray as xr

from platesweep.drafts import new_file
from platesweep.errors import InputError, at, hint, notices
from platesweep.store.census import take_census
from platesweep.store.columns import split_names
from platesweep.store.export import SUMMARY_WRITERS, WRITERS, frames
from platesweep.store.location import StorePath
from platesweep.store.reading import opened, select_case, stored_drawing
from platesweep.store.summary import layers_in, panel_summary
from platesweep.study.definition import ANALYSES
from platesweep.study.governing import with_governing

Results = xr.Dataset | StorePath
FilePath = str | os.PathLike[str]
_DECK = ".inp"
_SOLVERS = ("calculix", "abaqus")


@contextmanager
def _read(store: Results, *, whole: bool = True) -> Iterator[xr.Dataset]:
    if isinstance(store, xr.Dataset):
        if "status" not in store or "flag_values" not in store["status"].attrs:
            raise InputError("the dataset has no status; pass one that run, analyse or check returned")
        yield store
        return
    if not isinstance(store, str | os.PathLike):
        raise InputError(f"pass an xarray Dataset or the path of a store, not a {type(store).__name__}")
    with opened(store) as dataset:
        if whole and (pending := take_census(dataset).statuses["pending"]):
            notices.warning(f"{store} is unfinished: {pending:,} cases are pending")
        yield dataset


def _suffix(file: FilePath, known: Iterable[str]) -> str:
    if (suffix := Path(file).suffix.lower()) not in known:
        raise InputError(f"{file}: the name must end in one of {', '.join(known)}")
    return suffix


def summary(
    store: Results,
    out: FilePath | None = None,
    *,
    layers: str | Iterable[str] | None = None,
    overwrite: bool = False,
) -> pd.DataFrame:
    """One row a panel, worst first, with its governing load case and check, and its verdict.

    Args:
        store: The path or URL of a store, or a Dataset that `run`, `analyse` or `check` returned.
        out: A .csv or .xlsx file to write the table to.
        layers: The code checks to judge by; all that the store has by default, and without any the solver.
        overwrite: Replace `out`.
    """
    write = None if out is None else SUMMARY_WRITERS[_suffix(out, SUMMARY_WRITERS)]
    with _read(store) as dataset:
        with at("the dataset" if isinstance(store, xr.Dataset) else store):
            chosen, present = None if layers is None else split_names(layers), layers_in(dataset)
            for name in sorted(set(chosen or ()).difference(present)):
                advice = hint(name, present) if present else "add it with `platesweep check`"
                raise InputError(f"has no layer {name!r}; {advice}")
            found = panel_summary(dataset, chosen)
        if write and out is not None:
            with new_file(Path(out), overwrite=overwrite) as draft:
                write(found, dataset, draft)
    return found


def table(store: Results) -> pd.DataFrame:
    """One row a case, with flags as words: the table that `export` writes."""
    with _read(store) as dataset:
        return pd.concat(frames(with_governing(dataset)), ignore_index=True)


def export(
    store: Results,
    file: FilePath,
    *,
    case: int | str | None = None,
    analysis: str | None = None,
    solver: str | None = None,
    overwrite: bool = False,
) -> None:
    """Write results as .csv, .xlsx or .nc, or one case as a shell finite element model, .inp.

    Args:
        store: The path or URL of a store, or a Dataset that `run`, `analyse` or `check` returned.
        file: Its ending chooses the format.
        case: For .inp: a case number, or values such as "a=2000,t=10".
        analysis: For .inp: "buckling", or "collapse" (the default).
        solver: For .inp: the program that will read it, "calculix" (the default) or "abaqus".
        overwrite: Replace `file`.
    """
    suffix = _suffix(file, [*WRITERS, _DECK])
    if suffix != _DECK and (case is not None or analysis or solver):
        raise InputError(f"--case, --solver and --analysis are for a shell model, whose name ends in {_DECK}")
    if analysis not in (None, *ANALYSES):
        raise InputError(f"--analysis is {' or '.join(ANALYSES)}, not {analysis!r}")
    if solver not in (None, *_SOLVERS):
        raise InputError(f"--solver is {' or '.join(_SOLVERS)}, not {solver!r}")
    with _read(store, whole=suffix != _DECK) as dataset, new_file(Path(file), overwrite=overwrite) as draft:
        if suffix == _DECK:
            with at("case" if isinstance(store, xr.Dataset) else f"{store}, --case"):
                _export_case(select_case(dataset, "" if case is None else str(case)), draft, analysis, solver)
        else:
            WRITERS[suffix](with_governing(dataset), draft)


def _export_case(case: xr.Dataset, path: Path, analysis: str | None, solver: str | None = None) -> None:
    from platesweep.shell import write_deck  # slow to load

    panel = stored_drawing(case)
    try:
        write_deck(
            panel,
            path,
            "buckling" if analysis == "buckling" else "collapse",
            solver="abaqus" if solver == "abaqus" else "calculix",
        )
    except ValueError as error:
        raise InputError(str(error)) from None
