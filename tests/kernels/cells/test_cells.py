"""The cell model against theory, publications and the strip model, which is discretised otherwise."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks import beju
from benchmarks.classical import edge_cases
from platesweep.kernels.cells.discretisation import Cells
from platesweep.kernels.choice import device_for
from platesweep.kernels.discretisation import ALL_STRESSES, Pressure, Restraint, Search
from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener
from platesweep.kernels.panels import Panels
from platesweep.kernels.results import Governs, Outcome, PathEnd
from platesweep.kernels.solver import fields, first_yield, solve
from tests.kernels.compiled.agreement import assert_cells_agree_with_numpy
from tests.kernels.solving import solved

HINGED, CLAMPED, FREE = Edge(), Edge("clamped"), Edge("free")
PLATE = Panel(1000, 800, 12, 355, sigma_x=100, imperfection_shape="mode1")
FLAT, ANGLE = Profile("flat", 50, 8), Profile("angle", 60, 6, 40, 8)


def critical(*drawings):
    return solved(*drawings, by="cells", collapse=False).alpha_cr_modes[:, 0]


def collapsed(*drawings, **options):
    return solved(*drawings, by="cells", **options)


def assert_same(one, other, tolerance=1e-3):
    found = collapsed(one, other)
    assert found.alpha_cr_modes[0, 0] == approx(found.alpha_cr_modes[1, 0], tolerance)
    assert found.alpha_u[0] == approx(found.alpha_u[1], tolerance + 5e-3)


def stiffened(*stiffeners, **changes):
    return replace(PLATE, stiffeners=stiffeners, **changes)


def rigidity(drawing):
    return drawing.E * drawing.t**3 / (12 * (1 - drawing.nu**2))


@pytest.mark.parametrize("case", edge_cases(), ids=lambda case: case.name)
def test_classical_coefficients(case):
    assert critical(case.drawing) == approx(case.coefficient, 5e-3)


def test_the_compiled_kernels_agree_with_numpy():
    assert_cells_agree_with_numpy("cpu")


def test_a_spring_goes_from_hinged_to_clamped():
    sprung = [replace(PLATE, edges=(Edge(spring=k),) * 4) for k in (1e-2, 1e5, 1e11)]
    weak, middle, stiff = critical(*sprung)
    assert [weak, stiff] == approx(critical(PLATE, replace(PLATE, edges=(CLAMPED,) * 4)), 1e-3)
    assert 1.05 * weak < middle < stiff / 1.05


def test_a_partly_clamped_edge_lies_between_and_mirrors():
    halves = Edge("clamped", stop=500), Edge("clamped", start=500)
    hinged, first, second, whole = critical(
        *(replace(PLATE, edges=(HINGED,) * 3 + (e,)) for e in (HINGED, *halves, CLAMPED))
    )
    assert first == approx(second, 1e-4)
    assert 1.05 * hinged < first < whole / 1.05


@pytest.mark.parametrize("edge", [CLAMPED, FREE], ids=["clamped", "free"])
def test_an_edge_or_its_opposite_gives_mirror_images(edge):
    pair = (replace(PLATE, edges=(HINGED, HINGED, *long)) for long in ((edge, HINGED), (HINGED, edge)))
    x, y = np.linspace(0, 1000, 9), np.linspace(0, 800, 7)
    near, far = (fields(replace(each, discretisation="cells"), collapse=True) for each in pair)
    assert np.abs(near.modes[0].on_plate(x, y)) == approx(
        np.abs(far.modes[0].on_plate(x, y)[::-1]), abs=2e-3 * 12
    )
    assert near.peak.factors.max() == approx(far.peak.factors.max(), 5e-3)


def test_turning_a_panel_by_a_right_angle_changes_nothing():
    lengthwise = stiffened(Stiffener((0, 300), (1000, 300), ANGLE, 460, sniped=True), straight_short=False)
    across = Stiffener((500, 0), (500, 1000), ANGLE, 460)
    assert_same(lengthwise, replace(lengthwise, a=800, b=1000, sigma_x=0, sigma_y=100, stiffeners=(across,)))


def test_a_barely_inclined_stiffener_is_a_longitudinal_one():
    assert_same(
        *(stiffened(Stiffener((0, 300), (1000, y), FLAT, 355, sniped=True)) for y in (300, 301)), 0.01
    )


def test_a_patch_along_both_whole_edges_is_sigma_y():
    unloaded = replace(PLATE, sigma_x=0)
    assert_same(
        replace(unloaded, sigma_y=50), replace(unloaded, patch=Patch(50 * 12 * 1000, 1000, 500, "both"))
    )


def test_a_column_on_a_spring_gains_until_it_takes_two_half_waves():
    """Timoshenko and Gere, 2.6: a spring of 16 P / L at mid-length holds it, P being Euler's load."""
    column = Panel(2000, 100, 20, 355, nu=0, sigma_x=1, edges=(HINGED, HINGED, FREE, FREE))
    euler = np.pi**2 * rigidity(column) / column.a**2
    springs = (
        Stiffener((1000, 0), (1000, 100), None, 355, spring=k * euler / 2000) for k in (1e-6, 12, 16, 40)
    )
    found = critical(*(replace(column, stiffeners=(spring,)) for spring in springs)) * column.t / euler
    assert found[[0, 2, 3]] == approx([1, 4, 4], 2e-3)
    assert 3 < found[1] < 3.5


