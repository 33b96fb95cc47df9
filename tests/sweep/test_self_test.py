"""`info --self-test`, and a device that fails during a run."""

import pytest
import tomli_w

from platesweep.kernels import choice as backends
from platesweep.kernels import selftest
from platesweep.kernels.choice import BackendInfo, BackendUnavailable


@pytest.fixture
def quick(monkeypatch):
    """Two small plates, timed once, on a machine with no GPU."""
    panels = selftest.check_panels().take(slice(2, 4))
    monkeypatch.setattr(selftest, "check_panels", lambda: panels)
    monkeypatch.setattr(selftest, "TIMED_SECONDS", 0)
    monkeypatch.setitem(backends._known, "cuda", BackendInfo("cuda", False, "none here"))


def row(text, backend):
    (found,) = [line.split() for line in text.split("Self-test")[1].splitlines()[2:] if backend in line]
    return found


def test_each_backend_is_compared_and_timed(cli, quick):
    done = cli("info --self-test")
    _, verdict, buckling, collapse, *rates = row(done.out, "cpu")
    assert (done.code, verdict, row(done.out, "numpy")[1]) == (0, "agrees", "reference")
    assert 0 < float(buckling) < 1e-4 and 0 < float(collapse) < 5e-3
    assert len([float(rate.replace(",", "")) for rate in rates]) == 2


def test_a_backend_that_disagrees_or_is_refused_fails_the_command(cli, quick, monkeypatch):
    solve, cpu = selftest.solve_on, backends.device_for("cpu", "strips")

    def spoilt(devices, panels, *, collapse):
        results = solve(lambda _: cpu, panels, collapse=collapse)
        results.alpha_u[:] *= 1.02 if devices("strips") is cpu else 1
        return results

    monkeypatch.setattr(selftest, "solve_on", spoilt)
    monkeypatch.setitem(backends._known, "cuda", BackendInfo("cuda", False, "it differs", refused=True))
    done = cli("info --self-test")
    assert (done.code, done.err) == (1, "error: the self-test failed for cuda and cpu\n")
    _, verdict, buckling, collapse, *_ = row(done.out, "cpu")
    assert (verdict, collapse) == ("DISAGREES", "2.0e-02") and float(buckling) < 1e-4
    assert "refused" in done.out


def test_the_self_test_takes_no_store(cli):
    assert cli("info out.zarr --self-test").code == 2


def test_a_device_that_fails_stops_the_run_with_one_line(cli, toy, folder, study):
    def fail(panels, results):
        raise BackendUnavailable("the GPU failed (launch timed out)")

    toy.tamper = fail
    (folder / "s.toml").write_text(tomli_w.dumps(study))
    done = cli("run s.toml -o out.zarr")
    assert done.code == 1
    assert done.err.splitlines()[-1].startswith(
        "error: the GPU failed (launch timed out); run again to resume"
    )
