"""Solving and checking stored cases again, with some of their inputs changed."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.checks.annotating import check_block
from platesweep.cluster.pool import thread_pool
from platesweep.codes.layer import Layer
from platesweep.codes.registry import LAYERS
from platesweep.codes.settings import Settings
from platesweep.errors import InputError
from platesweep.execution.chunk import Recipe
from platesweep.execution.driver import solve_grid
from platesweep.schema.implied import completed
from platesweep.schema.outputs import OUTPUTS
from platesweep.study.definition import read_analyses
from platesweep.study.grid import Grid

# Parameters or results by name, as arrays that broadcast against each other.
Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class StoredLayer:
    """A layer as it was applied to a dataset."""

    layer: Layer
    settings: Settings
    reads: tuple[str, ...]  # of the solver's results

    @classmethod
    def of(cls, dataset: xr.Dataset, name: str) -> Self:
        if f"{name}_settings" not in dataset.attrs:
            raise InputError(f"the attribute {name}_settings is missing; check the dataset again")
        layer = LAYERS[name]
        settings = Settings(**layer.recorded_settings(dataset.attrs))
        optional = (result for result in layer.optional(settings) if result in dataset)
        return cls(layer, settings, (*layer.eigenvalues(settings), *optional))

    def check_again(self, panels: Mapping[str, NDArray[Any]], backend: str) -> Arrays:
        """Its variables for other panels, with the solver's results that it reads worked out anew."""
        analyses = {OUTPUTS[name].analysis for name in self.reads}
        solved = solve_again(panels, analyses, backend) if analyses else {}
        return check_block(self.layer, self.settings, {**panels, **{n: solved[n] for n in self.reads}})


def solve_again(panels: Mapping[str, NDArray[Any]], analyses: Collection[str], backend: str) -> Arrays:
    """The results that are one number a case, in the shape that `panels` broadcast to."""
    columns = completed(panels)
    shape = np.broadcast_shapes(*map(np.shape, columns.values()))
    given = {
        name: xr.Variable("case", np.broadcast_to(v, shape).ravel()) if np.ndim(v) else xr.Variable((), v)
        for name, v in columns.items()
    }
    grid, recipe = Grid({"case": int(np.prod(shape))}, given, {}), Recipe(read_analyses(analyses), backend)
    with thread_pool() as pool:
        solved, _ = solve_grid(grid, recipe, pool)
    return {name: values.reshape(shape) for name, values in solved.items() if values.ndim == 1}
