"""Damaged, busy and unfinished stores."""

import json
import shutil
import time
from dataclasses import replace

import pytest
import tomli_w
import xarray as xr
import zarr
from fsspec.implementations.memory import MemoryFileSystem

import platesweep
from platesweep import InputError
from platesweep.errors import RunError
from platesweep.execution import backlog
from platesweep.schema.faults import Status
from platesweep.store import locks
from platesweep.store.chunks import Chunks
from platesweep.store.location import Location
from platesweep.store.locks import Holder, locked
from tests.cluster.bench import wait_for

pytestmark = pytest.mark.usefixtures("toy", "folder")

DAMAGE = {
    "truncated": lambda file: file.write_bytes(file.read_bytes()[:-5]),
    "emptied": lambda file: file.write_bytes(b""),
    "flipped": lambda file: file.write_bytes((data := file.read_bytes())[:-1] + bytes([data[-1] ^ 1])),
    "lost": lambda file: file.unlink(),
}


@pytest.fixture
def small(study, toy):
    """Four chunks, of three cases or of two, and a derived variable that all of them share."""
    toy.chunk = 3
    study["parameters"] |= {"a": 1000}
    study["derived"] = {"E": "2e5", "area": "b * t"}
    return study


@pytest.mark.parametrize(
    ("damage", "files", "solved"),
    [
        ("truncated", ["status/c.1.0", "alpha_cr_modes/c.0.1.0", "t/c.0"], 5),
        ("emptied", ["area/c.1.1", "fy/c"], 0),
        ("flipped", ["sigma_u/c.0.0", "E/c"], 3),
        ("lost", ["alpha_cr_global/c.1.1", "b/c.0"], 2),
    ],
)
def test_a_run_mends_damage_and_solves_no_more_than_that(small, toy, folder, snapshot, damage, files, solved):
    platesweep.run(small, "out.zarr")
    before, toy.solved = snapshot(), []
    for file in files:
        DAMAGE[damage](folder / "out.zarr" / file)
    (folder / "out.zarr/status/c.0.0.1f.partial").write_bytes(b"of a worker that was killed")
    platesweep.run(small, "out.zarr")
    assert len(toy.solved) == solved
    assert snapshot() == before


def test_a_chunk_that_is_partly_done_keeps_its_cases(study, toy, monkeypatch, snapshot):
    def interrupt(panels, results):
        if len(toy.solved) >= 12:
            raise KeyboardInterrupt

    toy.chunk = 30
    monkeypatch.setattr(backlog, "MOST_CASES", 4)
    platesweep.run(study, "out.zarr")
    expected, toy.tamper, toy.solved = snapshot(), interrupt, []
    with pytest.raises(KeyboardInterrupt):
        platesweep.run(study, "out.zarr", workers=1, overwrite=True)
    found = xr.open_zarr("out.zarr").load()
    assert int((found.status == 0).sum()) == int(found.alpha_u.notnull().sum()) == 12
    toy.tamper, toy.solved = lambda panels, results: None, []
    platesweep.run(study, "out.zarr")
    assert len(toy.solved) == 18 and snapshot() == expected


def test_a_damaged_chunk_never_passes_for_done_while_it_is_mended(study, toy, folder, monkeypatch):
    toy.chunk, write = 30, Chunks.write
    platesweep.run(study, "out.zarr")
    (folder / "out.zarr/alpha_u/c.0.0.0").unlink()

    def all_but_status(chunks, name, *arguments):
        if name == "status":
            raise OSError(28, "No space left on device")
        write(chunks, name, *arguments)

    monkeypatch.setattr(Chunks, "write", all_but_status)
    with pytest.raises(OSError):
        platesweep.run(study, "out.zarr")
    assert (xr.open_zarr("out.zarr").status == Status.PENDING).all()


def test_a_partial_store_is_charted_and_checked_while_its_run_goes_on(small, toy, cli, folder, caplog):
    (folder / "s.toml").write_text(tomli_w.dumps(small))
    seen = {}

    def meanwhile(panels, results):
        if panels.b[0] == 600 and not seen:
            wait_for((folder / "out.zarr/status/c.0.1").exists)
            seen["checked"] = platesweep.check("out.zarr", "dnv").dnv_alpha.load()
            seen["chart"] = platesweep.chart("out.zarr", x="t", y="alpha_cr")
            with pytest.raises(InputError, match=r"another run is writing to it \(process \d+ on"):
                platesweep.run(small, "out.zarr", overwrite=True)

    toy.tamper = meanwhile
    assert "10: 10 ok" in cli("run s.toml -o out.zarr --workers 1").out
    assert seen["checked"].notnull().values.tolist() == [[True] * 5, [False] * 5]
    axes = seen["chart"].axes[0]
    curves = [line for line in axes.lines if line.get_transform() is axes.transData]  # not the marks of gaps
    drawn = {y for line in curves for y in line.get_ydata() if y == y}
    assert drawn == {1000_0500_00 + t for t in range(10, 15)}
    assert "dnv were checked before this run ended" in caplog.text


