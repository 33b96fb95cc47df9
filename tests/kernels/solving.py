from dataclasses import replace

from benchmarks.kinds import panels_of
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.solver import solve


def solved(*panels, by="auto", collapse=True, backend="cpu", **options):
    """Single panels, by the discretisation that is named."""
    batch = Panels.stack([replace(panel, discretisation=by) for panel in panels])
    return solve(batch, collapse=collapse, backend=backend, **options)


def solved_as_written(*, collapse=True, backend="cpu", curves=False, **parameters):
    """From a study's parameters, in S355 unless they say otherwise; arrays broadcast."""
    return solve(panels_of({"fy": 355} | parameters), collapse=collapse, backend=backend, curves=curves)
