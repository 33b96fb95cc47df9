"""Parametric sweeps of the buckling and collapse of stiffened steel plates."""

from importlib import import_module
from typing import TYPE_CHECKING

from platesweep.errors import InputError

if TYPE_CHECKING:
    from platesweep.api import analyse, check, run
    from platesweep.charts.api import book, chart, lookup
    from platesweep.charts.capacity import capacity
    from platesweep.decisions import calibrate, lighten, optimize
    from platesweep.reports.api import report
    from platesweep.reports.gridded import fields
    from platesweep.results import export, summary, table

    __version__: str

__all__ = ["InputError", "__version__", "analyse", "check", "export", "run", "summary", "table"]
__all__ += ["book", "calibrate", "capacity", "chart", "fields", "lighten", "lookup", "optimize", "report"]

_HOMES = {
    **dict.fromkeys(("analyse", "check", "run"), "api"),
    **dict.fromkeys(("book", "chart", "lookup"), "charts.api"),
    **dict.fromkeys(("calibrate", "lighten", "optimize"), "decisions"),
    **dict.fromkeys(("export", "summary", "table"), "results"),
    "capacity": "charts.capacity",
    "report": "reports.api",
    "fields": "reports.gridded",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `platesweep --help` does not wait for xarray and Dask.
    if name in _HOMES:
        return getattr(import_module(f"platesweep.{_HOMES[name]}"), name)
    if name == "__version__":
        from importlib.metadata import version

        globals()[name] = version("platesweep")  # reading it takes as long as solving a plate
        return globals()[name]
    raise AttributeError(f"module 'platesweep' has no attribute {name!r}")
