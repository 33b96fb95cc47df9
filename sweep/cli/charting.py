"""The commands `chart`, `book`, `lookup`, `capacity` and `report`. Each imports its work when called."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

import platesweep
from platesweep.errors import InputError

app = typer.Typer()

Store = Annotated[str, typer.Argument(help="A store made by `run`.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file.")]
Stock = Annotated[str | None, typer.Option(help="Thicknesses to choose from, such as 10,12,15.")]
Design = Annotated[bool, typer.Option("--design", help="Apply each layer's partial factors.")]


def _assignments(texts: Iterable[str]) -> dict[str, object]:
    """From 'a=2000', 't=10,12' or 'a=2000,t=10'."""
    found: dict[str, object] = {}
    for part in (part for text in texts for part in re.split(r",(?=[^,=]+=)", text)):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        if not (equals and value):
            raise InputError(f"write name=value, not {part!r}")
        if found.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice")
    return found


@app.command("book", help="Write every case as pages of charts (.pdf) or as lookup tables (.xlsx).")
@app.command("chart", help="Draw curves or a contour map (.png, .svg or .pdf).")
def draw(
    context: typer.Context,
    store: Store,
    out: Annotated[Path, typer.Option("--out", "-o", help="The file to write.")],
    x: Annotated[str | None, typer.Option("--x", "-x", help="A dimension, variable or expression.")] = None,
    y: Annotated[
        list[str] | None,
        typer.Option("--y", "-y", help="Variables or expressions; or a dimension, for a contour map."),
    ] = None,
    z: Annotated[str | None, typer.Option("--z", "-z", help="The variable of a contour map.")] = None,
    lines: Annotated[str | None, typer.Option(help="A dimension: one curve a value.")] = None,
    columns: Annotated[str | None, typer.Option(help="A dimension: one column of charts a value.")] = None,
    rows: Annotated[str | None, typer.Option(help="A dimension: one row of charts a value.")] = None,
    at: Annotated[
        list[str] | None, typer.Option(help="Values to keep, such as t=10,12; may be repeated.")
    ] = None,
    thinnest: Annotated[
        bool, typer.Option("--thinnest", help="Show the thinnest plate that carries a stress.")
    ] = False,
    stress: Annotated[str | None, typer.Option(help="Those stresses in MPa, such as 150,200.")] = None,
    stock: Stock = None,
    title: Annotated[str | None, typer.Option(help="In place of the study's.")] = None,
    design: Design = False,
    overwrite: Overwrite = False,
) -> None:
    write = platesweep.book if context.info_name == "book" else platesweep.chart
    write(
        store,
        out,
        x=x,
        y=y,
        z=z,
        lines=lines,
        columns=columns,
        rows=rows,
        at=_assignments(at or []),
        thinnest=thinnest,
        stress=stress,
        stock=stock,
        title=title,
        design=design,
        overwrite=overwrite,
    )
    print(f"Wrote {out}")


@app.command()
def lookup(
    store: Store,
    point: Annotated[
        list[str] | None, typer.Argument(help="A value for each dimension: a=2750 t=13.")
    ] = None,
    show: Annotated[
        list[str] | None, typer.Option(help="Variables or expressions; the strengths by default.")
    ] = None,
    stress: Annotated[
        str | None, typer.Option(help="Find the thinnest plate for this stress in MPa.")
    ] = None,
    stock: Stock = None,
    design: Design = False,
) -> None:
    """Interpolate between a store's cases; never beyond them."""
    from platesweep.caveats import MEANINGS
    from platesweep.charts.labels import value_text, with_unit

    values = _assignments(point or [])
    found = platesweep.lookup(store, show=show, stress=stress, stock=stock, at=values, design=design)
    width = max(len(str(name)) for name in found)
    for name, variable in found.items():
        value, attrs = float(variable), variable.attrs
        if math.isnan(value):
            text = "no stock plate is known to carry it" if stress else "no result"
        elif stress:
            text = f"t = {with_unit(value, attrs)}"
        else:
            text = f"{with_unit(value, attrs, 4):<10}"
            if attrs["lowest"] < attrs["highest"]:
                low, high = (value_text(attrs[end], 4) for end in ("lowest", "highest"))
                text += f"  between cases of {low} and {high}"
        text += "".join(f"  ({MEANINGS[caveat]})" for caveat in attrs["caveats"].split())
        print(f"{name:<{width}}  {text}".rstrip())
    if found.attrs["partial_factors"]:
        print(found.attrs["partial_factors"])


@app.command()
def capacity(
    store: Store,
    out: Annotated[
        list[Path] | None,
        typer.Option("--out", "-o", help="A .png, .svg or .pdf picture, or a .csv table; may be repeated."),
    ] = None,
    case: Annotated[str | None, typer.Option(help="Its number, or values such as a=2000,t=10.")] = None,
    axes: Annotated[str, typer.Option(help="Two loads, such as sigma_x,tau.")] = "sigma_x,sigma_y",
    layers: Annotated[str | None, typer.Option(help="Such as s35,dnv; by default all it holds.")] = None,
    points: Annotated[int, typer.Option(help="Directions in each quadrant.")] = 13,
    whole: Annotated[bool, typer.Option("--whole", help="All four quadrants, tension included.")] = False,
    design: Design = False,
    backend: Annotated[str, typer.Option(help="auto, cuda, cpu or numpy.")] = "auto",
    overwrite: Overwrite = False,
) -> None:
    """Draw one case's interaction curves of two loads, by the solver and by each layer."""
    from platesweep.cli.summaries import describe_capacity

    result = platesweep.capacity(
        store,
        out,
        case=case,
        axes=axes,
        layers=layers,
        points=points,
        whole=whole,
        design=design,
        backend=backend,
        overwrite=overwrite,
    )
    print("\n".join([*describe_capacity(result), *(f"Wrote {path}" for path in out or ())]))


@app.command()
def report(
    store: Store,
    out: Annotated[Path, typer.Option("--out", "-o", help="The .html file to write.")],
    case: Annotated[
        str | None, typer.Option(help="One case in full: its number, or values such as a=2000,t=10.")
    ] = None,
    project: Annotated[str, typer.Option(help="The project, for the title block of one case's report.")] = "",
    author: Annotated[str, typer.Option(help="The author, for that block.")] = "",
    checker: Annotated[str, typer.Option(help="The checker, for that block.")] = "",
    overwrite: Overwrite = False,
) -> None:
    """Write a self-contained HTML report of a store, or of one case."""
    signed = {"project": project, "author": author, "checker": checker}
    platesweep.report(store, out, case=case, overwrite=overwrite, **signed)
    print(f"Wrote {out}")
