"""A request for a chart, resolved against a dataset, and the numbers that one page of it shows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import xarray as xr

from platesweep.charts.labels import is_numeric, place, unit_of, with_unit
from platesweep.charts.layout import Layout, Page, arrange
from platesweep.charts.methods import own_abscissae, with_design_strengths
from platesweep.charts.quantities import caveats_of, headline, listed, quantity
from platesweep.charts.selection import narrowed
from platesweep.charts.thinnest import STRESS, Inversion
from platesweep.errors import InputError
from platesweep.schema.faults import Status
from platesweep.schema.own_names import parameters_in
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.store.reading import case_sizes


@dataclass(frozen=True)
class Options:
    """See `platesweep.chart`."""

    x: str | None = None
    y: str | Iterable[str] | None = None
    z: str | None = None
    lines: str | None = None
    columns: str | None = None
    rows: str | None = None
    at: Mapping[str, object] = field(default_factory=dict)
    thinnest: bool = False
    stress: object = None
    stock: object = None
    title: str | None = None
    design: bool = False


@dataclass(frozen=True)
class Sheet:
    """The cases of one page, in memory."""

    frame: xr.Dataset
    sizes: Mapping[str, int]
    x: xr.Variable
    series: Mapping[str, xr.Variable]  # each with every dimension of `sizes`
    flagged: int
    own_x: Mapping[str, xr.Variable]  # of the series that are not drawn at `x`
    caveats: Mapping[str, Mapping[str, xr.Variable]]  # of each series, those that hold somewhere


@dataclass(frozen=True)
class View:
    frame: xr.Dataset
    names: list[str]
    layout: Layout
    inversion: Inversion | None
    title: str
    by_default: bool  # nobody asked for these variables, so one without any value can be left out

    @classmethod
    def of(cls, dataset: xr.Dataset, options: Options) -> Self:
        frame, inversion, x = narrowed(dataset, options.at), None, options.x
        sizes = case_sizes(frame)
        if options.thinnest or options.stress is not None or options.stock is not None:
            inversion = Inversion.of(frame, options.stress, options.stock)
            frame = frame.assign_coords({STRESS: inversion.stresses})
            del sizes[inversion.dim]
            sizes[STRESS] = inversion.stresses.size
            if not x and not any(size > 1 for size in sizes.values()):
                x = STRESS
        names, vertical = listed(options.y), None
        if options.z or (len(names) == 1 and names[0] in sizes):
            if len(names) != 1 or options.lines or len(listed(options.z)) > 1:
                raise InputError("a contour map takes one variable as z, one dimension as y, and no lines")
            vertical, names = names[0], listed(options.z) or headline(frame, options.design)[:1]
        by_default, names = not names, names or headline(frame, options.design)
        if options.design:
            names, x = list(map(with_design_strengths, names)), x and with_design_strengths(x)
        asked = {
            "x": x,
            "y": vertical,
            "lines": options.lines,
            "columns": options.columns,
            "rows": options.rows,
        }
        layout = arrange(frame, sizes, asked, free_colour=len(names) == 1)
        title = str(dataset.attrs.get("title", "")) if options.title is None else options.title
        return cls(frame, names, layout, inversion, title, by_default)

    def sheet(self, page: Page) -> Sheet:
        frame = self.frame.isel(page)
        sizes = {dim: frame.sizes[dim] for dim in self.layout.sizes}
        series, caveats = {}, {}
        for name in self.names:
            values = quantity(frame, name)
            if not is_numeric(values):
                raise InputError(f"{name} is text, and cannot be charted")
            found = caveats_of(frame, name)
            if self.inversion:
                values = self.inversion.thinnest(name, values, frame[STRESS].variable.to_base_variable())
                found = {key: self.inversion.of_chosen(holds, values) for key, holds in found.items()}
            caveats[name] = {key: holds.set_dims(sizes) for key, holds in found.items() if holds.any()}
            series[name] = values.set_dims(sizes).astype(float)
        if self.by_default:
            series = {name: v for name, v in series.items() if np.isfinite(v.values).any()} or series
        x = quantity(frame, self.layout.x)
        if not set(x.dims) <= set(sizes):
            raise InputError(f"{self.layout.x} varies with the thickness that is sought, so it cannot be x")
        own_x = {name: quantity(frame, text) for name, text in own_abscissae(self.layout.x, series).items()}
        return Sheet(
            frame, sizes, x, series, int((frame["status"].values != Status.OK).sum()), own_x, caveats
        )

    def conditions(self, frame: xr.Dataset) -> str:
        """What is the same throughout `frame`: dimensions held at one value, then fixed inputs."""
        held = [place(frame, dim) for dim in self.layout.sizes if frame.sizes[dim] == 1]
        for name in parameters_in(frame.variables):
            if not frame[name].ndim:
                value = frame[name].values.item()
                if value != PARAMETERS[name].default and value == value:
                    held.append(f"{name} = {with_unit(value, frame[name].attrs)}")
        return ",  ".join(held)


def shared_unit(series: Mapping[str, xr.Variable]) -> str:
    """The unit of an axis that all of `series` are on."""
    kinds = {v.attrs.get("flag_meanings", v.attrs["units"]) for v in series.values()}
    if len(kinds - {"unknown"}) > 1:
        raise InputError(f"{', '.join(series)} differ in their units, so they cannot share an axis")
    return "" if "unknown" in kinds else unit_of(next(iter(series.values())).attrs)
