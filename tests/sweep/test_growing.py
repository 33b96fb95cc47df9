"""--reuse and --dry-run."""

import re
from dataclasses import replace

import pytest
import tomli_w
import xarray as xr

import platesweep
from platesweep import InputError
from platesweep.kernels.results import Outcome
from platesweep.schema.outputs import OUTPUTS

pytestmark = pytest.mark.usefixtures("toy", "folder")

FIXED = {"fy": 355, "sigma_x": 100}
OLD = {"a": [1000, 2000], "b": 500, "t": {"start": 10, "stop": 10.4, "step": 0.1}, **FIXED}


def solved_with_reuse(toy, study, old="old.zarr", **options):
    expected = platesweep.run(study, **options)
    toy.solved = []
    xr.testing.assert_allclose(platesweep.run(study, reuse=old, **options), expected, rtol=1e-14, atol=0)
    return len(toy.solved)


def test_only_new_cases_are_solved(toy):
    toy.chunk = 3
    platesweep.run({"parameters": OLD}, "old.zarr")
    changes = [
        ({"a": [3000, 2000, 500, 1000]}, 10),
        ({"b": [400, 500]}, 10),  # a fixed value becomes a list
        ({"a": 2000}, 0),  # and a list a fixed value
        ({"t": {"start": 9.8, "stop": 10.3, "num": 6}}, 4),  # the same values, but for their last bits
        ({"long_edges": ["straight", "free"]}, 10),  # a default becomes a list
        ({"a": 2000, "t": 10.2}, 0),
        ({"sigma_x": 101}, 10),
        ({"t": [10.2000001]}, 2),
    ]
    assert [solved_with_reuse(toy, {"parameters": OLD | change}) for change, _ in changes] == [
        count for _, count in changes
    ]
    assert solved_with_reuse(toy, {"parameters": dict(reversed(OLD.items()))}, analyses="buckling") == 0


def test_cases_are_told_by_their_values_and_not_by_their_labels(toy):
    parameters = {"a": [1000, 2000], "b": 500, "ratio": [50, 100], "steel": "S355", "sigma_x": 100}
    study = {"parameters": parameters, "derived": {"t": "a / ratio"}}
    platesweep.run(study | {"where": "t < 40"}, "old.zarr")
    assert solved_with_reuse(toy, study) == 1  # the one that was skipped
    assert solved_with_reuse(toy, study | {"derived": {"t": "1000 / ratio"}}) == 2


def test_rows_added_to_a_table_are_the_only_ones_solved(toy, folder):
    header, rows = "id,a,b,t,steel,tau", ["p,900,800,10,S355,5", "q,900,800,10,S235,5", "r,900,800,10,S235,5"]
    (folder / "t.csv").write_text("\n".join([header, *rows]))
    platesweep.run("t.csv", "old.zarr")
    (folder / "t.csv").write_text("\n".join([header, "new,900,700,10,S355,5", *reversed(rows)]))
    assert solved_with_reuse(toy, "t.csv") == 1


def test_pending_and_damaged_chunks_are_not_reused(toy, folder):
    toy.chunk = 3
    platesweep.run({"parameters": OLD}, "old.zarr")
    (folder / "old.zarr/status/c.0.0").unlink()
    (folder / "old.zarr/alpha_u/c.1.1").unlink()
    assert solved_with_reuse(toy, {"parameters": OLD}) == 5


def test_a_store_that_cannot_serve_is_refused(snapshot):
    study = {"parameters": OLD, "analyses": "buckling"}
    platesweep.run(study, "old.zarr")
    before = snapshot()
    with pytest.raises(InputError, match="old.zarr: has no collapse results"):
        platesweep.run(study, "new.zarr", analyses="collapse", reuse="old.zarr")
    with pytest.raises(InputError, match="cannot be both reused and written"):
        platesweep.run(study, "./old.zarr/", reuse="old.zarr", overwrite=True)
    assert snapshot() == before


def test_a_patch_releases_results_are_copied_and_named_but_its_failures_are_solved_again(
    toy, monkeypatch, caplog
):
    def fail(panels, results):
        results.outcome[panels.t == 10] = Outcome.NOT_CONVERGED

    study, version, toy.tamper = {"parameters": OLD}, platesweep.__version__, fail
    platesweep.run(study, "old.zarr")
    assert solved_with_reuse(toy, study) == 0
    monkeypatch.setattr(platesweep, "__version__", f"{version}1", raising=False)
    assert solved_with_reuse(toy, study) == 2
    assert f"old.zarr has results of platesweep {version}" in caplog.text
    platesweep.run(study, "new.zarr", reuse="old.zarr")
    assert platesweep.run(study, reuse="new.zarr").attrs["reused_versions"] == version


def test_a_store_with_fewer_variables_and_other_flag_numbers_is_reused_by_name(
    toy, folder, monkeypatch, caplog
):
    def fail(panels, results):
        results.outcome[panels.t == 10] = Outcome.NOT_CONVERGED

    study, toy.tamper, toy.chunk = {"parameters": OLD}, fail, 5
    with monkeypatch.context() as earlier:
        first, *others = OUTPUTS["reason"].flags
        flags = {why: code for code, why in enumerate([first, *reversed(others)])}
        earlier.setitem(OUTPUTS, "reason", replace(OUTPUTS["reason"], flags=flags))
        platesweep.run(study, "renumbered.zarr")
        earlier.delitem(OUTPUTS, "alpha_cr_modes")
        platesweep.run(study, "old.zarr")
    expected, toy.solved = platesweep.run(study), []
    found = platesweep.run(study, reuse="old.zarr")
    assert toy.solved == [] and "old.zarr has no alpha_cr_modes" in caplog.text
    xr.testing.assert_identical(found, expected.assign(alpha_cr_modes=expected.alpha_cr_modes.where(False)))
    for store in ("renumbered.zarr", "old.zarr"):
        (folder / store / "status/c.0.0").unlink()
        with pytest.raises(InputError, match=f"is unfinished.*--reuse {store}"):
            platesweep.run(study, store)


def test_a_dry_run_foretells_the_run_and_writes_nothing(cli, toy, folder, snapshot):
    toy.chunk = 20
    platesweep.run({"parameters": OLD}, "old.zarr")
    (folder / "s.toml").write_text(tomli_w.dumps({"parameters": OLD | {"a": [1000, 2000, 3000, 4000]}}))
    before, line = snapshot(), "run s.toml -o new.zarr --reuse old.zarr"
    said = cli(f"{line} --dry-run").out
    assert "20 in 1 chunk" in said and "about 50% are in old.zarr" in said and "on one core" in said
    assert snapshot() == before and not (folder / "new.zarr").exists()
    assert "reused: 10 of them" in cli(line).out
    assert "20 are already done" in cli(f"{line} --dry-run").out

    # In blocks of 4 kB, whatever this file system's are.
    blocks = sum(1 if p.is_dir() else -(-p.stat().st_size // 4096) for p in (folder / "new.zarr").rglob("*"))
    number, unit = re.search(r"about ([\d.]+) ([kM])B on disk", said).groups()
    assert float(number) * {"k": 1e3, "M": 1e6}[unit] == pytest.approx(blocks * 4096, rel=0.3)
