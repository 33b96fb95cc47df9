from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks.kinds import KINDS, draw, panels_of
from benchmarks.sweeps import JUMP, draw_sweeps, steps
from platesweep.kernels.analysis.collapse import find_collapse, tracing_of
from platesweep.kernels.analysis.family import LOCAL_LEADS, choice
from platesweep.kernels.analysis.folds import gains_on_slender_walls
from platesweep.kernels.analysis.imperfections import make_family
from platesweep.kernels.analysis.ranking import LONG
from platesweep.kernels.numerics.stepping import BLIND_LOAD, Stepping
from platesweep.kernels.results import Outcome, PathEnd
from platesweep.kernels.solver import forecast, solve
from platesweep.kernels.strips.discretisation import StripModel
from tests.kernels.solving import buckled, solved_as_written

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
        a=2556, b=1869, t=8.35, sigma_y=100, residual_ratio=[0.07, 0.08, 0.09], **section
    )
    assert np.abs(steps(found.alpha_u)).max() < 0.02


@pytest.mark.parametrize(
    ("profile", "gain", "outcome"),
    [
        ("tee", 1.06, Outcome.UNRESOLVED),
        ("tee", 1.02, Outcome.UNRESOLVED),
        ("tee", 1.01, Outcome.OK),
        ("flat", 1.06, Outcome.OK),
    ],
)
@pytest.mark.parametrize("in_ranking", [False, True])
def test_a_gain_beyond_a_dip_that_rests_on_a_fold_is_flagged(monkeypatch, in_ranking, profile, gain, outcome):
    """Real folds take seconds and turn on rounding, so a sound panel's paths are made to end as theirs do."""
    trace = StripModel.trace

    def folded(*given, **options):
        paths = trace(*given, **options)
        if bool(options) != in_ranking:
            return paths
        end = np.where(paths.end == PathEnd.PEAK, PathEnd.PLASTIC_STRAIN, paths.end)
        return replace(paths, end=end, first_peak=paths.peak / gain)

    monkeypatch.setattr(StripModel, "trace", folded)
    section = {"profile": profile, "hw": 150, "tw": 12} | ({"bf": 80, "tf": 12} if profile == "tee" else {})
    found = solved_as_written(a=1500, b=1400, t=12, sigma_x=100, n_stiffeners=1, **section)
    assert found.outcome[0] == (Outcome.OK if in_ranking and gain < 1.03 else outcome)


@pytest.mark.parametrize(
    ("sizes", "slender"), [({}, False), ({"tw": 5}, True), ({"tw": 5, "fy": 235}, False), ({"tf": 5}, True)]
)
def test_a_wall_is_slender_beyond_class_1(sizes, slender):
    """EN 1993-1-1 table 5.2 allows a web 26.8 thicknesses in S355 and 33 in S235, and an outstand 7.3."""
    tee = {"n_stiffeners": 1, "profile": "tee", "hw": 150, "tw": 6, "bf": 80, "tf": 6, "fy": 355}
    panel = panels_of({"a": 1500, "b": 1400, "t": 12, "sigma_x": 100} | tee | sizes)
    assert gains_on_slender_walls(panel, np.array([1.1]), np.array([1.0])).tolist() == [slender]


@pytest.mark.parametrize(("edges", "outcome"), [("straight", Outcome.UNRESOLVED), ("free", Outcome.OK)])
def test_a_tension_field_can_fold_stiffeners_though_only_another_path_dips(monkeypatch, edges, outcome):
    trace = StripModel.trace

    def folded(*given, **options):
        paths = trace(*given, **options)
        if options:
            return replace(paths, first_peak=paths.peak / 1.06)
        return replace(paths, end=np.full_like(paths.end, PathEnd.PLASTIC_STRAIN), first_peak=paths.peak)

    monkeypatch.setattr(StripModel, "trace", folded)
    tee = {"n_stiffeners": 1, "profile": "tee", "hw": 150, "tw": 12, "bf": 80, "tf": 12}
    assert solved_as_written(a=1500, b=1400, t=12, tau=100, long_edges=edges, **tee).outcome[0] == outcome


