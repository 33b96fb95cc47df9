"""The solver as the rest of the package calls it."""

from functools import partial

from platesweep.kernels.analysis.fields import Fields, Peak, Shape
from platesweep.kernels.choice import device_for
from platesweep.kernels.first_yield import find_first_yield
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel
from platesweep.kernels.results import Results
from platesweep.kernels.routing import MOST_SECONDS, fields_on, forecast, solve_on

__all__ = ["MOST_SECONDS", "Fields", "Peak", "Shape", "fields", "first_yield", "forecast", "solve"]


def solve(
    panels: Panels, *, collapse: bool, backend: str, curves: bool = False, most_seconds: float = MOST_SECONDS
) -> Results:
    """A panel that is forecast to take one core more than `most_seconds` is flagged at once."""
    devices = partial(device_for, backend)
    return solve_on(devices, panels, collapse=collapse, curves=curves, most_seconds=most_seconds)


def fields(panel: Panel, *, collapse: bool, backend: str = "auto") -> Fields:
    """One panel solved again, for the shapes that `solve` does not keep."""
    return fields_on(partial(device_for, backend), Panels.stack([panel]), collapse=collapse)


def first_yield(panels: Panels, *, backend: str) -> Results:
    """Fills `alpha_y`, `alpha_y_estimate` and `outcome`."""
    return find_first_yield(device_for(backend, "cells"), panels)
