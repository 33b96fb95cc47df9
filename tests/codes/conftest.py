from types import SimpleNamespace

import numpy as np
import pytest

from platesweep.checks.cases import to_cases
from platesweep.codes.settings import Settings
from platesweep.schema.implied import completed


def _cases(**parameters):
    columns = completed({name: np.asarray(value) for name, value in parameters.items()})
    return to_cases(columns, np.ones(np.broadcast_shapes(*(c.shape for c in columns.values())), bool))


def _apply(layer, settings=None, **parameters):
    results = layer.apply(_cases(**parameters), Settings(**settings or {}))
    for key, value in layer.outputs.items():
        if value.flags:
            results[key] = np.array(value.flags)[results[key]]
    return SimpleNamespace(**{key: v.item() if v.size == 1 else v for key, v in results.items()})


@pytest.fixture(scope="session")
def cases():
    """Cases from parameters and eigenvalues, which broadcast."""
    return _cases


@pytest.fixture(scope="session")
def apply():
    """A layer's outputs as attributes: scalars for one case, and flags as words."""
    return _apply
