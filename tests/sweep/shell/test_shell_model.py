"""The mesh, loads and ties, checked by statics and geometry with no solver."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from platesweep.kernels.panel.single import Edge, Panel, Patch, Profile, Stiffener
from platesweep.kernels.panels import Panels
from platesweep.shell.buckling import buckling_restraints, stiffener_misfits
from platesweep.shell.collapse import collapse_restraints
from platesweep.shell.grid import RIM
from platesweep.shell.loads import bare_plate_displacements, edge_forces, unit_work
from platesweep.shell.membrane import area_shares
from platesweep.shell.mesh import Mesh
from platesweep.shell.restraints import ABOUT_X, ABOUT_Y, X, Y, Z
from platesweep.shell.supports import supported

TEES = {"n_stiffeners": 2, "hw": 120, "tw": 8, "bf": 60, "tf": 10}
MIXED = {"sigma_x": 100, "psi_x": -0.5, "sigma_y": 30, "tau": 40}
PLATE = Panel(1500, 1200, 10, 355)
FLAT, ANGLE = Profile("flat", 80, 8), Profile("angle", 80, 6, 50, 8)
TROUGH = Profile("closed", 120, 5, 100, 6, 200)  # its webs are 130 long
HINGED, CLAMPED, FREE = Edge(), Edge("clamped"), Edge("free")


def simple(density=4, rim=False, **given):
    return Mesh(Panels.of(**{"a": 1500, "b": 1200, "t": 10, "fy": 355} | given).single(), density, rim)


def drawn(*stiffeners, density=4, **given):
    return Mesh(replace(PLATE, stiffeners=stiffeners, **given), density)


def line(x0, y0, x1, y1, profile=FLAT, **more):
    return Stiffener((x0, y0), (x1, y1), profile, 355, **more)


CROWD = (
    line(0, 300, 1500, 300, TROUGH),
    line(0, 900, 1500, 900, ANGLE, sides=2),
    line(600, 0, 600, 1200, ANGLE),
    line(0, 0, 1500, 1200),
    line(200, 1200, 1100, 150, spring=2),
    line(900, 700, 1500, 700),
)


def normal_of(mesh, element):
    """As long as the element is large."""
    corners = mesh.xyz[[side[0] for side in element.sides]]
    return np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0) / 2


def volume(mesh, *parts):
    return sum(np.linalg.norm(normal_of(mesh, e)) * e.thickness for e in mesh.elements if e.part in parts)


def assert_balanced(mesh, forces):
    (x, y, _), (along, across) = mesh.xyz[1:].T, forces[1:].T
    np.testing.assert_allclose([along.sum(), across.sum(), (x @ across - y @ along) / 1000], 0, atol=1e-6)


@pytest.mark.parametrize("sides", [1, 2])
def test_no_steel_is_counted_twice(sides):
    mesh = simple(**TEES, sides=sides)
    area = 1200 * 10 + 2 * sides * (120 * 8 + 60 * 10)
    assert volume(mesh, "PLATE", "WEB", "FLANGE") == pytest.approx(1500 * area)
    assert mesh.xyz[1:, 2].max() == 5 + 120 + 5
    assert mesh.xyz[1:, 2].min() == (0 if sides == 1 else -130)


def test_every_stiffener_of_a_crowded_panel_has_its_volume():
    areas = 2 * 130 * 5 + 100 * 6, 2 * (80 * 6 + 50 * 8), 80 * 6 + 50 * 8, 640, 640, 640
    expected = sum(area * stiffener.length for area, stiffener in zip(areas, CROWD, strict=True))
    assert volume(drawn(*CROWD), "WEB", "FLANGE") == pytest.approx(expected)


def test_a_single_stiffener_stands_where_it_is_put():
    _, y, z = simple(n_stiffeners=1, stiffener_y=250, hw=80, tw=8).coordinates().T
    assert set(y[z > 0]) == {250}


@pytest.mark.parametrize(
    ("stiffener", "axis", "reach"),
    [(line(0, 500, 1500, 500, ANGLE), 1, (497, 547)), (line(500, 0, 500, 1200, ANGLE), 0, (453, 503))],
)
def test_an_angle_points_to_the_left(stiffener, axis, reach):
    xyz = drawn(stiffener).coordinates()
    flange = xyz[xyz[:, 2] == 5 + 80 + 4, axis]
    assert (flange.min(), flange.max()) == reach


def test_a_slanting_trough_ends_on_the_edges():
    mesh = drawn(line(0, 300, 1500, 800, TROUGH))
    assert [[mesh.xyz[web.stations[end][0], 0] for end in (0, -1)] for web in mesh.webs] == [[0, 1500]] * 2


def slanting_lines(seed):
    random = np.random.default_rng(seed)
    ends = random.uniform(-0.2, 1.2, (3, 2, 2)).clip(0, 1) * [1500, 1200]
    return [line(*np.ravel(sorted(pair.tolist())).tolist()) for pair in ends]


@pytest.mark.parametrize("stiffeners", [CROWD, *map(slanting_lines, range(8))])
def test_the_elements_tile_the_plate_and_every_web_stands_on_their_sides(stiffeners):
    mesh = drawn(*stiffeners, density=6, edges=(CLAMPED,) * 4)
    assert {node for element in mesh.elements for node in element.nodes} == set(range(1, len(mesh.xyz)))
    assert volume(mesh, "PLATE") == pytest.approx(1500 * 1200 * 10)
    level = [element for element in mesh.elements if element.part in ("PLATE", "FLANGE", "FLAP")]
    assert min(normal_of(mesh, element)[2] for element in level) > 0
    sides = np.array([side for element in mesh.elements for side in element.sides])
    np.testing.assert_allclose(mesh.xyz[sides[:, 1]], mesh.xyz[sides[:, ::2]].mean(axis=1))
    shared = Counter(side[1] for element in mesh.plate for side in element.sides)
    outline = {side[1] for edge in range(4) for side in mesh.edge(edge)}
    assert {middle for middle, count in shared.items() if count != 2} == outline
    assert all(element.sides[0][1] in shared for element in mesh.elements if element.part == "ROOT_LINK")


def test_a_stiffener_outside_the_plate_is_refused():
    with pytest.raises(ValueError, match="outside the plate"):
        drawn(line(0, 50, 1500, 50, TROUGH))


@pytest.mark.parametrize("sniped", [False, True])
def test_loads_are_in_equilibrium_and_add_up_to_the_stresses(sniped):
    mesh = simple(**TEES, **MIXED, sniped=sniped)
    forces = edge_forces(mesh)
    assert_balanced(mesh, forces)
    # The forces' first moments are the stresses' integrals over the volume.
    area = 1200 * 10 + (0 if sniped else 2 * (120 * 8 + 60 * 10))
    expected = 1500 * np.array([[-25 * area, 40 * 12_000], [40 * 12_000, -30 * 12_000]])
    np.testing.assert_allclose(forces[1:].T @ mesh.xyz[1:, :2], expected)


def test_only_stiffeners_that_run_the_whole_length_are_loaded():
    mesh = drawn(*CROWD, sigma_x=100)
    area = 12_000 + 2 * 130 * 5 + 100 * 6 + 2 * (80 * 6 + 50 * 8)
    assert edge_forces(mesh)[mesh.xyz[:, 0] == 0, 0].sum() == pytest.approx(100 * area)
    assert unit_work(mesh) == pytest.approx(100**2 * area * 1500 / 210_000)


@pytest.mark.parametrize(("edges", "pushes"), [("y0", (1, 0)), ("yb", (0, -1)), ("both", (1, -1))])
def test_a_patch_pushes_inwards_and_the_ends_share_it_by_statics(edges, pushes):
    mesh = drawn(patch=Patch(6e4, 200, 500, edges))
    forces, (x, y, _) = edge_forces(mesh), mesh.xyz.T
    assert_balanced(mesh, forces)
    under = [forces[(y == edge) & (abs(x - 500) <= 100), 1].sum() for edge in (0, 1200)]
    assert under == pytest.approx(6e4 * np.array(pushes))
    reaction = forces[x == 0, 1]
    assert reaction.sum() == pytest.approx(-4e4 * sum(pushes))
    assert reaction @ (y[x == 0] - 600) ** 2 == pytest.approx(reaction.sum() * 1200**2 / 20)  # a parabola's


def test_a_pressure_acts_at_the_centre_of_the_plate():
    mesh = drawn(*CROWD)
    shares = area_shares(mesh)[1:]
    assert shares.sum() == pytest.approx(1500 * 1200)
    assert shares @ mesh.xyz[1 : len(shares) + 1] / shares.sum() == pytest.approx([750, 600, 0])


@pytest.mark.parametrize(
    ("stiffener", "strain"),
    [
        (line(0, 500, 1500, 500), -0.3 * 30),
        (line(0, 500, 1500, 500, sniped=True), 100 - 0.3 * 30),
        (line(500, 0, 500, 1200), 30 - 0.3 * 100),
        (line(100, 100, 900, 900), 0.7 * 65 - 1.3 * 40),
    ],
)
def test_a_stiffener_slips_by_the_plates_strain_along_it(stiffener, strain):
    """Hooke's law, turned to the stiffener's direction; `strain` is times E."""
    mesh = drawn(stiffener, sigma_x=100, sigma_y=30, tau=40)
    slip = stiffener_misfits(mesh).get((0, mesh.webs[0].stations[-1][0]), 0)
    assert slip == pytest.approx(strain / 210_000 * stiffener.length)


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize("short", [False, True])
def test_straight_edges_admit_the_nominal_stresses_with_both_gradients(long, short):
    mesh = drawn(**MIXED, psi_y=0.2, straight_long=long, straight_short=short)
    restraints, moved = collapse_restraints(mesh), bare_plate_displacements(mesh)
    x, y = mesh.xyz[:, :2].T
    rigid = {X: np.stack([x**0, 0 * x, -y], axis=1), Y: np.stack([0 * x, x**0, x], axis=1)}
    controls, rows, sums = list(restraints.controls), [], []
    for dof in [*restraints.ties, *(dof for dof in restraints.fixed if dof[1] != Z)]:
        rows.append(np.zeros(3 + len(controls)))
        sums.append(0.0)
        for (node, direction), weight in ({dof: -1} | restraints.ties.get(dof, {})).items():
            if node in controls:
                rows[-1][3 + controls.index(node)] = weight
            else:
                rows[-1][:3] += weight * rigid[direction][node]
                sums[-1] += weight * moved[node, direction - 1]
    unknowns, _, rank, _ = np.linalg.lstsq(rows, sums)
    assert rank == len(unknowns)  # so no rigid motion is left
    np.testing.assert_allclose(rows @ unknowns, sums, atol=1e-9)


@pytest.mark.parametrize("straight", [False, True])
@pytest.mark.parametrize("ends", [(HINGED, HINGED), (CLAMPED, FREE), (Edge(spring=1e5), CLAMPED)])
def test_ties_refer_only_to_what_is_free(straight, ends):
    mesh = drawn(*CROWD, **MIXED, psi_y=0.5, straight_long=straight, edges=(*ends, HINGED, HINGED))
    buckling, _ = buckling_restraints(mesh, stiffener_misfits(mesh))
    for restraints in (buckling, collapse_restraints(mesh)):
        referred = {dof for motion in restraints.ties.values() for dof in motion}
        assert referred
        assert not referred & (restraints.fixed | set(restraints.ties))
        assert not restraints.fixed & set(restraints.ties)


def test_a_slanting_end_can_turn_about_its_hinge():
    mesh = drawn(line(0, 300, 1500, 800, ANGLE), line(200, 400, 800, 1000))
    restraints = collapse_restraints(mesh)
    on_stiffeners = {dof for dof in {*restraints.fixed, *restraints.ties} if mesh.xyz[dof[0], 2] > 0}
    assert {(mesh.xyz[node, 0], direction) for node, direction in on_stiffeners} == {
        (0, Y),
        (0, Z),
        (1500, Y),
        (1500, Z),
    }


def test_a_support_acts_along_its_part_of_the_edge():
    mesh = drawn(edges=(HINGED, Edge("clamped", stop=500), Edge("free", start=410, stop=930), HINGED))
    restraints, (x, y, _) = supported(mesh, slopes=False), mesh.xyz.T
    for node in np.flatnonzero((y == 0) & (x <= 1500)).tolist():
        assert ((node, Z) in restraints.fixed) == (not 410 < x[node] < 930)
    assert (y[x > 1500].min(), y[x > 1500].max()) == (0, 500)
    assert not {direction for _, direction in restraints.fixed} & {ABOUT_X, ABOUT_Y}


@pytest.mark.parametrize("profile", [None, TROUGH])
def test_a_line_spring_has_its_stiffness_where_it_is_drawn(profile):
    mesh = drawn(line(200, 300, 1000, 900, profile, spring=2))
    nodes, stiffness = zip(*supported(mesh, slopes=False).springs.items(), strict=True)
    assert sum(stiffness) == pytest.approx(2 * 1000)
    assert np.average(mesh.xyz[[n for n, _ in nodes]], 0, stiffness) == pytest.approx([600, 600, 0])


def test_a_rim_narrows_the_outer_elements_and_leaves_the_loads_in_balance():
    even, mesh = simple(**TEES, tau=40), simple(rim=True, **TEES, tau=40)
    for edge in (0, 2):
        sizes, plain = (
            [np.ptp(each.xyz[list(side)], axis=0).max() for side in each.edge(edge)] for each in (mesh, even)
        )
        np.testing.assert_allclose([sizes[0], sizes[-1]], RIM * plain[0])
        np.testing.assert_allclose(sizes[2:-2], plain[0])
    np.testing.assert_allclose(edge_forces(mesh)[1:].T @ mesh.xyz[1:, :2], 7.2e8 * (1 - np.eye(2)), atol=1e-3)
