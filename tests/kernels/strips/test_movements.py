from dataclasses import replace

import numpy as np

from platesweep.kernels.choice import device_for
from platesweep.kernels.selftest import check_panels
from platesweep.kernels.strips.discretisation import Strips


def test_the_kernel_measures_any_shape_as_its_twin_does():
    strips, panels, rng = Strips(device_for("cpu", "strips")), check_panels(), np.random.default_rng(0)
    for _, model in strips.models(panels, strips.usual_reach(panels), 3):
        shapes = rng.normal(size=(len(model.panels), 2, model.twist().shape[1])).astype(np.float32)
        found, expected = (each.movements(shapes) for each in (model, replace(model, device=None)))
        np.testing.assert_allclose(found, expected, rtol=1e-5)