def test_pressure_bends_a_square_plate_as_navier_found():
    square, cells = replace(PLATE, b=1000), Cells(device_for("cpu", "cells"))
    panels = Panels.stack([square])
    ((_, model),) = cells.models(panels, cells.usual_reach(panels))
    x, y = model.axes()
    pressure = [Pressure(np.ones_like(y.points), np.full_like(x.points, 1 / square.fy))]
    shape = model.buckle(
        [Search(Restraint.AS_GIVEN, ALL_STRESSES, 0)], np.ones((1, 1), bool), pressure
    ).shapes[0, 0]
    centre = model.displacement(shape, np.array([500.0]), np.array([500.0]), np.zeros(1), None)[2]
    assert centre == approx(0.004062 * 1000**4 / rigidity(square), 1e-3)


def test_pressure_weakens_a_plain_plate_alike_from_either_side_and_can_break_it():
    found = collapsed(*(replace(PLATE, pressure=p) for p in (0, 0.2, -0.2, 30)))
    assert found.alpha_u[1] == approx(found.alpha_u[2], 5e-3)
    assert found.alpha_u[1] < 0.97 * found.alpha_u[0]
    assert found.outcome.tolist() == [Outcome.OK] * 3 + [Outcome.FAILS_UNLOADED]
    assert np.isnan(found.alpha_u[3])


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
@pytest.mark.parametrize(
    "load", [{"sigma_x": -1}, {"sigma_x": -1, "sigma_y": -1}], ids=["uniaxial", "biaxial"]
)
def test_hardening_in_tension_follows_the_bilinear_law(backend, load):
    drawing = replace(PLATE, t=4, hardening=2100, **load)
    found = solved(drawing, by="cells", backend=backend)
    assert found.alpha_u[0] == approx(355 + 0.05 * 2100 / (1 - 2100 / drawing.E), 2e-3)
    assert (found.path_end[0], found.alpha_cr_modes[0, 0]) == (PathEnd.PLASTIC_STRAIN, np.inf)


def test_residual_stress_weakens_a_slender_plate_but_not_a_squashed_one():
    plain, welded, squashed = collapsed(
        PLATE, *(replace(PLATE, t=t, residual_ratio=0.2) for t in (12, 80))
    ).alpha_u
    assert welded < 0.96 * plain
    assert squashed == approx(3.55, 0.01)


def test_a_panel_that_is_free_to_move_or_too_large_is_flagged():
    drawings = (replace(PLATE, edges=(edge, FREE, FREE, FREE)) for edge in (HINGED, CLAMPED))
    found = collapsed(*drawings, replace(PLATE, a=1e7))
    assert found.outcome.tolist() == [Outcome.MECHANISM, Outcome.OK, Outcome.TOO_COSTLY]
    assert np.isnan(found.alpha_cr_modes[[0, 2]]).all()


