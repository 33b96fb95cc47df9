"""However the unknowns are ordered, and whatever is kept from before, the answer is the same."""

from dataclasses import replace

import numpy as np
import pytest

from platesweep.kernels.analysis.collapse import tracing_of
from platesweep.kernels.analysis.critical import find_critical
from platesweep.kernels.analysis.imperfections import make_family
from platesweep.kernels.analysis.ranking import first_choices
from platesweep.kernels.cells import dissection, packing
from platesweep.kernels.cells.discretisation import Cells
from platesweep.kernels.cells.sparse import sorting
from platesweep.kernels.choice import device_for
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.single import Panel, Patch, Profile, Stiffener
from tests.kernels.solving import solved

TEE = Profile("tee", 70, 6, 40, 8)
CROSSED = Panel(
    *(900, 700, 10, 355),
    sigma_x=100,
    patch=Patch(5e4, 300, 450),
    imperfection_shape="mode1",
    stiffeners=(Stiffener((0, 300), (900, 300), TEE, 355), Stiffener((450, 0), (450, 700), TEE, 355)),
)


@pytest.fixture
def forget():
    packing._arrange_small.cache_clear()
    yield packing._arrange_small.cache_clear
    packing._arrange_small.cache_clear()


def path_model():
    cells = Cells(device_for("cpu", "cells"))
    buckled = next(find_critical(cells, Panels.stack([CROSSED]), shaped=True, every_factor=False))
    ((_, model),) = cells.models(buckled.model.panels, buckled.reach, 0)
    family = make_family(buckled)
    shapes = model.adopt(family.combined(first_choices(family)[:, :1]), buckled.model)
    return buckled, model, lambda: model.trace(shapes, np.ones((1, 1), bool), tracing_of(buckled))


def test_the_order_of_elimination_changes_no_result(forget, monkeypatch):
    found = []
    for delayed in (0, 10**6):  # with and without in-plane columns after those that bend
        monkeypatch.setattr(dissection, "MOST_DELAYED", delayed)
        forget()
        buckled, model, trace = path_model()
        assert (len(packing.PackedModel(model.model).membrane.row) > 0) == (delayed == 0)
        found.append((buckled.factors["alpha_cr_modes"], trace().peak))
    np.testing.assert_allclose(found[0][0], found[1][0], 1e-5)
    np.testing.assert_allclose(found[0][1], found[1][1], 1e-3)


def test_a_path_is_the_same_with_the_factors_of_an_earlier_one():
    *_, trace = path_model()
    first, second = trace(), trace()
    assert first.peak[0, 0] > 0
    np.testing.assert_array_equal(first.curve, second.curve)


def test_a_panel_is_the_same_after_one_with_its_pattern(forget):
    alone = solved(CROSSED, collapse=False)
    forget()
    both = solved(replace(CROSSED, t=10.01), CROSSED, collapse=False)
    assert packing._arrange_small.cache_info().hits
    np.testing.assert_array_equal(both.alpha_cr_modes[1], alone.alpha_cr_modes[0])


@pytest.mark.parametrize("largest", [1, 2**16, 2**16 + 1, 2**40])
def test_sorting_is_stable_for_keys_of_any_size(largest):
    keys = np.tile(np.append(np.random.default_rng(0).integers(largest, size=200), largest - 1), 2)
    np.testing.assert_array_equal(sorting(keys), np.argsort(keys, kind="stable"))
