"""Charts, chart books and lookups from Python."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from platesweep.charts.figure import draw
from platesweep.charts.lookup import look_up
from platesweep.charts.selection import Source, reading
from platesweep.charts.style import house_style
from platesweep.charts.tables import write_tables
from platesweep.charts.view import Options, View
from platesweep.drafts import new_file
from platesweep.errors import InputError

_MOST_PAGES = 300


def chart(
    store: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    x: str | None = None,
    y: str | Iterable[str] | None = None,
    z: str | None = None,
    lines: str | None = None,
    columns: str | None = None,
    rows: str | None = None,
    at: Mapping[str, object] | None = None,
    thinnest: bool = False,
    stress: float | Iterable[float] | str | None = None,
    stock: Iterable[float] | str | None = None,
    title: str | None = None,
    design: bool = False,
    overwrite: bool = False,
) -> Figure:
    """Draw curves or a contour map. Whatever is not given is chosen to suit the store.

    Args:
        store: The path of a store, or a Dataset from `run` or `analyse`.
        out: A .png, .svg or .pdf file to write.
        x: A dimension, a variable or an expression.
        y: The variables or expressions to draw; or a dimension, for a contour map.
        z: The variable of a contour map.
        lines: The dimension with a curve for each value.
        columns: The dimension with a column of small multiples for each value; `rows` likewise.
        at: The value or values to keep of some dimensions.
        thinnest: Draw the thinnest plate whose strength reaches a stress, in place of the strength.
        stress: Those stresses in MPa; a whole curve by default. Implies `thinnest`.
        stock: The thicknesses to choose from; all of the store's by default. Implies `thinnest`.
        title: In place of the study's.
        design: Draw the layers' design strengths, with their partial factors and preconditions.
        overwrite: Replace the file.

    Raises:
        InputError: A name is unknown, or the chart cannot be drawn. Nothing has been written.
    """
    path = None if out is None else ending_in(out, ".png", ".svg", ".pdf")
    options = Options(x, y, z, lines, columns, rows, at or {}, thinnest, stress, stock, title, design)
    with house_style():
        with reading(store) as dataset:
            view = View.of(dataset, options)
            figure = draw(view, view.layout.summary())
        if path:
            with new_file(path, overwrite=overwrite) as draft:
                figure.savefig(draft)
    return figure


def book(store: Source, out: str | os.PathLike[str], *, overwrite: bool = False, **options: Any) -> None:
    """Write every case as pages of charts (.pdf) or as lookup tables (.xlsx). The options are `chart`'s."""
    path = ending_in(out, ".pdf", ".xlsx")
    with new_file(path, overwrite=overwrite) as draft, reading(store) as dataset:
        view = View.of(dataset, Options(**{name: v for name, v in options.items() if v is not None}))
        if path.suffix.lower() == ".xlsx":
            write_tables(view, draft)
            return
        if (count := view.layout.page_count()) > _MOST_PAGES:
            raise InputError(f"the book would have {count:,} pages, above {_MOST_PAGES}; narrow it with --at")
        with house_style(), PdfPages(draft, metadata={"Title": view.title}) as pdf:
            for number, page in enumerate(view.layout.pages(), 1):
                pdf.savefig(draw(view, page, f"Page {number} of {count}."))


def lookup(
    store: Source,
    /,
    *,
    show: str | Iterable[str] | None = None,
    stress: float | str | None = None,
    stock: Iterable[float] | str | None = None,
    at: Mapping[str, object] | None = None,
    design: bool = False,
    **point: object,
) -> xr.Dataset:
    """Interpolate at one point, such as `lookup("deck.zarr", a=2750, t=13, n_stiffeners=2)`.

    Args:
        store: The path of a store, or a Dataset from `run`.
        show: Variables or expressions; the strengths by default. The attributes `lowest` and `highest` of
            each give its range over the surrounding cases.
        stress: Give the thinnest plate that carries this stress in all the surrounding cases.
        stock: The thicknesses to choose it from.
        at: Values by name, for a dimension whose name cannot be a keyword.
        design: Give the layers' design strengths. The attribute `partial_factors` says what a value holds.
        point: A value for each dimension.

    Raises:
        InputError: The point is outside the study, or no result surrounds it.
    """
    if not isinstance(design, bool):  # a study may have a dimension of that name
        point["design"], design = design, False
    with reading(store) as dataset:
        return look_up(dataset, {**(at or {}), **point}, show, stress, stock, design)


def ending_in(out: str | os.PathLike[str], *suffixes: str) -> Path:
    path = Path(out).expanduser()
    if path.suffix.lower() not in suffixes:
        advice = "; `platesweep book` writes lookup tables" * (path.suffix.lower() == ".xlsx")
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}{advice}")
    return path