def test_a_result_does_not_depend_on_its_neighbours():
    other = stiffened(Stiffener((0, 300), (1000, 500), ANGLE, 355))
    assert collapsed(other, PLATE, other).alpha_u[1] == collapsed(PLATE).alpha_u[0]


def test_the_imperfection_has_its_amplitude_and_keeps_a_web_on_the_plate():
    shape = fields(
        stiffened(Stiffener((0, 400), (1000, 400), FLAT, 355), imperfection=3, discretisation="cells"),
        collapse=True,
    ).peak.imperfection
    x, y = np.linspace(0, 1000, 41), np.linspace(0, 800, 41)
    assert np.abs(shape.displacement(x[:, None], y, 0.0)[2]).max() == approx(3, 0.03)
    assert shape.displacement(x, 400.0, 6.0, 0)[2] == approx(shape.displacement(x, 400.0, 0.0)[2], abs=1e-6)


def test_bejus_plate_first_yields_at_his_stress():
    found = first_yield(Panels.stack([beju.PLATE]), backend="cpu")
    assert found.alpha_y[0] == approx(beju.PLATE_FIRST_YIELD, 0.04)
    assert found.alpha_y_estimate[0] < found.alpha_y[0]


def test_load_control_gives_the_closed_form_of_a_square_plate():
    """The corner governs: one term's membrane stresses (Marguerre), and the twisting moment."""
    d = Panel(1000, 1000, 24, 355, sigma_x=1, straight_long=True, imperfection=5)
    found = first_yield(Panels.stack([d]), backend="cpu").alpha_y_estimate[0]
    sigma_cr = 4 * np.pi**2 * rigidity(d) / (d.t * d.b**2)
    initial = 5 * (1 - (d.fy / sigma_cr) ** 2 / 12)
    added = initial * found / (sigma_cr - found)
    shed = d.E * np.pi**2 / (8 * d.b**2) * added * (added + 2 * initial)
    twisting = np.sqrt(3) * d.E / (2 + 2 * d.nu) * d.t * added * (np.pi / d.b) ** 2
    membrane = (found + shed) ** 2 - found * shed
    assert membrane / d.fy**2 + twisting / (1.5 * d.fy) == approx(1, 0.03)


def test_bejus_inclined_stiffeners_collapse_near_his_shell_model():
    assert collapsed(beju.INCLINED).alpha_u[0] == approx(beju.INCLINED_COLLAPSE, 0.1)


def test_bejus_flats_turn_the_mode_from_global_to_local():
    flats = Panels.of(
        a=1400, b=5000, t=16, fy=345, sigma_x=1, n_stiffeners=4, hw=[100, 105], tw=10, sniped=True
    )
    x, y = np.array([700.0]), np.linspace(0, 5000, 51)
    modes = [
        fields(replace(flats.single(n), discretisation="cells"), collapse=False).modes[0] for n in (0, 1)
    ]
    lifts = [np.abs(mode.on_plate(x, y)[::10]).max() / 16 for mode in modes]
    assert lifts[0] > 0.5 > lifts[1]


FAILURES = {
    Governs.PLATE: {"hw": 120, "tw": 14},
    Governs.GLOBAL: {"hw": 25, "tw": 8},
    Governs.TRIPPING: {"t": 25, "hw": 200, "tw": 5},
    Governs.WEB: {"t": 25, "hw": 350, "tw": 4, "bf": 150, "tf": 15},
    Governs.YIELD: {"t": 60, "hw": 100, "tw": 30},
}


@pytest.mark.parametrize("model", ["strips", "cells"])
@pytest.mark.parametrize("kind", FAILURES, ids=lambda kind: kind.name)
def test_the_weak_part_governs_and_the_curve_has_the_peak(model, kind):
    sizes = {"a": 900, "b": 1200, "t": 10, "n_stiffeners": 1} | FAILURES[kind]
    panel = Panels.of(fy=355, sigma_x=100, imperfection_shape=1, **sizes)
    found = (
        solve(panel, collapse=True, backend="cpu", curves=True)
        if model == "strips"
        else collapsed(panel.single(), curves=True)
    )
    factors, shortenings = found.curve_alpha[0], found.curve_shortening[0]
    assert found.governs[0] == kind
    assert (factors[0], factors.max()) == approx((0, found.alpha_u[0]))
    assert 0.6 < factors[1] / shortenings[1] < 1.001


