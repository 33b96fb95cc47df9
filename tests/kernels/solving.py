from dataclasses import replace

from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.solver import solve


def solved(*panels, by="auto", collapse=True, backend="cpu", **options):
    """Single panels, by the discretisation that is named."""
    batch = Panels.stack([replace(panel, discretisation=by) for panel in panels])
    return solve(batch, collapse=collapse, backend=backend, **options)
