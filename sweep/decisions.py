"""The Python interface to calibration and sizing."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

import numpy as np
import xarray as xr

from platesweep.api import run
from platesweep.calibration import pictures, statistics
from platesweep.calibration.comparison import COMPUTED, TESTED, compare
from platesweep.calibration.scatter import Uncertainties
from platesweep.errors import InputError, at
from platesweep.saving import Files, drafts, save
from platesweep.sizing import equivalent, search
from platesweep.sizing.criteria import assess, strength_bases
from platesweep.sizing.pictures import draw_equivalents, draw_fronts
from platesweep.store.columns import CaseColumns, split_names
from platesweep.store.location import Location
from platesweep.store.reading import opened
from platesweep.study.loading import StudySource, load_study

Names = str | Iterable[str] | None


@contextmanager
def _columns(cases: xr.Dataset | StudySource) -> Iterator[CaseColumns]:
    """Of a Dataset, a store, or a study that is then solved in memory."""
    if not isinstance(cases, xr.Dataset | Mapping | str | os.PathLike):
        raise InputError(f"cases must be a Dataset, a store or a study, not a {type(cases).__name__}")
    # Ratios of flagged or unloaded cases are NaN or infinite, and are sorted out afterwards.
    with np.errstate(all="ignore"):
        if isinstance(cases, xr.Dataset | Mapping):
            yield CaseColumns(cases if isinstance(cases, xr.Dataset) else run(cases))
        elif Location.of(cases).is_file():
            solved = run(cases)
            with at(cases):
                yield CaseColumns(solved)
        else:
            with opened(cases) as dataset, at(cases):
                yield CaseColumns(dataset)


def calibrate(
    cases: xr.Dataset | StudySource,
    layers: Names = None,
    *,
    by: Names = None,
    fit: Names = None,
    scatter: Mapping[str, float | str] | None = None,
    bias: Mapping[str, float | str] | None = None,
    strength: str = "alpha_u",
    tests: bool = False,
    where: str | None = None,
    tail: float = 0.2,
    fractile: float = 0.05,
    out: Files = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Statistics of computed strength over code resistance, with the factors of EN 1990 Annex D.

    Args:
        cases: A Dataset or store with code checks, or a study, which is solved in memory.
        layers: By default all that it holds and that give a panel's resistance.
        by: One or two variables to group by; also "slenderness", "aspect" or "mode".
        fit: Variables to fit the ratio over.
        scatter: Coefficients of variation of basic variables, such as {"fy": 0.05}; also of
            "imperfection", the amplitude, and of "solver", real over computed strength.
        bias: For the same names, the mean over the nominal value, such as {"fy": 1.2}.
        strength: The variable taken as the true factor on the stresses, such as a column of test results.
        tests: The cases are tests, which failed at their loads, or at `strength` times them. The collapse
            analysis is then judged too, as the layer "solver", and gets its `gamma_fe`.
        where: A condition that the cases to compare meet, such as "governs != 'yield'".
        tail: The share of the lowest ratios that the `tail_` results are fitted to.
        fractile: The share of the cases that may lie below `fit_bound_formula`.
        out: Files to write: a .png, .svg or .pdf picture, or a .csv table.
        overwrite: Replace those files.

    Raises:
        InputError: A name is unknown, or there is nothing to compare. Nothing has been written.
    """
    for name, share, most in (("tail", tail, 1), ("fractile", fractile, 0.5)):
        if not isinstance(share, int | float | np.number) or not 0 < share <= most:
            raise InputError(f"{name} must be a share above 0 and up to {most}, not {share!r}")
    strength = TESTED if tests and strength == COMPUTED else strength
    given = Uncertainties.read(scatter or {}, bias or {}, strength)
    with drafts(out, overwrite=overwrite) as paths, _columns(cases) as columns:
        compared = compare(columns, layers, strength, where, tests)
        result = statistics.summarise(columns, compared, split_names(by), given, tail)
        result.attrs |= {"strength": strength, "where": where or "", "fractile": fractile}
        if over := split_names(fit):
            result = result.assign(statistics.fit_layers(columns, compared, over, fractile))
        table = result.to_dataframe(result["cases"].dims).reset_index()
        save(paths, table, partial(pictures.draw, columns, compared, result))
    return result


def optimize(
    cases: xr.Dataset | StudySource,
    by: Names = "alpha_u",
    *,
    over: Names = None,
    every: Names = None,
    require: str | None = None,
    factor: float = 1.0,
    steel_price: float = 1.0,
    weld_price: float = 0.0,
    beyond_dip: bool = False,
    out: Files = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """The Pareto front of cost against strength; `chosen` marks the cheapest design that carries the loads.

    Args:
        cases: The candidates: a Dataset, a store, or a study, which is solved in memory.
        by: "alpha_u", "alpha_cr", "alpha_y" or layers, all of which must be met.
        over: The dimensions to choose along; by default those that size the section. The rows of a table
            that share a `panel` are the load cases of one problem.
        every: Dimensions of load cases, all of which one design must carry.
        require: A further condition, such as "alpha_cr_column >= 2 * alpha_cr_local".
        factor: What `alpha_u`, `alpha_cr` or `alpha_y` must reach: the partial factor.
        steel_price: Of 1 kg. With the default prices, the cost is the mass.
        weld_price: Of 1 m of fillet weld.
        beyond_dip: Count on a strength that the load path only reaches after it has dipped.
        out: Files to write: a .png, .svg or .pdf picture, or a .csv table.
        overwrite: Replace those files.

    Raises:
        InputError: A name is unknown, or no design has a result. Nothing has been written.
    """
    for name, value in {"factor": factor, "steel_price": steel_price, "weld_price": weld_price}.items():
        free = name == "weld_price"
        if not isinstance(value, int | float | np.number) or not (
            0 < value < math.inf or (free and value == 0)
        ):
            raise InputError(f"{name} must be {'0 or more' if free else 'above 0'}, not {value!r}")
    with drafts(out, overwrite=overwrite) as paths, _columns(cases) as columns:
        verdict = assess(columns, split_names(by), factor, require, beyond_dip)
        prices = (steel_price, weld_price)
        found = search.arrange(columns, verdict, split_names(over), split_names(every), prices)
        result = search.fronts(columns, found, strength_bases(columns, split_names(by), beyond_dip))
        save(paths, result.to_dataframe(), partial(draw_fronts, columns, found, result))
    return result


def lighten(
    study: StudySource,
    *,
    webs: str | Iterable[float] | None = None,
    flanges: str | Iterable[float] | None = None,
    out: Files = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """For each panel of a study, the lightest tee as stiff as its own, and each design's collapse strength.

    Args:
        study: Panels with sniped tees under the `sigma_x` that they are to carry.
        webs: Stock thicknesses of the web, mm.
        flanges: Stock thicknesses of the flange, mm.
        out: Files to write: a .png, .svg or .pdf picture, or a .csv table.
        overwrite: Replace those files.

    Raises:
        InputError: A panel is outside the scope of the layer `slender_web`. Nothing has been written.
    """
    stock = equivalent.read_stock("webs", webs), equivalent.read_stock("flanges", flanges)
    with drafts(out, overwrite=overwrite) as paths:
        checked = load_study(study)
        with at("study" if isinstance(study, Mapping) else study), np.errstate(all="ignore"):
            result = equivalent.lightest(checked, *stock)
        table = result.to_dataframe(["case", "rule"]).reset_index()
        save(paths, table, partial(draw_equivalents, result))
    return result
