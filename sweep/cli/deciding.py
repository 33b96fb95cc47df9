"""The commands `calibrate`, `optimize` and `lighten`. Each imports its work when it is called."""

from pathlib import Path
from typing import Annotated

import typer

import platesweep
from platesweep.errors import InputError, RunError

_Cases = Annotated[str, typer.Argument(help="A store made by `run`, or a study to solve in memory.")]
_Out = Annotated[
    list[Path] | None,
    typer.Option("--out", "-o", help="A .png, .svg or .pdf picture, or a .csv table; may be repeated."),
]
_Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace those files.")]


def calibrate(
    store: _Cases,
    layers: Annotated[str | None, typer.Option(help="Such as en_width,dnv; by default all it holds.")] = None,
    by: Annotated[
        str | None, typer.Option(help="One or two of slenderness, aspect, mode or any variable.")
    ] = None,
    fit: Annotated[str | None, typer.Option(help="Variables to fit a conservatism factor over.")] = None,
    scatter: Annotated[
        list[str] | None,
        typer.Option(help="Coefficients of variation, such as fy=0.05,t=0.025,imperfection=0.4,solver=0.08."),
    ] = None,
    bias: Annotated[
        list[str] | None, typer.Option(help="Means over nominal values, such as fy=1.2,solver=1.05.")
    ] = None,
    strength: Annotated[str, typer.Option(help="The variable taken as the true strength.")] = "alpha_u",
    tests: Annotated[
        bool, typer.Option("--tests", help="The cases are tests at their failure loads; find gamma_fe.")
    ] = False,
    where: Annotated[str | None, typer.Option(help="A condition that the cases to compare meet.")] = None,
    tail: Annotated[float, typer.Option(help="The share of the lowest ratios to fit the tail to.")] = 0.2,
    fractile: Annotated[float, typer.Option(help="The share of cases below the fitted bound.")] = 0.05,
    out: _Out = None,
    overwrite: _Overwrite = False,
) -> None:
    """Compare computed strength with code resistance, and derive the factors of EN 1990 Annex D."""
    from platesweep.cli.summaries import describe_calibration

    result = platesweep.calibrate(
        store,
        layers,
        by=by,
        fit=fit,
        scatter=_by_name("--scatter", scatter, "fy=0.05"),
        bias=_by_name("--bias", bias, "fy=1.2"),
        strength=strength,
        tests=tests,
        where=where,
        tail=tail,
        fractile=fractile,
        out=out,
        overwrite=overwrite,
    )
    _say(describe_calibration(result), out)


def _by_name(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs = [part.partition("=") for text in texts or () for part in text.split(",") if part.strip()]
    for name, equals, _ in pairs:
        if not equals:
            raise InputError(f"{option} takes name=value, such as {example}, not {name!r}")
    return {name.strip(): value for name, _, value in pairs}


def optimize(
    store: _Cases,
    by: Annotated[str, typer.Option(help="alpha_u, alpha_cr or layers; all must be met.")] = "alpha_u",
    over: Annotated[
        str | None, typer.Option(help="Dimensions to choose along; by default the section's.")
    ] = None,
    every: Annotated[str | None, typer.Option(help="Dimensions of load cases for one design.")] = None,
    require: Annotated[str | None, typer.Option(help="A further condition, written like `where`.")] = None,
    factor: Annotated[float, typer.Option(help="What alpha_u or alpha_cr must reach.")] = 1.0,
    steel_price: Annotated[float, typer.Option(help="Of 1 kg.")] = 1.0,
    weld_price: Annotated[float, typer.Option(help="Of 1 m of fillet weld.")] = 0.0,
    beyond_dip: Annotated[
        bool, typer.Option("--beyond-dip", help="Count on strength that lies beyond a dip of the load path.")
    ] = False,
    out: _Out = None,
    overwrite: _Overwrite = False,
) -> None:
    """Find the lightest or cheapest design that carries its loads, and the Pareto front."""
    from platesweep.cli.summaries import describe_fronts

    result = platesweep.optimize(
        store,
        by,
        over=over,
        every=every,
        require=require,
        factor=factor,
        steel_price=steel_price,
        weld_price=weld_price,
        beyond_dip=beyond_dip,
        out=out,
        overwrite=overwrite,
    )
    _say(describe_fronts(result, by), out)
    if unmet := result.attrs["problems"] - int(result["chosen"].sum()):
        raise RunError(f"no design carries the loads in {unmet} of {result.attrs['problems']} problems")


def lighten(
    study: Annotated[Path, typer.Argument(help="A study or table of panels with sniped tees.")],
    webs: Annotated[str | None, typer.Option(help="Stock web thicknesses; 3 to 30 mm by default.")] = None,
    flanges: Annotated[str | None, typer.Option(help="Stock flange thicknesses, such as 6,8,10.")] = None,
    out: _Out = None,
    overwrite: _Overwrite = False,
) -> None:
    """Find the lightest tee stiffener that is as stiff as a given one, with a slender web."""
    from platesweep.cli.summaries import describe_equivalents

    result = platesweep.lighten(study, webs=webs, flanges=flanges, out=out, overwrite=overwrite)
    _say(describe_equivalents(result), out)


def _say(lines: list[str], out: list[Path] | None) -> None:
    print("\n".join([*lines, *(f"Wrote {path}" for path in out or ())]), flush=True)


COMMANDS = (calibrate, optimize, lighten)
