import numpy as np
import pytest
from pytest import approx

from benchmarks.kinds import KINDS, draw
from benchmarks.sweeps import JUMP, draw_sweeps, steps
from platesweep.kernels.results import Outcome, PathEnd
from tests.kernels.solving import solved_as_written

ON_STRIPS = [kind for kind in KINDS if kind != "cells"]


def test_a_dip_of_any_depth_is_followed_and_its_first_peak_is_given():
    panel = {
        "a": 1900,
        "b": 2600,
        "t": 16,
        "sigma_x": 100,
        "n_stiffeners": 3,
        "tw": 14,
        "long_edges": "straight",
    }
    found = solved_as_written(hw=[68, 70, 72, 76, 80], **panel)
    assert np.abs(steps(found.alpha_u)).max() < 0.02
    assert (found.alpha_first_peak < 0.9 * found.alpha_u).all()


def test_a_flat_stretch_of_a_slender_path_is_no_plateau():
    section = {"n_stiffeners": 2, "profile": "angle", "hw": 151, "tw": 8, "bf": 63, "tf": 11}
    found = solved_as_written(
        a=2556, b=1869, t=8.35, sigma_y=100, residual_ratio=np.linspace(0.06, 0.1, 5), **section
    )
    assert np.abs(steps(found.alpha_u)).max() < 0.02


def test_a_strength_that_a_formula_sets_says_so():
    found = solved_as_written(a=800, b=800, t=40, sigma_x=100, n_stiffeners=1, hw=200, tw=30, ends="sniped")
    assert found.path_end[0] == PathEnd.CAP
    assert found.alpha_u[0] == approx(3.55)


def test_the_estimate_covers_the_excess_over_a_finer_run():
    for _, panel in draw(10, seed=11, kinds=ON_STRIPS[:5]):
        found = solved_as_written(resolution=[1, 2], **panel)
        assert found.alpha_u[0] / found.alpha_u[1] - 1 <= found.alpha_u_error[0] <= 0.03, panel


@pytest.mark.parametrize(
    "sweep", draw_sweeps(14, 3, 6, ON_STRIPS), ids=lambda sweep: f"{sweep.kind}, {sweep.along}"
)
def test_a_fine_sweep_has_no_step(sweep):
    changes = steps(sweep.strengths())
    assert len(changes) == sweep.points - 1
    assert np.abs(changes).max() < JUMP


def test_a_mistyped_thickness_is_flagged_and_its_neighbour_solved():
    found = solved_as_written(a=3000, b=2400, t=[1.2, 12], sigma_x=100, tau=30, n_stiffeners=2, hw=160, tw=14)
    assert found.outcome.tolist() == [Outcome.TOO_COSTLY, Outcome.OK]