def test_a_run_that_has_lost_its_lock_writes_nothing(small, toy):
    theirs = Holder("theirs", "another-host", 1, 0).note()
    toy.tamper = lambda panels, results: Location.of("out.zarr").write(".lock-run-holder", theirs)
    with pytest.raises(RunError, match="has lost its lock"):
        platesweep.run(small, "out.zarr")
    assert (xr.open_zarr("out.zarr").status == Status.PENDING).all()


def test_a_run_killed_while_it_lays_out_the_store_starts_again(small, folder, snapshot, monkeypatch):
    platesweep.run(small, "out.zarr")
    expected = snapshot()
    shutil.rmtree("out.zarr")
    (folder / "out.zarr").mkdir()
    for litter in (".lock-run", ".lock-run-holder", "zarr.1f.partial"):
        (folder / "out.zarr" / litter).touch()
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(zarr, "consolidate_metadata", lambda *args, **options: 1 / 0)
        platesweep.run(small, "out.zarr")
    with pytest.raises(InputError, match="no case is solved yet"):
        platesweep.check("out.zarr")
    platesweep.run(small, "out.zarr")
    assert snapshot() == expected


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize(("consolidated", "message"), [(True, "rearranged"), (False, "consolidate_metadata")])
def test_a_users_extract_is_not_taken_for_an_unfinished_run(small, snapshot, consolidated, message):
    platesweep.run(small).isel(b=[0]).to_zarr("mine.zarr", consolidated=consolidated)
    before = snapshot()
    with pytest.raises(InputError, match=message):
        platesweep.run(small, "mine.zarr")
    assert snapshot() == before


def test_only_the_version_that_began_a_store_may_finish_it(small, folder, monkeypatch):
    platesweep.run(small, "out.zarr")
    monkeypatch.setattr(platesweep, "__version__", f"{platesweep.__version__}1", raising=False)
    assert (platesweep.run(small, "out.zarr").status == 0).all()
    (folder / "out.zarr/status/c.0.0").unlink()
    with pytest.raises(InputError, match="was begun by platesweep.*--reuse out.zarr"):
        platesweep.run(small, "out.zarr")


def test_a_store_at_a_url_is_written_checked_and_resumed(small, toy, folder):
    url = f"memory://{folder.name}/out.zarr"
    first = platesweep.run(small | {"checks": ["dnv"]}, url).load()
    Location.of(url).remove("alpha_u/c.1.1")
    toy.solved = []
    xr.testing.assert_identical(platesweep.run(small | {"checks": ["dnv"]}, url), first)
    assert len(toy.solved) == 2 and first.dnv_alpha.notnull().all()


@pytest.mark.parametrize(
    ("status", "message"), [(409, "another run"), (412, "another run"), (403, "cannot be")]
)
def test_a_lock_that_the_server_refuses_means_a_busy_store(folder, monkeypatch, status, message):
    def refuse(*arguments, **options):
        answer = Exception()  # as botocore raises it and s3fs wraps it
        answer.response = {"ResponseMetadata": {"HTTPStatusCode": status}}
        raise OSError(5, "refused") from answer

    monkeypatch.setattr(MemoryFileSystem, "pipe_file", refuse)
    with pytest.raises(InputError, match=message), locked(Location.of(f"memory://{folder.name}"), "run"):
        pass


def test_a_lease_lasts_while_it_is_renewed_and_no_longer(folder, monkeypatch):
    location, elsewhere = Location.of(f"memory://{folder.name}"), Holder("theirs", "another-host", 1, 0)
    location.write(".lock-run-holder", elsewhere.note())
    with pytest.raises(InputError, match="process 1 on another-host"), locked(location, "run"):
        pass
    location.write(
        ".lock-run-holder", json.dumps(vars(replace(elsewhere, renewed=time.time() - 200))).encode()
    )
    monkeypatch.setattr(locks, "_RENEW_SECONDS", 0.01)
    with locked(location, "run") as token:
        first, deadline = Holder.of(location, "run"), time.monotonic() + 30
        while (latest := Holder.of(location, "run")) in (first, None) and time.monotonic() < deadline:
            time.sleep(0.01)
        assert latest.token == token and latest.renewed > first.renewed
    assert Holder.of(location, "run") is None
