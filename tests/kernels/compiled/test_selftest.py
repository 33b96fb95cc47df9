from dataclasses import replace

import numpy as np
import pytest

from platesweep.kernels import selftest
from platesweep.kernels.results import Outcome
from platesweep.kernels.selftest import check_panels, compare
from platesweep.kernels.solver import solve


@pytest.fixture(scope="module")
def results():
    return solve(check_panels(), collapse=True, backend="cpu")


def test_rounding_cannot_make_a_sound_device_fail():
    panels, copies = check_panels(), 20
    many = panels.take(np.repeat(np.arange(len(panels)), copies))
    noise = 1 + 1e-6 * np.random.default_rng(0).standard_normal(len(many))
    strengths = solve(replace(many, fy=many.fy * noise), collapse=True, backend="cpu").alpha_u
    spread = np.ptp(np.log(strengths).reshape(-1, copies), axis=1)
    assert (spread < selftest.COLLAPSE_TOLERANCE / 2).all(), spread


@pytest.mark.parametrize("name", ["alpha_cr_modes", "alpha_cr_local", "alpha_cr_global", "alpha_u"])
@pytest.mark.parametrize("factor", [1.01, 0, np.nan, np.inf])
def test_any_wrong_number_is_a_disagreement(results, name, factor):
    wrong = getattr(results, name).copy()
    wrong[1] *= factor
    assert compare(results, results).holds
    assert not compare(replace(results, **{name: wrong}), results).holds
    assert not compare(results, replace(results, **{name: wrong})).holds


def test_failing_alike_is_no_agreement(results):
    failed = replace(results, outcome=np.full(len(results), Outcome.NOT_CONVERGED))
    assert not compare(failed, failed).holds
