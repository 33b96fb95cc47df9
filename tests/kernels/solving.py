from dataclasses import replace

from benchmarks.kinds import panels_of
from platesweep.kernels.analysis.critical import find_critical
from platesweep.kernels.choice import device_for
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.solver import solve
from platesweep.kernels.strips.discretisation import Strips


def solved(*panels, by="auto", collapse=True, backend="cpu", **options):
    """Single panels, by the discretisation that is named."""
    batch = Panels.stack([replace(panel, discretisation=by) for panel in panels])
    return solve(batch, collapse=collapse, backend=backend, **options)


def solved_as_written(*, collapse=True, backend="cpu", curves=False, **parameters):
    """From a study's parameters, in S355 unless they say otherwise; arrays broadcast."""
    return solve(panels_of({"fy": 355} | parameters), collapse=collapse, backend=backend, curves=curves)


def buckled(panel):
    strips = Strips(device_for("cpu", "strips"))
    return strips, next(find_critical(strips, panels_of(panel), shaped=True))