def test_a_mesh_for_folds_has_four_stations_in_a_half_wave_of_a_slender_web():
    """A clamped web buckles in half-waves of 0.66 times its height."""
    angle = {"n_stiffeners": 2, "profile": "angle", "hw": 100, "tw": 3, "bf": 44, "tf": 6.7}
    strips, modes = buckled({"a": 2200, "b": 2130, "t": 11.7, "fy": 355, "sigma_x": 100} | angle)
    usual, folding = (
        next(each.models(modes.model.panels, modes.reach, 1))[1] for each in (strips, strips.for_folds())
    )
    assert len(usual.waves) < 4 * 2200 / 66 <= len(folding.waves)
    assert folding.batch.section.topology.lines[0].counts[0] >= 3


def test_a_shape_that_the_coarse_mesh_misjudges_still_contends():
    section = {"n_stiffeners": 2, "profile": "tee", "hw": 76.7, "tw": 4, "bf": 44.4, "tf": 5.6}
    loads = {"tau": 100, "pressure": 0.0015, "long_edges": "straight"}
    found = solved_as_written(a=3504, b=2202, t=9.53, fy=235, resolution=[1, 2], **section | loads)
    assert found.alpha_u[0] == approx(found.alpha_u[1], rel=0.015)


@pytest.mark.parametrize(
    "plate",
    [
        {"a": 2187, "b": 1034, "t": 8.1, "sigma_y": 41.5, "edge_y0": "clamped", "edge_yb": "clamped"},
        {"a": 2971, "b": 627, "t": 5.02, "sigma_y": -20.4, "edge_y0": "clamped", "edge_yb": "clamped"},
        {"a": 3522, "b": 1473, "t": 11.77, "sigma_y": 16.4, "fy": 460},
        {"a": 701, "b": 1167, "t": 14.65, "sigma_x": 48.4, "sigma_y": 100, "fy": 355},
    ],
)
def test_a_slender_plate_finds_its_weakest_shape_on_any_mesh(plate):
    given = {"fy": 235, "sigma_x": 100, "long_edges": "straight", "resolution": [1, 2]}
    found = solved_as_written(**given | plate)
    assert found.alpha_u[0] / found.alpha_u[1] - 1 <= found.alpha_u_error[0]


def test_the_long_half_wave_contends_on_every_mesh_under_sigma_y():
    section = {"n_stiffeners": 6, "profile": "angle", "hw": 333, "tw": 12, "bf": 100, "tf": 17}
    loads = {"sigma_x": 151, "sigma_y": 42, "tau": 24, "pressure": 0.109, "long_edges": "straight"}
    strips, modes = buckled({"a": 3600, "b": 5600, "t": 15, "fy": 355} | section | loads)
    family, [(_, fine)] = make_family(modes), strips.models(modes.model.panels, modes.reach, 3)
    long = choice(np.ones((1, 1), bool), LONG, 1, 0, LOCAL_LEADS)
    path = fine.trace(fine.adopt(family.combined(long), modes.model), long >= 0, tracing_of(modes))
    found = next(find_collapse(strips, modes, np.inf))
    assert found.path.peak[0] < (1 + found.error[0]) * path.peak.item()


def test_a_search_beyond_a_dip_keeps_to_the_limit_for_a_case():
    section = {"n_stiffeners": 2, "profile": "angle", "hw": [100, 200], "tw": 4.8, "bf": 44, "tf": 6.7}
    panels = panels_of(
        {"a": 2200, "b": 2130, "t": 11.7, "fy": 355, "sigma_x": 100, "long_edges": "straight"} | section
    )
    limit = 1.1 * forecast(panels, collapse=True)[0].max()
    found = solve(panels, collapse=True, backend="cpu", most_seconds=limit)
    assert found.outcome[0] == Outcome.TOO_COSTLY != found.outcome[1]
    assert np.isnan(found.alpha_u[0])


def test_a_first_step_that_passes_the_peak_is_shortened():
    panel = {"a": 2900, "b": 3600, "t": 21, "fy": 355, "n_stiffeners": 3, "profile": "HP220x10"}
    loads = {"sigma_x": 150, "sigma_y": 30, "pressure": -0.074, "long_edges": "straight"}
    strips, modes = buckled(panel | loads)
    found = next(find_collapse(strips, modes, np.inf))
    assert found.path.peak[0] < BLIND_LOAD
    blind = found.model.trace(found.imperfection[:, None], np.ones((1, 1), bool), tracing_of(modes))
    assert blind.peak[0] == approx(found.path.peak, rel=0.01)