def test_an_outstand_collapses_near_the_eurocodes_curve():
    """EN 1993-1-5 (4.3), which is fitted to tests."""
    outstand = replace(PLATE, a=1500, b=250, t=10, edges=(HINGED, HINGED, HINGED, FREE))
    slenderness = 25 / (28.4 * np.sqrt(235 / 355 * 0.43))
    assert collapsed(outstand).alpha_u[0] == approx(3.55 * (slenderness - 0.188) / slenderness**2, 0.1)


def test_a_remote_global_mode_and_a_cluster_of_local_ones_match_the_strips():
    deep = {"a": 2000, "b": 1000, "t": 20, "n_stiffeners": 1, "hw": 400, "tw": 6, "bf": 150, "tf": 12}
    many = {"a": 2400, "b": 7200, "t": 10, "n_stiffeners": 11, "hw": 160, "tw": 8}
    for sizes, name, tolerance in ((deep, "alpha_cr_global", 0.02), (many, "alpha_cr_modes", 1e-3)):
        panel = Panels.of(fy=355, sigma_x=100, **sizes)
        found = solved(panel.single(), by="cells", collapse=False)
        assert getattr(found, name) == approx(
            getattr(solve(panel, collapse=False, backend="cpu"), name), tolerance
        )


def test_a_cantilevered_tee_keeps_its_factor_on_a_finer_mesh():
    tee = Stiffener((0, 700), (700, 700), Profile("tee", 350, 18, 175, 24), 355)
    drawing = stiffened(tee, a=700, b=1400, t=26, edges=(CLAMPED, FREE, HINGED, HINGED))
    coarse, fine = critical(drawing, replace(drawing, resolution=2))
    assert coarse == approx(fine, 5e-3)


def test_a_sniped_flat_between_clamped_ends_keeps_its_factor_on_a_finer_mesh():
    flat = Stiffener((0, 400), (1000, 400), Profile("flat", 60, 8), 355, sniped=True)
    drawing = stiffened(flat, edges=(CLAMPED, CLAMPED, HINGED, HINGED))
    coarse, fine = critical(drawing, replace(drawing, resolution=2))
    assert coarse == approx(fine, 0.01)


def test_no_end_of_a_patch_carries_more_than_plane_stress_allows():
    drawing = replace(PLATE, t=60, sigma_x=0, sigma_y=100, psi_y=-1, patch=Patch(3e6, 500, 400, "both"))
    traction = 3e6 / (60 * 500) + 70  # at x = 150
    assert 355 < collapsed(drawing).alpha_u[0] * traction < 1.001 * 2 / np.sqrt(3) * 355


def test_a_slight_stiffener_does_not_shrink_the_imperfection():
    column = Panel(
        2000, 100, 40, 355, sigma_x=100, edges=(HINGED, HINGED, FREE, FREE), imperfection_shape="mode1"
    )
    slight = Profile("flat", 10, 3)
    assert_same(column, replace(column, stiffeners=(Stiffener((200, 0), (200, 100), slight, 355),)), 0.005)
    thick = replace(PLATE, t=20)
    assert_same(thick, replace(thick, stiffeners=(Stiffener((450, 400), (550, 400), slight, 355),)), 0.005)


def test_a_patch_buckles_a_plate_that_is_pulled_across():
    pulled = (
        replace(PLATE, t=4, sigma_x=0, sigma_y=-s, patch=Patch(4e4, 100, 500, "both")) for s in (19, 21)
    )
    lower, higher = critical(*pulled)
    assert lower < higher < 1.5 * lower


def test_a_sliver_of_an_edge_is_out_of_scope():
    sliver = replace(PLATE, edges=(HINGED,) * 3 + (Edge("clamped", start=500, stop=501),))
    assert collapsed(sliver).outcome[0] == Outcome.OUT_OF_SCOPE
