"""A pressure reaches the supports, on any mesh and from either side."""

import numpy as np
import pytest
from pytest import approx

from tests.kernels.solving import solved_as_written

DEEP_TEE = {"a": 2800, "b": 1600, "t": 20, "n_stiffeners": 1, "hw": 450, "tw": 12, "bf": 180, "tf": 20}


def test_a_finer_mesh_does_not_crush_a_webs_end():
    panel = DEEP_TEE | {"sigma_x": 100, "pressure": 0.42, "imperfection_shape": "mode1"}
    usual, finer = solved_as_written(resolution=[1, 2], **panel).alpha_u
    assert finer == approx(usual, rel=0.015)


@pytest.mark.parametrize(
    ("panel", "pressures"),
    [
        (DEEP_TEE, np.linspace(0.25, 0.45, 4)),
        (
            {"a": 2600, "b": 1200, "t": 10, "n_stiffeners": 1, "hw": 150, "tw": 13},
            np.linspace(-0.12, -0.16, 5),
        ),
        ({"a": 3000, "b": 2400, "t": 12, "n_stiffeners": 2, "hw": 160, "tw": 14}, [-0.05, -0.053, -0.06]),
    ],
)
def test_strength_falls_steadily_with_pressure(panel, pressures):
    losses = -np.diff(solved_as_written(sigma_x=100, pressure=pressures, **panel).alpha_u) / np.abs(
        np.diff(pressures)
    )
    assert losses.min() > 0.6 * losses.max() > 0


def test_a_pressure_alone_is_a_load_with_a_factor():
    factors = solved_as_written(
        a=2400, b=700, t=14, long_edges="straight", pressure=[0.125, 0.25, -0.25]
    ).alpha_u
    assert factors[1] * 0.25 == approx(factors[0] * 0.125, rel=1e-3)
    assert factors[2] == approx(factors[1], rel=0.01)
