"""The commands and their options. Each imports its work when it is called, so that --help is quick."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

import platesweep
from platesweep.cli import charting, deciding
from platesweep.errors import InputError, RunError

app = typer.Typer(
    help="Parametric sweeps of the buckling and collapse of stiffened steel plates.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(charting.app)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"platesweep {platesweep.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    study: Annotated[Path, typer.Argument(help="A TOML study, or a CSV or xlsx table of panels.")],
    out: Annotated[str, typer.Option("--out", "-o", help="The zarr store to write: a path or a URL.")],
    analyses: Annotated[
        str | None,
        typer.Option(help="Any of buckling, collapse, curves, first-yield; replaces the study's."),
    ] = None,
    stress_sign: Annotated[
        str | None, typer.Option(help="tension-positive or compression-positive; replaces the study's.")
    ] = None,
    backend: Annotated[str, typer.Option(help="auto, cuda, cpu or numpy.")] = "auto",
    workers: Annotated[int | None, typer.Option(min=1, help="Cores to use; all by default.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="Address or scheduler file of a running Dask cluster.")
    ] = None,
    cluster: Annotated[
        Path | None, typer.Option(help="A TOML file of SLURM or PBS jobs to submit as workers.")
    ] = None,
    reuse: Annotated[
        str | None, typer.Option(help="An older store; the cases that it has are copied, not solved.")
    ] = None,
    case_limit: Annotated[
        float | None,
        typer.Option(help="Flag a case that is forecast to take a core more seconds; 60 by default."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Estimate the size and the time, and write nothing.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a platesweep store.")] = False,
) -> None:
    """Solve a study into a store, or resume an unfinished store of the same study."""
    from platesweep.cli.running import run_study
    from platesweep.cli.workers import Workers
    from platesweep.kernels.backends.device import BackendUnavailable

    where = Workers.of(workers, scheduler, cluster)
    try:
        run_study(
            study,
            out,
            analyses,
            backend,
            where,
            stress_sign=stress_sign,
            overwrite=overwrite,
            reuse=reuse,
            dry_run=dry_run,
            case_limit=case_limit,
        )
    except BackendUnavailable as error:
        raise RunError(f"{error}; run again to resume, with --backend cpu if it recurs") from None


@app.command()
def check(
    store: Annotated[str, typer.Argument(help="A store made by `run`.")],
    layers: Annotated[
        str | None, typer.Option(help="Such as en_width,dnv; by default the study's checks, or else all.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", help="A setting as name=value; may be repeated.")
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Cores to use; up to 4 by default.")] = None,
) -> None:
    """Add design-code checks to a store, without solving anything again."""
    from platesweep.cli.checking import check_command

    check_command(store, layers, settings or [], workers)


@app.command()
def export(
    store: Annotated[str, typer.Argument(help="A store made by `run`.")],
    file: Annotated[Path, typer.Argument(help="A .csv, .xlsx or .nc file; or .inp for one case.")],
    case: Annotated[
        str | None, typer.Option(help="For .inp: a case number, or values such as a=2000,t=10.")
    ] = None,
    analysis: Annotated[
        str | None, typer.Option(help="For .inp: buckling, or collapse (the default).")
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(help="For .inp: the program that will read it, calculix (the default) or abaqus."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
) -> None:
    """Write a store as a table or netCDF, or one of its cases as a shell finite element model."""
    platesweep.export(store, file, case=case or None, analysis=analysis, solver=solver, overwrite=overwrite)
    print(f"Wrote {file}")


@app.command()
def summary(
    store: Annotated[str, typer.Argument(help="A store made by `run`.")],
    out: Annotated[Path | None, typer.Option("--out", "-o", help="A .csv or .xlsx file to write.")] = None,
    layers: Annotated[
        str | None, typer.Option(help="The code checks to judge by; all that the store has by default.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
) -> None:
    """Give one row a panel, worst first, with its governing load case and check, and its verdict."""
    from platesweep.cli.exporting import describe_summary

    table = platesweep.summary(store, out, layers=layers, overwrite=overwrite)
    print("\n".join([*describe_summary(table), *[f"Wrote {out}"] * (out is not None)]))


@app.command()
def info(
    store: Annotated[str | None, typer.Argument(help="A store made by `run`.")] = None,
    self_test: Annotated[
        bool, typer.Option("--self-test", help="Compare each backend with numpy, and time it.")
    ] = False,
) -> None:
    """Describe a store or, with no argument, this machine's backends."""
    from platesweep.cli.describing import describe_machine, describe_self_test, describe_store

    if self_test and store is not None:
        raise InputError("--self-test checks this machine, so it takes no store")
    print("\n".join(describe_machine() if store is None else describe_store(store)), flush=True)
    if self_test:
        lines, failed = describe_self_test()
        print("\n".join(lines))
        if failed:
            raise RunError(f"the self-test failed for {' and '.join(failed)}")


@app.command()
def examples(
    folder: Annotated[Path | None, typer.Argument(help="Where to copy them.")] = None,
) -> None:
    """List the example studies, or copy them into a folder."""
    from platesweep.cli.examples import copy_examples, list_examples

    print("\n".join(list_examples() if folder is None else copy_examples(folder)))


for _command in deciding.COMMANDS:
    app.command()(_command)


def main() -> None:
    """Exit with 0 when done, 2 on bad input and 1 on any other failure."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a title that the terminal cannot show must not fail a run
    try:
        app(prog_name="platesweep")
    except (InputError, RunError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
