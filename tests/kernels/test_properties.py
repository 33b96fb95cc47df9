from dataclasses import fields, replace

import numpy as np
import pytest

from benchmarks.sample import random_panels
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import Outcome, PathEnd, Results
from platesweep.kernels.solver import solve
from tests.kernels.solving import solved_as_written

FACTORS = [field.name for field in fields(Results) if field.name.startswith("alpha_")]
FACTORS.remove("alpha_u_error")
LENGTHS = ("x1", "y0", "y1", "hw", "tw", "bf", "tf")


def small_panels(count, seed, size):
    panels = random_panels(40 * count, seed)
    return panels.take(
        np.flatnonzero(panels.a / panels.t * (panels.runs_through.sum(axis=1) + 1) < size)[:count]
    )


def collapse(panels, backend="cpu"):
    return solve(panels, collapse=True, backend=backend)


def assert_same(found, expected, times=1, critical=1e-4, ultimate=3e-3):
    assert (found.outcome == Outcome.OK).all()
    for name in FACTORS:
        tolerance = ultimate if name in ("alpha_u", "alpha_first_peak", "alpha_cr_global") else critical
        np.testing.assert_allclose(
            times * getattr(found, name), getattr(expected, name), tolerance, err_msg=name
        )


@pytest.fixture(scope="module")
def panels():
    return small_panels(24, seed=1, size=250)


@pytest.fixture(scope="module")
def results(panels):
    return collapse(panels)


def test_the_size_of_the_drawing_does_not_matter(panels, results):
    def scaled(record, names):
        return replace(record, **{name: 3.7 * getattr(record, name) for name in names})

    assert_same(
        collapse(replace(scaled(panels, "abt"), stiffeners=scaled(panels.stiffeners, LENGTHS))), results
    )


@pytest.mark.parametrize("times", [1e-6, 730.0])
def test_factors_are_inverse_to_the_loads(panels, results, times):
    loads = {name: times * getattr(panels, name) for name in ("sigma_x", "sigma_y", "tau")}
    assert_same(collapse(replace(panels, **loads)), results, times)


def test_a_mirror_image_is_as_strong(panels, results):
    y = (panels.b[:, None] - panels.stiffeners.y0) * panels.stiffeners.present
    mirrored = replace(
        panels,
        sigma_x=panels.sigma_x * panels.psi_x,
        psi_x=1 / panels.psi_x,
        stiffeners=replace(panels.stiffeners, y0=y, y1=y),
    )
    assert_same(collapse(mirrored), results)


def test_the_sign_of_shear_does_not_matter(panels, results):
    assert_same(collapse(replace(panels, tau=-panels.tau)), results)


def test_neighbours_in_the_batch_do_not_matter(panels, results):
    for rows in [np.random.default_rng(0).permutation(len(panels)), *np.arange(10)[:, None]]:
        assert_same(collapse(panels.take(rows)), results.take(rows), critical=0, ultimate=0)


def test_no_mode_is_below_the_lowest(panels, results):
    lowest = results.alpha_cr_modes[:, 0] * (1 - 1e-5)
    assert (np.diff(results.alpha_cr_modes) >= 0).all()
    assert (results.alpha_cr_local >= lowest).all()
    assert ((results.alpha_cr_global >= lowest) == panels.stiffened).all()


def test_cpu_agrees_with_numpy():
    panels = small_panels(8, seed=2, size=100)
    # A double root has no one mode shape, so it does not define the imperfection.
    modes = solve(panels, collapse=False, backend="numpy").alpha_cr_modes
    panels = panels.take(modes[:, 1] / modes[:, 0] > 1.0002)
    assert 0 < np.count_nonzero(panels.stiffened) < len(panels)
    assert_same(collapse(panels), collapse(panels, "numpy"))


def test_doubling_the_resolution_changes_little(panels, results):
    doubled = collapse(replace(panels, resolution=2 * panels.resolution))
    assert not np.array_equal(doubled.alpha_u, results.alpha_u)
    np.testing.assert_allclose(results.alpha_cr_modes[:, 0], doubled.alpha_cr_modes[:, 0], rtol=0.005)
    change = np.abs(results.alpha_u / doubled.alpha_u - 1)
    assert np.mean(change < 0.01) >= 0.95
    assert change.max() < 0.03


def mixed_plates(slenderness, **parameters):
    """Under random mixes of uniform stresses that yield at a factor of 1."""
    rng = np.random.default_rng(3)
    sigma_x, sigma_y, tau = np.hstack([np.eye(3), -np.eye(3), rng.normal(size=(3, 40))])
    scale = 355 / np.sqrt(sigma_x**2 - sigma_x * sigma_y + sigma_y**2 + 3 * tau**2)
    stresses = {"sigma_x": scale * sigma_x, "sigma_y": scale * sigma_y, "tau": scale * tau}
    straight = rng.random(len(tau)) < 0.5
    return Panels.of(
        a=1200, b=1000, t=1000 / slenderness, fy=355, straight=straight, **stresses, **parameters
    )