def test_a_step_does_not_come_to_rest_beyond_a_snap():
    """Where a step ends depends on the peak that is expected, and the strength must not."""
    panel = {"a": 6000, "b": 6750, "t": 15, "n_stiffeners": 8, "hw": 450, "tw": 12, "bf": 150, "tf": 20}
    loads = {"sigma_x": 154, "sigma_y": 43, "tau": 29, "pressure": -0.081, "long_edges": "straight"}
    found = next(find_collapse(*buckled(panel | loads | {"fy": 355}), np.inf))
    tracings = (replace(found.tracing, expected=share * found.path.peak) for share in (0.99, 1, 1.01, 1.02))
    peaks = [found.model.trace(found.imperfection[:, None], np.ones((1, 1), bool), t).peak for t in tracings]
    assert np.max(peaks) / np.min(peaks) < 1.006


def test_a_path_goes_on_through_a_steep_elastic_fall():
    """Two half-waves snap into one at half the strength, and the plate ends as if it had begun so."""
    plate = {"a": 3256, "b": 1180, "t": 7.96, "fy": 355, "sigma_x": 8.1, "sigma_y": 17.7, "tau": 0.8}
    one, two = solved_as_written(imperfection_shape=["mode1", "mode2"], **plate).alpha_u
    assert two == approx(one, rel=0.03)


def test_the_twins_tolerance_stays_positive_on_a_steep_fall():
    arc = Stepping(first_load=0.5, expected=np.inf, precision=0.003, fall=0.4)
    for load, shortening in ((0.5, 0.5), (0.42, 0.6)):
        arc.accept(load, shortening)
    arc.scale = 1
    assert arc.predicted < 0.9 * arc.load and arc.tolerance > 0


def test_what_a_long_step_leaves_of_its_residual_is_no_dip():
    girder = {
        "girder_bf": 150,
        "girder_tf": 10.2,
        "flanges": "modelled",
        "patch_force": 5e5,
        "patch_length": 150,
    }
    found = solved_as_written(a=700, b=700, t=[8, 10], fy=270, **girder)
    assert found.alpha_first_peak == approx(found.alpha_u, rel=0.01)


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


TEES_IN_SHEAR = {"a": 2893, "b": 3115, "t": 10.34, "sigma_x": 100, "sigma_y": 22.6, "tau": 63.7}
TEES_IN_SHEAR |= {"n_stiffeners": 3, "profile": "tee", "hw": 181, "tw": 9.5, "bf": 73, "tf": 13.3}
FLAT_IN_SHEAR = {"a": 1758, "b": 1132, "t": 5, "sigma_x": 34, "sigma_y": 17, "tau": 100}
FLAT_IN_SHEAR |= {"n_stiffeners": 1, "hw": 87.5, "tw": 7}
FREE_IN_SHEAR = {"a": 1141, "b": 1921, "t": 9.09, "fy": 355, "sigma_x": 100, "sigma_y": 52, "tau": 69.5}
FREE_IN_SHEAR |= {"n_stiffeners": 2, "hw": 141.6, "tw": 13.3, "long_edges": "free"}


@pytest.mark.parametrize(("panel", "bow"), [(TEES_IN_SHEAR, 0), (FLAT_IN_SHEAR, 2), (FREE_IN_SHEAR, 1)])
def test_a_mode_that_fails_in_a_rim_under_shear_is_not_lost_on_the_coarse_meshes(panel, bow):
    strips, modes = buckled({"fy": 235, "long_edges": "straight"} | panel)
    family, [(_, fine)] = make_family(modes), strips.models(modes.model.panels, modes.reach, 3)
    choices = choice(np.ones((1, 2), bool), family.lowest_mode, np.array([1, -1]), bow, LOCAL_LEADS)
    paths = fine.trace(fine.adopt(family.combined(choices), modes.model), choices >= 0, tracing_of(modes))
    assert next(find_collapse(strips, modes, np.inf)).path.peak[0] < 1.005 * paths.peak.min()
