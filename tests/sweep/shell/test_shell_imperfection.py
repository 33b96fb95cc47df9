"""The solver's imperfection, as the mesh takes it."""

import numpy as np
import pytest

from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES
from platesweep.kernels.panels import Panels
from platesweep.shell.mesh import Mesh
from platesweep.shell.own import own_imperfection

PLATE = {"a": 1000, "b": 1000, "t": 10, "fy": 355}
TEE = {"n_stiffeners": 1, "hw": 100, "tw": 6, "bf": 60, "tf": 8}
MODE1 = IMPERFECTION_SHAPES.index("mode1")


@pytest.mark.parametrize("tau", [60, -60])
@pytest.mark.parametrize(("sigma_x", "psi_x"), [(80, 0.25), (20, 4)])
def test_the_buckle_lies_along_the_tension_and_towards_the_compressed_edge(tau, sigma_x, psi_x):
    given = Panels.of(**PLATE, sigma_x=sigma_x, psi_x=psi_x, tau=tau, imperfection_shape=MODE1)
    mesh = Mesh(given.single(), 8)
    x, y, w = mesh.coordinates(own_imperfection(given)).T
    weight = w**2 / np.sum(w**2)
    centre_x, centre_y = weight @ x, weight @ y
    assert np.sign(weight @ ((x - centre_x) * (y - centre_y))) == np.sign(tau)
    assert np.sign(centre_y - 500) == np.sign(psi_x - 1)


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize("stiffener_y", [350, 650])
def test_plate_web_and_flange_stay_square_to_each_other_in_a_mode(sides, stiffener_y):
    given = Panels.of(
        **PLATE, **TEE, sigma_x=100, sides=sides, stiffener_y=stiffener_y, imperfection_shape=MODE1
    )
    shape, x, h = own_imperfection(given), np.linspace(100, 900, 9), 1e-3

    def at(y, z):
        return np.array(shape(x, np.full(9, stiffener_y + y), np.full(9, float(z)), 0 if z else None))[1:]

    def turn_of_horizontal(z):
        return (at(h, z) - at(-h, z))[1] / (2 * h)

    def turn_of_web(z, inwards):
        return -(at(0, z + inwards) - at(0, z))[0] / inwards

    plate_turn = turn_of_horizontal(0)
    assert np.abs(plate_turn).max() > 1e-3
    for face in (1, -1)[:sides]:
        root, tip, flange = face * 5, face * 105, face * 109
        np.testing.assert_allclose(turn_of_web(root, face * h), plate_turn, atol=1e-5)
        np.testing.assert_allclose(turn_of_web(tip, -face * h), turn_of_horizontal(flange), atol=1e-5)
        np.testing.assert_allclose(at(0, root)[0], -root * plate_turn, atol=1e-4)
        np.testing.assert_allclose(
            at(0, flange)[0], at(0, tip)[0] - face * 4 * turn_of_horizontal(flange), atol=1e-4
        )
        np.testing.assert_allclose(at(0, flange)[1], at(0, 0)[1], atol=1e-4)