@pytest.mark.parametrize("slenderness", [12, 30, 80])
def test_no_plate_exceeds_its_plastic_limit(slenderness):
    assert (collapse(mixed_plates(slenderness)).alpha_u <= 1.001).all()


def test_a_stocky_plate_reaches_its_plastic_limit():
    assert (collapse(mixed_plates(10, imperfection_scale=0.1)).alpha_u > 0.98).all()


def test_a_stocky_plate_in_bending_reaches_its_plastic_moment():
    panel = Panels.of(a=1000, b=1000, t=100, fy=355, sigma_x=355, psi_x=-1)
    assert collapse(panel).alpha_u[0] == pytest.approx(1.5, rel=0.02)


@pytest.mark.parametrize("sniped", [False, True])
def test_a_stocky_stiffened_panel_squashes_at_the_yield_stress(sniped):
    sizes = {"a": 800, "b": 900, "t": 30, "n_stiffeners": 2, "hw": 120, "tw": 20}
    panel = Panels.of(**sizes, fy=355, sigma_x=355, sniped=sniped, imperfection_scale=0.1)
    assert 0.97 < collapse(panel).alpha_u[0] <= 1.001


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_tension_cannot_buckle_and_ends_by_yielding(backend):
    stresses = {"sigma_x": [-355, 0, -355], "sigma_y": [0, -355, -355], "n_stiffeners": [1, 0, 0]}
    found = collapse(Panels.of(a=1000, b=1000, t=20, fy=355, hw=80, tw=10, **stresses), backend)
    assert np.isposinf(found.alpha_cr_modes).all()
    np.testing.assert_allclose(found.alpha_u, 1, rtol=0.003)
    assert (found.path_end == PathEnd.PLATEAU).all()


def test_tension_with_a_little_shear_is_solved():
    found = collapse(Panels.of(a=1500, b=1000, t=10, fy=355, sigma_x=-100, tau=[1, 5, 10, 20, 50]))
    assert (found.outcome == Outcome.OK).all()
    assert (found.alpha_cr_modes[:-1, 0] >= found.alpha_cr_modes[1:, 0]).all()


def test_larger_imperfections_weaken_and_the_worst_mode_is_the_weakest():
    sizes = {"a": 1500, "b": 1200, "t": 12, "n_stiffeners": 1, "hw": 90, "tw": 10, "fy": 355, "sigma_x": 100}
    assert (np.diff(collapse(Panels.of(**sizes, imperfection_scale=[0.5, 1, 2])).alpha_u) < 0).all()
    *single, worst = collapse(Panels.of(**sizes, imperfection_shape=[1, 2, 3, 4])).alpha_u
    assert len(set(single)) == 3
    assert worst == pytest.approx(min(single), rel=1e-3)


def test_a_panel_too_long_to_resolve_is_flagged_and_its_neighbour_solved():
    found = collapse(Panels.of(a=[1e6, 3.5e5, 1000], b=1000, t=10, fy=355, sigma_x=100))
    assert found.outcome.tolist() == [Outcome.OUT_OF_SCOPE, Outcome.OUT_OF_SCOPE, Outcome.OK]
    assert np.isnan(found.alpha_u).tolist() == [True, True, False]
    assert np.isnan(found.alpha_cr_modes[:, 0]).tolist() == [True, False, False]


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_an_elastic_change_of_mode_is_not_taken_for_collapse(backend):
    """This plate snaps from one half-wave to more at two thirds of its strength."""
    panel = Panels.of(a=2750, b=2000, t=10, fy=460, sigma_x=460, straight=True)
    slenderness = 200 / (28.4 * np.sqrt(235 / 460) * 2)
    winter = (slenderness - 0.22) / slenderness**2
    assert collapse(panel, backend).alpha_u[0] > winter


@pytest.mark.parametrize(
    "panel",
    [
        {"a": 233.11, "b": 562.18, "t": 15.18, "sigma_y": 38.62, "tau": 25, "discretisation": "cells"},
        {"a": 2453.76, "b": 866.78, "t": 20.94, "sigma_y": -14.76, "tau": 61.26, "discretisation": "cells"},
        {"a": 3000, "b": 6800, "t": 15, "n_stiffeners": 7, "profile": "HP260x11", "sigma_y": 7, "tau": 16},
    ],
)
def test_a_lowest_root_that_the_first_vector_hardly_holds_is_found(panel):
    found, expected = (
        solved_as_written(sigma_x=100, collapse=False, backend=name, **panel) for name in ("cpu", "numpy")
    )
    for name in ("alpha_cr_x", "alpha_cr_y", "alpha_cr_tau", "alpha_cr_column"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), 1e-3, err_msg=name)
