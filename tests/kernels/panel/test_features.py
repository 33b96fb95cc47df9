import pytest

from benchmarks.fleet import fleet
from benchmarks.kinds import panels_of
from platesweep.kernels import routing
from platesweep.kernels.results import Outcome
from tests.kernels.solving import solved_as_written

PLATE = {"a": 1000, "b": 800, "t": 10, "fy": 355, "sigma_x": 100}


def test_the_strips_take_every_family_of_the_fleet():
    assert {routing.choose(panels_of(panel))[0] for family in fleet(5, 0).values() for panel in family} == {1}


@pytest.mark.parametrize("varying", [{"edge_x0": "clamped"}, {"sigma_y": 30, "psi_y": 0.5}])
def test_what_varies_along_the_length_goes_to_cells_or_is_refused(varying):
    found = solved_as_written(discretisation=["auto", "strips"], collapse=False, **PLATE | varying)
    assert found.discretisation_used.tolist() == [2, 0]
    assert found.outcome.tolist() == [Outcome.OK, Outcome.NOT_TAKEN]


def test_a_feature_that_no_discretisation_lists_is_refused(monkeypatch):
    known = routing.features
    monkeypatch.setattr(routing, "features", lambda panels: known(panels) | {"curvature": panels.t > 10})
    assert routing.choose(panels_of(PLATE | {"t": [10, 12]})).tolist() == [1, 0]
